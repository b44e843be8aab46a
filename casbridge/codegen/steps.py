"""A straight-line program as floating-point steps, which compute each inverse and power once."""

from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.codegen.constants import IMAGINARY_UNIT, Constant, as_constant
from casbridge.modular.straight_line import StepProduct, StraightLine

_LONGEST_PRODUCT = 16
_LARGEST_UNSCALED_BITS = 24

ScaledProduct = tuple[tuple[int, ...], fmpq]
"""The numbers of the steps to multiply, and a coefficient."""


class Step(NamedTuple):
    """An unknown's value, or else the sum of the terms or its inverse."""

    terms: tuple[ScaledProduct, ...] = ()
    inverted: bool = False
    unknown: str | None = None

    def operands(self) -> set[int]:
        return {step for factors, _ in self.terms for step in factors}


class _FloatingProgram(StraightLine):
    def __init__(self, is_exact: bool) -> None:
        super().__init__()
        self._is_exact = is_exact
        self.constants: dict[str, Constant] = {}

    def shared(self, product: StepProduct) -> StepProduct:
        """A defined product becomes a step, so that it too is computed once."""
        if len(product.powers) < 2:
            return product
        step = self._number_of(product.powers, (StepProduct(product.powers, fmpq(1)),))
        return StepProduct(((step, 1),), product.number)

    def leaf(self, leaf: Leaf) -> StepProduct:
        if not isinstance(leaf, (Number, Polynomial)):
            name, constant = unknown_name(leaf), as_constant(leaf)
            if constant and not self._is_exact:
                return self.product(constant.approximation())
            if self._is_exact and (constant or name in IMAGINARY_UNIT_NAMES):
                self.constants[name] = constant or IMAGINARY_UNIT
        return super().leaf(leaf)

    def common_number(self, numbers: list[fmpq]) -> fmpq:
        """A further power of two, which rounds nothing, keeps the coefficients in range."""
        scale = super().common_number(numbers)
        largest = max(map(abs, numbers)) / scale
        bits = largest.p.bit_length() - largest.q.bit_length()
        return scale * fmpq(2) ** (bits if abs(bits) > _LARGEST_UNSCALED_BITS else 0)


class Steps:
    """See `build_program` for `is_exact`."""

    def __init__(self, is_exact: bool) -> None:
        self.numbers: dict[Step, int] = {}
        self._program = _FloatingProgram(is_exact)
        self.constants = self._program.constants
        self._translated: list[int] = []
        self._powers: dict[tuple[int, int], int] = {}

    def term(self, expression: Expression) -> ScaledProduct:
        """Add the steps that the expression needs, and return it as a product of them."""
        product = self._program.product(expression)
        for step in self._program.steps[len(self._translated) :]:
            own = Step(unknown=step) if isinstance(step, str) else Step((*map(self._term, step),))
            self._translated.append(self._number_of(own))
        return self._term(product)

    def _number_of(self, step: Step) -> int:
        return self.numbers.setdefault(step, len(self.numbers))

    def _product(self, factors: Iterable[int], inverted: bool = False) -> int:
        return self._number_of(Step(((tuple(factors), fmpq(1)),), inverted))

    def _power(self, base: int, exponent: int) -> int:
        if exponent == 1:
            return base
        if (base, exponent) not in self._powers:
            if exponent == -1:
                step = self._product([base], inverted=True)
            else:
                half = exponent // 2
                step = self._product(self._power(base, n) for n in (half, exponent - half))
            self._powers[base, exponent] = step
        return self._powers[base, exponent]

    def _term(self, product: StepProduct) -> ScaledProduct:
        factors = sorted(self._power(self._translated[step], n) for step, n in product.powers)
        while len(factors) > _LONGEST_PRODUCT:
            starts = range(0, len(factors), _LONGEST_PRODUCT)
            factors = [self._product(factors[at : at + _LONGEST_PRODUCT]) for at in starts]
        return tuple(factors), product.number
