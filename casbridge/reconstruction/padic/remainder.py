"""The function minus the terms found so far, at exact probes. No probe is ever made twice."""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpz, fmpz_mat

from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import Terms
from casbridge.reconstruction.padic.flats import linear_row
from casbridge.reconstruction.padic.term_sums import PoleTerm, TermSum
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.modular import UnknownFunction


class Sample(NamedTuple):
    """`arguments` are the coordinates, then the factors' values."""

    arguments: list[fmpz]
    value: fmpq


def valuation(number: fmpz, prime: int) -> int:
    """How often the prime divides a nonzero integer."""
    power = 0
    while not number % prime:
        number //= prime
        power += 1
    return power


class PadicRemainder:
    """Of the target times the `multiplier`, which leaves only the linear `factors` as poles."""

    def __init__(
        self, target: UnknownFunction, factors: Sequence[Factor], multiplier: Mapping[Factor, int]
    ) -> None:
        self.terms: Terms = {}
        self._target = target
        entries = [value.p for factor in factors for value in linear_row(factor, target.ring)]
        self._rows = fmpz_mat(len(factors), len(target.ring.names) + 1, entries)
        self._multiplier = [(factor.in_ring(target.ring), n) for factor, n in multiplier.items()]
        self._compiled: list[PoleTerm] = []
        self._batches: list[TermSum] = []
        self._samples: dict[Coordinates, Sample] = {}
        self._followed: dict[Coordinates, tuple[Sample, int]] = {}

    def subtract(self, terms: Terms) -> None:
        """Take off terms whose denominators are new."""
        if terms:
            self.terms |= terms
            compiled = PoleTerm.all_of(terms)
            self._compiled += compiled
            self._batches.append(TermSum(compiled))

    def probe(self, points: Sequence[Coordinates], base: int) -> list[Sample]:
        """The whole function. At a pole, a point with the same two lowest p-adic digits is used."""
        new = [point for point in dict.fromkeys(points) if point not in self._samples]
        self._target.prober.probe(new, None)
        for point in new:
            self._samples[point] = self._sample(point, base)
        return [self._samples[point] for point in points]

    def exactly(self, point: Coordinates) -> Sample:
        """The remainder at a point that has been probed."""
        sample, done = self._followed.get(point) or (self._samples[point], 0)
        for batch in self._batches[done:]:
            sample = Sample(sample.arguments, sample.value - batch.at(sample.arguments))
        self._followed[point] = sample, len(self._batches)
        return sample

    def down_to(self, power: int, members: Sequence[int]) -> Callable[[Sample], fmpq]:
        """The remainder up to poles below this power in the members, which skips most terms."""
        subtrahend = TermSum(
            [term for term in self._compiled if sum([term.powers[i] for i in members]) >= power]
        )
        return lambda sample: sample.value - subtrahend.at(sample.arguments)

    def _sample(self, wanted: Coordinates, base: int) -> Sample:
        target, point, attempts = self._target, wanted, count()
        while True:
            (values,) = target.prober.probe([point], None)
            coordinates = [fmpz(x) for x in point]
            factors = (self._rows * fmpz_mat(len(point) + 1, 1, [*point, 1])).entries()
            if values and all(factors):
                scale = prod(factor(*coordinates) ** n for factor, n in self._multiplier)
                return Sample(coordinates + factors, values[target.entry] * scale)
            steps = target.random.numbers(len(point), 1 << 16, "detour", next(attempts))
            point = tuple(x + step * base**2 for x, step in zip(wanted, steps, strict=True))
