"""Writing a document with new texts for its entries, in its own format or in another."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from typing import TextIO

from casbridge.algebra.expression_text import unknown_names
from casbridge.errors import InputError
from casbridge.formats.dialects import definition_styles as styles
from casbridge.formats.dialects.own_layout import ONE_LINE_EACH, is_form_fragment, own_chunks
from casbridge.formats.dialects.table import WRITERS, load
from casbridge.formats.documents.document import CallStart, Document, Format, Label, Replay, Unread
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.documents.naming import NamingStyle, enclosed
from casbridge.formats.documents.nesting import with_rules_in_list
from casbridge.formats.documents.outline import Outline
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import Abbreviations

_ONLY_FROM_ITSELF = {"fire": "FIRE", "reduze": "Reduze"}
OUTPUT_FORMATS: tuple[str, ...] = (*WRITERS, *_ONLY_FROM_ITSELF)

_STYLES = {
    "mathematica": styles.MathematicaStyle(),
    "form": styles.FormStyle(),
    "maple": styles.MapleStyle(),
    "plain": styles.DefinitionStyle(),
}
_JSON_COSTS = styles.DefinitionStyle.costs._replace(per_definition=6, fixed=0)
# Names in this much of the input are tried before the work starts, and the rest on writing.
_TRIAL_CHARACTERS = 100_000


def entry_syntax(
    document: Document, to: str | None, abbreviate: bool = False, path: str | None = None
) -> Syntax:
    """The syntax in which `write_document` wants the texts. Refuses a senseless conversion."""
    conversion = _conversion(document, to)
    if abbreviate:
        _check_abbreviating(document, conversion, path)
    if conversion and WRITERS[conversion].refusals:
        for _ in load(WRITERS[conversion])(Rewrite(document, _trial_texts(document), {})):
            pass
    if to == "form":
        return Syntax.FORM
    return Syntax.PLAIN if conversion else document.syntax


def naming_style(document: Document, to: str | None, beside: bool = False) -> NamingStyle | None:
    """How the texts may use definitions, or None if the output format cannot hold any."""
    conversion = _conversion(document, to)
    if conversion == "json" and not beside:
        return NamingStyle(_JSON_COSTS, Outline(document))
    if conversion not in _STYLES and (conversion or document.format in ONE_LINE_EACH):
        return None
    outline = Outline(with_rules_in_list(document) if conversion else document)
    style = _style(document, conversion, outline)
    if beside:
        return NamingStyle(style.costs_beside, outline)
    return NamingStyle(style.costs, outline, has_blocks=style.in_brackets)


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
    compact: bool = False,
) -> None:
    """Write the document in its own format, or in the format `to`.

    `texts` has one item for each entry, in order: its new text in chunks that end between
    terms, or None to keep the entry as it was. `path` is where `output` will end up.

    The texts may use either the abbreviations `names`, or `definitions` with names from
    `naming_style`. Definitions are local to the file, or go as rules into the file `beside`.
    A `compact` layout drops needless characters. With local definitions, even none, it also
    gives names to master integrals that repeat.
    """
    rewrite = Rewrite(document, iter(texts), names or {}, tuple(definitions or ()), compact)
    conversion = _conversion(document, to)
    if names:
        _check_abbreviating(document, conversion, path)
    with ExitStack() as files:
        if conversion == "pfd" and names is not None and path:
            from casbridge.formats.dialects.pfd import factors_path, factors_text

            files.enter_context(atomic_output(factors_path(path))).write(factors_text(rewrite))
        if beside:
            chunks = _with_rules_beside(rewrite, to, path, beside, files)
        elif rewrite.definitions or (compact and definitions is not None):
            chunks = _self_contained(rewrite, to)
        else:
            chunks = _chunks(rewrite, conversion)
        last = ""
        for chunk in chunks:
            if chunk:
                output.write(last := chunk)
        if not last.endswith("\n"):
            output.write("\n")


def _chunks(rewrite: Rewrite, conversion: str | None) -> Iterator[str]:
    yield from load(WRITERS[conversion])(rewrite) if conversion else own_chunks(rewrite)


def _self_contained(rewrite: Rewrite, to: str | None) -> Iterator[str]:
    document, conversion = rewrite.document, _conversion(rewrite.document, to)
    naming = naming_style(document, to)
    if naming is None and rewrite.definitions:
        raise InputError("this format cannot hold definitions; add --inline, or --to mathematica")
    if naming is None or conversion == "json":
        return _chunks(rewrite, conversion)
    style = _style(document, conversion, naming.outline)
    definitions = rewrite.definitions
    masters = naming.master_names(dict(definitions)) if rewrite.is_compact else {}
    definitions += tuple((name, master) for master, name in masters.items())
    if conversion == "form":
        marked = document  # FORM's statements have no order that could matter: one block.
    else:
        listed = with_rules_in_list(document) if conversion else document
        pieces = Replay(lambda: naming.outline.with_blocks(listed.pieces, style.in_brackets))
        marked = document._replace(pieces=pieces)
    chunks = _chunks(rewrite._replace(document=marked, master_names=masters), conversion)
    return enclosed(
        chunks, definitions, style, not style.in_brackets, _spelled(document, conversion)
    )


def _with_rules_beside(
    rewrite: Rewrite, to: str | None, path: str | None, beside: str, files: ExitStack
) -> Iterator[str]:
    """The main file names the other by a path from its own folder, so that they move together."""
    document, conversion = rewrite.document, _conversion(rewrite.document, to)
    naming = naming_style(document, to, beside=True)
    if naming is None:
        raise InputError("this format has no file of definitions; add --to mathematica or form")
    if os.path.realpath(beside) in (
        os.path.realpath(name) for name in (path, document.name) if name
    ):
        raise InputError(f"the definitions would replace {beside}; give them a file of their own")
    style, spelled = _style(document, conversion, naming.outline), _spelled(document, conversion)
    rules = tuple((name, spelled(text)) for name, text in rewrite.definitions)
    files.enter_context(atomic_output(beside)).write(style.rules(rules))
    relative = os.path.relpath(beside, os.path.dirname(path or "") or ".")
    yield style.comment.format(f"{styles.RULES_NOTE} {relative}")
    yield from _chunks(rewrite, conversion)


def _style(document: Document, conversion: str | None, outline: Outline) -> styles.DefinitionStyle:
    if conversion:
        return _STYLES[conversion]
    if document.format is Format.FORM or is_form_fragment(document):
        return _STYLES["form"]
    if outline.suits_mathematica and outline.statements == 1:
        return _STYLES["mathematica"]
    syntax = document.source_syntax()
    return _STYLES["plain" if syntax is Syntax.FORM else syntax.value]


def _spelled(document: Document, conversion: str | None) -> Callable[[str], str]:
    if not conversion:
        return str
    from casbridge.formats.printing.program_spellings import SPELLINGS

    return SPELLINGS[Syntax(conversion)](document.source_syntax()).text


def _conversion(document: Document, to: str | None) -> str | None:
    """None if the document's own layout is kept."""
    own = document.format.value
    if to in _ONLY_FROM_ITSELF and to != own:
        raise InputError(
            f"only a file from {_ONLY_FROM_ITSELF[to]} can be written as one: no other format has"
            " its numbering of the integrals"
        )
    if to in WRITERS and document.format in (Format.LISTS, Format.FORM):
        for piece in document.pieces:
            if isinstance(piece, Unread):
                raise InputError(
                    f"{document.name}: '{piece.start}' can only be copied; leave out --to"
                )
            if isinstance(piece, CallStart):
                raise InputError(f"{piece}...] cannot be converted; apply Normal to it first")
    if to is None:
        return own if document.format in (Format.JSON, Format.PFD) else None
    if to not in OUTPUT_FORMATS:
        raise InputError(f"unknown format {to!r}; choose from {', '.join(OUTPUT_FORMATS)}")
    return to if to in WRITERS else None


def _check_abbreviating(document: Document, conversion: str | None, path: str | None) -> None:
    if not conversion and (program := ONE_LINE_EACH.get(document.format)):
        raise InputError(
            f"{program}'s files cannot hold the definitions of abbreviations; leave out"
            " --abbreviate, or add --to mathematica, form or json"
        )
    if conversion == "pfd" and (not path or (os.path.exists(path) and not os.path.isfile(path))):
        raise InputError(
            "pfd.lib keeps the factors in a second file, so --abbreviate needs -o FILE"
        )
    if document.format is Format.LISTS and conversion in (None, "mathematica"):
        for piece in document.pieces:
            if isinstance(piece, Label) and any(f"_{mark}" in piece.name for mark in ",])?:."):
                raise InputError(
                    f"definitions outside {piece.name} would not see the values of its patterns;"
                    " leave out --abbreviate"
                )


def _trial_texts(document: Document) -> Iterator[list[str]]:
    room = _TRIAL_CHARACTERS
    for entry in document.entries():
        room -= len(entry.text)
        yield ["+".join(["0", *sorted(unknown_names(entry.parse()) if room > 0 else ())])]
