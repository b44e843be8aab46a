"""Expressions in nested lists, assignments and rules: Mathematica, kira2math and plain text."""

import re
from collections.abc import Generator, Iterator
from typing import NoReturn

from casbridge.errors import InputError
from casbridge.formats.documents.definitions import NAME_TEXT, Definitions, Scope, names_in
from casbridge.formats.documents.document import (
    Barrier,
    CallStart,
    DefinitionsPlace,
    Document,
    Entry,
    Label,
    LineBreak,
    ListEnd,
    ListStart,
    Piece,
    Quoted,
    Replay,
)
from casbridge.formats.documents.master_sums import split_by_masters
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.scanner import INDICES, SPACE, Scanner, take_expression, take_gap
from casbridge.formats.parsing.source import Place, Syntax, blank_comments, compact, detect_syntax
from casbridge.formats.parsing.text_source import StringSource, TextSource
from casbridge.notices import notify_once

_OPENING = re.compile(r"\{|<\||(?:List|Dispatch|Association)\[|\[|[Mm]atrix\([\d,\s]*\[(?=\s*\[)")
_MATRIX_END = re.compile(r"\s*(?:,\s*\w+\s*=[^(),]*)*\)")
_CALL_OPENING = re.compile(r"(?:SeriesData|SparseArray)\[")
_FORM_OPENING = re.compile(r"\{")
_CLOSING = {"{": "}", "[": "]", "|": "|>"}
_AFTER_LIST = re.compile(r"[,;}\]]|\|>")
_AFTER_LAST_LIST = re.compile(r"[,;}\]]|\|>|:(?![>=])")
_IS_RULE = {"->": True, ":>": True, "==": True, "=": False, ":=": False}
_LINE_COMMENT = re.compile(r"(?:#(?![#\d]?[-+*/^&\[])|//).*")
_DIRECTIVE = re.compile(
    r"<<|[\w$`]+::|(?:(?:Begin|End)(?:Package)?|Needs|Get|Clear(?:All)?|Remove|Print|On|Off"
    r"|(?:Unp|P)rotect|Set(?:Attributes|Directory|Options))\["
)
_SHORT_ITEM = re.compile(r"(\s*)([-\w][-+*/^\w]{0,200}),")
_SHORT_LEFT_SIDE = re.compile(rf"\s*(\w+{INDICES}|\{{[-\d,\s]*\}})\s*->")
_WRAPPED_LIST = re.compile(r"(\w*(?:Matrix|Array|Form|Hold|Table)\w*)[(\[]\s*[{\[]")
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"', re.S)
_DEFINITION = re.compile(r"(q+[0-9]+)\s*=\s*(?=1\s*/|den\s*\()")
_WITH = re.compile(r"With\s*\[\s*\{")
_LET = re.compile(rf"(let|use)\s+(?={NAME_TEXT}\s*=)")
_BOUND_NAME = re.compile(rf"({NAME_TEXT})\s*:?=")
_USE_VALUE = re.compile(r"(.*?)(?:(,)\n|\s+in\s+|\Z)", re.S)
_END_USE = re.compile(r"end\s+use\s*[;:]\n?")


def read_lists(text: str, name: str = "<expression>", syntax: Syntax | None = None) -> Document:
    """A text held in memory, with one entry for each whole right side."""
    source = StringSource(text, name)
    syntax = syntax or detect_syntax(text)
    pieces = list(list_pieces(source, syntax, in_depth=False))
    return Document(syntax, pieces, len(text), name=name)


def read_polynomial_list(text: str, name: str) -> list[Entry]:
    """The entries of a list, or of a file without braces, one to a line or between commas."""
    bare = blank_comments(text, Place(name))
    if "{" in bare or "=" in bare or bare.lstrip().startswith("["):
        return list(read_lists(text, name).entries())
    syntax = detect_syntax(text)
    entries = [
        Entry(item[0], syntax, Place(name).advanced(text, 0, item.start()))
        for item in re.finditer(r"[^,;\s][^,;\n]*", bare)
    ]
    if not entries:
        raise InputError(f"{name}: the input is empty")
    return entries


def list_pieces(
    source: TextSource, syntax: Syntax, in_depth: bool = True, definitions: Definitions = ()
) -> Replay:
    """Leading statements such as `q1 = 1/(x-y);` become definitions, if anything uses them.

    `in_depth` also makes entries of the coefficients of masters and of series.
    """
    own = _Splitter(source, syntax, in_depth).leading_definitions()
    return Replay(lambda: _Splitter(source, syntax, in_depth, own or definitions).pieces(len(own)))


