"""An expression with FORM's functions for fractions: `den(a)`, and a PolyRatFun `rat(a,b)`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Polynomial,
    Power,
    Product,
    Sum,
    Symbol,
    fold,
    integer_power,
    product,
)
from casbridge.algebra.expression_text import expression_text, unknown_names
from casbridge.algebra.together import together
from casbridge.formats.documents.document import Entry
from casbridge.formats.parsing.calls import closing_bracket

_VARIABLE = re.compile(r"(?!I\b|\w*_\b)(?:[^\W\d]|\\\[\w+\])(?:\w|\\\[\w+\])*|\[[^\[\]]*\]")


def outside_variables(entries: Iterable[Entry], polyratfun: str) -> set[str]:
    """Those that never stand inside the PolyRatFun, where FORM could not cancel them.

    There are none if the entries do not use the function yet.
    """
    inside: set[str] = set()
    outside: set[str] = set()
    for entry in entries:
        names = {polyratfun, *entry.declarations[:2]} - {""}
        text, position = entry.standalone_text(), 0
        for call in re.finditer(rf"\b(?:{'|'.join(map(re.escape, map(str, names)))})\s*\(", text):
            if call.start() >= position:
                outside |= _variables(text[position : call.start()])
                position = closing_bracket(text, call.end() - 1)
                inside |= _variables(text[call.end() : position])
        outside |= _variables(text[position:])
    return outside - inside if inside else set()


def _variables(text: str) -> set[str]:
    return set(_VARIABLE.findall(text))


class _Product(NamedTuple):
    """`number * rat(above, below) * others`, where `above` and `below` are factors.

    Each of the `others` comes as it is written, and as it was given.
    """

    number: fmpq
    above: tuple[Expression, ...] = ()
    below: tuple[Expression, ...] = ()
    others: tuple[tuple[Expression, Expression], ...] = ()
    has_call: bool = False

    @property
    def is_polynomial(self) -> bool:
        return not self.below and not self.others

    def given(self) -> Expression:
        inverses = (Power(factor, -1) for factor in self.below)
        return product([Number(self.number), *self.above, *inverses, *(x for _, x in self.others)])


class FormFractions:
    """Fractions go into `polyratfun` if there is one, unless they hold `outside` variables.

    The remaining denominators are `den(...)` if it `uses_den`, and `1/(...)` otherwise.
    """

    def __init__(self, uses_den: bool, polyratfun: str = "", outside: Iterable[str] = ()) -> None:
        self._uses_den = uses_den
        self.polyratfun = polyratfun
        self._outside = set(outside)
        self._defined: dict[str, _Product] = {}

    def text(self, expression: Expression) -> str:
        return expression_text(self._written(self._term(expression), needs_call=True))

    def definition(self, name: str, expression: Expression) -> str:
        """A polynomial stays bare, so that later texts can use its name inside the function."""
        term = self._term(expression)
        if term.is_polynomial:
            self._defined[name] = _Product(fmpq(1), (Symbol(name),))
            return expression_text(expression)
        has_call = term.has_call or bool(term.above or term.below)
        given = term.given() if has_call else Symbol(name)
        self._defined[name] = _Product(fmpq(1), (), (), ((Symbol(name), given),), has_call)
        return expression_text(self._written(term))

    def _term(self, expression: Expression) -> _Product:
        return fold(expression, self._leaf, self._add, _multiply, self._raise_to)

    def _is_inside(self, name: str) -> bool:
        if name in self._defined:
            return self._defined[name].is_polynomial
        return bool(self.polyratfun and name not in self._outside and _VARIABLE.fullmatch(name))

    def _leaf(self, leaf: Leaf) -> _Product:
        if isinstance(leaf, Number):
            return _Product(leaf.value)
        if isinstance(leaf, Symbol) and leaf.name in self._defined:
            return self._defined[leaf.name]
        names = unknown_names(leaf)
        if all(map(self._is_inside, names)):
            return _Product(fmpq(1), (leaf,))
        if isinstance(leaf, Polynomial) and any(
            self._is_inside(name) or name in self._defined for name in names
        ):
            return self._by_outside_monomials(leaf)
        return _Product(fmpq(1), others=((leaf, leaf),))

    def _by_outside_monomials(self, polynomial: Polynomial) -> _Product:
        ring = polynomial.ring
        inside = [self._is_inside(name) for name in ring.names]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for powers, number in polynomial.value.terms():
            pairs = list(zip(map(int, powers), inside, strict=True))
            group = groups.setdefault(tuple(n * (not is_in) for n, is_in in pairs), {})
            group[tuple(n * is_in for n, is_in in pairs)] = number
        terms = []
        for powers, group in groups.items():
            value = ring.context.from_dict(group)
            factors = [
                self._raise_to(self._leaf(Symbol(name)), n)
                for name, n in zip(ring.names, powers, strict=True)
                if n
            ]
            if value.is_constant():
                terms.append(_multiply([_Product(value.leading_coefficient()), *factors]))
            else:
                terms.append(_multiply([_Product(fmpq(1), (Polynomial(ring, value),)), *factors]))
        return self._add(terms)

    def _add(self, terms: list[_Product]) -> _Product:
        if len(terms) == 1:
            return terms[0]
        given = Sum([term.given() for term in terms])
        if self.polyratfun and all(term.is_polynomial for term in terms):
            return _Product(fmpq(1), (given,))
        has_call = any(term.has_call or term.above or term.below for term in terms)
        written = Sum([self._written(term, has_call) for term in terms])
        return _Product(fmpq(1), (), (), ((written, given),), has_call)

    def _raise_to(self, base: _Product, exponent: int) -> _Product:
        def raised(factors: Iterable[Expression]) -> tuple[Expression, ...]:
            return tuple(integer_power(factor, abs(exponent)) for factor in factors)

        if exponent < 0:
            inverse = _Product(1 / base.number, base.below, base.above)
            base = _multiply([inverse, *(self._inverse(given) for _, given in base.others)])
        written, given = (raised(pair[side] for pair in base.others) for side in (0, 1))
        others = tuple(zip(written, given, strict=True))
        number = base.number ** abs(exponent)
        return _Product(number, raised(base.above), raised(base.below), others, base.has_call)

    def _inverse(self, given: Expression) -> _Product:
        if self.polyratfun and all(map(self._is_inside, unknown_names(given))):
            value = together(given)
            factors = (
                integer_power(Polynomial(factor.ring, factor.polynomial), power)
                for factor, power in value.denominator.items()
            )
            return _Product(fmpq(1), tuple(factors), (Polynomial(value.ring, value.numerator),))
        written: Expression = Power(given, -1)
        if self._uses_den:
            base, power = (given.base, given.exponent) if isinstance(given, Power) else (given, 1)
            if power < 0:
                return self._raise_to(self._term(base), -power)
            inner = FormFractions(uses_den=True).text(base)
            written = integer_power(Symbol(f"den({inner})"), power)
        return _Product(fmpq(1), others=((written, Power(given, -1)),))

    def _written(self, term: _Product, needs_call: bool = False) -> Expression:
        others = [written for written, _ in term.others]
        needs_call = needs_call and bool(self.polyratfun and term.number) and not term.has_call
        if not (term.above or term.below or needs_call):
            return (
                product([Number(term.number), *others])
                if term.number != 1 or not others
                else product(others)
            )
        above, below = (
            expression_text(
                product([Number(fmpq(number)), *factors] if number != 1 or not factors else factors)
            )
            for number, factors in ((abs(term.number.p), term.above), (term.number.q, term.below))
        )
        sign = Number(fmpq(-1 if term.number < 0 else 1))
        return Product([sign, *others, Symbol(f"{self.polyratfun}({above},{below})")])


def _multiply(factors: list[_Product]) -> _Product:
    number = fmpq(1)
    for factor in factors:
        number *= factor.number
    return _Product(
        number,
        tuple(each for factor in factors for each in factor.above),
        tuple(each for factor in factors for each in factor.below),
        tuple(each for factor in factors for each in factor.others),
        any(factor.has_call for factor in factors),
    )
