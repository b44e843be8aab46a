"""FIRE's tables: `{{{id, {{id, "coefficient"}, ...}}, ...}, {{id, {problem, {indices}}}, ...}}`."""

import re
from collections.abc import Iterator, Mapping

from casbridge.errors import InputError
from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.document import (
    Entry,
    Label,
    ListEnd,
    ListStart,
    Piece,
    Replay,
    SumEnd,
    SumStart,
)
from casbridge.formats.parsing.boundaries import take_expression
from casbridge.formats.parsing.scanner import Scanner, take_gap, take_string
from casbridge.formats.parsing.source import Syntax, blank_comments, compact, unwrapped
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import TextSource

_NUMBER = r"\s*(\d(?:\d|\\\n\s*)*)\s*"
# A matrix could start alike, but for the quotes or the length of FIRE's numbers.
_TABLE = re.compile(
    r'\s*\{\s*\{\s*\{\s*(?:\d{12,}\s*,\s*\{|\d+\s*,\s*\{\s*(?:\}|\{\s*\d+\s*,\s*"))'
)
_START = re.compile(r"\{\s*\{")
_RULE = re.compile(rf"\s*\{{{_NUMBER},\s*\{{")
_TERM = re.compile(rf"\s*\{{{_NUMBER},\s*")
_INTEGRAL = re.compile(rf"\s*\{{{_NUMBER},\s*\{{(\s*\d+\s*,\s*\{{[-\d\s,]*\}})\s*\}}\s*\}}")
_COMMA = re.compile(r"\s*,")
_OPEN = re.compile(r"\s*\{")
_CLOSE = re.compile(r"\s*\}")
_END = re.compile(r"\Z")


def read(source: TextSource, survey: Survey) -> Reading | None:
    """The integrals' indices stand at the end of the file, so they take a pass of their own."""
    if not _TABLE.match(unwrapped(blank_comments(survey.head, None))):
        return None
    integrals: dict[str, str] = {}
    for _ in _pieces(Scanner(source), None, integrals):
        pass
    return Syntax.PLAIN, Replay(lambda: _pieces(Scanner(source), integrals, {}))


def _pieces(
    scanner: Scanner, known: Mapping[str, str] | None, found: dict[str, str]
) -> Iterator[Piece]:
    def integral(number: str) -> str:
        name = "" if known is None else known.get(unwrapped(number))
        if name is None:
            scanner.fail(f"the integral {number} is missing from the list at the end of the table")
        return name

    yield take_gap(scanner)
    yield ListStart(scanner.expect(_START, "'{{'")[0])
    for separator in _items(scanner):
        rule = scanner.expect(_RULE, "'{number, {'")
        label = integral(rule[1])
        yield Label.of(separator + rule[0], label, is_rule=True)
        yield SumStart()
        for separator in _items(scanner):
            term = scanner.expect(_TERM, "'{number, coefficient}'")
            yield separator + term[0]
            yield from _coefficient(scanner, label, integral(term[1]))
        yield SumEnd(scanner.expect(_CLOSE, "'}'")[0] + scanner.expect(_CLOSE, "'}'")[0])
    yield ListEnd(scanner.expect(_CLOSE, "'}'")[0])
    yield scanner.expect(_COMMA, "','")[0] + scanner.expect(_OPEN, "the list of integrals")[0]
    for separator in _items(scanner):
        item = scanner.expect(_INTEGRAL, "'{number, {problem, {indices}}}'")
        if known is None:
            found[unwrapped(item[1])] = f"G[{compact(item[2])}]"
        yield separator + item[0]
    yield scanner.expect(_CLOSE, "'}'")[0] + scanner.expect(_CLOSE, "'}'")[0] + take_gap(scanner)
    scanner.expect(_END, "the end of the table")


def _items(scanner: Scanner) -> Iterator[str]:
    """The text before each item of a list, until its closing brace comes next."""
    if not scanner.match(_CLOSE):
        yield ""
        while not scanner.match(_CLOSE):
            yield scanner.expect(_COMMA, "',' or '}'")[0]


def _coefficient(scanner: Scanner, label: str, master: str) -> Iterator[Piece]:
    """FIRE's C++ program writes a string, and its Mathematica package may leave the quotes out."""
    place = scanner.place()
    if scanner.peek() == '"':
        place = place._replace(column=place.column + 1)
        quote, text = '"', take_string(scanner)[1:-1]
        end = quote + scanner.expect(_CLOSE, "'}'")[0]
    else:
        text, trailing, mark = take_expression(scanner, Syntax.MATHEMATICA)
        if mark != "}":
            raise InputError(f"{place}: expected a coefficient and '}}'")
        quote, end = "", trailing + mark
    yield quote
    yield Entry(text, Syntax.MATHEMATICA, place, label, master=master)
    yield end
