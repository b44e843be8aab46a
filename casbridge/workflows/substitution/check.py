"""Checking a result against its inputs at random points modulo a prime.

Every unknown but the expansion variable gets a random value, and the trees are evaluated as they
were read, with truncated Laurent series over the prime field. No polynomial is multiplied or
factored here, so this shares no arithmetic with the computation that it checks.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

from flint import fmpq, nmod_poly

from casbridge.algebra.evaluation import random_point
from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, Shared, Symbol, fold
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.replacement import Replacements, staged
from casbridge.algebra.ring import Ring, degree_bound
from casbridge.decompose.verification import POINTS
from casbridge.errors import DivisionByZeroError, VerificationError
from casbridge.watch import tick

_Series = tuple[int, nmod_poly, int]
"""(v, P, n) is x^v (P + O(x^n))."""

_ORDER_OF_ZERO = 1 << 40
_SPARE_ORDERS = 8
_MOST_RETRIES = 12
# FLINT puts numbers into long polynomials, but over the rationals: past this degree they get huge.
_HIGHEST_DEGREE_FOR_FLINT = 400
_MOST_TERMS_IN_PYTHON = 30
# The stage of a result, at which nothing is replaced.
_FINAL = -1


def check(
    expression: Expression,
    stage: int,
    replacements: Replacements,
    series: tuple[str, int] | None,
    result: Expression,
    lowest_order: int,
) -> None:
    """Raise unless the expression with its replacements is the result, through the last order."""
    variable, last = series or (None, 0)
    length = max(last - lowest_order, 0) + _SPARE_ORDERS if series else 1
    agreed = retries = 0
    while agreed < POINTS:
        try:
            point = _SeriesPoint(replacements, variable, length)
            first, difference, known = point.difference(expression, stage, result)
        except ZeroDivisionError:
            first, known = last, 0
        if first + known > last:
            if first <= last and difference.truncate(last - first + 1):
                raise VerificationError(
                    "the result of the substitution differs from its inputs at a random point and"
                    " was discarded; please report this input"
                )
            agreed += 1
        elif (retries := retries + 1) > _MOST_RETRIES:
            raise DivisionByZeroError("a denominator becomes zero")
        elif series:
            # Poles that cancel have used up the orders.
            length *= 2


class _Monomials(dict[tuple[int, ...], _Series]):
    """The values of monomials by their exponents, given those of a ring's variables.

    Attributes:
        are_whole: whether all start at order 0 and have the full length.
        constants: the variables whose values are numbers, by position.
    """

    def __init__(self, values: list[_Series], one: _Series) -> None:
        self._values = values
        self._one = one
        is_whole = [(order, known) == (0, one[2]) for order, _, known in values]
        self.are_whole = all(is_whole)
        self.constants: dict[str | int, int] = {
            at: int(polynomial[0])
            for at, (_, polynomial, _) in enumerate(values)
            if is_whole[at] and polynomial.degree() <= 0
        }

    def __missing__(self, exponents: tuple[int, ...]) -> _Series:
        value = self._one
        for (order, polynomial, known), n in zip(self._values, map(int, exponents), strict=True):
            if n:
                value = _times(value, (order * n, polynomial.pow_trunc(n, known), known))
        self[exponents] = value
        return value


class _SeriesPoint:
    def __init__(self, replacements: Replacements, variable: str | None, length: int) -> None:
        self._point = random_point(with_roots=False)
        self._prime = int(self._point.expression(Number(fmpq(1))).modulus())
        self._zero = nmod_poly([], self._prime)
        self._variable = variable
        self._length = length
        self._replacements = replacements
        self._named: dict[str, _Series] = {}
        self._shared: dict[int, dict[Shared, _Series]] = defaultdict(dict)
        self._polynomials: dict[int, dict[Polynomial, _Series]] = defaultdict(dict)
        self._rings: dict[tuple[Ring, int], _Monomials] = {}

    def difference(self, expression: Expression, stage: int, result: Expression) -> _Series:
        for name, rule in sorted(self._replacements.items(), key=lambda item: item[1].level):
            tick()
            self._named[name] = self._value(rule.expression, rule.stage)
        order, polynomial, known = self._value(result, _FINAL)
        return self._add([self._value(expression, stage), (order, -polynomial, known)])

    def _value(self, expression: Expression, stage: int) -> _Series:
        def leaf(node: Leaf) -> _Series:
            if isinstance(node, Polynomial):
                if node not in polynomials:
                    polynomials[node] = self._polynomial(node, stage)
                return polynomials[node]
            if isinstance(node, Number):
                return self._constant(node.value)
            return self._unknown(unknown_name(node), stage)

        polynomials, shared = self._polynomials[stage], self._shared[stage]
        return fold(expression, leaf, self._add, _multiply, _raise_to, shared)

    def _constant(self, number: fmpq) -> _Series:
        return 0 if number else _ORDER_OF_ZERO, nmod_poly([number], self._prime), self._length

    def _unknown(self, name: str, stage: int) -> _Series:
        if (value := self._named.get(staged(name, stage))) is None:
            is_variable = name == self._variable
            coefficients = [0, 1] if is_variable else [self._point.expression(Symbol(name))]
            value = 0, nmod_poly(coefficients, self._prime), self._length
            self._named[staged(name, stage)] = value
        return value

    def _polynomial(self, leaf: Polynomial, stage: int) -> _Series:
        if (leaf.ring, stage) not in self._rings:
            values = [self._unknown(name, stage) for name in leaf.ring.names]
            self._rings[leaf.ring, stage] = _Monomials(values, self._constant(fmpq(1)))
        monomials, polynomial = self._rings[leaf.ring, stage], leaf.value
        if len(polynomial) > _MOST_TERMS_IN_PYTHON and (
            degree_bound(polynomial) <= _HIGHEST_DEGREE_FOR_FLINT
        ):
            polynomial = polynomial.subs(monomials.constants)
        terms = zip(
            map(monomials.__getitem__, polynomial.monoms()), polynomial.coeffs(), strict=True
        )
        if not monomials.are_whole:
            return self._add([(v, own * number, n) for (v, own, n), number in terms])
        total = self._zero
        for (_, own, _), number in terms:
            total = total + own * number
        return 0, total, self._length

    def _add(self, terms: Sequence[_Series]) -> _Series:
        if not terms:
            return self._constant(fmpq(0))
        first = min([order for order, _, _ in terms])
        known = min([order + own for order, _, own in terms]) - first
        total = self._zero
        for order, polynomial, _ in terms:
            if order - first < known:
                total = total + (
                    polynomial.left_shift(order - first) if order > first else polynomial
                )
        return first, total.truncate(known), known


def _multiply(factors: list[_Series]) -> _Series:
    return reduce(_times, factors)


def _times(first: _Series, second: _Series) -> _Series:
    known = first[2] if first[2] < second[2] else second[2]
    return first[0] + second[0], first[1].mul_low(second[1], known), known


def _raise_to(base: _Series, exponent: int) -> _Series:
    order, polynomial, known = base
    if not polynomial:
        if exponent < 0:
            raise ZeroDivisionError
    elif not polynomial[0]:
        zeros = next(at for at, coefficient in enumerate(polynomial.coeffs()) if coefficient)
        order, polynomial, known = order + zeros, polynomial.right_shift(zeros), known - zeros
    if exponent < 0:
        polynomial = polynomial.inverse_series_trunc(known)
    if abs(exponent) != 1:
        polynomial = polynomial.pow_trunc(abs(exponent), known) if exponent else polynomial * 0 + 1
    return order * exponent, polynomial, known
