"""A stored coefficient as a Laurent series in epsilon, with d = 4 - 2 epsilon."""

from functools import cache
from random import SystemRandom

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.function_sums import FunctionSum, FunctionSums
from casbridge.algebra.series import Expander
from casbridge.errors import VerificationError
from casbridge.ibp.coefficients import Coefficient, Field
from casbridge.ibp.families.kinematics import DIMENSION


class Expansion:
    """Expands through the order `last`. In here, the field's variable d stands for epsilon."""

    def __init__(self, field: Field, last: int) -> None:
        self._field = field
        self._last = last
        self._sums = FunctionSums(field.ring)
        self._expander = Expander(self._sums, DIMENSION, lambda _: None, lambda _: None)
        *others, self._epsilon = field.ring.context.gens()
        self._images = *others, 4 - 2 * self._epsilon
        self._point: dict[str | int, fmpq] = {
            name: fmpq(SystemRandom().getrandbits(61)) for name in field.ring.names[:-1]
        }
        self._factors = cache(
            lambda index: factorize(field.ring, self._in_epsilon(field.factors[index]))
        )
        self._inverse = cache(self._inverse_of)

    def _in_epsilon(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial.compose(*self._images)

    def _inverse_of(self, factor: Factor) -> tuple[fmpq, int]:
        return self._field.factored(factor.in_ring(self._field.ring))

    def orders(self, stored: str) -> dict[int, str]:
        """The stored text of each order that does not vanish, the lowest first."""
        value = self._field.read(stored)
        numerator, poles = self._in_epsilon(value.numerator), []
        for index, power in self._field.powers(value.denominator):
            number, factors = self._factors(index)
            numerator /= number**power
            poles += [(factor, n * power) for factor, n in factors]
        sums = self._expander.coefficients({((), self._sums.packed(poles)): numerator}, self._last)
        orders = {order: own for order, terms in sums.items() if (own := self._fraction(terms))}
        self._check(numerator, poles, orders)
        return {order: self._field.stored(own) for order, own in orders.items()}

    def _fraction(self, terms: FunctionSum) -> Coefficient:
        parts = []
        for (_, packed), numerator in terms.items():
            denominator = 0
            for factor, power in self._sums.unpacked(packed).items():
                number, factors = self._inverse(factor)
                numerator, denominator = numerator / number**power, denominator + factors * power
            parts.append(self._field.cancelled(numerator, denominator))
        return sum(parts[1:], parts[0]) if parts else self._field.zero

    def _check(
        self, numerator: fmpq_mpoly, poles: list[tuple[Factor, int]], orders: dict[int, Coefficient]
    ) -> None:
        """At random values of the other variables, N - D * series has only the higher orders."""
        field, epsilon, point = self._field, self._epsilon, self._point
        denominator = field.one.numerator
        for factor, power in poles:
            denominator *= factor.in_ring(field.ring).subs(point) ** power
        shift = int(denominator.term_content().degrees()[-1])
        value = field.evaluator([*point.values(), fmpq(0)], fmpq)
        rest = numerator.subs(point)
        for order, coefficient in orders.items():
            rest -= denominator / epsilon**shift * epsilon ** (order + shift) * value(coefficient)
        if rest % epsilon ** max(self._last + shift + 1, 0):
            raise VerificationError("the series of a coefficient fails its check")
