"""A quick way through rules that are laid out as kira2math and kira2form write them.

It gives the same pieces as the general readers, which take over at the first rule that differs.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from casbridge.formats.documents.document import Entry, Label, Padding, Piece, SumEnd, SumStart
from casbridge.formats.parsing.scanner import Scanner
from casbridge.formats.parsing.source import Place, Syntax

_DEEPEST_BRACKETS = 5
_SUM_START, _SUM_END = SumStart(), SumEnd(")")


class RuleLayout(NamedTuple):
    """`start` is the left side, and then all of a right side that is zero."""

    syntax: Syntax
    start: re.Pattern[str]
    term: re.Pattern[str]
    end: re.Pattern[str]


def _layout(syntax: Syntax, left_side: str, indices: str, end: str) -> RuleLayout:
    # FORM's special functions have an underscore, and `/.`, `//` and `(*` are no arithmetic.
    coefficient = plain = r"[-+*^A-Za-z0-9]++|/(?!/)"
    for _ in range(_DEEPEST_BRACKETS):
        coefficient = rf"{plain}|\((?!\*)(?:{coefficient})*+\)"
    integral = rf"(?!(?:num|den|rat)\b)[A-Za-z][A-Za-z0-9_]*{indices}"
    return RuleLayout(
        syntax,
        re.compile(rf"(\s*)({left_side.format(f'({integral})')})(\s*)(?:(\+ |)0(?={end}))?"),
        re.compile(rf"(\)?\s*\+ ({integral})\*\()(?!\*)((?:{coefficient})++)(?=\))"),
        re.compile(rf"\)?({end})"),
    )


@cache
def kira2math() -> RuleLayout:
    return _layout(Syntax.MATHEMATICA, "{} ->", r"\[[-\d,]*\d\]", r"\s*,")


@cache
def kira2form() -> RuleLayout:
    return _layout(Syntax.FORM, "(?:id|Fill) {} =", r"\([-\d,]*\d\)", r"\s*;")


def kira_rules(scanner: Scanner, layout: RuleLayout) -> Iterator[Piece]:
    """The rules that come next, each with the mark that ends it."""
    syntax, match_start, match_term = layout.syntax, layout.start.match, layout.term.match
    (text, position), (file, line, column) = scanner.buffered(), scanner.place()
    counted, line_start = position, position - column
    while start := match_start(text, position):
        space, left, name, gap, padding = start.groups()
        zero = padding is not None
        terms, at = [], start.end()
        while not zero and (term := match_term(text, at)):
            terms.append(term)
            at = term.end()
        end = layout.end.match(text, at)
        if not end or not (zero or (terms and text[start.end()] == "+")):
            break
        yield from (
            space,
            Label.of(left, name, True),
            gap,
            Padding(padding) if zero else _SUM_START,
        )
        for term in terms or [start]:
            at = start.end() - 1 if zero else term.start(3)
            if lines := text.count("\n", counted, at):
                line, line_start = line + lines, text.rfind("\n", counted, at)
            counted, place = at, Place(file, line, at - line_start)
            if zero:
                yield Entry("0", syntax, place, name)
            else:
                yield term[1]
                yield Entry(term[3], syntax, place, name, (), term[2])
        yield from (_SUM_END if terms else "", end[1])
        position = end.end()
    scanner.move_to(position)
