"""The parser's fast path: finding sums of plain polynomial terms, and reading them in bulk.

The grammar and the size of a run are checked here. The loop over its terms is left to FLINT.
"""

import re
from collections.abc import Set
from functools import lru_cache

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.expression import Polynomial
from casbridge.algebra.ring import sorted_ring

_FLAT_RUN = re.compile(r"[A-Za-z0-9_+\-*/^ \t\r\n]*")
# It ends at a call, and at a division by anything but a number.
_NESTED_RUN = re.compile(r"(?:[A-Za-z0-9_+\-*^) \t\r\n]++|(?<!\w)\(|/(?=\s*[0-9]))*+")
# An innermost bracket goes as one mark, which keeps most signs out of the Python loop.
_STRUCTURE = re.compile(r"(?:\((?P<inner>[^()]*+))?\)(?:\s*\^\s*(?P<exponent>[0-9]+))?|[-+(]")
# What may stand between two of the marks + - * ( )
_PIECE = re.compile(
    r"\s*+(?:(?:(?P<name>[A-Za-z_][A-Za-z0-9_]*+)\s*+)?(?:\^\s*(?P<exponent>[0-9]{1,10})\s*)?"
    r"|[0-9]++\s*+)(?:/\s*0*+[0-9]++\s*+)?"
)
_MARKS_AS_STARS = str.maketrans("+-()", "****")
_LONGEST_REMEMBERED = 200
# Each piece costs time for each variable, so many variables are the general parser's job.
_MOST_VARIABLES = 256
_DEEPEST = 100
_MOST_TERMS_PER_CHARACTER = 20
_MOST_LOOKS_PER_CHARACTER = 6


class RunFinder:
    """Takes only sums and monomials, so a factored denominator is never expanded."""

    def __init__(self, text: str, excluded_names: Set[str]) -> None:
        self._text = text
        self._excluded_names = excluded_names
        self._flat_end = 0
        self._nested_end = 0
        self._refused_end = 0
        # Failed looks ahead must not add up to more than linear time.
        self._looks_left = _MOST_LOOKS_PER_CHARACTER * len(text)

    def take(self, start: int) -> tuple[Polynomial, int] | None:
        """Whole terms, or the first factors of a long monomial, from `start` on, and their end."""
        if start < self._flat_end:
            return None
        text = self._text
        end = self._flat_end = _end_of(_FLAT_RUN, text, start)
        stop = text[end : end + 1]
        if stop == "(" and start >= self._refused_end and self._looks_left > 0:
            nested_end = self._end_of_nested_terms(start)
            if nested_end > end:
                if run := self._run(text[start:nested_end], nested_end):
                    return run
                self._refused_end = nested_end
        if stop not in (")", ""):
            # The last term is not whole yet. If it is the first, its whole factors will do.
            sign = _last_of("+-", text, start, end)
            end = sign if text[start:sign].strip() else _last_of("*/", text, start, end)
        terms = text[start:end].strip()
        if terms.find("+", 1) < 0 and terms.find("-", 1) < 0 and terms.count("*") < 2:
            return None
        return self._run(terms, end)

    def _run(self, terms: str, end: int) -> tuple[Polynomial, int] | None:
        polynomial = _read(terms)
        if polynomial is None or not self._excluded_names.isdisjoint(polynomial.ring.names):
            return None
        return polynomial, end

    def _end_of_nested_terms(self, start: int) -> int:
        """Where a sum with brackets ends, or `start` if it is no sum or may expand too far."""
        text = self._text
        if start >= self._nested_end:
            self._nested_end = _end_of(_NESTED_RUN, text, start)
        # For each open bracket: the terms that its finished summands, and the current one, make.
        outer: list[tuple[int, int]] = []
        finished, current = 0, 1
        ends = [start]
        position = start
        for mark in _STRUCTURE.finditer(text, start, self._nested_end):
            position = mark.start()
            symbol = text[position]
            if (inner := mark["inner"]) is not None:
                current *= _raised(inner.count("+") + inner.count("-") + 1, mark["exponent"])
                position = mark.end()
            elif symbol == "(":
                outer.append((finished, current))
                finished, current = 0, 1
            elif symbol != ")":
                if not outer and _ends_operand(text, ends[-1], position):
                    ends.append(position)
                finished, current = finished + current, 1
            elif outer:
                terms = _raised(finished + current, mark["exponent"])
                finished, current = outer.pop()
                current *= terms
            else:
                ends.append(position)
                break
            if len(outer) > _DEEPEST or current > _MOST_TERMS_PER_CHARACTER * (
                position - start + 50
            ):
                break
        else:
            if not outer and self._nested_end == len(text):
                ends.append(len(text))
        self._looks_left -= position - start
        return ends[-1] if len(ends) > 2 else start


def _raised(terms: int, exponent: str | None) -> int:
    """At least 2 to the power, so that the bound on terms bounds degrees and numbers too."""
    if exponent is None:
        return terms
    return int(max(terms, 2) ** (int(exponent) if len(exponent) < 3 else 100))


def _last_of(marks: str, text: str, start: int, end: int) -> int:
    return max(text.rfind(marks[0], start, end), text.rfind(marks[1], start, end), start)


def _end_of(run: re.Pattern[str], text: str, start: int) -> int:
    match = run.match(text, start)
    return match.end() if match else start


def _ends_operand(text: str, start: int, end: int) -> bool:
    """Whether the sign at `end` follows an operand, and so separates two terms."""
    while end > start and text[end - 1].isspace():
        end -= 1
    return end > start and text[end - 1] not in "+-*/^"


def _read(text: str) -> Polynomial | None:
    """The polynomial, or None if the text needs the general parser."""
    if len(text) > _LONGEST_REMEMBERED:
        return _read_checked(text)
    return _read_short(" ".join(text.split()))


def _read_checked(text: str) -> Polynomial | None:
    highest_exponent = limits.EXPONENT.value
    names = set()
    for piece in set(text.translate(_MARKS_AS_STARS).split("*")):
        match = _PIECE.fullmatch(piece)
        if not match or int(match["exponent"] or 1) > highest_exponent:
            return None
        names.add(match["name"])
    names.discard(None)
    compact = "".join(text.split())
    if not 0 < len(names) <= _MOST_VARIABLES or "**" in compact:
        return None
    ring = sorted_ring(names)
    try:
        return Polynomial(ring, fmpq_mpoly(compact, ring.context))
    except (ValueError, RuntimeError):
        return None  # A call, an implicit product or a mistake.


_read_short = lru_cache(maxsize=8192)(_read_checked)
