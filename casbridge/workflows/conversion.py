"""Writing a document in another format, or with its definitions written out. No algebra is done."""

import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import NamedTuple, TextIO

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import expression_text
from casbridge.formats.documents.definitions import names_in, replaced
from casbridge.formats.documents.document import Document, Entry
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.documents.naming import NamingStyle
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.writing import entry_syntax, write_document
from casbridge.formats.writing_definitions import naming_style

_Printer = Callable[[Expression], str]


class ConversionSummary(NamedTuple):
    entries: int
    definitions: int


def convert_document(
    document: Document,
    destination: str | TextIO | None = None,
    to: str | None = None,
    inline: bool = False,
) -> ConversionSummary:
    """Write to a path, a stream or standard output.

    Definitions stay, as local ones of the new format, unless `inline` is set or that format
    cannot hold any.
    """
    entry_syntax(document, to)
    has_definitions = not inline and any(entry.definitions for entry in document.entries())
    style = naming_style(document, to) if has_definitions else None
    kept = _KeptDefinitions(style, _printer(document, to)) if style else None
    entries = 0
    for entry in document.entries():
        entries += 1
        if kept:
            kept.text(entry)
        if kept or to is None:
            entry.parse()  # A mistake should not pass just because its text could be copied.

    def texts() -> Iterator[list[str] | None]:
        for entry in document.entries():
            text = kept and kept.text(entry)
            yield [text] if text else None

    path, stream = (destination, None) if isinstance(destination, str) else (None, destination)
    with atomic_output(path) if path else nullcontext(stream or sys.stdout) as output:
        definitions = kept.definitions.items() if kept else None
        write_document(document, texts(), output, to, path=path, definitions=definitions)
        output.flush()
    return ConversionSummary(entries, len(definitions or ()))


def _printer(document: Document, to: str | None) -> _Printer | None:
    """None if the texts can stay as they are written."""
    if to is None:
        return None
    if entry_syntax(document, to) is not Syntax.FORM:
        return expression_text
    from casbridge.formats.printing.form_fractions import FormFractions

    return FormFractions(uses_den=True).text


class _KeptDefinitions:
    """The definitions of all entries as one list. A name stays if it is free and legal."""

    def __init__(self, style: NamingStyle, printer: _Printer | None) -> None:
        self.definitions: dict[str, str] = {}
        self._style = style
        self._printer = printer
        self._free_names = style.names(self.definitions)
        self._uses: dict[str, list[str]] = {}
        self._new_names: dict[tuple[str | None, ...], str] = {}

    def text(self, entry: Entry) -> str | None:
        """None if the entry has no definitions, or needs them written out."""
        if not entry.definitions or not self._style.may_use_names(entry):
            return None
        renamed: dict[str, str] = {}
        for name, text in entry.definitions:
            if text not in self._uses:
                self._uses[text] = sorted(names_in(text))
            key = name, text, *map(renamed.get, self._uses[text])
            if key not in self._new_names:
                self._new_names[key] = new_name = self._new_name(name)
                self.definitions[new_name] = self._renamed(entry._replace(text=text), renamed)
            renamed[name] = self._new_names[key]
        return self._renamed(entry, renamed)

    def _new_name(self, name: str) -> str:
        is_legal = name.isascii() and name.isalnum() and (len(name) < 3 or name[-1].isdigit())
        if is_legal and self._style.is_free(name) and name not in self.definitions:
            return name
        return next(self._free_names)

    def _renamed(self, entry: Entry, renamed: dict[str, str]) -> str:
        text = replaced(entry.text, renamed)
        if not self._printer:
            return text
        return self._printer(entry._replace(text=text, definitions=()).parse())
