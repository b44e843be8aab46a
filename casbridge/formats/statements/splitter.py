"""Finding the entries in statements, nested lists, assignments and rules, piece by piece."""

import re
from collections.abc import Generator, Iterable, Iterator
from typing import NamedTuple, NoReturn

from casbridge.errors import InputError
from casbridge.formats.documents.definitions import Definitions, Scope, names_in
from casbridge.formats.documents.document import (
    DefinitionsPlace,
    Entry,
    Label,
    LineBreak,
    ListEnd,
    ListStart,
    Piece,
    Quoted,
    WrapperStart,
)
from casbridge.formats.documents.flattening import flattened_pieces
from casbridge.formats.documents.master_sums import split_by_masters
from casbridge.formats.parsing.boundaries import NAMED_MARKS, Span, take_expression
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.scanner import SPACE, Scanner, take_gap
from casbridge.formats.parsing.source import (
    Place,
    Syntax,
    compact,
    unwrapped,
)
from casbridge.formats.parsing.text_source import TextSource
from casbridge.formats.statements.copied import take_copied_statement
from casbridge.formats.statements.kira_rules import kira2math, kira_rules
from casbridge.formats.statements.local_definitions import (
    END_USE,
    LET_OR_USE,
    WITH,
    is_list,
    take_definitions,
)
from casbridge.formats.statements.wrapper_heads import may_have_wrappers
from casbridge.notices import notify_once
from casbridge.patterns import lazy_pattern

_OPENING = lazy_pattern(r"\{|<\||(?:List|Dispatch|Association)\[|\[|[Mm]atrix\([\d,\s]*\[(?=\s*\[)")
_MATRIX_END = lazy_pattern(r"\s*(?:,\s*(?:datatype|storage|order|dtype)\s*=[^(),]*)*\)")
_FORM_OPENING = lazy_pattern(r"\{")
_CLOSING = {"{": "}", "[": "]", "|": "|>"}
_IS_RULE = dict.fromkeys(["->", ":>", "==", *NAMED_MARKS], True) | dict.fromkeys(
    ["=", ":=", "+=", "-=", "*=", "/=", "^="], False
)
_LINE_COMMENT = lazy_pattern(r"(?:#(?![#\d]?\s*[-+*/^&\[])|//).*")
_SHORT_ITEM = lazy_pattern(r"(\s*)([-\w][-+*/^\w]{0,200}),")
_INDICES = r'\[(?:"\w*")?[-\w, ]*(?:\{[-\d, ]*\})?\]'
_SHORT_LEFT_SIDE = lazy_pattern(rf"\s*(\w+{_INDICES}|\{{[-\d,\s]*\}})\s*->")
_KIRA_RULE = lazy_pattern(r"\s*\w+\[[-\d,]*\] ->\s*\+ ")
_WORD_USE = lazy_pattern(r"\s+use\b")
_STRING = lazy_pattern(r'"[^"\\]*(?:\\.[^"\\]*)*"', re.S)
_ABBREVIATION = lazy_pattern(r"(q+[0-9]+)\s*:?=\s*(?=1\s*/|den\s*\()")


class Streaming(NamedTuple):
    """What is read piece by piece. The rest is read a statement at a time."""

    lists: bool = True
    withs: bool = True


class NotAloneError(InputError):
    """A list or a `With[...]` turned out to be part of a larger expression."""

    def __init__(self, place: Place, is_with: bool = False) -> None:
        super().__init__(f"{place}: expected ',' or ';' after {'With' if is_with else 'the list'}")
        self.is_with = is_with


