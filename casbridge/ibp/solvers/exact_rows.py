"""Forward elimination with integer polynomials (section 3.2.2 of arXiv:1705.05610)."""

from collections.abc import Iterable
from functools import cache, reduce
from math import lcm

from flint import fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx

from casbridge.ibp.coefficients import Coefficient, Field
from casbridge.ibp.equations.system import Equation, Row, Rows, System
from casbridge.ibp.families.family import Family
from casbridge.ibp.solvers.elimination import Triangle, subtract


def integer_context(field: Field) -> fmpz_mpoly_ctx:
    return fmpz_mpoly_ctx.get(field.ring.names, "lex")


def integer_polynomial(context: fmpz_mpoly_ctx, polynomial: fmpq_mpoly) -> fmpz_mpoly:
    """The coefficients must be whole numbers already."""
    return context.from_dict({powers: value.p for powers, value in polynomial.terms()})


class IntegerRows:
    """Writes an equation out, times the common denominator of its coefficients."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._field = system.field
        self._context = integer_context(system.field)
        self._fractions = Rows(system, lambda value: value)
        self._of_identity = cache(self._identity_rows)

    def __call__(self, equation: Equation) -> Row:
        if isinstance(equation.rule, int):
            return self._of_identity(equation.seed.family, equation.rule)(equation)
        return self.cleared(self._fractions(equation))

    def cleared(self, row: Row) -> Row:
        scale = self._common_denominator(row.values())
        return {weight: self._scaled(value, scale) for weight, value in row.items()}

    def _identity_rows(self, family: Family, number: int) -> Rows:
        """An identity has the same denominators at every seed, so they are cleared once."""
        constant, terms = self._system.identities(family)[number]
        scale = self._common_denominator([constant, *(value for _, _, value in terms)])
        return Rows(self._system, lambda value: self._scaled(value, scale))

    def _common_denominator(self, values: Iterable[Coefficient]) -> tuple[int, int]:
        own = list(values)
        number = lcm(*{int(x.q) for value in own for x in value.numerator.coeffs()})
        return number, reduce(self._field.common_multiple, {x.denominator for x in own}, 0)

    def _scaled(self, value: Coefficient, scale: tuple[int, int]) -> fmpz_mpoly:
        number, factors = scale
        product = self._field.widened(value.numerator, factors - value.denominator)
        return integer_polynomial(self._context, product * number if number > 1 else product)


class PolynomialTriangle(Triangle):
    """Rows are kept free of denominators and of common factors, with a positive pivot."""

    def _eliminate(self, row: Row, other: Row, pivot: int) -> None:
        factor = row[pivot]
        if not other[pivot].is_one():
            common = factor.gcd(other[pivot])
            factor, scale = factor / common, other[pivot] / common
            if not scale.is_one():
                for weight, value in row.items():
                    row[weight] = value * scale
        subtract(row, factor, other)

    def _normalised(self, row: Row, pivot: int) -> Row:
        common = row[pivot]
        for value in sorted(row.values(), key=len):
            if (common := common.gcd(value)).is_one():
                break
        if row[pivot].leading_coefficient() < 0:
            common = -common
        return row if common.is_one() else {weight: value / common for weight, value in row.items()}
