"""casbridge's own JSON for tables, written and read as a stream. docs/formats.md describes it."""

import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.definitions import Scope, in_order_of_use
from casbridge.formats.documents.document import (
    Entry,
    Label,
    ListEnd,
    ListStart,
    Piece,
    Quoted,
    Replay,
    SumEnd,
    SumStart,
)
from casbridge.formats.documents.nesting import nested_chunks
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.parsing.scanner import SPACE, Scanner, take_string
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import TextSource
from casbridge.formats.printing.fraction_text import inverse_text

FORMAT = "casbridge table"
# In version 2, definitions may use each other. A table without such definitions stays version 1.
VERSION = 2

_START = re.compile(r'\s*\{\s*"[^"]*"\s*:(?![>=])')
_VERSION = re.compile(r"[0-9]{1,9}")


def json_chunks(rewrite: Rewrite) -> Iterator[str]:
    definitions = {name: inverse_text(factor) for factor, name in rewrite.names.items()}
    definitions.update(rewrite.definitions)
    yield f'{{"format": "{FORMAT}", "version": {VERSION if rewrite.definitions else 1},'
    yield f' "syntax": "{rewrite.document.source_syntax().value}",\n'
    yield f'"definitions": {json.dumps(definitions)},\n"values": [\n'
    yield from nested_chunks(rewrite.document.pieces, _Json(rewrite))
    yield "\n]}\n"


class _Json:
    brackets = "[]"

    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite

    def separator(self, depth: int, is_simple: bool) -> str:
        return ", " if is_simple else ",\n"

    def label(self, label: Label, depth: int) -> tuple[str, str]:
        return (
            f'{{"{"rule" if label.is_rule else "name"}": {json.dumps(label.name)}, "value": ',
            "}",
        )

    def sum(self) -> tuple[str, str]:
        return '{"sum": [', "]}"

    def term(self, entry: Entry | None, is_first: bool) -> Iterable[str]:
        if entry is None:
            return []
        start = f"{'' if is_first else ','}\n  [{json.dumps(entry.master)}, "
        return chain([start], self.entry(entry), "]")

    def entry(self, entry: Entry) -> Iterable[str]:
        return chain('"', (json.dumps(chunk)[1:-1] for chunk in self._rewrite.chunks(entry)), '"')

    def string(self, string: str) -> str:
        return f'{{"string": {json.dumps(string[1:-1])}}}'


def read(source: TextSource, survey: Survey) -> Reading | None:
    if not _START.match(survey.head):
        return None
    return Syntax.PLAIN, Replay(lambda: JsonReader(source).pieces())


class JsonReader:
    """Keys may come in the order written or sorted, with any spacing."""

    def __init__(self, source: TextSource) -> None:
        self._scanner = Scanner(source)
        self.syntax = Syntax.PLAIN
        self._scope = Scope()

    def pieces(self) -> Iterator[Piece]:
        seen = set()
        for _ in self._items("{}"):
            seen.add(key := self._key("format", "version", "syntax", "definitions", "values"))
            if key == "values" and seen >= {"format", "syntax", "definitions"}:
                try:
                    for _ in self._items("[]"):
                        yield from self._value("")
                except RecursionError:
                    self._scanner.fail("the lists are nested too deeply")
            else:
                self._header(key)
        self._scanner.take(SPACE)
        if self._scanner.peek() or "version" not in seen:
            self._scanner.fail("expected one table with a version")

    def _header(self, key: str) -> None:
        scanner = self._scanner
        if key == "version":
            scanner.take(SPACE)
            if (version := int(scanner.expect(_VERSION, "a version")[0])) > VERSION:
                scanner.fail(f"this table has version {version}; it needs a newer casbridge")
        elif key == "values":
            scanner.fail("the keys format, syntax and definitions must come before values")
        elif key == "definitions":
            found = [(self._key(), self._string()) for _ in self._items("{}")]
            self._scope = Scope(in_order_of_use(found, scanner.place()))
        elif key == "syntax" and (name := self._string()).upper() in Syntax.__members__:
            self.syntax = Syntax[name.upper()]
        elif key != "format" or self._string() != FORMAT:
            scanner.fail("this JSON is not a table that casbridge wrote")

    def _value(self, label: str) -> Iterator[Piece]:
        self._scanner.take(SPACE)
        if self._scanner.peek() == "[":
            yield ListStart()
            for _ in self._items("[]"):
                yield from self._value("")
            yield ListEnd()
        elif self._scanner.peek() == "{":
            self._mark("{")
            yield from self._object(label)
            self._mark("}")
        else:
            yield self._entry(label, "")

    def _object(self, label: str) -> Iterator[Piece]:
        key = self._key("rule", "name", "sum", "string")
        if key == "string":
            yield Quoted(f'"{self._string()}"')
        elif key in ("rule", "name"):
            label = self._string()
            yield Label.of("", label, is_rule=key == "rule")
            self._mark(",")
            self._key("value")
            yield from self._value(label)
        else:
            yield SumStart()
            for _ in self._items("[]"):
                self._mark("[")
                master = self._string()
                self._mark(",")
                yield self._entry(label, master)
                self._mark("]")
            yield SumEnd()

    def _entry(self, label: str, master: str) -> Entry:
        self._scanner.take(SPACE)
        place = self._scanner.place()
        place = place._replace(column=place.column + 1)
        text, definitions = self._scope.resolve(self._string())
        return Entry(text, self.syntax, place, label, definitions, master)

    def _items(self, brackets: str) -> Iterator[None]:
        self._mark(brackets[0])
        self._scanner.take(SPACE)
        if self._scanner.peek() == brackets[1]:
            self._scanner.advance()
            return
        yield
        while self._mark("," + brackets[1]) == ",":
            yield

    def _mark(self, allowed: str) -> str:
        self._scanner.take(SPACE)
        if (mark := self._scanner.peek()) not in set(allowed):
            expected = " or ".join(map(repr, allowed))
            self._scanner.fail(f"expected {expected} but found {repr(mark) if mark else 'the end'}")
        return self._scanner.advance()

    def _key(self, *allowed: str) -> str:
        key = self._string()
        if allowed and key not in allowed:
            self._scanner.fail(f"a table that casbridge wrote has no key {key[:40]!r} here")
        self._mark(":")
        return key

    def _string(self) -> str:
        self._scanner.take(SPACE)
        if self._scanner.peek() != '"':
            self._mark('"')
        try:
            text: str = json.loads(take_string(self._scanner))
            text.encode()
        except (json.JSONDecodeError, UnicodeEncodeError):
            self._scanner.fail("the string before this is not valid JSON")
        return text
