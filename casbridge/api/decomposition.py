"""The result of a decomposition."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, Self

from flint import fmpq

from casbridge.algebra.expression import Expression, Sum
from casbridge.algebra.factored import Factored
from casbridge.algebra.factored_sum import FactoredSum
from casbridge.algebra.pickling import Flattened
from casbridge.api.formula import Formula
from casbridge.decompose.methods import decompose
from casbridge.decompose.result import Decomposed, Univariate
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.factored_text import factored_text
from casbridge.formats.printing.fraction_text import definitions_text, inverse_text, join_terms
from casbridge.notices import notify
from casbridge.workflows.denominator_lists import default_names

if TYPE_CHECKING:
    from collections.abc import Iterator

    from casbridge.algebra.evaluation import Point
    from casbridge.algebra.factor import Factor
    from casbridge.algebra.fraction_sum import FractionSum
    from casbridge.api.types import Variable
    from casbridge.decompose.plan import DecompositionPlan


class Term(NamedTuple):
    """One fraction: its numerator, each denominator factor with its power, and its whole text."""

    numerator: str
    denominator: tuple[tuple[str, int], ...]
    text: str

    def __str__(self) -> str:
        return self.text


class Decomposition(Formula):
    """A rational function in partial fractions, as `apart` returns it. `str()` is its text.

    Arithmetic and `derivative` give decompositions again: over the operands' shared
    `DenominatorSet` if they have one, and otherwise just as `apart` would. The results of `subs`
    and `series` always have denominators of their own.

    >>> import casbridge
    >>> result = casbridge.apart("1/(x*(x+1))")
    >>> result * "x"
    Decomposition('1/(x+1)')
    """

    _result: Decomposed | Univariate
    _value: FractionSum | FactoredSum
    _plan: DecompositionPlan

    @classmethod
    def _of(cls, result: Decomposed | Univariate, plan: DecompositionPlan) -> Self:
        made = cls.__new__(cls)
        made._result, made._plan, made._originals = result, plan, plan.originals
        made._value = result.value if isinstance(result, Decomposed) else result.terms
        return made

    @property
    def engine(self) -> str:
        """The name of the engine that did the work."""
        return self._result.engine

    @property
    def fell_back(self) -> bool:
        """Whether nonlinear denominators stay untouched because a budget ran out."""
        return self._result.fell_back

    @property
    def terms(self) -> tuple[Term, ...]:
        """One fraction for each distinct denominator, simplest first.

        In one variable they come pole by pole, with any brackets of the text multiplied out.
        """
        terms = []
        for unsorted in self._terms():
            term = unsorted._replace(powers=dict(sorted(unsorted.powers.items())))
            numerator = factored_text(term._replace(powers=term.numerator()))
            below = tuple((factor.text, power) for factor, power in term.denominator().items())
            terms.append(Term(numerator, below, factored_text(term)))
        return tuple(terms)

    @property
    def factors(self) -> tuple[str, ...]:
        """The irreducible factors that occur in the denominators."""
        return tuple(factor.text for factor in self._value.used_factors())

    @property
    def definitions(self) -> dict[str, str]:
        """What the abbreviations stand for, such as `{"q1": "1/(x-y)"}`."""
        return {name: inverse_text(factor) for factor, name in self._names().items()}

    def text(self, *, abbreviate: bool = False, definitions: bool = True) -> str:
        """The text, or with `abbreviate` a polynomial in q1, q2, ... below their `definitions`."""
        names = self._names() if abbreviate else {}
        body = join_terms(self._result.term_texts(Syntax.PLAIN, names or None))
        return (definitions_text(names) if definitions else "") + body

    def _displayed(self) -> Expression:
        return Sum([term.expression() for term in self._terms()])

    def derivative(self, variable: Variable) -> Decomposition:
        """The derivative by a variable, which no function call in the value may depend on."""
        unknowns = self._unknowns()
        name = self._unknown(variable, unknowns)
        for unknown in sorted(unknowns):
            if calls.mentions(unknown, name):
                raise InputError(f"the derivative of {unknown} by {name} is not known")
        return decomposition(self._plan, self._value.derivative(name).expression())

    def __neg__(self) -> Decomposition:
        own, minus = self._result, fmpq(-1)
        if isinstance(own, Decomposed):
            return Decomposition._of(own._replace(value=own.value.scaled(minus)), self._plan)
        return Decomposition._of(Univariate(own.terms.scaled(minus), None, own.engine), self._plan)

    def __bool__(self) -> bool:
        return next(self._terms(), None) is not None

    def __getstate__(self) -> dict[str, Any]:
        result: Any = self._result
        if isinstance(result, Univariate) and result.unchanged is not None:
            flat: Any = Flattened(result.unchanged)
            result = result._replace(unchanged=flat)
        return vars(self) | {"_result": result}

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return self._repr_as("Decomposition")

    def _expression(self) -> Expression:
        return self._value.expression()

    def _derived(self, expression: Expression, originals: dict[str, Any]) -> Decomposition:
        return decomposition(self._plan._replace(originals=originals), expression)

    def _kind_beside(self, other: object) -> Formula:
        """A shared set of denominators is kept, whichever operand has it."""
        if isinstance(other, Decomposition) and self._plan.options.shared is None:
            return other if other._plan.options.shared else self
        return self

    def _with_new_denominators(self) -> Decomposition:
        options = self._plan.options
        options = options.changed(shared=None, settings=options.settings._replace(basis=""))
        plan = self._plan._replace(options=options, shared_names={})
        return Decomposition._of(self._result, plan)

    def _value_at(self, point: Point[fmpq]) -> fmpq:
        own = self._value
        return own.value_at(point) if isinstance(own, FactoredSum) else point.fraction_sum(own)

    def _terms(self) -> Iterator[Factored]:
        if isinstance(self._value, FactoredSum):
            return self._value.distributed()
        return (
            Factored(ring, numerator, {factor: -power for factor, power in denominator.items()})
            for ring, numerator, denominator in self._value.fractions()
        )

    def _unknowns(self) -> set[str]:
        names: set[str] = set()
        for ring, polynomial, powers in self._terms():
            names.update(ring.used_names(polynomial), *(factor.variables for factor in powers))
        return names

    def _names(self) -> dict[Factor, str]:
        used = self._value.used_factors()
        names = self._plan.shared_names
        if not names or not self._value.ring.position.keys().isdisjoint(names.values()):
            names = default_names(list(names) or used, self._value.ring.names)
        return {factor: name for factor, name in names.items() if factor in used}


def decomposition(plan: DecompositionPlan, expression: Expression) -> Decomposition:
    result = decompose(expression, plan.options)
    if result.fell_back:
        notify(
            "the Gröbner basis or the reduction was over budget, so nonlinear denominators stay"
            ' untouched; to insist, give engine="singular" or engine="flint"'
        )
    if callable(plan.options.coefficients):  # It is meant for the input alone.
        plan = plan._replace(options=plan.options.changed(coefficients="gather"))
    return Decomposition._of(result, plan)
