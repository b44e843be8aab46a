"""The powers of candidate factors in a denominator, from exact values.

This is Recipe 1 of Heller and von Manteuffel, "MultivariateApart", arXiv:2101.08283. For

    r = N / (d_1^a_1 ... d_m^a_m)                                                      (eq. 25)

at an integer point, a prime that divides only d_i divides the denominator of r just a_i times.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from math import gcd, prod
from typing import NamedTuple

from flint import fmpq, fmpz

from casbridge.algebra.factor import Factor
from casbridge.reconstruction.denominators.survey import generic_survey
from casbridge.reconstruction.failures import MismatchError, NoExactValuesError
from casbridge.reconstruction.finite_field.lifting import primes
from casbridge.reconstruction.probing.modular import UnknownFunction

_SMALL_PRIMES = prod(n for n in range(1000) if fmpz(n).is_prime())
_SHORTEST_MARK_BITS = 32
_MOST_PROBES = 8


class DenominatorPowers(NamedTuple):
    """`complete` says that the denominator has no other factor."""

    powers: dict[Factor, int]
    complete: bool


def guess_powers(target: UnknownFunction, candidates: Sequence[Factor]) -> DenominatorPowers:
    try:
        return guess_from_exact_values(target, candidates)
    except NoExactValuesError:
        return _guess_from_a_line(target, candidates)


def guess_from_exact_values(
    target: UnknownFunction, candidates: Sequence[Factor]
) -> DenominatorPowers:
    """Probe at integer points until two of them agree on the powers."""
    seen: dict[tuple[int, ...], fmpq] = {}
    for value, factors, marks in _marked_values(target, candidates):
        powers = tuple(_multiplicity(mark, int(value.q)) for mark in marks)
        rest = value * prod(factor**power for factor, power in zip(factors, powers, strict=True))
        if powers in seen:
            # A polynomial's values share their denominator, but for what happens to cancel.
            sizes = int(rest.q), int(seen[powers].q)
            complete = max(sizes) // gcd(*sizes) < 1 << _SHORTEST_MARK_BITS
            return DenominatorPowers(dict(zip(candidates, powers, strict=True)), complete)
        seen[powers] = rest
        if len(seen) >= _MOST_PROBES:
            break
    raise MismatchError


def _guess_from_a_line(target: UnknownFunction, candidates: Sequence[Factor]) -> DenominatorPowers:
    """For a black box that works modulo primes only: read the powers off one line."""
    found = generic_survey(target, next(primes(target.random)), {}).absorb(candidates)
    powers = {factor: max(found.multiplier.get(factor, 0), 0) for factor in candidates}
    return DenominatorPowers(powers, found.generic.denominator.is_constant())


def _marked_values(
    target: UnknownFunction, candidates: Sequence[Factor]
) -> Iterator[tuple[fmpq, list[int], list[int]]]:
    """Values of the function and of the candidates, and each candidate's mark.

    A mark is a divisor of one candidate's value, and of no other's. The paper takes the largest
    prime factor. Here it is what is left without small and shared factors, which needs no
    factoring.
    """
    polynomials = [factor.in_ring(target.ring) for factor in candidates]
    for bits in count(64, 4):  # The more candidates, the longer the values that all have a mark.
        point = target.random.numbers(len(target.ring.names), 1 << bits, "guess")
        factors = [int(polynomial(*point).p) for polynomial in polynomials]
        if not all(factors):
            continue
        product = _SMALL_PRIMES * prod(factors)
        marks = [_coprime_part(abs(factor), product // factor) for factor in factors]
        if all(mark.bit_length() >= _SHORTEST_MARK_BITS for mark in marks):
            (values,) = target.prober.probe([point], None)
            if values:
                yield values[target.entry], factors, marks


def _coprime_part(number: int, other: int) -> int:
    while (common := gcd(number, other)) > 1:
        number //= common
    return number


def _multiplicity(mark: int, denominator: int) -> int:
    """How often the mark divides. A small part of it may be missing, having cancelled by chance."""
    power = 0
    while (common := gcd(mark, denominator)) ** 2 > mark:
        denominator //= common
        power += 1
    return power
