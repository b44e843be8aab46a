"""An expression as it was written: nothing expanded, nothing cancelled.

Trees may be thousands of levels deep, so they are walked with `fold`, never by recursion.
The nodes are no dataclasses, because making those would add 5% to the start-up time.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from flint import fmpq, fmpq_mpoly

from casbridge import limits
from casbridge.algebra.ring import Ring
from casbridge.errors import DivisionByZeroError


class Number:
    __slots__ = __match_args__ = ("value",)

    def __init__(self, value: fmpq) -> None:
        self.value = value


class Symbol:
    """A variable, or a function call such as `G[1,0,-1]` that counts as one under its text."""

    __slots__ = __match_args__ = ("name",)

    def __init__(self, name: str) -> None:
        self.name = name


class Polynomial:
    """A run of expanded terms, which make up the bulk of a large input."""

    __slots__ = __match_args__ = ("ring", "value")

    def __init__(self, ring: Ring, value: fmpq_mpoly) -> None:
        self.ring = ring
        self.value = value


class SymbolicPower:
    """A power whose exponent is no integer. Rational arithmetic treats it as one unknown."""

    __slots__ = __match_args__ = ("base", "exponent")

    def __init__(self, base: "Expression", exponent: "Expression") -> None:
        self.base = base
        self.exponent = exponent


class Sum:
    __slots__ = __match_args__ = ("terms",)

    def __init__(self, terms: Sequence["Expression"]) -> None:
        self.terms = terms


class Shared(Sum):
    """One term that stands in many places, as a definition does. It is visited only once."""

    __slots__ = ()


class Product:
    __slots__ = __match_args__ = ("factors",)

    def __init__(self, factors: Sequence["Expression"]) -> None:
        self.factors = factors


class Power:
    __slots__ = __match_args__ = ("base", "exponent")

    def __init__(self, base: "Expression", exponent: int) -> None:
        self.base = base
        self.exponent = exponent


Leaf = Number | Symbol | Polynomial | SymbolicPower
Expression = Leaf | Sum | Product | Power
Value = TypeVar("Value")

MINUS_ONE = Number(fmpq(-1))


def negative(expression: Expression) -> Expression:
    if isinstance(expression, Number):
        return Number(-expression.value)
    return Product((MINUS_ONE, expression))


def product(factors: Sequence[Expression]) -> Expression:
    if len(factors) == 1:
        return factors[0]
    value = fmpq(1)
    for factor in factors:
        if not isinstance(factor, Number):
            return Product(factors)
        value *= factor.value
    return Number(value)


def total(terms: Sequence[Expression]) -> Expression:
    if len(terms) == 1:
        return terms[0]
    value = fmpq(0)
    for term in terms:
        if not isinstance(term, Number):
            return Sum(terms)
        value += term.value
    return Number(value)


def integer_power(base: Expression, exponent: int) -> Expression:
    if exponent == 1:
        return base
    if abs(exponent) > 1:
        limits.EXPONENT.check(abs(exponent), "an exponent")
    if isinstance(base, Number):
        return Number(number_power(base.value, exponent))
    return Power(base, exponent)


def number_power(base: fmpq, exponent: int) -> fmpq:
    if exponent < 0 and not base:
        raise DivisionByZeroError("division by zero")
    if abs(exponent) > 1:
        size = base.height_bits() * abs(exponent) // 8
        limits.EXPANSION_BYTES.check(size, "the size of a power in bytes")
    return base**exponent


def power(base: Expression, exponent: Expression) -> Expression:
    if isinstance(exponent, Number) and exponent.value.q == 1:
        return integer_power(base, int(exponent.value.p))
    return SymbolicPower(base, exponent)


def shared(expression: Expression) -> Expression:
    is_plain = isinstance(expression, Number | Symbol | SymbolicPower | Shared)
    return expression if is_plain else Shared((expression,))


def children(expression: Expression) -> Sequence[Expression]:
    if isinstance(expression, Sum):
        return expression.terms
    if isinstance(expression, Product):
        return expression.factors
    return (expression.base,) if isinstance(expression, Power) else ()


def leaves(expression: Expression) -> Iterator[Leaf]:
    pending = [expression]
    seen: set[Shared] = set()
    while pending:
        node = pending.pop()
        if type(node) is Product:
            pending += node.factors
        elif type(node) is Power:
            pending.append(node.base)
        elif type(node) is Sum:
            pending += node.terms
        elif type(node) is not Shared:
            yield node  # type: ignore[misc]
        elif node not in seen:
            seen.add(node)
            pending += node.terms


_BRANCHES = frozenset({Sum, Shared, Product, Power})


def fold(
    expression: Expression,
    leaf: Callable[[Leaf], Value],
    add: Callable[[list[Value]], Value],
    multiply: Callable[[list[Value]], Value],
    raise_to: Callable[[Value, int], Value],
    known: dict[Shared, Value] | None = None,
    share: Callable[[Value], Value] | None = None,
) -> Value:
    """Compute a value for the tree from the bottom up.

    The values of shared terms are kept in `known`, so the functions must not change their inputs.
    `share` may put each of them into another form first.
    """
    known = {} if known is None else known
    parents: list[tuple[Any, Iterator[Any], list[Value]]] = []
    node: Any = None
    remaining: Iterator[Any] = iter((expression,))
    values: list[Value] = []
    while True:
        for child in remaining:
            kind = type(child)
            if kind not in _BRANCHES:
                values.append(leaf(child))
            elif kind is Power and type(child.base) not in _BRANCHES:
                values.append(raise_to(leaf(child.base), child.exponent))
            elif kind is Shared and child in known:
                values.append(known[child])
            else:
                parents.append((node, remaining, values))
                below = child.factors if kind is Product else children(child)
                node, remaining, values = child, iter(below), []
                break
        else:
            kind = type(node)
            if kind is Product:
                value = multiply(values)
            elif kind is Sum:
                value = add(values)
            elif kind is Power:
                value = raise_to(values[0], node.exponent)
            elif kind is Shared:
                value = known[node] = (share or _still_shared)(values[0])
            else:
                return values[0]
            node, remaining, values = parents.pop()
            values.append(value)


def _still_shared(value: Any) -> Any:
    """A fold that builds a new tree keeps the sharing of the old one."""
    return shared(value) if isinstance(value, Expression) else value
