"""The parser's fast path: finding sums of plain polynomial terms, and reading them in bulk.

The grammar and the size of a run are checked here. The loop over its terms is left to FLINT.
"""

import re
from collections.abc import Collection
from functools import lru_cache

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.expression import Polynomial
from casbridge.algebra.ring import sorted_ring
from casbridge.formats.parsing.source import Syntax

_ESCAPED_LETTER = r"\\\[[A-Za-z]+\]"
_FLAT_RUN = re.compile(rf"(?:[A-Za-z0-9_+\-*/^ \t\r\n]++|{_ESCAPED_LETTER})*+")
# It ends at a call, and at a division by anything but a number.
_NESTED_RUN = re.compile(
    rf"(?:[A-Za-z0-9_+\-*^) \t\r\n]++|(?<!\w)\(|/(?=\s*[0-9])|{_ESCAPED_LETTER})*+"
)
# An innermost bracket goes as one mark, which keeps most signs out of the Python loop.
_STRUCTURE = re.compile(r"(?:\((?P<inner>[^()]*+))?\)(?:\s*\^\s*(?P<exponent>[0-9]+))?|[-+(]")
_NAME = re.compile(rf"(?:[A-Za-z_][A-Za-z0-9_]*+|{_ESCAPED_LETTER}[0-9]*+)++")
_INNER_NAME = re.compile(rf"(?<=[-+*(]){_NAME.pattern}(?=[-+*/^)])")
_SPACE_BETWEEN_OPERANDS = re.compile(r" (?<=[\w)\]] )(?=[\w(\\])")
# FLINT gets no power that could be huge, and divides only by plain numbers.
_HIGHEST_EXPONENT = 999
_ODD_POWER = re.compile(r"\^(?![0-9]{1,3}+(?![0-9^]))")
_ODD_QUOTIENT = re.compile(r"/(?!0*+[0-9]++(?!\^))")
_LONGEST_SEARCHED = 10_000
_SAMPLES = 20
_LONGEST_REMEMBERED = 200
# Each term costs time for each variable, so many variables are the general parser's job.
_MOST_VARIABLES = 256
_DEEPEST = 100
_MOST_TERMS_PER_CHARACTER = 20
_MOST_LOOKS_PER_CHARACTER = 6


class RunFinder:
    """Takes only sums and monomials, so a factored denominator is never expanded."""

    def __init__(self, text: str, excluded_names: Collection[str], syntax: Syntax) -> None:
        self._text = text
        self._excluded_names = excluded_names
        self._spaces_multiply = syntax is Syntax.MATHEMATICA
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
        return self._run(terms, end) if _has_several_parts(terms) else None

    def _run(self, terms: str, end: int) -> tuple[Polynomial, int] | None:
        if len(terms) > _LONGEST_REMEMBERED:
            polynomial = _read(terms, self._spaces_multiply, self._excluded_names)
        else:
            polynomial = _remembered(terms, self._spaces_multiply)
        polynomial = _unless_excluded(polynomial, self._excluded_names)
        return polynomial and (polynomial, end)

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


def short_polynomial(text: str, excluded_names: Collection[str]) -> Polynomial | None:
    """A text without brackets, if it is a sum or a long monomial in any dialect."""
    polynomial = _remembered(text, False) if _has_several_parts(text.strip()) else None
    return _unless_excluded(polynomial, excluded_names)


def _has_several_parts(text: str) -> bool:
    return text.find("+", 1) > 0 or text.find("-", 1) > 0 or text.count("*") > 1


def _unless_excluded(polynomial: Polynomial | None, names: Collection[str]) -> Polynomial | None:
    if polynomial and names and any(name in names for name in polynomial.ring.names):
        return None
    return polynomial


def _read(text: str, spaces_multiply: bool, excluded: Collection[str] = ()) -> Polynomial | None:
    """The polynomial, or None if the text needs the general parser."""
    if "--" in text or "++" in text:
        return None
    if " " in text or "\n" in text or "\t" in text or "\r" in text:
        text = " ".join(text.split()).replace(" + ", "+").replace(" - ", "-")
        text, products = _SPACE_BETWEEN_OPERANDS.subn("*", text)
        if products and not spaces_multiply:
            return None
        text = text.replace(" ", "")
    if _ODD_POWER.search(text) or _ODD_QUOTIENT.search(text) or "**" in text:
        return None
    highest = limits.EXPONENT.value
    if highest < _HIGHEST_EXPONENT and any(int(n) > highest for n in re.findall(r"\^(\d+)", text)):
        return None
    if len(text) > _LONGEST_SEARCHED:
        # Samples nearly always show all the names. If not, FLINT fails and all is searched.
        starts = range(0, len(text), len(text) // _SAMPLES)
        names = {name for at in starts for name in _INNER_NAME.findall(text, at, at + 200)}
        if polynomial := _converted(text, names, excluded):
            return polynomial
    return _converted(text, set(_NAME.findall(text)), excluded)


def _converted(text: str, names: set[str], excluded: Collection[str]) -> Polynomial | None:
    if not 0 < len(names) <= _MOST_VARIABLES or (excluded and any(n in excluded for n in names)):
        return None
    ring = sorted_ring(names)
    if "\\" in text:
        from casbridge.formats.parsing.grammars.mathematica_operators import is_operator

        if any(map(is_operator, names)):
            return None
        for name, own in sorted(zip(ring.names, ring.context.names(), strict=True), key=_length):
            text = text.replace(name, own) if name != own else text
    try:
        return Polynomial(ring, fmpq_mpoly(text, ring.context))
    except (ValueError, RuntimeError):
        return None  # A call, an implicit product or a mistake.


def _length(names: tuple[str, str]) -> int:
    return -len(names[0])


_remembered = lru_cache(maxsize=16384)(_read)
