"""Laurent expansions around zero, of sums of fractions times functions.

A term is a polynomial times powers of bases: the factors of its denominator that depend on the
variable x, and functions that are given as series. Each base is x^v (u0 + u1 x + ...) with
u0 != 0. So the orders v tell how far each factor of a product is needed before any is expanded.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge import limits
from casbridge.algebra.collecting import Monomial
from casbridge.algebra.factor import Factor
from casbridge.algebra.function_sums import POLYNOMIAL, Accumulator, FunctionSum, FunctionSums
from casbridge.errors import DivisionByZeroError
from casbridge.watch import tick

# A base with series in it that is zero this far beyond its lowest possible order is zero.
_MOST_VANISHING_ORDERS = 64

_Base = Factor | str
_Powers = tuple[tuple[_Base, int], ...]


class _Leading(NamedTuple):
    order: int
    coefficient: FunctionSum


class Expander:
    """`series` gives the value of a function, or None if it counts as a constant.

    `check_divisor` sees each leading coefficient that is divided by, and may refuse it.
    """

    def __init__(
        self,
        sums: FunctionSums,
        variable: str,
        series: Callable[[str], FunctionSum | None],
        check_divisor: Callable[[FunctionSum], None],
    ) -> None:
        self._sums = sums
        self._name = variable
        self._variable = sums.ring.variable(variable)
        self._series = series
        self._check_divisor = check_divisor
        self._values: dict[_Base, FunctionSum | None] = {}
        self._leading: dict[_Base, _Leading] = {}
        self._units: dict[tuple[_Powers, int], FunctionSum] = {}

    def coefficients(self, value: FunctionSum, last: int) -> dict[int, FunctionSum]:
        """The coefficient of each order through `last`. Some may be zero without showing it."""
        first, terms = self._expanded(value, last)
        orders: dict[int, FunctionSum] = {}
        for key, numerator in terms.items():
            for power, coefficient in self._split(numerator):
                orders.setdefault(first + power, {})[key] = coefficient
        return dict(sorted(orders.items()))

    def _split(self, numerator: fmpq_mpoly) -> Iterator[tuple[int, fmpq_mpoly]]:
        power = 0
        while numerator:
            numerator, coefficient = divmod(numerator, self._variable)
            if coefficient:
                yield power, coefficient
            power += 1

    def _expanded(self, value: FunctionSum, last: int) -> tuple[int, FunctionSum]:
        """An order v, and polynomials in x whose sum times x^v is the value through `last`."""
        groups = self._by_bases(value)
        orders = {powers: self._order(powers) for powers in groups}
        first = min(orders.values(), default=0)
        limits.EXPONENT.check(last - first, "the length of a series")
        result = Accumulator()
        for powers, constant_part in groups.items():
            tick()
            if (length := last - orders[powers] + 1) > 0:
                terms = self._cut(constant_part, length)
                if powers and terms:
                    terms = self._product(terms, self._unit(powers, length), length)
                shift = self._variable ** (orders[powers] - first)
                for key, numerator in terms.items():
                    result.add_term(key, numerator * shift)
        return first, result.total()

    def _by_bases(self, value: FunctionSum) -> dict[_Powers, FunctionSum]:
        monomials: dict[Monomial, tuple[_Powers, Monomial]] = {}
        denominators: dict[int, tuple[_Powers, int]] = {}
        groups: dict[_Powers, FunctionSum] = {}
        for (monomial, denominator), numerator in value.items():
            if monomial not in monomials:
                bases = tuple(item for item in monomial if self._value(item[0]) is not None)
                monomials[monomial] = bases, tuple(item for item in monomial if item not in bases)
            if denominator not in denominators:
                poles = self._sums.unpacked(denominator).items()
                moving = [(factor, n) for factor, n in poles if self._value(factor) is not None]
                rest = denominator - self._sums.packed(moving)
                denominators[denominator] = tuple((factor, -n) for factor, n in moving), rest
            (functions, constants), (factors, rest) = monomials[monomial], denominators[denominator]
            groups.setdefault(functions + factors, {})[constants, rest] = numerator
        return groups

    def _value(self, base: _Base) -> FunctionSum | None:
        """None for what does not depend on the variable."""
        if base not in self._values:
            if isinstance(base, str):
                self._values[base] = self._series(base)
            elif any(n == self._name or self._value(n) is not None for n in base.variables):
                self._values[base] = self._sums.polynomial(base.ring, base.polynomial)
            else:
                self._values[base] = None
        return self._values[base]

    def _order(self, powers: _Powers) -> int:
        return sum(power * self._leading_term(base).order for base, power in powers)

    def _leading_term(self, base: _Base) -> _Leading:
        if base not in self._leading:
            self._leading[base] = self._find_leading_term(self._value(base) or {})
        return self._leading[base]

    def _find_leading_term(self, value: FunctionSum) -> _Leading:
        first = min(map(self._order, self._by_bases(value)), default=0)
        at = self._sums.ring.position[self._name]
        degree = max((int(numerator.degrees()[at]) for numerator in value.values()), default=0)
        length = 1
        while length <= 2 * (degree + _MOST_VANISHING_ORDERS):
            for order, coefficient in self.coefficients(value, first + length - 1).items():
                if not self._sums.is_zero(coefficient):
                    return _Leading(order, coefficient)
            length *= 2
        return _Leading(first + length // 2, {})

    def _unit(self, powers: _Powers, length: int) -> FunctionSum:
        """The first `length` orders of a product of bases, from its leading order on."""
        if (powers, length) not in self._units:
            base, power = powers[-1]
            if len(powers) > 1:
                parts = self._unit(powers[:-1], length), self._unit(powers[-1:], length)
                unit = self._product(*parts, length)
            elif abs(power) > 1:
                half = power // 2
                halves = (self._unit(((base, n),), length) for n in (half, power - half))
                unit = self._product(next(halves), next(halves), length)
            elif power == 1:
                order = self._leading_term(base).order
                first, terms = self._expanded(self._value(base) or {}, order + length - 1)
                unit = self._lowered(terms, order - first)
            else:
                unit = self._inverse(base, length)
            self._units[powers, length] = unit
        return self._units[powers, length]

    def _inverse(self, base: _Base, length: int) -> FunctionSum:
        """1/(u0 + r) is (1 + w)(1 + w^2)(1 + w^4).../u0, with w = -r/u0."""
        sums, leading = self._sums, self._leading_term(base).coefficient
        if not leading:
            raise DivisionByZeroError("a denominator becomes zero when its series are put in")
        self._check_divisor(leading)
        inverse = sums.inverse(leading)
        rest = self._lowered(self._unit(((base, 1),), length), 1)
        ratio = sums.product(sums.product(rest, {POLYNOMIAL: -self._variable}), inverse)
        while ratio:
            inverse = self._product(inverse, _plus_one(ratio, sums), length)
            ratio = self._product(ratio, ratio, length)
        return inverse

    def _product(self, first: FunctionSum, second: FunctionSum, length: int) -> FunctionSum:
        return self._cut(self._sums.product(first, second), length)

    def _cut(self, terms: FunctionSum, length: int) -> FunctionSum:
        bound = self._variable**length
        return {key: kept for key, numerator in terms.items() if (kept := numerator % bound)}

    def _lowered(self, terms: FunctionSum, count: int) -> FunctionSum:
        """Drop the first `count` orders, and divide by as many powers of the variable."""
        power = self._variable**count
        return {key: kept for key, numerator in terms.items() if (kept := numerator // power)}


def _plus_one(value: FunctionSum, sums: FunctionSums) -> FunctionSum:
    result = Accumulator()
    result.add(sums.one)
    result.add(value)
    return result.total()
