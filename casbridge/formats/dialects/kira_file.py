"""Kira's `kira2file` and its systems: a term on each line, and a blank line after each sum.

Each sum is zero. Its first integral is read as the left side.
"""

import re
from collections.abc import Iterator

from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.document import Entry, Label, Piece, Replay, SumEnd, SumStart
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.scanner import SPACE, Scanner
from casbridge.formats.parsing.source import Syntax, compact
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import TextSource

_INTEGRAL = r"[A-Za-z]\w*\[[-\d, ]+\]"
_TERM = re.compile(rf"(?P<start>(?P<integral>{_INTEGRAL})[ \t]*\*[ \t]*)(?P<coefficient>.*\S)")
_NEXT_LINE = re.compile(r"[ \t]*\n[ \t]*(?=\S)")
_START = re.compile(rf"\s*{_INTEGRAL}\*\(-?1\)[ \t]*\n\s*{_INTEGRAL}\*\(.*\)[ \t]*(?:\n|\Z)")
_BRACKET = re.compile(r"[()]")


def read(source: TextSource, survey: Survey) -> Reading | None:
    is_named = source.name.removesuffix(".gz").endswith(".kira")
    if not (_TERM.match(survey.head.lstrip()) if is_named else _START.match(survey.head)):
        return None
    return Syntax.PLAIN, Replay(lambda: _pieces(source))


def _pieces(source: TextSource) -> Iterator[Piece]:
    scanner = Scanner(source)
    yield scanner.take(SPACE)
    while scanner.peek():
        place = scanner.place()
        left = scanner.expect(_TERM, "'integral*(coefficient)'")
        name, factor = compact(left["integral"]), left["coefficient"]
        if factor not in ("(-1)", "-1"):
            parse(factor, Syntax.PLAIN, place)
            name = f"(-({compact(_unbracketed(factor))}))*{name}"
        yield Label.of(left[0], name, is_rule=True)
        yield SumStart()
        while gap := scanner.take(_NEXT_LINE):
            place = scanner.place()
            term = scanner.expect(_TERM, "'integral*(coefficient)'")
            text = _unbracketed(term["coefficient"])
            yield f"{gap}{term['start']}("
            place = place._replace(column=place.column + len(term["start"]) + 1)
            yield Entry(text, Syntax.PLAIN, place, name, master=compact(term["integral"]))
            yield ")"
        yield SumEnd(scanner.take(SPACE))


def _unbracketed(text: str) -> str:
    depth = 0
    for bracket in _BRACKET.finditer(text) if text[0] == "(" else ():
        depth += 1 if bracket[0] == "(" else -1
        if not depth:
            return text[1:-1] if bracket.end() == len(text) else text
    return text
