"""Back substitution for one master (section 3.2.3 of arXiv:1705.05610).

A row gives I = (c_1 I_1 + ... + c_n I_n) / c_0, where the I_k are simpler and already solved.
Denominators stay factored, as in `Field`, so a sum is cancelled by dividing by known factors.
"""

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from heapq import heapify, heappop, heapreplace
from math import gcd, lcm
from random import SystemRandom
from typing import NamedTuple

from flint import fmpz, fmpz_mpoly
from flint.utils.flint_exceptions import DomainError

from casbridge.ibp.coefficients import Field
from casbridge.ibp.solvers.exact_rows import integer_context, integer_polynomial
from casbridge.watch import tick


class Solved(NamedTuple):
    """numerator / (divisor * factors). `sample` is the numerator at one integer point.

    A factor can divide the numerator only if its own sample divides this one. That test is far
    quicker than a division that fails.
    """

    numerator: fmpz_mpoly
    sample: int
    divisor: int
    factors: int


class _Step(NamedTuple):
    """c_0 as a number and factors, and the other terms: I_k, c_k and the sample of c_k."""

    number: int
    factors: int
    terms: list[tuple[int, fmpz_mpoly, int]]


class BackSubstitution:
    """Add all rows before any worker is forked: then each distinct text is read only once."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._context = integer_context(field)
        self._point = [fmpz(SystemRandom().getrandbits(48)) for _ in field.ring.names]
        self._steps: dict[int, _Step] = {}
        self._read = cache(lambda text: self._sampled(fmpz_mpoly(text, self._context)))
        self._factored = cache(lambda text: field.factored(-field.polynomial(text)))
        self._factor = cache(
            lambda index: self._sampled(integer_polynomial(self._context, field.factors[index]))
        )
        self._expanded = lru_cache(maxsize=20_000)(self._expand)
        self._powers = lru_cache(maxsize=20_000)(lambda factors: [*field.powers(factors)])

    def _sampled(self, polynomial: fmpz_mpoly) -> tuple[fmpz_mpoly, int]:
        return polynomial, int(polynomial(*self._point))

    def add_row(self, pivot: int, row: Mapping[int, str]) -> None:
        number, factors = self._factored(row[pivot])
        terms = [(weight, *self._read(text)) for weight, text in row.items() if weight != pivot]
        self._steps[pivot] = _Step(int(number), factors, terms)

    def column(self, master: int, pivots: list[int]) -> Iterator[tuple[int, Solved | None]]:
        """The coefficient of `master` in each of the ascending `pivots`, or None for zero.

        Each coefficient is forgotten after its last use.
        """
        last_use = {term[0]: pivot for pivot in pivots for term in self._steps[pivot].terms}
        known = {master: Solved(self._context.constant(1), 1, 1, 0)}
        yield master, known[master]
        for pivot in pivots:
            tick()
            number, factors, terms = self._steps[pivot]
            products = [
                (value, sample, known.pop(weight) if last_use[weight] == pivot else known[weight])
                for weight, value, sample in terms
                if weight in known
            ]
            solved = self._solved(number, factors, products) if products else None
            if solved and pivot in last_use:
                known[pivot] = solved
            yield pivot, solved

    def _solved(
        self, number: int, factors: int, products: list[tuple[fmpz_mpoly, int, Solved]]
    ) -> Solved | None:
        if len(products) == 1 and not factors and (products[0][0] - number).is_zero():
            return products[0][2]
        divisor = lcm(*[solved.divisor for _, _, solved in products])
        signed = divisor if number > 0 else -divisor
        alike: dict[int, tuple[fmpz_mpoly, int]] = {}
        for value, sample, solved in products:
            scale = signed // solved.divisor
            top = solved.numerator * (value if scale == 1 else value * scale)
            sample *= scale * solved.sample
            if solved.factors in alike:
                other, other_sample = alike[solved.factors]
                top, sample = top + other, sample + other_sample
            alike[solved.factors] = top, sample
        top, sample, bottom = self._total(alike)
        return (
            self._cancelled(top, sample, divisor * abs(number), bottom + factors) if top else None
        )

    def _total(self, alike: dict[int, tuple[fmpz_mpoly, int]]) -> tuple[fmpz_mpoly, int, int]:
        """Numerators over different factors, added with the shortest first."""
        queue = [
            (len(top), n, top, x, bottom) for n, (bottom, (top, x)) in enumerate(alike.items())
        ]
        heapify(queue)
        while len(queue) > 1:
            _, _, first, x, first_bottom = heappop(queue)
            _, n, second, y, second_bottom = queue[0]
            bottom = self._field.common_multiple(first_bottom, second_bottom)
            if bottom != first_bottom:
                missing, sample = self._expanded(bottom - first_bottom)
                first, x = first * missing, x * sample
            if bottom != second_bottom:
                missing, sample = self._expanded(bottom - second_bottom)
                second, y = second * missing, y * sample
            top = first + second
            heapreplace(queue, (len(top), n, top, x + y, bottom))
        return queue[0][2:]

    def _expand(self, factors: int) -> tuple[fmpz_mpoly, int]:
        product, sample = self._context.constant(1), 1
        for index, power in self._field.powers(factors):
            factor, own = self._factor(index)
            product, sample = product * factor**power, sample * own**power
        return product, sample

    def _cancelled(self, top: fmpz_mpoly, sample: int, divisor: int, factors: int) -> Solved:
        for index, power in self._powers(factors):
            factor, own = self._factor(index)
            for _ in range(power):
                if sample % own:
                    break
                try:
                    top = top / factor
                except DomainError:
                    break
                sample //= own
                factors -= self._field.power_of(index)
        if (common := gcd(sample, divisor)) > 1:
            common = gcd(common, int(top.content()))  # type: ignore[attr-defined]
        if common > 1:
            top, sample, divisor = top / common, sample // common, divisor // common
        return Solved(top, sample, divisor, factors)
