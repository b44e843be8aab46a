"""The parts of an amplitude that are decomposed one by one."""

from casbridge.algebra.collecting import Collected, Monomial, collect, is_function
from casbridge.algebra.expression import Expression, Symbol, integer_power, product, total
from casbridge.algebra.expression_text import unknown_names


def amplitude_terms(expression: Expression) -> list[Expression]:
    """Terms that add up to the expression, each with its own product of functions."""
    if not any(map(is_function, unknown_names(expression))):
        return [expression]
    parts = collect(expression)
    if len(parts) < 2:
        return [expression]
    return [times_monomial(coefficient, monomial) for monomial, coefficient in parts.items()]


def by_functions(expression: Expression) -> Collected:
    """The coefficient of each product of positive powers of functions."""
    groups: dict[Monomial, list[Expression]] = {}
    for monomial, coefficient in collect(expression, is_function).items():
        above = tuple(item for item in monomial if item[1] > 0)
        below = tuple(item for item in monomial if item[1] < 0)
        groups.setdefault(above, []).append(times_monomial(coefficient, below))
    return {monomial: total(group) for monomial, group in groups.items()}


def times_monomial(coefficient: Expression, monomial: Monomial) -> Expression:
    return product([*(integer_power(Symbol(name), n) for name, n in monomial), coefficient])
