"""The parser's fast path for sums as FORM writes them: many monomials, few denominators.

Terms that differ only in a monomial are collected as text, so that the parser sees what they
share once, and FLINT reads the monomials in bulk.
"""

import re
from collections.abc import Iterable

from flint import fmpz

_NAME = r"[A-Za-z_][A-Za-z0-9_]*+"
_ROUND = r'\((?:[^()"]++|\((?:[^()"]++|\([^()"]*+\))*+\))*+\)'
_SQUARE = r'\[[^\[\]"]*+\]'
_EXPONENT = r"\^(?:-?[0-9]++|\(-?[0-9]++\))"
_FACTOR = rf"(?:[0-9]++|{_NAME}(?:{_ROUND}|{_SQUARE})?+|{_ROUND})(?:{_EXPONENT})?+"
_TERM = re.compile(rf"\s*+([-+])\s*+({_FACTOR}(?:\s*+[*/]\s*+{_FACTOR})*+)(?=\s*+(?:[-+)]|\Z))")
# This bounds the memory that the terms take as Python strings.
_MOST_TERMS = 100_000


class TermCollector:
    """`defined_names` stand for expressions, and so are no variables of a monomial."""

    def __init__(self, text: str, defined_names: Iterable[str]) -> None:
        self._text = text
        self._refused_end = 0
        variable = "".join(rf"(?!{re.escape(name)}\b)" for name in defined_names) + _NAME
        self._pieces = re.compile(
            rf"(\*\s*+(?:[0-9]++|{variable}(?:\^[0-9]++)?+)"
            rf"|/\s*+[0-9]++)(?![(\[^])|([*/]\s*+{_FACTOR})"
        ).findall

    def take(self, start: int) -> tuple[str, int] | None:
        """An equal text for the whole terms from the sign at `start` on, and their end."""
        if start < self._refused_end:
            return None
        monomials: dict[str, list[str]] = {}
        end, count = start, 0
        while count < _MOST_TERMS and (term := _TERM.match(self._text, end)):
            own, shared = map("".join, zip(*self._pieces(f"*{term[2]}"), strict=True))
            monomial = own[1:] if own.startswith("*") else f"1{own}"
            monomials.setdefault(shared, []).append(term[1] + monomial)
            end, count = term.end(), count + 1
        if 2 * len(monomials) >= count:
            self._refused_end = end
            return None
        return "+".join(f"({_sum(group)}){shared}" for shared, group in monomials.items()), end


def _sum(monomials: list[str]) -> str:
    if all(monomial[1:].isdigit() for monomial in monomials):
        return str(sum(fmpz(monomial.removeprefix("+")) for monomial in monomials))
    return "".join(monomials)
