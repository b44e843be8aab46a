"""What all results have in common."""

from __future__ import annotations

from fractions import Fraction
from typing import TYPE_CHECKING, Any, Self
from zlib import crc32

from flint import fmpq

from casbridge.algebra.evaluation import Point, exact_point
from casbridge.algebra.expression import (
    Expression,
    Number,
    Polynomial,
    Product,
    Sum,
    Symbol,
    integer_power,
    leaves,
    negative,
    power,
)
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.pickling import Flattened
from casbridge.algebra.together import together
from casbridge.decompose.verification import agree
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.workflows.inputs import Reader

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping

    from casbridge.api.single_fraction import SingleFraction
    from casbridge.api.types import ExpressionLike, Variable

_LONGEST_REPR = 400
_LONGEST_DISPLAY = 4000


class Formula:
    """The base class of results. `str()` gives the whole text, and `repr()` its start.

    `+`, `-`, `*`, `/` and `**` take text, numbers, sympy expressions and other results. They give
    a result of the same kind: the sum of two decompositions is decomposed.

    `==` compares the value with that of another result, a rational number or a sympy expression,
    at random points modulo large primes. To compare with text, see whether the difference is 0.

    Results can be hashed, copied and pickled. sympy's functions take them as expressions, and
    `float` and `complex` take those without variables.
    """

    # The sympy objects that the input had, by name.
    _originals: dict[str, Any]
    # Makes sympy leave `x * formula` to the methods here.
    _op_priority = 20.0

    def __init__(self, *_: object) -> None:
        raise TypeError(f"a {type(self).__name__} comes from a function such as casbridge.apart")

    def _expression(self) -> Expression:
        raise NotImplementedError

    def _derived(self, expression: Expression, originals: dict[str, Any]) -> Any:
        """A result of this kind that has another value."""
        raise NotImplementedError

    @property
    def free_symbols(self) -> set[Any]:
        """The sympy symbols that occur, also inside the arguments of functions."""
        return set().union(*(self._to_sympy(Symbol(x)).free_symbols for x in self._unknowns()))

    def to_sympy(self) -> Any:
        """A sympy expression, in the symbols and functions that the input had."""
        return self._to_sympy(self._expression())

    def latex(self) -> str:
        """LaTeX source, without dollar signs."""
        from casbridge.formats.printing.latex_text import latex_text

        names = None
        if self._originals:
            from casbridge.formats.parsing.sympy_objects import latex_names

            names = latex_names(self._originals)
        return latex_text(self._displayed(), names)

    def _displayed(self) -> Expression:
        return self._expression()

    def together(self) -> SingleFraction:
        """The value as one fraction in lowest terms, with a factored denominator."""
        from casbridge.api.single_fraction import single_fraction

        return single_fraction(self._expression(), self._originals)

    def evaluate(self, point: Mapping[Any, Any] | None = None, /, **values: Any) -> Fraction:
        """The exact value where the unknowns take rational values: `evaluate(x=1, y="1/3")`.

        Raises ZeroDivisionError on a zero of a denominator. A result with the imaginary unit has
        no rational value; use `subs` or `to_sympy` for it.
        """
        unknowns = self._unknowns()
        if not unknowns.isdisjoint(IMAGINARY_UNIT_NAMES):
            raise InputError("with the imaginary unit there is no rational value; use to_sympy()")
        given = {
            self._unknown(name, unknowns): Reader().number(value)
            for name, value in {**(point or {}), **values}.items()
        }
        if missing := unknowns - given.keys():
            raise InputError(f"no value was given for {', '.join(sorted(missing))}")
        return self._exact_value(lambda name: given.get(name, fmpq(0)))

    def subs(self, /, *arguments: Any, **values: ExpressionLike) -> Self:
        """Replace unknowns, all at once and also inside the arguments of functions.

        `subs(d="4-2*eps")`, `subs(x, 1)`, `subs({x: y, y: x})` and a list of pairs all work.
        """
        from casbridge.api.substitutions import pairs_in, substituted

        pairs = [*pairs_in(arguments), *values.items()]
        result: Self = self._with_new_denominators()._derived(*substituted(self, pairs))
        return result

    def series(self, variable: Variable, order: int) -> Self:
        """The Laurent expansion around 0, up to and including the power `order` of the variable.

        A function of the variable is not expanded: it stays as a factor, with a notice.
        """
        from casbridge.api.substitutions import substituted

        expansion = substituted(self, [], (variable, order))
        result: Self = self._with_new_denominators()._derived(*expansion)
        return result

    def __add__(self, other: ExpressionLike) -> Self:
        return self._combined(other, _flat_sum)

    def __sub__(self, other: ExpressionLike) -> Self:
        return self._combined(other, lambda own, given: _flat_sum(own, _negated(given)))

    def __rsub__(self, other: ExpressionLike) -> Self:
        return self._combined(other, lambda own, given: _flat_sum(given, _negated(own)))

    def __mul__(self, other: ExpressionLike) -> Self:
        return self._combined(other, lambda own, given: Product((own, given)))

    def __truediv__(self, other: ExpressionLike) -> Self:
        return self._combined(other, _quotient)

    def __rtruediv__(self, other: ExpressionLike) -> Self:
        return self._combined(other, lambda own, given: _quotient(given, own))

    def __pow__(self, exponent: ExpressionLike) -> Self:
        return self._combined(exponent, _power)

    def __rpow__(self, base: ExpressionLike) -> Self:
        return self._combined(base, lambda own, given: _power(given, own))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Self:
        return self * -1

    def __pos__(self) -> Self:
        return self

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Formula | int | Fraction):
            sides = [self._expression(), Reader().single(other)]
        elif hasattr(other, "as_numer_denom"):
            # Both sides take sympy's spelling, in which `Log[x]` is `log(x)`.
            try:
                sides = Reader().nested([self.to_sympy(), other])
            except InputError:
                return False
        else:
            return NotImplemented
        return agree(lambda at: at.expression(sides[0]), lambda at: at.expression(sides[1]))

    def __hash__(self) -> int:
        """That of the value at a fixed point, so equal results hash alike however written."""
        if any(map(_is_algebraic, self._unknowns())):
            return 0
        try:
            return hash(self._exact_value(lambda name: fmpq(crc32(ascii(name).encode()), 7)))
        except ZeroDivisionError:
            return 0

    def __bool__(self) -> bool:
        return self != 0

    def __float__(self) -> float:
        return float(self.to_sympy())

    def __complex__(self) -> complex:
        return complex(self.to_sympy())

    def __copy__(self) -> Self:
        twin = type(self).__new__(type(self))
        vars(twin).update(vars(self))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return {k: Flattened(x) if isinstance(x, Expression) else x for k, x in vars(self).items()}

    def __repr__(self) -> str:
        return self._repr_as(type(self).__name__)

    def _repr_as(self, name: str) -> str:
        text = str(self)
        if len(text) <= _LONGEST_REPR:
            return f"{name}({text!r})"
        return f"<{name} of {len(text):,} characters: {text[: _LONGEST_REPR // 2]} ...>"

    def _repr_latex_(self) -> str | None:
        """Jupyter shows `repr` in place of a formula that would take long to typeset."""
        return f"$\\displaystyle {self.latex()}$" if len(str(self)) <= _LONGEST_DISPLAY else None

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _latex(self, _printer: object) -> str:
        return self.latex()

    def _as_expression(self, originals: dict[str, Any]) -> Expression:
        for name, own in self._originals.items():
            if originals.setdefault(name, own) != own:
                raise InputError(f"two different sympy objects are both called {name}")
        return self._expression()

    def _to_sympy(self, expression: Expression) -> Any:
        from casbridge.formats.parsing.sympy_objects import to_sympy

        return to_sympy(expression, self._originals)

    def _combined(
        self, other: Any, operation: Callable[[Expression, Expression], Expression]
    ) -> Self:
        if getattr(other, "is_Matrix", False):
            scaled: Self = other.applyfunc(lambda entry: self._combined(entry, operation))
            return scaled
        if getattr(other, "ndim", 0):
            return NotImplemented  # type: ignore[no-any-return]  # NumPy does each element.
        reader = self._reader(other)
        value = operation(self._expression(), reader.single(other))
        result: Self = self._kind_beside(other)._derived(value, reader.originals)
        return result

    def _kind_beside(self, other: object) -> Formula:
        """The operand whose kind and options a result of both gets."""
        return self

    def _with_new_denominators(self) -> Formula:
        """This result, without a set of denominators that those derived from it must keep to."""
        return self

    def _reader(self, operand: object = None) -> Reader:
        """It reads sympy's `log(x)` as `Log[x]`, if that is how this result spells it."""
        spellings: dict[str, Expression] = {}
        if hasattr(operand, "as_numer_denom"):
            for name in self._unknowns().difference(self._originals):
                if name.endswith("]"):
                    spelled = calls.normalised_arguments(str(self._to_sympy(Symbol(name))))
                    spellings[spelled] = Symbol(name)
        reader = Reader(spellings)
        reader.originals.update(self._originals)
        return reader

    def _unknowns(self) -> set[str]:
        names: set[str] = set()
        for leaf in leaves(self._expression()):
            if isinstance(leaf, Polynomial):
                names.update(leaf.ring.used_names(leaf.value))
            elif not isinstance(leaf, Number):
                names.add(unknown_name(leaf))
        return names

    def _unknown(self, given: Variable, unknowns: set[str]) -> str:
        """A sympy symbol's name, such as `m_{t}`, need not be one that the parser reads."""
        name = calls.normalised_arguments(str(given).strip())
        if (name in unknowns or name in self._originals) and name not in IMAGINARY_UNIT_NAMES:
            return name
        return Reader().unknown(given)

    def _value_at(self, point: Point[fmpq]) -> fmpq:
        return point.expression(self._expression())

    def _exact_value(self, coordinate: Callable[[str], fmpq]) -> Fraction:
        value = self._value_at(exact_point(coordinate))
        return Fraction(int(value.p), int(value.q))


def _is_algebraic(name: str) -> bool:
    """Whether the unknown may obey a relation, as `I` and square roots do."""
    return name in IMAGINARY_UNIT_NAMES or name.lower().startswith(("(", "sqrt"))


def _terms(expression: Expression) -> list[Expression]:
    return list(expression.terms) if isinstance(expression, Sum) else [expression]


def _flat_sum(first: Expression, second: Expression) -> Sum:
    return Sum(_terms(first) + _terms(second))


def _negated(expression: Expression) -> Sum:
    """Term by term, because the terms of a sum need no common denominator."""
    return Sum([negative(term) for term in _terms(expression)])


def _power(base: Expression, exponent: Expression) -> Expression:
    """An exponent that is a result may be a number without looking like one."""
    _, above, below = together(exponent)
    is_number = above.is_constant() and not below
    return power(base, Number(above.leading_coefficient()) if is_number else exponent)


def _quotient(above: Expression, below: Expression) -> Expression:
    return Product((above, integer_power(below, -1)))
