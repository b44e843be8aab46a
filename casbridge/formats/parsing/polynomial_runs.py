"""The parser's fast path for polynomials, which FLINT reads in bulk.

The grammar and the size are checked here. Only sums and monomials are taken, so a factored
denominator is never expanded.

Building the polynomial from a dict of its terms, or bracketing terms with a common monomial, is
slower than leaving the text to FLINT.
"""

import re
from collections.abc import Collection
from functools import lru_cache

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.expression import Polynomial
from casbridge.algebra.ring import Ring, sorted_ring
from casbridge.patterns import lazy_pattern

_ESCAPED_LETTER = r"\\\[[A-Za-z]+\]"
_FLAT_RUN = lazy_pattern(rf"(?:[A-Za-z0-9_+\-*/^ \t\r\n]++|{_ESCAPED_LETTER})*+")
_NAME = lazy_pattern(rf"(?:[A-Za-z_][A-Za-z0-9_]*+|{_ESCAPED_LETTER}[0-9]*+)++")
_SPACE_BETWEEN_OPERANDS = lazy_pattern(r" (?<=[\w)\]] )(?=[\w(\\])")
# FLINT gets no power that could be huge, and divides only by plain numbers.
_HIGHEST_EXPONENT = 999
_ODD_POWER = lazy_pattern(r"\^(?![0-9]{1,3}+(?![0-9^]))")
_ODD_QUOTIENT = lazy_pattern(r"/(?!\s*+0*+[0-9]++(?!\s*\^))")
_POWER_OF_BRACKET = lazy_pattern(r"\)\^([0-9]+)")
_ALPHANUMERIC = bytes(code for code in range(128) if chr(code).isalnum() or chr(code) == "_")
_MINUS_AS_PLUS = bytes.maketrans(b"-", b"+")
_LONGEST_REMEMBERED = 200
_LONGEST_SEARCHED = 10_000
_SAMPLES = 20
# Each term costs time for each variable, so many variables are the general parser's job.
_MOST_VARIABLES = 256
_MOST_TERMS_PER_CHARACTER = 20


class RunFinder:
    """Finds terms without brackets in a longer sum."""

    def __init__(self, text: str, spaces_multiply: bool, excluded: Collection[str]) -> None:
        self._text = text
        self._spaces_multiply = spaces_multiply
        self._excluded = excluded
        self._searched_end = 0

    def take(self, start: int) -> tuple[Polynomial, int] | None:
        """Whole terms, or the first factors of a long monomial, from `start` on, and their end."""
        if start < self._searched_end:
            return None
        text = self._text
        run = _FLAT_RUN.match(text, start)
        end = self._searched_end = run.end() if run else start
        if end < start + 3:
            return None
        if text[end : end + 1] not in (")", ""):
            # The last term is not whole yet. If it is the first, its whole factors will do.
            sign = _last_of("+-", text, start, end)
            end = sign if text[start:sign].strip() else _last_of("*/", text, start, end)
        if end - start > _LONGEST_REMEMBERED or self._excluded:
            polynomial = read_polynomial(text[start:end], self._spaces_multiply, self._excluded)
        else:
            polynomial = _remembered(text[start:end], self._spaces_multiply)
        return (polynomial, end) if polynomial else None


def _last_of(marks: str, text: str, start: int, end: int) -> int:
    return max(text.rfind(marks[0], start, end), text.rfind(marks[1], start, end), start)


def read_polynomial(
    text: str, spaces_multiply: bool, excluded: Collection[str] = ()
) -> Polynomial | None:
    """None if the text needs the general parser, or has one of the `excluded` names."""
    if not text.isascii() or _ODD_QUOTIENT.search(text):
        return None
    bare = re.sub(_ESCAPED_LETTER, "", text) if "\\" in text else text
    marks = bare.encode().translate(_MINUS_AS_PLUS, _ALPHANUMERIC + b"*/^")
    skeleton = marks.translate(None, b" \t\r\n")
    if skeleton.translate(None, b"+()") or (b"+" not in skeleton and text.count("*") < 2):
        return None
    if "--" in text or "++" in text:
        return None
    if len(skeleton) < len(marks):
        text = " ".join(text.split()).replace(" + ", "+").replace(" - ", "-")
        text, products = _SPACE_BETWEEN_OPERANDS.subn("*", text)
        if products and not spaces_multiply:
            return None
        text = text.replace(" ", "")
    if "**" in text or ("^" in text and _has_odd_power(text)):
        return None
    if b"(" in skeleton:
        if not _is_sum_of_bounded_size(text):
            return None
    elif len(skeleton) == (text[0] in "+-") and text.count("*") < 2:
        return None
    if len(text) > _LONGEST_SEARCHED:
        # Samples nearly always show all the names. If not, FLINT fails and all is searched.
        starts = range(0, len(text), len(text) // _SAMPLES)
        names = {name for at in starts for name in _NAME.findall(_whole_factors(text, at))}
        if polynomial := _converted(text, names, excluded):
            return polynomial
    return _converted(text, set(_NAME.findall(text)), excluded)


_remembered = lru_cache(maxsize=16384)(read_polynomial)


def _has_odd_power(text: str) -> bool:
    if _ODD_POWER.search(text):
        return True
    highest = limits.EXPONENT.value
    return highest < _HIGHEST_EXPONENT and max(map(int, re.findall(r"\^(\d+)", text))) > highest


def _is_sum_of_bounded_size(text: str) -> bool:
    """Counts the terms that multiplying out would give, on the signs and brackets alone."""
    most = _MOST_TERMS_PER_CHARACTER * (len(text) + 50)
    text = text.lstrip("+-").replace("(-", "(")
    if ")^" in text:
        text = _POWER_OF_BRACKET.sub(lambda power: ")" + "#" * min(int(power[1]) - 1, 64), text)
    # For each open bracket: the terms that its finished summands, and the current one, make.
    outer: list[tuple[int, int]] = []
    finished, current, closed = 0, 1, 0
    for mark in text.encode().translate(_MINUS_AS_PLUS, _ALPHANUMERIC + b"*/^\\[]").decode():
        if mark == "+":
            finished, current = finished + current, 1
        elif mark == "(":
            outer.append((finished, current))
            finished, current = 0, 1
        else:
            if mark == "#":
                # At least 2, so that the bound on terms bounds degrees and numbers too.
                closed = max(closed, 2)
            elif outer:
                closed = finished + current
                finished, current = outer.pop()
            current *= closed
            if current > most:
                return False
    return 0 < finished <= most


def _whole_factors(text: str, start: int) -> str:
    return text[start : start + 300].partition("*")[2].rpartition("*")[0]


def _converted(text: str, names: set[str], excluded: Collection[str]) -> Polynomial | None:
    if not 0 < len(names) <= _MOST_VARIABLES or (excluded and any(n in excluded for n in names)):
        return None
    ring = _ring(frozenset(names))
    if "\\" in text:
        from casbridge.formats.parsing.grammars.mathematica_operators import is_operator

        if any(map(is_operator, names)):
            return None
        own_names = dict(zip(ring.names, ring.context.names(), strict=True))
        for name in sorted(names, key=len, reverse=True):
            text = text.replace(name, own_names[name])
    try:
        return Polynomial(ring, fmpq_mpoly(text, ring.context))
    except (ValueError, RuntimeError):
        return None  # A call, an implicit product or a mistake.


@lru_cache(maxsize=1024)
def _ring(names: frozenset[str]) -> Ring:
    return sorted_ring(names)
