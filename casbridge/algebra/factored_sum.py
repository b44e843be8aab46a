"""Sums of products, which may be too long to hold in memory."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import chain
from itertools import product as combinations
from math import prod
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.evaluation import Point, Scalar
from casbridge.algebra.expression import Expression, product, total
from casbridge.algebra.factor import Factor
from casbridge.algebra.factored import Factored, gathered
from casbridge.algebra.ring import Ring

# A batch has this many factors and monomials. A longer sum is computed anew for each use.
BATCH_SIZE = 400_000
# Up to this many products are written one by one, so that they can be added to their like.
_MOST_DISTRIBUTED = 8


class Bracketed(NamedTuple):
    """A product times sums in brackets, so that many terms share their common factors."""

    common: Factored
    brackets: Sequence[Sequence[Factored]] = ()

    def distributed(self) -> Iterator[Factored]:
        for choice in combinations(*self.brackets):
            yield self.common.times(*choice) if choice else self.common

    def parts(self) -> Iterator[Factored]:
        return chain([self.common], *self.brackets)

    def expression(self) -> Expression:
        sums = [total([part.expression() for part in bracket]) for bracket in self.brackets]
        return product([self.common.expression(), *sums])


class FactoredSum:
    """The sum of whatever `generate()` yields, which must be the same each time."""

    def __init__(self, ring: Ring, generate: Callable[[], Iterator[Bracketed]]) -> None:
        self.ring = ring
        self._generate = generate
        self._held: list[Bracketed] | None = None
        self._powers: set[tuple[Factor, int]] | None = None
        self._fraction_count = 0

    def __getstate__(self) -> dict[str, object]:
        """A closure cannot be pickled, so the terms go in its place."""
        terms = list(self)
        return vars(self) | {"_generate": terms.__iter__, "_held": terms}

    def __iter__(self) -> Iterator[Bracketed]:
        if self._held is not None:
            yield from self._held
            return
        powers: set[tuple[Factor, int]] = set()
        count = fractions = 0
        for batch in _batches(self._generate()):
            count += 1
            fractions += sum(prod(map(len, term.brackets)) for term in batch)
            if self._powers is None:
                powers.update(*(part.powers.items() for term in batch for part in term.parts()))
            yield from batch
        self._powers = self._powers or powers
        self._fraction_count = fractions
        self._held = batch if count == 1 else None

    def distributed(self) -> Iterator[Factored]:
        return chain.from_iterable(term.distributed() for term in self)

    def fraction_count(self) -> int:
        """How many terms there are with the brackets multiplied out."""
        self._survey()
        return self._fraction_count

    def _survey(self) -> None:
        if self._powers is None:
            deque(self, maxlen=0)

    @cached_property
    def _factors(self) -> tuple[list[Factor], list[Factor]]:
        self._survey()
        powers = self._powers or set()
        listed = sorted({factor for factor, _ in powers}, key=lambda factor: factor.listing_key)
        below = {factor for factor, power in powers if power < 0}
        return listed, [factor for factor in listed if factor in below]

    def all_factors(self) -> list[Factor]:
        return self._factors[0]

    def used_factors(self) -> list[Factor]:
        """The factors of the denominators, in listing order."""
        return self._factors[1]

    def value_at(self, point: Point[Scalar]) -> Scalar:
        zero = point.polynomial(self.ring, self.ring.constant(0))
        bases: dict[str, Scalar] = {}

        def value_of(part: Factored) -> Scalar:
            if part.polynomial.is_constant():
                value = zero + part.polynomial.leading_coefficient()
            else:
                value = point.polynomial(self.ring, part.polynomial)
            for factor, power in part.powers.items():
                base = bases.get(factor.text)
                if base is None:
                    base = bases[factor.text] = point.polynomial(factor.ring, factor.polynomial)
                value = value * base**power if power > 0 else value / base**-power
            return value

        result = zero
        for common, brackets in self:
            sums = (sum(map(value_of, bracket), zero) for bracket in brackets)
            result += prod(sums, start=value_of(common))
        return result

    def expression(self) -> Expression:
        return total([term.expression() for term in self])

    def scaled(self, number: fmpq) -> "FactoredSum":
        return FactoredSum(
            self.ring, lambda: (Bracketed(common.scaled(number), sums) for common, sums in self)
        )

    def derivative(self, variable: str) -> "FactoredSum":
        """Differentiate term by term. The result is not decomposed."""
        ring, position = self.ring, self.ring.position.get(variable)

        def terms() -> Iterator[Factored]:
            if position is None:
                return
            for term in self.distributed():
                yield term._replace(polynomial=term.polynomial.derivative(position))
                for factor, power in term.powers.items():
                    if variable in factor.variables:
                        slope = factor.in_ring(ring).derivative(position)
                        yield term.times(Factored(ring, power * slope, {factor: -1}))

        return FactoredSum(ring, lambda: map(Bracketed, terms()))


def _batches(terms: Iterator[Bracketed]) -> Iterator[list[Bracketed]]:
    batch: list[Bracketed] = []
    size = 0
    for term in terms:
        if size > BATCH_SIZE:
            yield _gathered(batch)
            batch, size = [], 0
        batch.append(term)
        size += sum(len(part.powers) + len(part.polynomial) + 2 for part in term.parts())
    yield _gathered(batch)


def _gathered(terms: list[Bracketed]) -> list[Bracketed]:
    plain: list[Factored] = []
    bracketed = []
    for term in terms:
        if prod(map(len, term.brackets)) <= _MOST_DISTRIBUTED:
            plain += term.distributed()
        elif term.common.polynomial:
            lone = [bracket[0] for bracket in term.brackets if len(bracket) == 1]
            sums = [bracket for bracket in term.brackets if len(bracket) > 1]
            bracketed.append(Bracketed(term.common.times(*lone), sums))
    return [*map(Bracketed, gathered(plain)), *bracketed]
