"""Sums of partial fractions, made ready for exact values at integer points.

Each weight vector needs the sum of another selection of terms. So a term is converted once, and
FLINT adds up the selections.
"""

from collections.abc import Sequence
from math import lcm, prod
from operator import sub
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mpoly, fmpz_mpoly_ctx

from casbridge.algebra.fraction_sum import Terms
from casbridge.algebra.ordering import Powers


class PoleTerm(NamedTuple):
    """`above` is the numerator times `scale`, in a ring that has the factors as variables too."""

    powers: Powers
    above: fmpz_mpoly
    scale: int

    @classmethod
    def all_of(cls, terms: Terms) -> list["PoleTerm"]:
        converted = []
        for powers, numerator in terms.items():
            context = fmpz_mpoly_ctx.get(("x", numerator.context().nvars() + len(powers)))
            scale, absent = lcm(*(int(value.q) for value in numerator.coeffs())), (0,) * len(powers)
            integers = {(*above, *absent): value.p for above, value in (numerator * scale).terms()}
            converted.append(cls(powers, context.from_dict(integers), scale))
        return converted


class TermSum:
    """The terms over their common denominator, whose factors stay unexpanded."""

    def __init__(self, terms: Sequence[PoleTerm]) -> None:
        self._above = None
        if not terms:
            return
        context = terms[0].above.context()
        highest = [max(column) for column in zip(*(term.powers for term in terms), strict=True)]
        coordinates = (0,) * (context.nvars() - len(highest))
        self._below = [(slot, n) for slot, n in enumerate(highest, len(coordinates)) if n]
        self._scale = lcm(*(term.scale for term in terms))
        self._above = context.constant(0)
        for powers, above, scale in terms:
            lacking = (*coordinates, *map(sub, highest, powers))
            self._above += above * context.term(self._scale // scale, lacking)

    def at(self, arguments: Sequence[fmpz]) -> fmpq:
        """`arguments` are the coordinates, then the factors' values."""
        if self._above is None:
            return fmpq(0)
        below = prod([arguments[slot] ** power for slot, power in self._below], start=self._scale)
        return fmpq(self._above(*arguments), below)
