"""A sum of fractions over shared factors, which is a polynomial in their inverses."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from operator import itemgetter
from typing import NamedTuple, TypeVar

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.expression import (
    Expression,
    Polynomial,
    integer_power,
    product,
    total,
)
from casbridge.algebra.factor import Factor
from casbridge.algebra.imaginary import imaginary_unit, without_squares
from casbridge.algebra.ordering import Powers
from casbridge.algebra.rational import RationalFunction, add_polynomials
from casbridge.algebra.ring import Ring

Terms = dict[Powers, fmpq_mpoly]
Key = TypeVar("Key")


class FractionSum(NamedTuple):
    """`terms` maps the powers of `factors` in a denominator to its nonzero numerator."""

    ring: Ring
    factors: tuple[Factor, ...]
    terms: Mapping[Powers, fmpq_mpoly]

    @classmethod
    def of(
        cls, ring: Ring, factors: tuple[Factor, ...], fractions: Iterable[RationalFunction]
    ) -> "FractionSum":
        """Add fractions of `ring`, whose denominators must consist of `factors`."""
        groups: dict[Powers, list[fmpq_mpoly]] = {}
        for fraction in fractions:
            powers = tuple(fraction.denominator.get(factor, 0) for factor in factors)
            groups.setdefault(powers, []).append(fraction.numerator)
        sums = {powers: add_polynomials(group) for powers, group in groups.items()}
        return cls(ring, factors, {powers: value for powers, value in sums.items() if value})

    def fractions(self) -> Iterator[RationalFunction]:
        """The terms, simplest denominator first, each with its factors in listing order."""
        listed = sorted(range(len(self.factors)), key=self.factors.__getitem__)
        for powers in sorted(self.terms, key=lambda powers: (sum(powers), powers)):
            denominator = {self.factors[index]: powers[index] for index in listed if powers[index]}
            yield RationalFunction(self.ring, self.terms[powers], denominator)

    def used_factors(self) -> list[Factor]:
        columns = zip(self.factors, zip(*self.terms, strict=True), strict=False)
        return sorted(factor for factor, column in columns if any(column))

    def in_ring(self, ring: Ring) -> "FractionSum":
        if ring is self.ring:
            return self
        terms = {powers: ring.convert(value, self.ring) for powers, value in self.terms.items()}
        return FractionSum(ring, self.factors, terms)

    def scaled(self, number: fmpq) -> "FractionSum":
        return self._replace(terms={powers: number * value for powers, value in self.terms.items()})

    def reduced_over(
        self, factors: tuple[Factor, ...], reduce: Callable[[Terms], Mapping[Powers, fmpq_mpoly]]
    ) -> "FractionSum":
        """Reduce over some of the factors, separately for each product of the others.

        `reduce` takes and gives terms whose powers are those of `factors`.
        """
        if factors == self.factors:
            return FractionSum(self.ring, factors, reduce(dict(self.terms)))
        own = [self.factors.index(factor) for factor in factors]
        others = [index for index in range(len(self.factors)) if index not in own]
        groups: dict[Powers, Terms] = {}
        for powers, numerator in self.terms.items():
            group = groups.setdefault(tuple([powers[index] for index in others]), {})
            group[tuple([powers[index] for index in own])] = numerator
        in_place = itemgetter(*map((own + others).index, range(len(self.factors))))
        terms = {
            in_place(powers + rest) if own else rest: numerator
            for rest, group in groups.items()
            for powers, numerator in reduce(group).items()
        }
        return FractionSum(self.ring, self.factors, terms)

    def without_imaginary_squares(self) -> "FractionSum":
        """Engines take the imaginary unit for a variable, and may bring its square back."""
        if not imaginary_unit(self.ring):
            return self
        terms = {powers: without_squares(self.ring, value) for powers, value in self.terms.items()}
        return self._replace(terms={powers: value for powers, value in terms.items() if value})

    def expression(self) -> Expression:
        return total([fraction_expression(fraction) for fraction in self.fractions()])

    def derivative(self, variable: str) -> "FractionSum":
        """Differentiate term by term. The result is not reduced."""
        terms: Terms = {}
        if variable in self.ring.position:
            position = self.ring.position[variable]
            slopes = [factor.in_ring(self.ring).derivative(position) for factor in self.factors]
            for powers, numerator in self.terms.items():
                add_term(terms, powers, numerator.derivative(position))
                for index, (power, slope) in enumerate(zip(powers, slopes, strict=True)):
                    add_term(terms, shifted(powers, index, 1), -power * slope * numerator)
        return FractionSum(self.ring, self.factors, terms)


def fraction_expression(fraction: RationalFunction) -> Expression:
    inverses = [
        integer_power(Polynomial(factor.ring, factor.polynomial), -power)
        for factor, power in fraction.denominator.items()
    ]
    return product([Polynomial(fraction.ring, fraction.numerator), *inverses])


def shifted(powers: Powers, index: int, change: int) -> Powers:
    return (*powers[:index], powers[index] + change, *powers[index + 1 :])


def add_term(terms: dict[Key, fmpq_mpoly], powers: Key, numerator: fmpq_mpoly) -> None:
    if powers in terms:
        numerator += terms.pop(powers)
    if numerator:
        terms[powers] = numerator


def iterated_reduction(
    terms: Mapping[Powers, fmpq_mpoly],
    sequence: Iterable[tuple[int, int]],
    reduce: Callable[[dict[Key, fmpq_mpoly]], dict[Key, fmpq_mpoly]],
    one: Key,
    shift: Callable[[Key, int, int], Key],
) -> dict[Key, fmpq_mpoly]:
    """Algorithm 4 of Heller and von Manteuffel, "MultivariateApart", arXiv:2101.08283.

    The normal form of N*q1*q2 is that of q2 times the normal form of N*q1. So the inverse
    denominators are multiplied in one at a time, with a reduction after each. The `sequence` has
    their positions, each with the highest power to take in that step.

    Terms that wait for the same remaining denominators go together. The caller chooses how
    powers are held: `one` is no denominator, and `shift` works like `shifted`.
    """
    waiting = {powers: {one: numerator} for powers, numerator in terms.items()}
    for index, most in sequence:
        # In ascending order, so that no terms join others that have this step still to come.
        for remaining in sorted(remaining for remaining in waiting if remaining[index]):
            step = min(remaining[index], most)
            raised = {shift(key, index, step): top for key, top in waiting.pop(remaining).items()}
            reduced = reduce(raised)
            target = waiting.setdefault(shifted(remaining, index, -step), reduced)
            if target is not reduced:
                for key, numerator in reduced.items():
                    add_term(target, key, numerator)
    return waiting.popitem()[1] if waiting else {}
