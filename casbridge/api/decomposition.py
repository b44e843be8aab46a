"""The result of a decomposition."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from casbridge.algebra.evaluation import exact_point
from casbridge.algebra.expression import Expression, Product, Sum, negative, total
from casbridge.algebra.factor import Factor
from casbridge.algebra.factored import Factored
from casbridge.algebra.factored_sum import FactoredSum
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.together import together
from casbridge.decompose.methods import decompose
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.result import Decomposed, Result, Univariate
from casbridge.decompose.verification import agree
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.factored_text import factored_text
from casbridge.formats.printing.fraction_text import definitions_text, inverse_text, join_terms
from casbridge.workflows.denominator_lists import default_names
from casbridge.workflows.inputs import Reader


class Term(NamedTuple):
    """One fraction: its numerator, each denominator factor with its power, and its whole text."""

    numerator: str
    denominator: tuple[tuple[str, int], ...]
    text: str

    def __str__(self) -> str:
        return self.text


class Decomposition:
    """A rational function in partial fractions, as `apart` returns it. `str()` is its text.

    `+`, `-`, `*` and `derivative` give decompositions again: over the operands' shared
    `DenominatorSet` if they have one, and otherwise just as `apart` would. The other operand
    may be anything that `apart` reads. `==` compares the value with that of a decomposition or
    a rational number: exactly, or, if either side was decomposed in one variable, at random
    points modulo large primes. To compare with text or sympy, see whether the difference is 0.
    """

    def __init__(
        self,
        value: FractionSum | FactoredSum,
        engine: str,
        plan: DecompositionPlan,
        unchanged: Expression | None = None,
    ) -> None:
        self._value = value
        self._result: Result = (
            Decomposed(value, engine)
            if isinstance(value, FractionSum)
            else Univariate(value, unchanged, engine)
        )
        self._engine = engine
        self._plan = plan

    @property
    def engine(self) -> str:
        """The name of the engine that did the work."""
        return self._engine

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

    def to_sympy(self) -> Any:
        """A sympy expression, in the symbols and functions that the input had."""
        from casbridge.formats.parsing.sympy_objects import to_sympy

        return to_sympy(self._value.expression(), self._plan.originals)

    def latex(self) -> str:
        """LaTeX source, without dollar signs."""
        from casbridge.formats.parsing.sympy_objects import latex, to_sympy

        originals = self._plan.originals
        terms = [latex(to_sympy(term.expression(), originals)) for term in self._terms()]
        return " + ".join(terms).replace("+ -", "-") or "0"

    def evaluate(self, point: Mapping[Any, Any] | None = None, /, **values: Any) -> Fraction:
        """The exact value where the unknowns take rational values: `evaluate(x=1, y="1/3")`.

        Raises ZeroDivisionError on a zero of one of the `factors`. A decomposition with the
        imaginary unit has no rational value; substitute in `to_sympy()` instead.
        """
        unknowns = self._unknowns()
        if not unknowns.isdisjoint(IMAGINARY_UNIT_NAMES):
            raise InputError("with the imaginary unit there is no rational value; use to_sympy()")
        given = {
            self._unknown(name): Reader().number(value)
            for name, value in {**(point or {}), **values}.items()
        }
        if missing := unknowns - given.keys():
            raise InputError(f"no value was given for {', '.join(sorted(missing))}")
        at, own = exact_point(lambda name: given.get(name, fmpq(0))), self._value
        value = at.fraction_sum(own) if isinstance(own, FractionSum) else own.value_at(at)
        return Fraction(int(value.p), int(value.q))

    def derivative(self, variable: Any) -> "Decomposition":
        """The derivative by a variable, which no function call in the value may depend on."""
        name = self._unknown(variable)
        for unknown in sorted(self._unknowns()):
            if calls.mentions(unknown, name):
                raise InputError(f"the derivative of {unknown} by {name} is not known")
        return decomposition(self._plan, self._value.derivative(name).expression())

    def __add__(self, other: Any) -> "Decomposition":
        plan, operand = self._meet(other)
        return decomposition(plan, _flat_sum(self._value.expression(), operand))

    def __sub__(self, other: Any) -> "Decomposition":
        return -self.__rsub__(other)

    def __rsub__(self, other: Any) -> "Decomposition":
        return (-self).__add__(other)

    def __mul__(self, other: Any) -> "Decomposition":
        plan, operand = self._meet(other)
        return decomposition(plan, Product((self._value.expression(), operand)))

    __radd__ = __add__
    __rmul__ = __mul__
    # Makes sympy leave `x * decomposition` to the methods above.
    _op_priority = 20.0

    def __neg__(self) -> "Decomposition":
        return Decomposition(self._value.scaled(fmpq(-1)), self._engine, self._plan)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Decomposition | int | Fraction):
            return NotImplemented
        difference = Sum((self._value.expression(), negative(Reader().single(other))))
        if any(isinstance(getattr(side, "_value", None), FactoredSum) for side in (self, other)):
            # A common denominator would multiply out all the root differences.
            return agree(lambda at: at.expression(difference), lambda at: at.expression(total([])))
        return together(difference).numerator.is_zero()

    def __bool__(self) -> bool:
        return next(self._terms(), None) is not None

    def __str__(self) -> str:
        return self.text()

    def __repr__(self) -> str:
        return f"Decomposition({self.text()!r})"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex()}$"

    def _as_expression(self, originals: dict[str, Any]) -> Expression:
        for name, own in self._plan.originals.items():
            if originals.setdefault(name, own) != own:
                raise InputError(f"two different sympy objects are both called {name}")
        return self._value.expression()

    def _terms(self) -> Iterator[Factored]:
        if isinstance(self._value, FactoredSum):
            return self._value.distributed()
        return (
            Factored(ring, numerator, {factor: -power for factor, power in denominator.items()})
            for ring, numerator, denominator in self._value.fractions()
        )

    def _unknown(self, given: Any) -> str:
        """A sympy symbol's name, such as `m_{t}`, need not be one that the parser reads."""
        name = calls.normalised_arguments(str(given).strip())
        if name in self._value.ring.position and name not in IMAGINARY_UNIT_NAMES:
            return name
        return Reader().unknown(given)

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

    def _meet(self, other: Any) -> tuple[DecompositionPlan, Expression]:
        """The other operand, and the plan of the result: a shared set if either has one."""
        reader = Reader()
        reader.originals.update(self._plan.originals)
        operand = reader.single(other)
        plan = self._plan
        if isinstance(other, Decomposition) and plan.options.shared is None:
            plan = other._plan if other._plan.options.shared else plan
        return plan._replace(originals=reader.originals), operand


def decomposition(plan: DecompositionPlan, expression: Expression) -> Decomposition:
    result = decompose(expression, plan.options)
    if isinstance(result, Decomposed):
        return Decomposition(result.value, result.engine, plan)
    if callable(plan.options.coefficients):  # It is meant for the input alone.
        plan = plan._replace(options=replace(plan.options, coefficients="gather"))
    return Decomposition(result.terms, result.engine, plan, result.unchanged)


def _flat_sum(*parts: Expression) -> Sum:
    return Sum([t for part in parts for t in (part.terms if isinstance(part, Sum) else [part])])
