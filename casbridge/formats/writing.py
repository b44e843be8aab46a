"""Writing a document with new texts for its entries, in its own format or in another."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from importlib import import_module
from itertools import islice
from typing import TextIO

from casbridge.algebra.expression_text import unknown_names
from casbridge.errors import InputError
from casbridge.formats.documents.document import (
    CallStart,
    DefinitionsPlace,
    Document,
    Entry,
    Format,
    Label,
    LineBreak,
    ListStart,
    Unread,
)
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.documents.rewrite import Rewrite, without_leading_sign
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import Abbreviations, definitions_text

# The module that has each format's NAME_chunks, which is imported when it is used.
_CONVERSIONS = {
    "mathematica": "to_mathematica",
    "form": "to_form",
    "pfd": "pfd",
    "json": "json_table",
    "latex": "latex",
}
_ONLY_FROM_ITSELF = {"fire": "FIRE", "reduze": "Reduze"}
_ONE_LINE_EACH = {Format.FIRE: "FIRE", Format.REDUZE: "Reduze", Format.MATRIX_MARKET: "Fuchsia"}
OUTPUT_FORMATS: tuple[str, ...] = (*_CONVERSIONS, *_ONLY_FROM_ITSELF)

# Names in this much of the input are tried before the work starts, and the rest on writing.
_TRIAL_CHARACTERS = 100_000


def entry_syntax(
    document: Document, to: str | None, abbreviate: bool = False, path: str | None = None
) -> Syntax:
    """The syntax in which `write_document` wants the texts. Refuses a senseless conversion."""
    conversion = _conversion(document, to)
    if abbreviate:
        _check_abbreviating(document, conversion, path)
    if conversion in ("mathematica", "form", "pfd"):
        for _ in _converted(conversion, Rewrite(document, _trial_texts(document), {})):
            pass
    if to == "form":
        return Syntax.FORM
    return Syntax.PLAIN if conversion else document.syntax


def write_document(
    document: Document,
    texts: Iterable[Iterable[str] | None],
    output: TextIO,
    to: str | None = None,
    names: Abbreviations | None = None,
    path: str | None = None,
) -> None:
    """Write the document in its own format, or in the format `to`.

    `texts` has one item for each entry, in order: its new text in chunks that end between
    terms, or None to keep the entry as it was. `names` are the abbreviations that the texts
    use. `path` is where `output` will end up, for a format with a second file beside it.
    """
    rewrite = Rewrite(document, iter(texts), names or {})
    conversion = _conversion(document, to)
    if names:
        _check_abbreviating(document, conversion, path)
    with ExitStack() as files:
        if conversion == "pfd" and names is not None and path:
            from casbridge.formats.dialects.pfd import factors_path, factors_text

            files.enter_context(atomic_output(factors_path(path))).write(factors_text(rewrite))
        last = ""
        for chunk in _converted(conversion, rewrite) if conversion else _same(rewrite):
            if chunk:
                output.write(last := chunk)
        if not last.endswith("\n"):
            output.write("\n")


def _converted(conversion: str, rewrite: Rewrite) -> Iterator[str]:
    module = import_module(f"casbridge.formats.dialects.{_CONVERSIONS[conversion]}")
    yield from getattr(module, f"{conversion}_chunks")(rewrite)


def _conversion(document: Document, to: str | None) -> str | None:
    """None if the document's own layout is kept."""
    own = document.format.value
    if to in _ONLY_FROM_ITSELF and to != own:
        raise InputError(
            f"only a file from {_ONLY_FROM_ITSELF[to]} can be written as one: no other format has"
            " its numbering of the integrals"
        )
    if to in _CONVERSIONS and document.format in (Format.LISTS, Format.FORM):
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
    return to if to in _CONVERSIONS else None


def _check_abbreviating(document: Document, conversion: str | None, path: str | None) -> None:
    if not conversion and (program := _ONE_LINE_EACH.get(document.format)):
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


def _same(rewrite: Rewrite) -> Iterator[str]:
    document, texts, names = rewrite
    adapted: Callable[[str], str] = str
    definitions = definitions_text(names, document.syntax)
    if document.format in _ONE_LINE_EACH:
        adapted = _without_spaces
    elif names and (document.format is Format.FORM or _is_form_fragment(document)):
        from casbridge.formats.dialects.to_form import form_definitions, with_variables

        adapted, definitions = with_variables(names), form_definitions(names, document.syntax)
    starts_line = False
    for piece in document.pieces:
        if isinstance(piece, str):
            yield definitions if isinstance(piece, DefinitionsPlace) else piece
            if isinstance(piece, LineBreak | Label | ListStart):
                starts_line = isinstance(piece, LineBreak)
        else:
            new = next(texts)
            chunks = map(adapted, new) if new else [piece.standalone_text()]
            yield from without_leading_sign(chunks) if starts_line else chunks
            starts_line = False


def _without_spaces(text: str) -> str:
    return text.replace(" ", "")


def _is_form_fragment(document: Document) -> bool:
    """One bare expression, as `#write` leaves it and `#include` takes it."""
    marks = (piece for piece in document.pieces if isinstance(piece, Entry | Label | ListStart))
    first = list(islice(marks, 2))
    return len(first) == 1 and isinstance(first[0], Entry) and first[0].syntax is Syntax.FORM
