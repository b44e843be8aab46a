"""Back substitution for one master (section 3.2.3 of arXiv:1705.05610).

A row gives I = (c_1 I_1 + ... + c_n I_n) / c_0, where the I_k are simpler and already solved.
The sum usually has far fewer poles than its terms, so its common denominator is mostly wasted:

- Each polynomial comes with a sample, its exact value at one large random integer point. The
  samples alone show which factors will cancel.
- If such a factor is monic in its first variable, each term is replaced by its polynomial part
  in that variable. The parts that are left out add up to zero.

A sample could mislead with a chance of about 2^-60. The check of the table would show that.
"""

from collections.abc import Container, Iterator, Mapping
from functools import cache, cached_property, lru_cache, reduce
from heapq import heapify, heappop, heapreplace
from math import gcd, lcm, prod
from operator import or_
from random import SystemRandom
from typing import Any, NamedTuple

from flint import fmpz, fmpz_mpoly

from casbridge.ibp.coefficients import Field
from casbridge.ibp.solvers.exact_rows import integer_context, integer_polynomial
from casbridge.watch import tick

# Added to each packed power, so that a known factor may also stand in the numerator.
_BIAS = 1 << 13
_ALL_BITS = (1 << 16) - 1
_MOST_REMEMBERED = 20_000


class Solved(NamedTuple):
    """numerator / (divisor * factors), in lowest terms. `factors` are packed as in `Field`."""

    numerator: fmpz_mpoly
    divisor: int
    factors: int


# A polynomial, its sample, a whole number to divide by, and biased powers of factors below it.
_Known = tuple[fmpz_mpoly, int, int, int]
# I_k, and c_k / c_0 without the number in c_0: a polynomial or number, its sample, and powers.
_Term = tuple[int, fmpz_mpoly | int, int, int]


