"""A result that is one fraction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.together import together
from casbridge.api.decomposition import Decomposition
from casbridge.api.formula import Formula
from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.result import Decomposed

if TYPE_CHECKING:
    from casbridge.algebra.expression import Expression


class SingleFraction(Formula):
    """One fraction in lowest terms, as `together()` returns it.

    >>> import casbridge
    >>> fraction = casbridge.apart("1/x - 1/(x+2)").together()
    >>> fraction.numerator, fraction.denominator
    ('2', (('x', 1), ('x+2', 1)))
    """

    _term: Decomposition

    @classmethod
    def _of(cls, value: FractionSum, originals: dict[str, Any]) -> Self:
        made = cls.__new__(cls)
        plan = DecompositionPlan(Options(), originals, {})
        made._term = Decomposition._of(Decomposed(value, "flint"), plan)
        made._originals = originals
        return made

    @property
    def numerator(self) -> str:
        """A polynomial with rational coefficients."""
        return next((term.numerator for term in self._term.terms), "0")

    @property
    def denominator(self) -> tuple[tuple[str, int], ...]:
        """Each irreducible factor, with its power."""
        return next((term.denominator for term in self._term.terms), ())

    def __str__(self) -> str:
        return str(self._term)

    def _expression(self) -> Expression:
        return self._term._expression()

    def _derived(self, expression: Expression, originals: dict[str, Any]) -> SingleFraction:
        return single_fraction(expression, originals)

    def _kind_beside(self, other: object) -> Formula:
        return other if isinstance(other, Decomposition) else self


def single_fraction(expression: Expression, originals: dict[str, Any]) -> SingleFraction:
    fraction = together(expression)
    value = FractionSum.of(fraction.ring, tuple(fraction.denominator), [fraction])
    return SingleFraction._of(value, originals)