class _Splitter:
    """Finds where entries start and end. What is inside them is the parser's business."""

    def __init__(
        self, source: TextSource, syntax: Syntax, in_depth: bool, definitions: Definitions = ()
    ) -> None:
        self.scanner = Scanner(source)
        self.syntax = syntax
        self.in_depth = in_depth
        self.scope = Scope(definitions)
        self.open_withs: list[int] = []
        self.opening = _FORM_OPENING if syntax is Syntax.FORM else _OPENING
        self.open_lists: list[tuple[str, Place]] = []

    def leading_definitions(self) -> Definitions:
        list(self._between_statements())
        found: list[Entry] = []
        while definition := self._definition():
            found.append(definition)
        names = {entry.label for entry in found}
        if not found or not self.scanner.peek():
            return ()
        for piece in self._statements():
            if isinstance(piece, Entry) and (
                not piece.label or not names.isdisjoint(names_in(piece.text))
            ):
                for entry in found:
                    entry.parse()
                return tuple((entry.label, entry.text) for entry in found)
        return ()

    def pieces(self, definitions_to_skip: int) -> Iterator[Piece]:
        yield from self._between_statements()
        for _ in range(definitions_to_skip):
            self._definition()
        if not self.scanner.peek():
            raise InputError(f"{self.scanner.place().file}: the input is empty")
        yield DefinitionsPlace()
        yield from self._statements()

    def _definition(self) -> Entry | None:
        if not (start := self.scanner.take_match(_DEFINITION)):
            return None
        place = self.scanner.place()
        span = take_expression(self.scanner, lines_separate=True)
        if span.mark not in (";", "\n", ""):
            self.scanner.fail(f"found {span.mark!r} outside a list")
        take_gap(self.scanner)
        return Entry(span.text, self.syntax, place, start[1])

    def _between_statements(self) -> Iterator[str]:
        """Space, comments, and the statements of a package that hold no values."""
        scanner = self.scanner
        while True:
            yield take_gap(scanner)
            if scanner.peek() == ";":
                yield scanner.advance()
            elif comment := scanner.take(_LINE_COMMENT):
                yield comment
            elif keyword := scanner.take_match(_LET):
                self._let() if keyword[1] == "let" else self._use()
            elif self.scope and scanner.take(_END_USE):
                self.scope.leave()
            elif self.open_withs and scanner.peek() == "]":
                yield _separator(self._close_with(scanner.advance()))
            elif scanner.match(_DIRECTIVE):
                mark = "="
                while mark in _IS_RULE:
                    text, trailing, mark = take_expression(scanner, lines_separate=True)
                    yield Barrier(text + trailing)
                    yield _separator(mark)
            else:
                return

    def _bound_name(self) -> str:
        take_gap(self.scanner)
        name = self.scanner.expect(_BOUND_NAME, "a definition such as 'a = x+1'")[1]
        take_gap(self.scanner)
        return name

    def _let(self) -> None:
        mark = ","
        while mark == ",":
            name, (text, _, mark) = self._bound_name(), take_expression(self.scanner)
            self.scope.enter([(name, text)])
        self.scanner.take(SPACE)

    def _use(self) -> None:
        level, more = [], True
        while more:
            name = self._bound_name()
            text, more = self.scanner.expect(_USE_VALUE, "a value").groups()
            level.append((name, text))
        self.scope.enter(level)

    def _open_with(self) -> None:
        level, mark = [], ","
        while mark == ",":
            name, (text, _, mark) = self._bound_name(), take_expression(self.scanner)
            level.append((name, text))
        take_gap(self.scanner)
        if mark + self.scanner.advance() != "},":
            self.scanner.fail("expected '},' after the definitions of With")
        take_gap(self.scanner)
        self.scope.enter(level)
        self.open_withs.append(len(self.open_lists))

    def _close_with(self, mark: str) -> str:
        while mark == "]" and self.open_withs[-1:] == [len(self.open_lists)]:
            self.open_withs.pop()
            self.scope.leave()
            gap = take_gap(self.scanner)
            mark = self.scanner.take(_AFTER_LIST)
            if not mark and self.scanner.peek():
                if self.open_lists or "\n" not in gap:
                    self.scanner.fail("expected ',' or ';' after With[...]")
                mark = "]\n"
        return mark

    def _statements(self) -> Iterator[Piece]:
        while self.scanner.peek():
            yield from self._statement()
            yield from self._between_statements()

    def _statement(self) -> Iterator[Piece]:
        scanner, open_lists = self.scanner, self.open_lists
        label: Label | None = None
        may_close = False
        while True:
            # Short cuts for what tables mostly hold: a matrix's zeros, and integrals on the left.
            while open_lists and not label and (item := scanner.match(_SHORT_ITEM)):
                yield scanner.advance(len(item[1]))
                yield Entry(item[2], self.syntax, scanner.place()).within(self.scope)
                scanner.advance(len(item[2]) + 1)
                yield ","
                may_close = False
            if open_lists and (left := scanner.take_match(_SHORT_LEFT_SIDE)):
                label, may_close = Label.of(left[0], compact(left[1]), is_rule=True), False
                yield label
            yield take_gap(scanner)
            while scanner.take(_WITH):
                self._open_with()
            place = scanner.place()
            if opening := self._opening():
                open_lists.append((opening, place))
                yield opening
                label, may_close = None, True
                continue
            text, trailing, mark = take_expression(scanner, not open_lists and not self.open_withs)
            if open_lists and not mark and text:
                # An open bracket swallows the rest of the file; the parser can say which one.
                parse(text, self.syntax, place)
            if mark == "{":
                self._fail_at(mark, "a list cannot be part of an expression")
            if not text and (mark in _IS_RULE or not may_close or mark == ","):
                self._check_end(mark)
                self._fail_at(mark, f"expected an expression but found {_shown(mark)}")
            may_close = False
            if mark in _IS_RULE:
                label = Label.of(text + trailing + mark, compact(text), _IS_RULE[mark])
                if not _STRING.fullmatch(text) and "/;" not in text:
                    parse(text, self.syntax, place)
                    parse(label.name, self.syntax, place)
                yield label
                continue
            if not label and not open_lists and "\n-" in text:
                _note_joined_lines(text, place)
            if text:
                yield from self._value(text, place, label)
            yield trailing
            label = None
            mark = yield from self._close_lists(mark)
            yield _separator(mark)
            if not open_lists:
                return

    def _opening(self) -> ListStart | None:
        if opening := self.scanner.take(self.opening):
            return ListStart(opening)
        if self.in_depth and self.scanner.peek() == "S" and self.scanner.match(_CALL_OPENING):
            return CallStart(self.scanner.take(_CALL_OPENING))
        return None

    def _value(self, text: str, place: Place, label: Label | None) -> Iterator[Piece]:
        entry = Entry(text, self.syntax, place, label.name if label else "")
        if text[0] == '"' and _STRING.fullmatch(text):
            yield Quoted(text)
        elif self.in_depth and label and label.is_rule:
            yield from split_by_masters(entry, self.scope)
        else:
            if (wrapper := _WRAPPED_LIST.match(text)) and "/" in text:
                notify_once(f"{wrapper[1]} is read as an unknown, and the list in it is left alone")
            yield entry.within(self.scope)

    def _close_lists(self, mark: str) -> Generator[Piece, None, str]:
        """Close as many lists as end here, and return the mark after them."""
        scanner = self.scanner
        mark = self._close_with(mark)
        self._check_end(mark)
        while mark in _CLOSING.values():
            if "(" in self.open_lists.pop()[0]:
                mark += scanner.expect(_MATRIX_END, "the ')' that ends the matrix")[0]
            yield ListEnd(mark)
            yield (gap := take_gap(scanner))
            mark = scanner.take(_AFTER_LIST if self.open_lists else _AFTER_LAST_LIST)
            if not mark and scanner.peek():
                if self.open_lists or "\n" not in gap or scanner.peek() in "+-*/^.":
                    scanner.fail("expected ',' or ';' after the list")
                mark = "\n"
            mark = self._close_with(mark)
            self._check_end(mark)
        return mark

    def _check_end(self, mark: str) -> None:
        closes = mark in _CLOSING.values()
        if not self.open_lists:
            if closes or mark == ",":
                self._fail_at(mark, f"found {mark!r} outside a list")
            return
        opening, place = self.open_lists[-1]
        if mark in ("", ";"):
            raise InputError(f"{place}: this '{opening}' is never closed")
        if closes and mark != (wanted := _CLOSING[opening[-1]]):
            self._fail_at(mark, f"expected '{wanted}' but found {mark!r}")

    def _fail_at(self, mark: str, message: str) -> NoReturn:
        """Blame the mark that was just read."""
        place = self.scanner.place()
        raise InputError(f"{place._replace(column=place.column - len(mark))}: {message}")


def _note_joined_lines(text: str, place: Place) -> None:
    """Lines that start with a minus, and none with a plus, may be one expression each."""
    first, _, rest = text.partition("\n-")
    is_whole = first.count("(") == first.count(")") and first.rstrip()[-1] not in "+-*/^\\"
    if is_whole and "\n+" not in text and not rest.startswith(" "):
        notify_once(
            f"{place.file}: a line that starts with '-' continues the line before;"
            " end that one with ';' if they are two expressions"
        )


def _separator(mark: str) -> str:
    return LineBreak(mark[1:]) if mark.endswith("\n") else mark


def _shown(mark: str) -> str:
    return repr(mark) if mark else "the end"
