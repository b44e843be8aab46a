"""An amplitude as a sum of monomials in its functions, each with a rational coefficient.

Functions are master integrals, logarithms, constants and symbolic powers. Only sums that hold
functions are multiplied out, so a coefficient stays a tree in the form that the input gave it.
"""

from collections.abc import Callable, Iterable
from functools import reduce

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Polynomial,
    Power,
    fold,
    product,
    shared,
    total,
)
from casbridge.algebra.expression_text import unknown_name
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.known_functions import CONSTANT_NAMES
from casbridge.patterns import lazy_pattern
from casbridge.watch import tick

Monomial = tuple[tuple[str, int], ...]
"""Names of functions with their nonzero powers, sorted by name."""

Collected = dict[Monomial, Expression]

MOST_PRODUCTS = 200_000
# FORM's [m_t], a dot product, and a variable called I.
_VARIABLE_IN_BRACKETS = lazy_pattern(r"\[|\((?:[\w$\]]+\.[\w$\]]+|I)\)$")
_ONE = Number(fmpq(1))


def is_function(name: str) -> bool:
    """Whether an unknown is a call, a symbolic power or a known constant, and not a variable."""
    if name in CONSTANT_NAMES:
        return True
    plain = name.replace("\\[", "")
    return ("(" in plain or "[" in plain) and not _VARIABLE_IN_BRACKETS.match(plain)


def collect(
    expression: Expression,
    chosen: Callable[[str], bool] = is_function,
    most_products: int = MOST_PRODUCTS,
) -> Collected:
    """The coefficient of each monomial in the `chosen` unknowns, in order of first appearance.

    An unknown that stands in a sum in a denominator stays in the coefficients. So do those of a
    product of sums that would give more than `most_products` terms.

    >>> from casbridge.formats.parsing.parser import parse
    >>> from casbridge.formats.parsing.source import Syntax
    >>> list(collect(parse("(f[1]/x + 1)*(f[1] + g[2]/(1 + g[2]))", Syntax.MATHEMATICA)))
    [(('f[1]', 2),), (('f[1]', 1),), ()]
    """
    left_in: set[str] = set(IMAGINARY_UNIT_NAMES)

    def is_chosen(name: str) -> bool:
        return name not in left_in and chosen(name)

    while True:
        collector = _Collector(is_chosen, most_products)
        value = fold(
            expression,
            collector.leaf,
            collector.add,
            collector.multiply,
            collector.raise_to,
            share=_shared,
        )
        if not collector.refused:
            return value if isinstance(value, dict) else {(): expression}
        left_in |= collector.refused


def monomial_text(monomial: Monomial) -> str:
    return "*".join(name if n == 1 else f"{name}^{n}" for name, n in monomial) or "1"


def monomial_product(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    powers = dict(first)
    for name, power in second:
        powers[name] = powers.get(name, 0) + power
    return tuple(sorted(item for item in powers.items() if item[1]))


# A subtree without chosen unknowns is a plain expression.
_Value = Expression | Collected


class _Collector:
    def __init__(self, chosen: Callable[[str], bool], most_products: int) -> None:
        self._chosen = chosen
        self._most_products = most_products
        self._known: dict[str, bool] = {}
        self.refused: set[str] = set()

    def _is_chosen(self, name: str) -> bool:
        if name not in self._known:
            self._known[name] = self._chosen(name)
        return self._known[name]

    def leaf(self, leaf: Leaf) -> _Value:
        if isinstance(leaf, Number):
            return leaf
        if isinstance(leaf, Polynomial):
            return self._split(leaf) if any(map(self._is_chosen, leaf.ring.names)) else leaf
        name = unknown_name(leaf)
        return {((name, 1),): _ONE} if self._is_chosen(name) else leaf

    def _split(self, leaf: Polynomial) -> _Value:
        ring = leaf.ring
        places = sorted((name, at) for at, name in enumerate(ring.names) if self._is_chosen(name))
        groups: dict[Monomial, dict[tuple[int, ...], fmpq]] = {}
        for powers, coefficient in leaf.value.terms():
            rest = list(powers)
            for _, at in places:
                rest[at] = 0
            monomial = tuple((name, int(powers[at])) for name, at in places if powers[at])
            groups.setdefault(monomial, {})[tuple(rest)] = coefficient
        if groups.keys() <= {()}:
            return leaf
        return {key: Polynomial(ring, ring.context.from_dict(own)) for key, own in groups.items()}

    def add(self, terms: list[_Value]) -> _Value:
        free = [term for term in terms if not isinstance(term, dict)]
        if len(free) == len(terms):
            return total(free)
        return _gathered(
            item
            for term in terms
            for item in (term.items() if isinstance(term, dict) else [((), term)])
        )

    def multiply(self, factors: list[_Value]) -> _Value:
        free = [factor for factor in factors if not isinstance(factor, dict)]
        if len(free) == len(factors):
            return product(free)
        held = reduce(self._times, (factor for factor in factors if isinstance(factor, dict)))
        if not free:
            return held
        common = product(free)
        return {monomial: _pair(common, own) for monomial, own in held.items()}

    def _times(self, first: Collected, second: Collected) -> Collected:
        tick()
        if min(len(first), len(second)) > 1 and len(first) * len(second) > self._most_products:
            self._refuse(min(first, second, key=len))
            return {(): _ONE}
        return _gathered(
            (monomial_product(left, right), _pair(a, b))
            for left, a in first.items()
            for right, b in second.items()
        )

    def raise_to(self, base: _Value, exponent: int) -> _Value:
        if not isinstance(base, dict):
            return Power(base, exponent)
        if exponent == 0:
            return _ONE
        if len(base) == 1:
            ((monomial, own),) = base.items()
            raised = tuple((name, power * exponent) for name, power in monomial)
            return {raised: own if own is _ONE else Power(own, exponent)}
        # The coefficients of the power are trees of about this many products.
        if exponent < 0 or len(base) ** min(exponent, 64) > self._most_products:
            self._refuse(base)
            return _ONE
        return reduce(self._times, [base] * exponent)

    def _refuse(self, value: Collected) -> None:
        self.refused.update(name for monomial in value for name, _ in monomial)


def _shared(value: _Value) -> _Value:
    """The coefficients of a definition are shared wherever it is used."""
    if isinstance(value, dict):
        return {monomial: shared(own) for monomial, own in value.items()}
    return shared(value)


def _pair(first: Expression, second: Expression) -> Expression:
    if first is _ONE or second is _ONE:
        return second if first is _ONE else first
    return product((first, second))


def _gathered(items: Iterable[tuple[Monomial, Expression]]) -> Collected:
    groups: dict[Monomial, list[Expression]] = {}
    for monomial, coefficient in items:
        groups.setdefault(monomial, []).append(coefficient)
    return {monomial: total(group) for monomial, group in groups.items()}
