"""Neutral names for engines, so that no text of the user's ever reaches a script."""

import re
from collections.abc import Iterable
from functools import lru_cache
from math import lcm
from typing import Any

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.algebra.rational import add_polynomials
from casbridge.algebra.ring import Ring, content, ordered_ring
from casbridge.errors import EngineError
from casbridge.formats.parsing.expanded_terms import MonomialReader
from casbridge.watch import tick

_PIECE_LENGTH = 1_000_000
_reader = lru_cache(maxsize=64)(MonomialReader)


class Renaming:
    """Inverse denominators become q1, q2, ... and variables x1, x2, ..., greatest first."""

    def __init__(self, ordering: Ordering, names: Iterable[str] = ()) -> None:
        self.ordering = ordering
        self.ring = ordering.ring(names)
        self.inverses = tuple(f"q{n}" for n in range(1, len(ordering.factors) + 1))
        self.variables = tuple(f"x{n}" for n in range(1, len(self.ring.names) + 1))
        self._neutral = ordered_ring(self.variables)

    def text(self, polynomial: fmpq_mpoly, ring: Ring) -> str:
        ordered = self.ring.convert(polynomial, ring)
        same_positions: dict[str | int, str | int] = {n: n for n in range(len(self.variables))}
        return self._neutral.text(ordered.project_to_context(self._neutral.context, same_positions))

    def denominators(self) -> list[str]:
        return [self.text(factor.polynomial, factor.ring) for factor in self.ordering.factors]

    def sum_text(self, value: FractionSum) -> str:
        """The value as an expanded polynomial in the neutral names."""
        ring = ordered_ring(self.inverses + self.variables)
        return ring.text(ring.context.from_dict(self.monomials(value)))

    def monomials(self, value: FractionSum) -> dict[Any, fmpq]:
        """The coefficients by exponents: those of the inverses, then those of the variables."""
        return {
            (*powers, *map(int, exponents)): coefficient
            for powers, numerator in value.in_ring(self.ring).terms.items()
            for exponents, coefficient in numerator.terms()
        }

    def read(self, text: str, ring: Ring | None = None) -> FractionSum:
        """The value of an engine's expanded polynomial, in `ring` or else in `self.ring`."""
        ring = ring or self.ring
        if len(text) <= _PIECE_LENGTH:
            return self._read_piece(text, ring)
        # As Python objects, terms take twenty times the room that they take in FLINT.
        groups: dict[Powers, list[fmpq_mpoly]] = {}
        for piece in re.finditer(rf"(?s).{{1,{_PIECE_LENGTH}}}[^-+]*", text):
            tick()
            for powers, numerator in self._read_piece(piece[0], ring).terms.items():
                groups.setdefault(powers, []).append(numerator)
        sums = {powers: add_polynomials(group) for powers, group in groups.items()}
        terms = {powers: value for powers, value in sums.items() if value}
        return FractionSum(ring, self.ordering.factors, terms)

    def _read_piece(self, text: str, ring: Ring) -> FractionSum:
        variables = tuple(self.variables[self.ring.position[name]] for name in ring.names)
        try:
            monomials = _reader(self.inverses + variables).read(text)
        except ValueError:
            raise EngineError(f"the engine wrote {text[:200]!r}, not a polynomial") from None
        return self.from_monomials(monomials.items(), ring)

    def from_monomials(
        self, monomials: Iterable[tuple[Powers, fmpq]], ring: Ring | None = None
    ) -> FractionSum:
        ring = ring or self.ring
        count = len(self.inverses)
        groups: dict[Powers, dict[Any, fmpq]] = {}
        for exponents, coefficient in monomials:
            if coefficient:
                groups.setdefault(exponents[:count], {})[exponents[count:]] = coefficient
        terms = {powers: ring.context.from_dict(group) for powers, group in groups.items()}
        return FractionSum(ring, self.ordering.factors, terms)


def common_denominator(value: FractionSum) -> int:
    """The number that makes all coefficients integers, which every engine reads alike."""
    return lcm(*(int(content(numerator).q) for numerator in value.terms.values()))
