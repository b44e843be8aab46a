"""Cutting a long sum into parts of bounded size, each with the rules that it needs."""

from collections.abc import Iterator
from typing import NamedTuple

from casbridge.algebra.expression import (
    Expression,
    Number,
    Polynomial,
    Product,
    Sum,
    Symbol,
    leaves,
)
from casbridge.algebra.expression_text import unknown_name
from casbridge.workflows.substitution.resolver import Resolver

PART_CHARACTERS = 1_000_000
"""About the length of a part and its rules together."""

_CHARACTERS_OF_A_TERM = 15
_DEEPEST_CUT = 6


class Share(NamedTuple):
    """Some terms, with the staged names of all unknowns that they lead to.

    `own_size` is about the length of the terms, and `size` includes that of their rules.
    """

    expression: Expression
    closure: dict[str, None]
    own_size: int
    size: int


class _Summand(NamedTuple):
    expression: Expression
    names: list[str]
    size: int


def split(expression: Expression, resolver: Resolver, depth: int = 0) -> Iterator[Share]:
    """At least one share. Their sum is the expression."""
    terms = expression.terms if isinstance(expression, Sum) else [expression]
    summands = [_summand(term, resolver) for term in terms if not _vanishes(term, resolver)]
    whole = _share(summands, resolver)
    if whole.size <= PART_CHARACTERS:
        yield whole
        return
    short = []
    for summand in summands:
        if depth < _DEEPEST_CUT and (cut := _long_sum_in(summand, resolver)):
            long_sum, others = cut
            for share in split(long_sum, resolver, depth + 1):
                yield _share([_summand(Product([*others, share.expression]), resolver)], resolver)
        else:
            short.append(summand)
    # Terms with the same integral go together, so that its rule is multiplied only once.
    short.sort(key=lambda summand: max(summand.names, key=resolver.size, default=""))
    yield from _packed(short, resolver)


def _vanishes(term: Expression, resolver: Resolver) -> bool:
    """Most rules of a table are zeros, and then the coefficient does not matter."""
    factors = term.factors if isinstance(term, Product) else ()
    return any(isinstance(factor, Symbol) and resolver.is_zero(factor.name) for factor in factors)


def _summand(expression: Expression, resolver: Resolver) -> _Summand:
    names: set[str] = set()
    terms = 0
    for leaf in leaves(expression):
        if isinstance(leaf, Polynomial):
            names.update(leaf.ring.names)
            terms += len(leaf.value)
        elif not isinstance(leaf, Number):
            names.add(unknown_name(leaf))
            terms += 1
    staged = [resolver.resolved(name) for name in sorted(names)]
    return _Summand(expression, staged, terms * _CHARACTERS_OF_A_TERM)


def _share(summands: list[_Summand], resolver: Resolver) -> Share:
    closure: dict[str, None] = {}
    size = sum(each.size + resolver.add_closure(each.names, closure) for each in summands)
    own_size = sum(each.size for each in summands)
    return Share(Sum([each.expression for each in summands]), closure, own_size, size)


def _long_sum_in(summand: _Summand, resolver: Resolver) -> tuple[Sum, list[Expression]] | None:
    """A factor that makes a long term long, and the other factors."""
    term = summand.expression
    factors: list[Expression] = list(term.factors) if isinstance(term, Product) else [term]
    if not any(isinstance(factor, Sum) for factor in factors):
        return None
    sizes = [_share([_summand(factor, resolver)], resolver).size for factor in factors]
    longest = factors.pop(sizes.index(max(sizes)))
    is_alone = sum(sizes) - max(sizes) < PART_CHARACTERS < max(sizes)
    return (longest, factors) if is_alone and isinstance(longest, Sum) else None


def _packed(summands: list[_Summand], resolver: Resolver) -> Iterator[Share]:
    """The first term of a share may bring long rules that all need, so it does not count."""
    start = size = first_size = 0
    closure: dict[str, None] = {}
    for end, summand in enumerate(summands, 1):
        size += summand.size + resolver.add_closure(summand.names, closure)
        first_size = first_size or size
        if size - first_size >= max(PART_CHARACTERS, first_size) or end == len(summands):
            yield _share(summands[start:end], resolver)
            start, size, first_size, closure = end, 0, 0, {}
