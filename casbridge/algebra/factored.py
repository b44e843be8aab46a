"""Products that are not multiplied out."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.expression import (
    Expression,
    Polynomial,
    integer_power,
    number_power,
    product,
)
from casbridge.algebra.factor import Factor, Factorization, divide_out, factorize
from casbridge.algebra.imaginary import complex_inverse, imaginary_unit, without_squares
from casbridge.algebra.rational import add_polynomials, multiply_out
from casbridge.algebra.ring import Ring, content, sorted_ring
from casbridge.algebra.root_relations import root_relations
from casbridge.errors import DivisionByZeroError
from casbridge.watch import tick

# Numerators are added only if multiplying them out gives at most this many terms.
_LONGEST_EXPANSION = 64
_LONGEST_DIFFERENCE = 200
_MOST_KNOWN = 4096
_known: dict[tuple[Ring, str], tuple[fmpq, Factor]] = {}


class Factored(NamedTuple):
    """A polynomial times powers of factors. The negative powers are the denominator.

    Unlike a `RationalFunction` it keeps its numerator factored: for seven triple poles with
    symbolic roots, the multiplied-out result measures 18 times longer.
    """

    ring: Ring
    polynomial: fmpq_mpoly
    powers: Mapping[Factor, int]

    @classmethod
    def of(cls, ring: Ring, polynomial: fmpq_mpoly, exponent: int = 1) -> "Factored":
        """A power of a polynomial, factored. Only a number, maybe complex, stays outside."""
        polynomial, below = _reduced(ring, polynomial)
        if polynomial.is_zero():
            if exponent < 0:
                raise DivisionByZeroError("division by zero")
            return cls(ring, polynomial, {})
        number, factors = _quickly_factorized(ring, polynomial)
        outside, powers = ring.constant(number_power(number, exponent)), {}
        unit = imaginary_unit(ring)
        for factor, multiplicity in factors:
            if unit and factor.variables == (unit,):
                base = factor.in_ring(ring)
                base = base if exponent > 0 else complex_inverse(ring, base, unit)
                outside = without_squares(ring, outside * base ** abs(exponent))
            else:
                powers[factor] = multiplicity * exponent
        value = cls(ring, outside, powers)
        return value.times(_inverse(ring, below).raised(exponent)) if below else value

    def times(self, *others: "Factored") -> "Factored":
        polynomial, powers = self.polynomial, dict(self.powers)
        for other in others:
            polynomial = without_squares(self.ring, polynomial * other.polynomial)
            for factor, power in other.powers.items():
                if combined := powers.pop(factor, 0) + power:
                    powers[factor] = combined
        return Factored(self.ring, polynomial, powers)

    def scaled(self, multiplier: fmpq_mpoly | fmpq | int) -> "Factored":
        polynomial = without_squares(self.ring, self.polynomial * multiplier)
        return Factored(self.ring, polynomial, self.powers)

    def raised(self, exponent: int) -> "Factored":
        """A negative exponent factors the polynomial."""
        powers = {factor: n * exponent for factor, n in self.powers.items() if exponent}
        if exponent < 0 and not self.polynomial.is_one():
            inverse = Factored.of(self.ring, self.polynomial, exponent)
            return inverse.times(Factored(self.ring, self.ring.constant(1), powers))
        polynomial = without_squares(self.ring, self.polynomial ** abs(exponent))
        return Factored(self.ring, polynomial, powers)

    def numerator(self) -> dict[Factor, int]:
        return {factor: power for factor, power in self.powers.items() if power > 0}

    def denominator(self) -> dict[Factor, int]:
        return {factor: -power for factor, power in self.powers.items() if power < 0}

    def cancelled(self) -> "Factored":
        """Divide the polynomial by the factors of the denominator, as far as they go."""
        if self.polynomial.is_constant():
            return self
        names = set(self.ring.used_names(self.polynomial))
        polynomial, powers = self.polynomial, dict(self.powers)
        for factor, power in self.powers.items():
            if power < 0 and names.issuperset(factor.variables):
                polynomial, count = divide_out(polynomial, factor.in_ring(self.ring), -power)
                powers[factor] += count
        return Factored(self.ring, polynomial, {factor: n for factor, n in powers.items() if n})

    def expanded(self) -> "Factored":
        """The same value with its numerator multiplied out."""
        above = [(factor.in_ring(self.ring), n) for factor, n in self.numerator().items()]
        polynomial = multiply_out(self.ring, [(self.polynomial, 1), *above])
        below = {factor: power for factor, power in self.powers.items() if power < 0}
        return Factored(self.ring, without_squares(self.ring, polynomial), below)

    def with_roots_squared(self) -> "Factored":
        """The same value with no square of a root, in the polynomial or among the powers."""
        ring, relations = self.ring, root_relations(self.ring)
        if relations is None:
            return self
        polynomial, below = _reduced(ring, self.polynomial)
        others = [_inverse(ring, below)]
        for factor, power in self.powers.items():
            if abs(power) > 1 and factor.text in relations.names:
                pairs = int(power / 2)
                square = Factored.of(ring, factor.in_ring(ring) ** 2, pairs).with_roots_squared()
                others += square, pure_power(ring, factor, -2 * pairs)
        return self._replace(polynomial=polynomial).times(*others)

    def expression(self) -> Expression:
        powers = [
            integer_power(Polynomial(factor.ring, factor.polynomial), power)
            for factor, power in self.powers.items()
        ]
        return product([Polynomial(self.ring, self.polynomial), *powers])


def _reduced(ring: Ring, polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, Mapping[Factor, int]]:
    if relations := root_relations(ring):
        return relations.reduced(polynomial)[1:]
    return without_squares(ring, polynomial), {}


def _inverse(ring: Ring, denominator: Mapping[Factor, int]) -> Factored:
    return Factored(ring, ring.constant(1), {factor: -n for factor, n in denominator.items()})


def _quickly_factorized(ring: Ring, polynomial: fmpq_mpoly) -> Factorization:
    """Root differences are many, short, and mostly linear in some variable, so gcds split them."""
    if polynomial.is_constant() or len(polynomial) > _LONGEST_DIFFERENCE:
        return factorize(ring, polynomial)
    irreducibles = []
    while 1 in (degrees := polynomial.degrees()):
        common = polynomial.gcd(polynomial.derivative(degrees.index(1)))
        irreducibles.append((polynomial / common, 1))
        polynomial = common
    number, others = polynomial.factor()
    factors = []
    for irreducible, power in irreducibles + others:
        scale, factor = _as_factor(ring, irreducible)
        number *= scale**power
        factors.append((factor, int(power)))
    return number, tuple(factors)


def _as_factor(ring: Ring, irreducible: fmpq_mpoly) -> tuple[fmpq, Factor]:
    """The same few factors come up again and again, so they are remembered."""
    key = ring, irreducible.str()
    if key not in _known:
        if len(_known) >= _MOST_KNOWN:
            _known.clear()
        own_ring = sorted_ring(ring.used_names(irreducible))
        own = own_ring.convert(irreducible, ring)
        scale = content(own)
        _known[key] = scale, Factor(own_ring, own / scale)
    return _known[key]


def pure_power(ring: Ring, factor: Factor, exponent: int) -> Factored:
    return Factored(ring, ring.constant(1), {factor: exponent} if exponent else {})


def gathered(terms: Iterable[Factored]) -> list[Factored]:
    """Add the terms that have equal denominators, where that multiplies out nothing large."""
    groups: dict[frozenset[tuple[Factor, int]], list[Factored]] = {}
    for term in terms:
        if term.polynomial:
            below = frozenset(item for item in term.powers.items() if item[1] < 0)
            groups.setdefault(below, []).append(term)
    result: list[Factored] = []
    again = False
    for below, group in groups.items():
        if len(group) > 1:
            tick()
            group = _added(group)
            again = again or any(term.powers.get(f) != n for term in group for f, n in below)
        result += group
    return gathered(result) if again else result


def _added(terms: Sequence[Factored]) -> list[Factored]:
    ring = terms[0].ring
    common = {
        factor: least
        for factor in terms[0].powers
        if (least := min(term.powers.get(factor, 0) for term in terms))
    }
    polynomials, too_large = [], []
    for term in terms:
        own = {f: n - common.get(f, 0) for f, n in term.powers.items() if n != common.get(f)}
        length = 1
        for factor, power in own.items():
            length *= len(factor.polynomial) ** min(power, _LONGEST_EXPANSION)
        if length > _LONGEST_EXPANSION:
            too_large.append(term)
        else:
            polynomials.append(Factored(ring, term.polynomial, own).expanded().polynomial)
    if len(polynomials) < 2:
        return list(terms)
    polynomial = add_polynomials(polynomials)
    return [Factored(ring, polynomial, common).cancelled(), *too_large] if polynomial else too_large
