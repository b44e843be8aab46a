"""A table as a container: its file, its items and its display."""

from __future__ import annotations

import os
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, Self, overload

from casbridge.errors import InputError
from casbridge.formats.documents.flattening import flattened
from casbridge.formats.parsing.text_source import StringSource
from casbridge.formats.reading import read_document
from casbridge.notices import detail

if TYPE_CHECKING:
    from collections.abc import Iterator

    from casbridge.api.table_items import Item, ItemIndex
    from casbridge.api.types import Dialect, FilePath, SympyExpression
    from casbridge.formats.documents.document import Document
    from casbridge.formats.documents.values import Value
    from casbridge.formats.parsing.text_source import TextSource

_ROWS_SHOWN = 10
_CHARACTERS_SHOWN = 120


class TableContents:
    """The part of `Table` that looks at its contents."""

    summary: str = ""
    failures: tuple[str, ...] = ()
    without_rule: tuple[str, ...] = ()

    # Why the table has no items, if it went to a stream or is LaTeX.
    _unreadable = ""
    _source: TextSource | None
    # None if it has no file that lasts.
    _path: str | None = None
    _reading: tuple[str | None, ...] = ()

    def __init__(
        self,
        text: str,
        *,
        dialect: Dialect | None = None,
        polyratfun: str | None = None,
        with_definitions: FilePath | None = None,
    ) -> None:
        from casbridge.workflows.inputs import warn_if_file_name

        if not isinstance(text, str):
            raise InputError("Table takes the text of a table; casbridge.read takes a file")
        warn_if_file_name(text)
        self._source = StringSource(text, "<expression>")
        rules = None if with_definitions is None else os.fspath(with_definitions)
        self._reading = dialect, polyratfun, rules
        self._open()

    @classmethod
    def _of(cls, source: TextSource | None, path: str | None, *reading: str | None) -> Self:
        made = cls.__new__(cls)
        made._source, made._path, made._reading = source, path, reading
        return made

    @property
    def size(self) -> int:
        """The number of characters in the file, without white space."""
        return sum(len("".join(block.split())) for block in self._text().blocks())

    def keys(self) -> list[str]:
        """The name of each item: its left side, or its position from 1."""
        return [_name_of(value) for value in self._values()]

    def items(self) -> Iterator[tuple[str, Item]]:
        """Each name with its item."""
        return ((each.name, each) for each in self)

    def __iter__(self) -> Iterator[Item]:
        from casbridge.api.table_items import item

        return map(item, self._values())

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, key: int | str | tuple[int, ...] | SympyExpression) -> Item: ...
    @overload
    def __getitem__(self, key: slice) -> list[Item]: ...
    def __getitem__(self, key: Any) -> Item | list[Item]:
        from casbridge.api.table_items import item

        index = self._index
        if isinstance(key, slice):
            return [item(value) for value in index.values[key]]
        found = index.values[key] if hasattr(key, "__index__") else index.find(key)
        if found is None:
            raise KeyError(f"{key} is not in {self._document.name}{index.advice_on(key)}")
        return item(found)

    def __contains__(self, key: object) -> bool:
        return self._index.find(key) is not None

    def __str__(self) -> str:
        return "".join(self._text().blocks())

    def __repr__(self) -> str:
        return f"<Table {self._unreadable or self._title()}>"

    def _repr_html_(self) -> str | None:
        from html import escape

        if self._unreadable:
            return None
        cell = '<td style="text-align: left"><code>{}</code></td>'
        rows = [
            cell.format(escape(_name_of(value))) + cell.format(escape(_start_of(value)))
            for value in islice(self._values(), _ROWS_SHOWN)
        ]
        if len(self) > _ROWS_SHOWN:
            rows.append(f"<td></td>{cell.format(f'... and {len(self) - _ROWS_SHOWN:,} more')}")
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        return f"<p><b>Table</b> {escape(self._title())}</p><table>{body}</table>"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle holds the contents, so that it does not depend on any file."""
        document = self._document
        source = StringSource(str(self), document.name)
        own_source = source if document.source is self._source else None
        document = document._replace(pieces=list(document.pieces), source=own_source, pair=None)
        state = {key: value for key, value in vars(self).items() if key != "_index"}
        return state | {"_source": source, "_path": None, "_document": document}

    def _title(self) -> str:
        count = f"{len(self):,} {'item' if len(self) == 1 else 'items'}"
        return f"{self._document.name}: {count}, {self.size:,} characters"

    def _text(self) -> TextSource:
        if self._source is None:
            raise InputError(f"a table {self._unreadable} cannot be read again")
        return self._source

    def _open(self) -> Self:
        """Read the file now, so that a fault shows at once."""
        document = self._document
        dialect = f"the format {document.format.value} and the dialect {document.syntax.value}"
        detail(f"{document.name} has {document.size:,} characters in {dialect}")
        return self

    def _values(self) -> Iterator[Value]:
        from casbridge.formats.documents.values import values

        return (value for value in values(flattened(self._document)) if value.string is None)

    @cached_property
    def _document(self) -> Document:
        if self._unreadable:
            raise InputError(f"a table {self._unreadable} cannot be read again")
        return read_document(self._text(), *self._reading)

    @cached_property
    def _length(self) -> int:
        return sum(1 for _ in self._values())

    @cached_property
    def _index(self) -> ItemIndex:
        from casbridge.api.table_items import ItemIndex

        return ItemIndex(self._values())


def _name_of(value: Value) -> str:
    from casbridge.formats.documents.values import path_name

    return path_name(value.path)


def _start_of(value: Value) -> str:
    terms = (
        f"{x.master}*({x.text[: 4 * _CHARACTERS_SHOWN]})" if x.master else x.text
        for x in value.terms[:_CHARACTERS_SHOWN]
    )
    text = " ".join(" + ".join(terms)[: 4 * _CHARACTERS_SHOWN].split()) or "0"
    return text if len(text) <= _CHARACTERS_SHOWN else f"{text[:_CHARACTERS_SHOWN]} ..."