class StatementSplitter:
    """Finds where entries start and end. What is inside them is the parser's business."""

    def __init__(
        self,
        source: TextSource,
        syntax: Syntax,
        streaming: Streaming,
        in_depth: bool,
        definitions: Definitions,
    ) -> None:
        self.scanner = Scanner(source)
        self.syntax = syntax
        self.streaming = streaming
        self.in_depth = in_depth
        self.scope = Scope(definitions)
        self.has_hash_comments = syntax in (Syntax.MAPLE, Syntax.PLAIN)
        self.opening = _FORM_OPENING if syntax is Syntax.FORM else _OPENING
        self.open_lists: list[tuple[str, Place]] = []
        # For each `With`, the number of lists around it, and whether it may hold statements.
        self.open_withs: list[tuple[int, bool, Place]] = []
        self.open_uses: list[Place] = []

    def leading_abbreviations(self) -> Definitions:
        list(self._between_statements())
        found: list[Entry] = []
        while definition := self._abbreviation():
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

    def pieces(self, abbreviations_to_skip: int) -> Iterator[Piece]:
        yield from self._between_statements()
        for _ in range(abbreviations_to_skip):
            self._abbreviation()
        if not self.scanner.peek():
            raise InputError(f"{self.scanner.place().file}: the input is empty")
        yield DefinitionsPlace()
        yield from self._statements()
        if self.open_withs:
            raise InputError(f"{self.open_withs[-1][2]}: this 'With[' is never closed")
        if self.open_uses:
            raise InputError(f"{self.open_uses[-1]}: this 'use' has no 'end use'")

    def _gap(self) -> str:
        return take_gap(self.scanner, self.has_hash_comments)

    def _abbreviation(self) -> Entry | None:
        if not (start := self.scanner.take_match(_ABBREVIATION)):
            return None
        place = self.scanner.place()
        span = take_expression(self.scanner, self.syntax, lines_separate=True)
        if span.mark not in (";", ":", "\n", ""):
            self.scanner.fail(f"found {span.mark!r} outside a list")
        take_gap(self.scanner)
        return Entry(span.text, self.syntax, place, start[1])

    def _between_statements(self) -> Iterator[Piece]:
        """Space, comments, the ends of blocks, and statements that hold no entries."""
        scanner = self.scanner
        while True:
            yield self._gap()
            mark = scanner.peek()
            if mark == ";" or (mark == ":" and self.syntax is Syntax.MAPLE):
                yield scanner.advance()
            elif comment := scanner.take(_LINE_COMMENT):
                yield comment
            elif keyword := scanner.take_match(LET_OR_USE):
                self._open_let() if keyword[1] == "let" else self._open_use()
            elif self.open_uses and scanner.take(END_USE):
                self._close_use()
            elif mark == "]" and self.open_withs:
                yield from self._end_statement(scanner.advance())
            elif copied := take_copied_statement(scanner, self.syntax):
                statement, mark = copied
                yield statement.of(self.scope.written_out(statement), statement.place)
                yield from self._end_statement(mark)
            else:
                return

    def _open_let(self) -> None:
        definitions, mark = take_definitions(self.scanner, self.syntax)
        if mark != ";":
            self.scanner.fail("expected definitions such as 'let a = x+1, b = a^2;'")
        for definition in definitions:
            self.scope.enter([definition])
        self.scanner.take(SPACE)

    def _open_use(self) -> None:
        self.open_uses.append(self.scanner.place())
        definitions, mark = take_definitions(self.scanner, Syntax.MAPLE)
        if mark != "in":
            self.scanner.fail("expected definitions such as 'use a = x+1, b = y^2 in'")
        self.scope.enter(definitions)
        self.scanner.take(SPACE)

    def _close_use(self) -> None:
        self.open_uses.pop()
        self.scope.leave()

    def _open_with(self, holds_statements: bool) -> None:
        place = self.scanner.place()
        self.scanner.take(WITH)
        definitions, mark = take_definitions(self.scanner, self.syntax)
        self._gap()
        if mark + self.scanner.advance() != "}," or any(is_list(text) for _, text in definitions):
            raise NotAloneError(place, is_with=True)
        self._gap()
        self.scope.enter(definitions)
        self.open_withs.append((len(self.open_lists), holds_statements, place))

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
            if open_lists and not label and self._may_take_kira_rules():
                start = scanner.buffered()
                yield from kira_rules(scanner, kira2math())
                may_close &= scanner.buffered()[1] == start[1]
            if open_lists and (left := scanner.take_match(_SHORT_LEFT_SIDE)):
                text, name = map(self.scope.written_out, (left[0], left[1]))
                label, may_close = Label.of(text, compact(name, self.syntax), is_rule=True), False
                yield label
            yield self._gap()
            if scanner.peek() == "W" and self.streaming.withs and scanner.match(WITH):
                self._open_with(holds_statements=not (open_lists or label))
                if open_lists or label:
                    continue
                return
            place = scanner.place()
            if self.streaming.lists and (opening := scanner.take(self.opening)):
                open_lists.append((opening, place))
                yield ListStart(opening)
                label, may_close = None, True
                continue
            text, trailing, mark = self._expression(label)
            if open_lists and not mark and text:
                # An open bracket swallows the rest of the file; the parser can say which one.
                parse(text, self.syntax, place)
            if not text and (mark in _IS_RULE or not may_close or mark == ","):
                self._check_end(mark)
                self._fail_at(mark, f"expected an expression but found {_shown(mark)}")
            may_close = False
            if mark in _IS_RULE:
                yield (label := self._label(text, trailing, mark, place))
                continue
            if not open_lists:
                self._note_lines(text, mark, place, label)
            if text:
                yield from self._value(text, place, label)
            yield trailing
            label = None
            yield from self._end_statement(mark)
            if not open_lists:
                return

    def _may_take_kira_rules(self) -> bool:
        is_plain = self.in_depth and not self.scope and self.syntax is Syntax.MATHEMATICA
        return is_plain and self.scanner.match(_KIRA_RULE) is not None

    def _expression(self, label: Label | None) -> Span:
        if self.open_lists:
            return take_expression(self.scanner, self.syntax)
        if self.open_withs:
            # The brackets of `With` are not copied, and without them a line would end the value.
            text, trailing, mark = take_expression(self.scanner, self.syntax)
            one_line = text if '"' in text else unwrapped(text).replace("\n", " ")
            return Span(one_line, trailing.replace("\n", ""), mark)
        span = take_expression(self.scanner, self.syntax, lines_separate=True)
        # A rule on its own does nothing in Mathematica; this one was cut from Kira's list.
        is_cut = label and label.is_rule and span.text.startswith("+")
        while is_cut and span.mark == "\n" and self.scanner.peek() in "+-":
            more = take_expression(self.scanner, self.syntax, lines_separate=True)
            span = more._replace(text=span.text + span.trailing + more.text)
        return span

    def _note_lines(self, text: str, mark: str, place: Place, label: Label | None) -> None:
        if self.syntax is Syntax.MATHEMATICA:
            if mark == "\n" and self.scanner.peek() in "+-":
                notify_once(
                    f"{place.file}: a line that starts with a sign is a new statement, as in"
                    " Mathematica; put brackets around a sum that spans lines"
                )
        elif not label and "\n-" in text and self.syntax is not Syntax.MAPLE:
            _note_joined_lines(text, place)

    def _label(self, text: str, trailing: str, mark: str, place: Place) -> Label:
        text = self.scope.written_out(text)
        name, is_rule, options = compact(text, self.syntax), _IS_RULE[mark], ""
        if self.syntax is Syntax.MAPLE:
            is_rule, options = mark != ":=", mark * (mark == "->")
        if mark[0] in "+-*/^" and mark != "->":
            options = mark
        if not text.isidentifier() and not may_have_wrappers(text, self.syntax):
            is_special = _STRING.fullmatch(text) or "/:" in text or (text[0] == "(" and "," in text)
            if not is_special:
                parse(text, self.syntax, place)
                parse(name, self.syntax, place)
        return Label.of(text + trailing + mark, name, is_rule, options)

    def _value(self, text: str, place: Place, label: Label | None) -> Iterable[Piece]:
        if self.syntax is Syntax.FORM or not may_have_wrappers(text, self.syntax):
            return self._leaf(text, place, label)
        from casbridge.formats.statements.wrappers import wrapped_pieces

        pieces = wrapped_pieces(text, self.syntax, place, label, self.scope, self._leaf)
        if self.in_depth:
            return pieces
        flat = list(flattened_pieces(pieces))
        is_flat = not any(isinstance(piece, WrapperStart) for piece in flat)
        return flat if is_flat else self._leaf(text, place, label)

    def _leaf(self, text: str, place: Place, label: Label | None) -> Iterable[Piece]:
        entry = Entry(text, self.syntax, place, label.name if label else "")
        if text[0] == '"' and _STRING.fullmatch(text):
            return [Quoted(text)]
        if self.in_depth and label and label.is_rule:
            return split_by_masters(entry, self.scope)
        return [entry.within(self.scope)]

    def _end_statement(self, mark: str) -> Iterator[Piece]:
        """Close the lists and blocks that end here, and copy the mark after them."""
        while True:
            innermost = self.open_withs[-1] if self.open_withs else None
            if innermost and innermost[0] == len(self.open_lists):
                if mark == "," or (mark == ";" and not innermost[1]):
                    raise NotAloneError(innermost[2], is_with=True)
                if mark == "]":
                    self.open_withs.pop()
                    self.scope.leave()
                    mark = yield from self._mark_after(is_with=True)
                    continue
            if mark == "end" and self.open_uses and not self.open_lists:
                self.scanner.take(_WORD_USE)
                self._close_use()
                mark = yield from self._mark_after(is_with=True)
                continue
            self._check_end(mark)
            if mark not in _CLOSING.values():
                yield LineBreak() if mark == "\n" else mark
                return
            if "(" in self.open_lists.pop()[0]:
                if not (end := self.scanner.take(_MATRIX_END)):
                    raise NotAloneError(self.scanner.place())
                mark += end
            yield ListEnd(mark)
            mark = yield from self._mark_after(is_with=False)

    def _mark_after(self, is_with: bool) -> Generator[Piece, None, str]:
        scanner = self.scanner
        yield (gap := self._gap())
        ahead = scanner.peek(2)
        if ahead == "|>" or ahead[:1] in (",", ";", "}", "]"):
            return scanner.advance(2 if ahead == "|>" else 1)
        if not ahead:
            return ""
        if not self.open_lists:
            if ahead[0] == ":" and ahead not in (":>", ":="):
                return scanner.advance()
            if self.open_uses and scanner.peek(3) == "end":
                return scanner.advance(3)
            continuing = "*/^.=[" if self.syntax is Syntax.MATHEMATICA else "*/^.=+-"
            if "\n" in gap and ahead[0] not in continuing and not self.open_withs:
                return "\n"
        raise NotAloneError(scanner.place(), is_with)

    def _check_end(self, mark: str) -> None:
        closes = mark in _CLOSING.values()
        if mark in ("in", "end"):
            self._fail_at(mark, f"found {mark!r} outside its statement")
        if not self.open_lists:
            if closes or mark == ",":
                self._fail_at(mark, f"found {mark!r} outside a list")
            return
        opening, place = self.open_lists[-1]
        if mark in ("", ";", ":"):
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


def _shown(mark: str) -> str:
    return repr(mark) if mark else "the end"
