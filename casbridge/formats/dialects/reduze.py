"""Reduze's own format: an integral on one line, its coefficient on the next, `;` at the end.

The first integral of an equation is its left side. A sum under a title has no such integral.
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
from casbridge.notices import notify_once

# The family, then t, the sector, r and s, then the indices.
_INTEGRAL_TEXT = r"([A-Za-z]\w*)((?:[ \t]+\d+){4})((?:[ \t]+-?\d+)+)[ \t]*\n\s*"
_INTEGRAL = re.compile(_INTEGRAL_TEXT)
_TITLE = re.compile(rf"[A-Za-z]\w*[ \t]*\n\s*(?={_INTEGRAL_TEXT}|;)")
_START = re.compile(rf"\s*(?:[A-Za-z]\w*[ \t]*\n\s*)?{_INTEGRAL_TEXT}")
_COEFFICIENT = re.compile(r"[^\n;]*[^\s;]")


def read(source: TextSource, survey: Survey) -> Reading | None:
    return (Syntax.PLAIN, Replay(lambda: _pieces(source))) if _START.match(survey.head) else None


def _pieces(source: TextSource) -> Iterator[Piece]:
    scanner = Scanner(source)
    yield scanner.take(SPACE)
    while scanner.peek():
        yield from _equation(scanner)
        yield scanner.take(SPACE)


def _equation(scanner: Scanner) -> Iterator[Piece]:
    if title := scanner.take(_TITLE):
        label = Label.of(title, title.strip(), is_rule=False)
    else:
        left = _integral(scanner)
        place = scanner.place()
        factor = scanner.expect(_COEFFICIENT, "a coefficient")[0]
        if factor != "1":
            parse(factor, Syntax.PLAIN, place)
        name = _name(left) if factor == "1" else f"({compact(factor)})*{_name(left)}"
        label = Label.of(left[0] + factor, name, is_rule=True)
    yield label
    yield SumStart(scanner.take(SPACE))
    while scanner.peek() not in ("", ";"):
        integral = _integral(scanner)
        yield integral[0]
        place = scanner.place()
        text = scanner.expect(_COEFFICIENT, "a coefficient")[0]
        yield Entry(text, Syntax.PLAIN, place, label.name, master=_name(integral))
        yield scanner.take(SPACE)
    if not scanner.peek():
        notify_once(f"{scanner.place()}: the last equation has no ';'; is the file cut short?")
    yield SumEnd(scanner.advance())


def _integral(scanner: Scanner) -> re.Match[str]:
    return scanner.expect(_INTEGRAL, "an integral, with its coefficient on the next line,")


def _name(integral: re.Match[str]) -> str:
    """The name that Reduze gives the integral in its output for Mathematica."""
    numbers, indices = (",".join(group.split()) for group in integral.groups()[1:])
    return f'INT["{integral[1]}",{numbers},{{{indices}}}]'
