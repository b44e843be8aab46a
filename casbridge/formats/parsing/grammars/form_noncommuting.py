"""Functions that do not commute: each ordered product of them is an unknown of its own.

`(A+B)^2` becomes `(A*A) + (A*B) + (B*A) + (B*B)`. The result is linear in these unknowns, so
commutative algebra on it is right.
"""

from collections.abc import Collection
from functools import reduce

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Symbol,
    SymbolicPower,
    fold,
    integer_power,
    product,
    total,
)
from casbridge.algebra.expression_text import expression_text, unknown_name
from casbridge.errors import InputError

_Words = dict[tuple[str, ...], Expression]
"""The commuting coefficient of each ordered product."""

_ONE = Number(fmpq(1))
_MOST_FUNCTIONS = 1_000_000


def with_ordered_products(expression: Expression, noncommuting: Collection[str]) -> Expression:
    def words(part: Expression) -> _Words:
        return fold(part, leaf, _add, lambda factors: reduce(_multiply, factors), _raise_to)

    def leaf(node: Leaf) -> _Words:
        if isinstance(node, Symbol) and node.name.partition("(")[0] in noncommuting:
            return {(node.name,): _ONE}
        if isinstance(node, SymbolicPower) and any(base := words(node.base)):
            return {(unknown_name(SymbolicPower(_expression(base), node.exponent)),): _ONE}
        return {(): node}

    try:
        return _expression(words(expression))
    except RecursionError:
        raise InputError("symbolic exponents are nested too deeply") from None


def _expression(words: _Words) -> Expression:
    terms = []
    for word, coefficient in words.items():
        name = word[0] if len(word) == 1 else f"({'*'.join(word)})"
        terms.append(product([coefficient, Symbol(name)]) if word else coefficient)
    return total(terms)


def _add(terms: list[_Words]) -> _Words:
    coefficients: dict[tuple[str, ...], list[Expression]] = {}
    for term in terms:
        for word, coefficient in term.items():
            coefficients.setdefault(word, []).append(coefficient)
    return {word: total(parts) for word, parts in coefficients.items()}


def _multiply(left: _Words, right: _Words) -> _Words:
    size = len(right) * sum(map(len, left)) + len(left) * sum(map(len, right))
    if size > _MOST_FUNCTIONS:
        raise InputError("too many products of functions that do not commute; expand them in FORM")
    return _add([{u + v: product([a, b])} for u, a in left.items() for v, b in right.items()])


def _raise_to(base: _Words, exponent: int) -> _Words:
    if not any(base):
        return {(): integer_power(base[()], exponent)}
    if exponent < 0:
        base = {(f"(1/({expression_text(_expression(base))}))",): _ONE}
    result: _Words = {(): _ONE}
    for bit in bin(abs(exponent))[2:]:
        result = _multiply(result, result)
        if bit == "1":
            result = _multiply(result, base)
    return result
