"""The parts of an amplitude that are decomposed one by one."""

from collections.abc import Container
from functools import lru_cache

from casbridge.algebra.collecting import Collected, Monomial, collect, is_function
from casbridge.algebra.expression import Expression, Sum, Symbol, integer_power, product, total
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.roots import MINUS_ONE, square_root


def amplitude_terms(expression: Expression, variables: Container[str] = ()) -> list[Expression]:
    """Terms that add up to the expression, each with its own product of functions and roots.

    The `variables` are no functions, whatever their names.
    """
    if not any(map(_is_function, unknown_names(expression))):
        return [expression]
    collected = collect(expression, lambda name: name not in variables and is_function(name))
    if any(square_root(name) for monomial in collected for name, _ in monomial):
        # A root that had to stay in a coefficient may be a product of those that were collected.
        names = unknown_names(Sum(list(collected.values())))
        if any(map(square_root, names)):
            collected = by_functions(expression, variables)
    groups: dict[object, list[Expression]] = {}
    for monomial, coefficient in collected.items():
        groups.setdefault(_irrational_part(monomial), []).append(
            times_monomial(coefficient, monomial)
        )
    return list(map(total, groups.values())) if len(groups) > 1 else [expression]


_is_function = lru_cache(maxsize=4096)(is_function)


def _irrational_part(monomial: Monomial) -> tuple[Monomial, frozenset[str]]:
    """Equal for monomials whose ratio is a rational function, such as sqrt(8) and sqrt(2)^3."""
    functions = []
    radicands: set[str] = set()
    for name, power in monomial:
        if (root := square_root(name)) is None:
            functions.append((name, power))
        elif power % 2:
            radicands ^= root.radicands.keys()
    return tuple(functions), frozenset(radicands - {MINUS_ONE})


def by_functions(expression: Expression, variables: Container[str] = ()) -> Collected:
    """The coefficient of each product of positive powers of functions, square roots aside."""
    collected = collect(
        expression,
        lambda name: name not in variables and is_function(name) and not square_root(name),
    )
    groups: dict[Monomial, list[Expression]] = {}
    for monomial, coefficient in collected.items():
        above = tuple(item for item in monomial if item[1] > 0)
        below = tuple(item for item in monomial if item[1] < 0)
        groups.setdefault(above, []).append(times_monomial(coefficient, below))
    return {monomial: total(group) for monomial, group in groups.items()}


def times_monomial(coefficient: Expression, monomial: Monomial) -> Expression:
    return product([*(integer_power(Symbol(name), n) for name, n in monomial), coefficient])
