"""One entry of the black box modulo a prime, at points and along lines."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from flint import nmod, nmod_mpoly, nmod_mpoly_ctx, nmod_poly

from casbridge.algebra.factor import Factor
from casbridge.algebra.ring import Ring
from casbridge.reconstruction.failures import LINE_DEGREE, MismatchError, past_limit
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.probes import Prober
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.watch import tick

# A line that takes this many probes makes it worth asking whether the values are noise.
_SUSPICIOUSLY_LONG = 400


class UnknownFunction(NamedTuple):
    """One function to find."""

    prober: Prober
    entry: int
    ring: Ring
    random: SeededRandom


class Line(NamedTuple):
    """The points `base` + t `direction`."""

    base: Coordinates
    direction: Coordinates

    def at(self, t: int, prime: int) -> Coordinates:
        return tuple((a + t * b) % prime for a, b in zip(self.base, self.direction, strict=True))

    def restrict(self, polynomial: nmod_mpoly) -> nmod_poly:
        prime = polynomial.context().modulus()
        context = modular_context(1, prime)
        t = context.gen(0)
        images = [a + t * b for a, b in zip(self.base, self.direction, strict=True)]
        terms = polynomial.compose(*images, ctx=context).to_dict()
        degrees = range(max((int(power) for (power,) in terms), default=0) + 1)
        return nmod_poly([terms.get((power,), 0) for power in degrees], prime)


class Slice(NamedTuple):
    """A function on a line, in lowest terms, up to a constant."""

    line: Line
    numerator: nmod_poly
    denominator: nmod_poly

    def pole_order(self, factor: Factor, ring: Ring) -> int:
        """The power of the factor in the denominator, or minus its power in the numerator."""
        divisor, order = _restricted(factor, ring, self.line, self.numerator.modulus()), 0
        for sign, polynomial in ((1, self.denominator), (-1, self.numerator)):
            while polynomial.degree() >= divisor.degree() > 0 and (polynomial % divisor).is_zero():
                polynomial //= divisor
                order += sign
        return order

    def times(self, factor: Factor, ring: Ring, power: int) -> "Slice":
        """The slice of the function times a power of a factor, which must cancel."""
        divisor = _restricted(factor, ring, self.line, self.numerator.modulus()) ** abs(power)
        if power > 0:
            return self._replace(denominator=self.denominator // divisor)
        return self._replace(numerator=self.numerator // divisor)


def modular_context(variables: int, prime: int) -> nmod_mpoly_ctx:
    return nmod_mpoly_ctx.get(("x", variables), modulus=prime)


@lru_cache(maxsize=4096)
def modular_factor(factor: Factor, ring: Ring, prime: int) -> nmod_mpoly:
    terms = {powers: int(value.p) % prime for powers, value in factor.in_ring(ring).terms()}
    return modular_context(len(ring.names), prime).from_dict(terms)


@lru_cache(maxsize=16384)
def _restricted(factor: Factor, ring: Ring, line: Line, prime: int) -> nmod_poly:
    return line.restrict(modular_factor(factor, ring, prime))


class ModularFunction:
    """The target times powers of factors, which are meant to cancel its own."""

    def __init__(
        self, target: UnknownFunction, prime: int, multiplier: Mapping[Factor, int]
    ) -> None:
        self.target = target
        self.prime = prime
        self._multiplier = [
            (modular_factor(factor, target.ring, prime), power)
            for factor, power in multiplier.items()
        ]

    def values(self, points: Sequence[Coordinates]) -> list[int]:
        """Values at prescribed points. Where the box reports a pole, they come from a line."""
        return [
            self._value_from_a_line(point) if value is None else value
            for point, value in zip(points, self._try(points), strict=True)
        ]

    def slice(self, line: Line, expected_degree: int = 0) -> Slice:
        """Probe until the values determine a fraction, and one more confirms it."""
        prime, random = self.prime, self.target.random
        steps = (random.number(prime, "step", index) for index in count())
        t = nmod_poly([0, 1], prime)
        interpolant, vanishing = nmod_poly([], prime), nmod_poly([1], prime)
        wanted, audited = expected_degree + 2, expected_degree > 0
        while True:
            batch = [next(steps) for _ in range(wanted - vanishing.degree())]
            values = self._try([line.at(step, prime) for step in batch])
            for step, value in zip(batch, values, strict=True):
                if value is not None:
                    interpolant += vanishing * ((value - interpolant(step)) / vanishing(step))
                    vanishing *= t - step
            if vanishing.degree() < wanted:
                continue
            if fraction := _confirmed_fraction(interpolant, vanishing):
                return Slice(line, *fraction)
            if wanted > _SUSPICIOUSLY_LONG and not audited:
                self.target.prober.audit()
                audited = True
            most = LINE_DEGREE.value + 2
            if wanted >= most:
                raise past_limit(LINE_DEGREE, "the degree of numerator plus denominator")
            wanted = min(wanted + 1 + wanted // 16, most)

    def _try(self, points: Sequence[Coordinates]) -> list[int | None]:
        answers = self.target.prober.probe(points, self.prime)
        return [
            self._multiplied(values[self.target.entry], point) if values else None
            for point, values in zip(points, answers, strict=True)
        ]

    def _multiplied(self, value: int, point: Coordinates) -> int | None:
        product = nmod(value, self.prime)
        for factor, power in self._multiplier:
            base = nmod(factor(*point), self.prime)
            if not base:
                return None
            product *= base**power
        return int(product)

    def _value_from_a_line(self, point: Coordinates) -> int:
        direction = self.target.random.numbers(len(point), self.prime, "detour")
        _, numerator, denominator = self.slice(Line(point, direction))
        if not denominator(0):
            raise MismatchError
        return int(numerator(0) / denominator(0))


def _confirmed_fraction(
    interpolant: nmod_poly, vanishing: nmod_poly
) -> tuple[nmod_poly, nmod_poly] | None:
    """The fraction that fits with a value to spare, which shows in Euclid's algorithm as a
    quotient of degree above 1 (Khodadad and Monagan's maximal quotient rule)."""
    tick()
    previous, remainder = vanishing, interpolant
    previous_cofactor, cofactor = vanishing * 0, vanishing**0
    if remainder.is_zero():
        return remainder, cofactor
    while not remainder.is_zero():
        if previous.degree() - remainder.degree() > 1:
            if not remainder.gcd(cofactor).is_one():  # Its roots are values that do not fit.
                raise MismatchError
            return remainder, cofactor
        quotient, rest = divmod(previous, remainder)
        previous, remainder = remainder, rest
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    return None