class BackSubstitution:
    """Add all rows before the first column: they bring all factors that a denominator can have."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._context = integer_context(field)
        self._point = [fmpz(SystemRandom().getrandbits(62)) for _ in field.ring.names]
        self._rows: dict[int, Mapping[int, str]] = {}
        self._factored = cache(lambda text: field.factored(-field.polynomial(text)))
        self._read = cache(lambda text: self._sampled(fmpz_mpoly(text, self._context)))
        self._split = cache(self._without_known_factors)
        self._step = cache(self._step_of)
        remembered = lru_cache(_MOST_REMEMBERED)
        self._powers = remembered(lambda factors: [*field.powers(factors)])
        self._expanded = remembered(lambda factors: self._product(factors, 0))
        self._sample = remembered(lambda factors: self._product(factors, 1))
        self._divisors = remembered(self._divisors_of)

    def add_row(self, pivot: int, row: Mapping[int, str]) -> None:
        """Texts are read here, and each distinct one once, so that forked workers share them."""
        self._rows[pivot] = row
        for weight, text in row.items():
            (self._factored if weight == pivot else self._read)(text)

    def _sampled(self, polynomial: fmpz_mpoly) -> tuple[fmpz_mpoly, int]:
        return polynomial, int(polynomial(*self._point))

    @cached_property
    def _factors(self) -> list[tuple[fmpz_mpoly, int, int]]:
        """Each factor, its sample, and its first power in packed form."""
        return [
            (*self._sampled(integer_polynomial(self._context, factor)), self._field.power_of(index))
            for index, factor in enumerate(self._field.factors)
        ]

    @cached_property
    def _bias(self) -> int:
        return sum(_BIAS * unit for _, _, unit in self._factors)

    @cached_property
    def _monic(self) -> dict[int, int]:
        """For each variable in order, a mask of the factors that lead with just a power of it."""
        masks: dict[int, int] = {}
        for factor, _, unit in self._factors:
            first, *others = (n for n, power in enumerate(factor.monomial(0)) if power)
            if not others and factor.leading_coefficient() == 1:
                masks[first] = masks.get(first, 0) | _ALL_BITS * unit
        return dict(sorted(masks.items()))

    @cached_property
    def _having(self) -> list[int]:
        """For each variable, a mask of the factors that depend on it."""
        return [
            _ALL_BITS * sum(unit for factor, _, unit in self._factors if factor.degrees()[variable])
            for variable in range(len(self._point))
        ]

    def _product(self, factors: int, part: int) -> Any:
        return prod(self._factors[index][part] ** power for index, power in self._powers(factors))

    def _without_known_factors(self, text: str) -> tuple[fmpz_mpoly | int, int, int]:
        (polynomial, sample), powers = self._read(text), 0
        for factor, own, unit in self._factors:
            while sample % own == 0 and not polynomial.is_constant():
                polynomial, sample, powers = polynomial / factor, sample // own, powers + unit
        return sample if polynomial.is_constant() else polynomial, sample, powers

    def _step_of(self, pivot: int) -> tuple[int, list[_Term]]:
        row = self._rows[pivot]
        number, below = self._factored(row[pivot])
        terms = ((weight, *self._split(text)) for weight, text in row.items() if weight != pivot)
        return int(number), [(weight, c, x, below - above) for weight, c, x, above in terms]

    def column(
        self, master: int, pivots: list[int], wanted: Container[int]
    ) -> Iterator[tuple[int, Solved]]:
        """The nonzero coefficients of `master` in the `wanted` among the ascending `pivots`.

        Each coefficient is forgotten after its last use.
        """
        last_use = {weight: pivot for pivot in pivots for weight in self._rows[pivot]}
        known = {master: (self._context.constant(1), 1, 1, self._bias)}
        if master in wanted:
            yield master, self._finished(known[master])
        for pivot in pivots:
            tick()
            number, terms = self._step(pivot)
            products = [
                (term, known.pop(term[0]) if last_use[term[0]] == pivot else known[term[0]])
                for term in terms
                if term[0] in known
            ]
            if solved := self._solved(number, products):
                if last_use[pivot] != pivot:
                    known[pivot] = solved
                if pivot in wanted:
                    yield pivot, self._finished(solved)

    def _finished(self, known: _Known) -> Solved:
        top, _, divisor, powers = known
        common = self._field.common_multiple(powers, self._bias)
        if common != powers:
            top = top * self._expanded(common - powers)
        return Solved(top, divisor, common - self._bias)

    def _solved(self, number: int, products: list[tuple[_Term, _Known]]) -> _Known | None:
        common_multiple = self._field.common_multiple
        divisor = lcm(*[known[2] for _, known in products])
        signed = divisor if number > 0 else -divisor
        terms: dict[int, fmpz_mpoly] = {}
        samples, bottom = [], 0
        for (_, value, x, own_powers), (top, y, own_divisor, powers) in products:
            scale = signed // own_divisor
            value = value if scale == 1 else value * scale
            top = top if type(value) is int and value == 1 else top * value
            powers += own_powers
            terms[powers] = terms[powers] + top if powers in terms else top
            samples.append((x * y * scale, powers))
            bottom = common_multiple(bottom, powers)
        sample = sum([x * self._sample(bottom - powers) for x, powers in samples])
        if not sample:
            return None
        sample, monic, others = self._cancelling(sample, bottom)
        bottom -= monic
        top, powers = self._total(self._polynomial_parts(terms, bottom) if monic else terms)
        if powers != bottom:
            top = top * self._expanded(bottom - powers)
        for index, power in self._powers(others):
            top = top / self._factors[index][0] ** power
        divisor *= abs(number)
        if (common := gcd(sample, divisor)) > 1:
            common = gcd(common, int(top.content()))  # type: ignore[attr-defined]
        if common > 1:
            top, sample, divisor = top / common, sample // common, divisor // common
        return top, sample, divisor, bottom - others

    def _cancelling(self, sample: int, bottom: int) -> tuple[int, int, int]:
        """The sample after cancelling, and the monic and the other factors that cancel."""
        powers = 0
        for index, power in self._powers(
            self._field.common_multiple(bottom, self._bias) - self._bias
        ):
            _, own, unit = self._factors[index]
            while power and sample % own == 0:
                sample, power, powers = sample // own, power - 1, powers + unit
        monic = powers & sum(self._monic.values()) if powers else 0
        return sample, monic, powers - monic

    def _polynomial_parts(self, terms: dict[int, fmpz_mpoly], bottom: int) -> dict[int, fmpz_mpoly]:
        """Terms with the same sum, and with no higher powers below them than `bottom`."""
        by_excess: dict[int, dict[int, fmpz_mpoly]] = {}
        for powers, top in terms.items():
            excess = self._field.common_multiple(powers, bottom) - bottom
            by_excess.setdefault(excess, {})[powers] = top
        parts = by_excess.pop(0, {})
        for excess, own in by_excess.items():
            top, powers = self._total(own)
            divisors, entangled = self._divisors(excess)
            # Missing factors without the variables of the division can be put in later.
            if missing := bottom + excess - powers & entangled:
                top = top * self._expanded(missing)
            for divisor in divisors:
                top = top // divisor
            powers += missing - excess
            parts[powers] = parts[powers] + top if powers in parts else top
        return parts

    def _divisors_of(self, factors: int) -> tuple[list[fmpz_mpoly], int]:
        """One product for each first variable, and a mask of all factors with these variables."""
        own = {variable: factors & mask for variable, mask in self._monic.items() if factors & mask}
        return [*map(self._expanded, own.values())], reduce(or_, (self._having[n] for n in own))

    def _total(self, terms: dict[int, fmpz_mpoly]) -> tuple[fmpz_mpoly, int]:
        """Numerators over different powers, added with the shortest first."""
        queue = [(len(top), n, top, powers) for n, (powers, top) in enumerate(terms.items())]
        heapify(queue)
        while len(queue) > 1:
            _, _, first, first_powers = heappop(queue)
            _, n, second, second_powers = queue[0]
            powers = self._field.common_multiple(first_powers, second_powers)
            if powers != first_powers:
                first = first * self._expanded(powers - first_powers)
            if powers != second_powers:
                second = second * self._expanded(powers - second_powers)
            top = first + second
            heapreplace(queue, (len(top), n, top, powers))
        return queue[0][2:]
