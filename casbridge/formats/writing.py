"""Writing a document with new texts for its entries, in its own format or in another."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import TextIO

from casbridge.algebra.expression_text import unknown_names
from casbridge.errors import InputError
from casbridge.formats.dialects.table import ONE_LINE_EACH, WRITERS
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Format,
    Label,
    ListStart,
    SumStart,
)
from casbridge.formats.documents.files import atomic_output, is_stream
from casbridge.formats.documents.left_alone import has_fraction
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import Abbreviations, inverse_text
from casbridge.formats.target import OUTPUT_FORMATS, Target

__all__ = ["OUTPUT_FORMATS", "entry_syntax", "write_document"]

# Names in this much of the input are tried before the work starts, and the rest on writing.
_TRIAL_CHARACTERS = 100_000


def entry_syntax(
    document: Document, to: str | None, abbreviate: bool = False, path: str | None = None
) -> Syntax:
    """The syntax in which `write_document` wants the texts. Refuses a senseless conversion."""
    target = Target(document, to)
    if abbreviate:
        _check_abbreviating(target, path)
    if target.conversion and WRITERS[target.conversion].refuses_names:
        for _ in target.chunks(
            target.without_wrappers(Rewrite(document, _trial_texts(document), {}))
        ):
            pass
    return target.syntax


def write_document(
    document: Document,
    texts: Iterable[Iterable[str] | None],
    output: TextIO,
    to: str | None = None,
    names: Abbreviations | None = None,
    path: str | None = None,
    *,
    definitions: Iterable[tuple[str, str]] | None = None,
    beside: str | None = None,
    rules_output: TextIO | None = None,
    compact: bool = False,
    local_names: bool = False,
) -> None:
    """Write the document in its own format, or in the format `to`, and report what was left alone.

    `texts` has one item for each entry, in order: its new text in chunks that end between
    terms, or None to keep the entry as it was. `path` is where `output` will end up.

    The texts may use either the abbreviations `names`, or `definitions` with names from
    `naming_style`. Definitions are local to the file, or go as rules into the file `beside`,
    or into `rules_output` if the caller will put them there.
    Abbreviations are global, unless `local_names` is set or global ones would be wrong.

    A `compact` layout drops needless characters. With local definitions, even none, it also
    gives names to master integrals that repeat.
    """
    target = Target(document, to)
    if names:
        _check_abbreviating(target, path)
        if target.has_local_definitions and (local_names or _needs_local_names(target)):
            definitions = [(name, inverse_text(x, target.syntax)) for x, name in names.items()]
            names = None
    rewrite = Rewrite(document, iter(texts), names or {}, tuple(definitions or ()), compact)
    rewrite = target.without_wrappers(target.with_form_fractions(rewrite))
    with ExitStack() as files:
        if target.conversion == "pfd" and names is not None and path:
            from casbridge.formats.dialects.pfd import factors_path, factors_text

            files.enter_context(atomic_output(factors_path(path))).write(factors_text(rewrite))
        if beside:
            from casbridge.formats.writing_definitions import check_rules_path, with_rules_beside

            check_rules_path(document, path, beside)
            rules_output = rules_output or files.enter_context(atomic_output(beside))
            chunks = with_rules_beside(target, rewrite, path, beside, rules_output)
        elif rewrite.definitions or (compact and definitions is not None):
            from casbridge.formats.writing_definitions import self_contained

            chunks = self_contained(target, rewrite)
        else:
            chunks = target.chunks(rewrite)
        last = ""
        for chunk in chunks:
            if chunk:
                output.write(last := chunk)
        if not last.endswith("\n"):
            output.write("\n")
    target.report()


def _needs_local_names(target: Target) -> bool:
    """A delayed right side would take the values that the names have when it is used."""
    if target.polyratfun:
        return True
    document = target.document
    if target.conversion or document.source_syntax() is not Syntax.MATHEMATICA:
        return False
    is_delayed = False
    for piece in document.pieces:
        if isinstance(piece, Label):
            is_delayed |= piece.endswith((":>", ":=", "\\[RuleDelayed]"))
        elif is_delayed and isinstance(piece, Entry | ListStart | SumStart):
            if not isinstance(piece, Entry) or has_fraction(piece.text) or piece.definitions:
                return True
            is_delayed = False
    return False


def _check_abbreviating(target: Target, path: str | None) -> None:
    document, conversion = target.document, target.conversion
    if not conversion and (program := ONE_LINE_EACH.get(document.format)):
        raise InputError(
            f"{program}'s files cannot hold the definitions of abbreviations; leave out"
            " --abbreviate, or add --to mathematica, form or json"
        )
    if conversion == "pfd" and (not path or is_stream(path)):
        raise InputError(
            "pfd.lib keeps the factors in a second file, so --abbreviate needs -o FILE"
        )
    if document.format is Format.LISTS and conversion in (None, "mathematica"):
        for piece in document.pieces:
            if isinstance(piece, Label) and (
                piece.options == "->" or any(f"_{mark}" in piece.name for mark in ",])?:.")
            ):
                raise InputError(
                    f"definitions outside {piece.name} would not see the values of its patterns;"
                    " leave out --abbreviate"
                )


def _trial_texts(document: Document) -> Iterator[list[str]]:
    room = _TRIAL_CHARACTERS
    for entry in document.entries():
        room -= len(entry.text)
        yield ["+".join(["0", *sorted(unknown_names(entry.parse()) if room > 0 else ())])]
