"""A set of denominators with its ordering and basis, for use on many expressions."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, overload

from casbridge.algebra.expression import Polynomial, integer_power
from casbridge.api.decomposition import decomposition
from casbridge.decompose.multivariate.groebner import groebner_basis
from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.engines.base import EngineSettings
from casbridge.formats.printing.fraction_text import inverse_text, sum_text
from casbridge.workflows.denominator_lists import default_names, read_factors, shared_ordering
from casbridge.workflows.inputs import Reader, map_nested

if TYPE_CHECKING:
    from collections.abc import Sequence

    from casbridge.api.decomposition import Decomposition
    from casbridge.api.types import Engine, ExpressionLike, Expressions, Runner


class DenominatorSet:
    """Denominators with one ordering and one Gröbner basis.

    Over one set the decomposition is linear: the results for the terms of a sum add up to the
    result for the sum. The price is that a result may use a denominator of the set that its
    input lacks. This is section 4.2 of Heller and von Manteuffel, "MultivariateApart".

    Args:
        denominators: polynomials. Their irreducible factors' inverses are called q1, q2, ...
            in the order given.
        eliminate: denominators known to be spurious. They drop out of every result that can
            be written without them.
        blocks: the ordering outright, greatest block first, by polynomial or by name. A last
            block may order the variables. The default is Algorithm 3 of the paper.

    `engine`, `runner`, `timeout`, `cache` and `verify` are as for `apart`.

    >>> denominators = DenominatorSet(["x-y", "y", "x+y"])
    >>> denominators.order
    [['q3', 'q1'], ['q2'], ['x', 'y']]
    >>> print(denominators.reduce("(x-2*y)*q1*q2*q3"))
    -1/(2*(x-y)*y) + 3/(2*y*(x+y))
    """

    def __init__(
        self,
        denominators: Expressions,
        *,
        eliminate: Expressions = (),
        blocks: Expressions | None = None,
        engine: Engine = "auto",
        runner: Runner = "local",
        timeout: float | None = None,
        cache: bool = True,
        verify: bool = True,
    ) -> None:
        reader = Reader()
        self._names = default_names(read_factors(denominators, reader))
        spurious = read_factors(eliminate, reader)
        self._ordering = shared_ordering(self._names, spurious, blocks, reader)
        settings = EngineSettings(cache, runner=runner)
        options = Options(engine, settings, shared=self._ordering, timeout=timeout, verify=verify)
        self._plan = DecompositionPlan(options, reader.originals, self._names)

    @property
    def factors(self) -> tuple[str, ...]:
        """The irreducible denominators, in the order of their names."""
        return tuple(factor.text for factor in self._names)

    @property
    def definitions(self) -> dict[str, str]:
        """What the names stand for, such as `{"q1": "1/(x-y)"}`."""
        return {name: inverse_text(factor) for factor, name in self._names.items()}

    @property
    def order(self) -> list[list[str]]:
        """The blocks of the monomial ordering, greatest first, ending with the variables."""
        blocks = [[self._names[factor] for factor in block] for block in self._ordering.blocks]
        return [*blocks, list(self._ordering.variables)]

    def basis(self) -> list[str]:
        """The reduced Gröbner basis of the relations q*d = 1, smallest element first."""
        basis = groebner_basis(self._ordering, self._plan.options)
        return [sum_text(element, names=self._names) for element in basis.elements]

    @overload
    def reduce(self, expression: ExpressionLike) -> Decomposition: ...  # type: ignore[overload-overlap]
    @overload
    def reduce(self, expression: Sequence[ExpressionLike]) -> list[Decomposition]: ...
    @overload
    def reduce(self, expression: Expressions) -> Any: ...
    def reduce(self, expression: Expressions) -> Any:
        """The `Decomposition` of an expression, or nested lists of them for nested lists.

        Denominators may be written out or go by the names in `definitions`.
        """
        reader = Reader(
            {
                name: integer_power(Polynomial(factor.ring, factor.polynomial), -1)
                for factor, name in self._names.items()
            }
        )
        nested = reader.nested(expression)
        plan = self._plan._replace(originals={**self._plan.originals, **reader.originals})
        return map_nested(partial(decomposition, plan), nested)

    def _avoiding(self, taken: set[str], originals: dict[str, Any]) -> DenominatorSet:
        """Rename the inverses of a new set, for an input that has these unknowns."""
        self._names = default_names(list(self._names), taken)
        self._plan = DecompositionPlan(
            self._plan.options, self._plan.originals | originals, self._names
        )
        return self

    def __repr__(self) -> str:
        return f"DenominatorSet({list(self.factors)!r}, blocks={self.order!r})"
