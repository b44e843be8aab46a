"""The O term of a truncated series, as a symbol.

A master given as `a/eps + b + O[eps]` becomes `a/eps + b + eps*R`, with an unknown R that has no
pole. The series is long enough exactly if R drops out of the result. If it does not, its lowest
order tells how many more terms are needed. So poles that cancel ask for no terms in vain.
"""

import json
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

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
    negative,
    product,
    total,
)
from casbridge.algebra.expression_text import unknown_names
from casbridge.errors import InputError
from casbridge.formats.parsing.calls import split_arguments
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax

_PREFIX = "O:"
_ORDER_TERM = re.compile(r"(?:O|Order|order_?)[(\[]([^,]*[^-0-9,][^,]*)[)\]]")
_SERIES_DATA = re.compile(r"SeriesData\[(.*)\]", re.S)


class Remainder(NamedTuple):
    """What follows in `owner` from `variable`^`order` on.

    It is not `stated` if the rule has no O term, and only looks like a series.
    """

    owner: str
    variable: str
    order: int
    stated: bool = True

    @property
    def name(self) -> str:
        return _PREFIX + json.dumps(self)


def is_remainder(name: str) -> bool:
    return name.startswith(_PREFIX)


def remainder_named(name: str) -> Remainder:
    return Remainder(*json.loads(name.removeprefix(_PREFIX)))


def is_truncation(name: str) -> bool:
    """Whether an unknown is an O term or a whole `SeriesData`."""
    return name[0] in "OoS" and bool(_ORDER_TERM.fullmatch(name) or _SERIES_DATA.fullmatch(name))


class _OrderTerm(NamedTuple):
    base: Expression
    order: int


def with_remainders(
    expression: Expression, syntax: Syntax, owner: str, chosen: Callable[[str], bool]
) -> Expression:
    """Give a symbol to the O terms and the ends of the `SeriesData` whose names are `chosen`."""

    def finished(value: Expression | _OrderTerm) -> Expression:
        if not isinstance(value, _OrderTerm):
            return value
        remainder = Remainder(owner, min(unknown_names(value.base)), value.order)
        return Product((Power(value.base, value.order), Symbol(remainder.name)))

    def leaf(node: Leaf) -> Expression | _OrderTerm:
        if not (isinstance(node, Symbol) and is_truncation(node.name) and chosen(node.name)):
            return node
        if series := _SERIES_DATA.fullmatch(node.name):
            terms, end = _series_data(series[1], owner)
            return Sum([*terms, finished(end)])
        argument = parse(node.name[:-1].replace("[", "(", 1).partition("(")[2], syntax)
        base, order = (
            (argument.base, argument.exponent) if isinstance(argument, Power) else (argument, 1)
        )
        return _OrderTerm(base, order) if unknown_names(base) else node

    def raise_to(base: Expression | _OrderTerm, exponent: int) -> Expression | _OrderTerm:
        if isinstance(base, _OrderTerm):
            return base._replace(order=base.order * exponent)
        return Power(base, exponent)

    return finished(
        fold(
            expression,
            leaf,
            lambda terms: total([finished(term) for term in terms]),
            lambda factors: product([finished(factor) for factor in factors]),
            raise_to,
        )
    )


def _series_data(text: str, owner: str) -> tuple[list[Expression], _OrderTerm]:
    """The arguments are x, x0, {c, ...}, the first order, the order of the rest, and 1."""
    arguments = split_arguments(text)
    if len(arguments) != 6 or arguments[5] != "1" or not arguments[2].startswith("{"):
        raise InputError(f"{owner}: only a SeriesData in whole powers can be used")
    variable, centre, first, end = (parse(arguments[at], Syntax.MATHEMATICA) for at in (0, 1, 3, 4))
    if not (isinstance(first, Number) and isinstance(end, Number) and unknown_names(variable)):
        raise InputError(f"{owner}: this SeriesData has no variable, or its orders are no numbers")
    base = Power(variable, -1) if "Infinity" in arguments[1] else Sum((variable, negative(centre)))
    terms = [
        product([parse(coefficient, Syntax.MATHEMATICA), integer_power(base, order)])
        for order, coefficient in enumerate(split_arguments(arguments[2][1:-1]), int(first.value))
    ]
    return terms, _OrderTerm(base, int(end.value))


class _NoLaurentPolynomialError(Exception):
    pass


def with_unstated_remainder(expression: Expression, owner: str, variable: str) -> Expression | None:
    """For a sum of several powers of the variable, which may be a series without its O term."""

    def leaf(node: Leaf) -> tuple[int, int]:
        if isinstance(node, Polynomial) and variable in node.ring.position and node.value:
            at = node.ring.position[variable]
            return int(node.value.term_content().degrees()[at]), int(node.value.degrees()[at])
        return (1, 1) if isinstance(node, Symbol) and node.name == variable else (0, 0)

    def add(ranges: Iterable[tuple[int, int]]) -> tuple[int, int]:
        lowest, highest = zip(*ranges, strict=True)
        return min(lowest), max(highest)

    def multiply(ranges: list[tuple[int, int]]) -> tuple[int, int]:
        return sum(low for low, _ in ranges), sum(high for _, high in ranges)

    def raise_to(base: tuple[int, int], exponent: int) -> tuple[int, int]:
        if exponent < 0 and base[0] != base[1]:
            raise _NoLaurentPolynomialError
        return base[0] * exponent, base[1] * exponent

    try:
        lowest, highest = fold(expression, leaf, add, multiply, raise_to)
    except _NoLaurentPolynomialError:
        return None
    # A rule such as d -> 4-2*eps is a change of variables.
    if lowest == highest or ((lowest, highest) == (0, 1) and owner.isidentifier()):
        return None
    remainder = Remainder(owner, variable, highest + 1, stated=False)
    rest = Product((Power(Symbol(variable), remainder.order), Symbol(remainder.name)))
    return Sum((expression, rest))
