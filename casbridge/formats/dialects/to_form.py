"""Any document as FORM statements, with sums laid out as kira2form does."""

import re
from collections.abc import Callable, Iterator
from itertools import islice

from casbridge.formats.dialects.form_files import LEFT_SIDE
from casbridge.formats.documents.definitions import replaced
from casbridge.formats.documents.document import BlockEnd, BlockStart
from casbridge.formats.documents.master_sums import compact_term
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.documents.values import Value, from_last_label, path_name, values
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import Abbreviations, inverse_text
from casbridge.formats.printing.program_spellings import FormSpelling


def form_definitions(
    names: Abbreviations, syntax: Syntax, spelled: Callable[[str], str] = str
) -> str:
    """Preprocessor variables, because they need no declaration and may stand anywhere."""
    line = '#define {} "{}"\n' if syntax is Syntax.FORM else '#define {} "({})"\n'
    return "".join(
        line.format(name, spelled(inverse_text(factor, syntax))) for factor, name in names.items()
    )


def with_variables(names: Abbreviations) -> Callable[[str], str]:
    """A function that turns each abbreviation in a text into its preprocessor variable."""
    variables = {name: f"`{name}'" for name in names.values()}
    return lambda text: replaced(text, variables)


def form_chunks(rewrite: Rewrite) -> Iterator[str]:
    spelling = FormSpelling(rewrite.document.source_syntax())
    quoted = with_variables(rewrite.names)
    yield form_definitions(rewrite.names, Syntax.FORM, spelling.text)
    count = len(list(islice(values(rewrite.document), 2)))
    if not count:
        spelling.refuse("an empty list", "it has no lists")
    first_names: dict[str, str] = {}
    yield BlockStart()
    for value in values(rewrite.document):
        if value.string is not None:
            spelling.refuse(value.string, "it has no strings")
        left, name = _left_side(value, spelling, count == 1), path_name(value.path)
        if first_names.setdefault(left, name) != name:
            spelling.refuse(name, f"it has the same left side as {first_names[left]}")
        yield f"{left} ="
        for number, entry in enumerate(value.terms):
            if entry.master and rewrite.is_compact:
                text = "".join(map(spelling.text, rewrite.chunks(entry)))
                yield compact_term(spelling.text(rewrite.master_name(entry)), text, not number)
                continue
            yield f"\n + {spelling.text(entry.master)}*(" if entry.master else " "
            yield from (quoted(spelling.text(chunk)) for chunk in rewrite.chunks(entry))
            yield ")" if entry.master else ""
        yield ";\n" if value.terms else " 0;\n"
    yield BlockEnd()


def _left_side(value: Value, spelling: FormSpelling, is_alone: bool) -> str:
    """An item of a list becomes a rule for `name(1,2)`; a list of rules loses its name."""
    if is_alone and value.path == (1,):
        return "Local F"
    left = spelling.text(path_name(from_last_label(value.path)))
    if not re.fullmatch(LEFT_SIDE, left):
        spelling.refuse(left, "its left sides are products of names and calls")
    is_expression = value.is_assigned and len(value.path) == 1 and not re.search(r"[(*^.]", left)
    return f"Local {left}" if is_expression else f"id {left}"
