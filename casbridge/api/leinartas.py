"""Checking any decomposition against Leinartas' conditions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from casbridge.algebra.expression import Expression, Sum
from casbridge.algebra.together import together
from casbridge.decompose.multivariate.conditions import broken_conditions
from casbridge.errors import InputError
from casbridge.formats.printing.fraction_text import fraction_text
from casbridge.workflows.inputs import Reader, flattened

if TYPE_CHECKING:
    from casbridge.api.types import Expressions, Variables


def leinartas_violations(
    decomposition: Expressions, *, variables: Variables = (), keep_nonlinear: bool = False
) -> list[str]:
    """One line for each condition that a term breaks; an empty list if there are none.

    The conditions are those of Theorem 3.5 in Boehm, Wittmann, Wu, Xu and Zhang, "IBP reduction
    coefficients made simple". The irreducible denominators of a term (1) have a common zero and
    (2) are algebraically independent, and (3) its numerator is reduced by their ideal, in the
    degree reverse lexicographic order. Where (1) fails, (3) is not reported.
    Singular is not needed.

    Args:
        decomposition: a `Decomposition`, or a sum of fractions as text or in sympy, or nested
            lists of them. Each term is cancelled first.
        variables: the order for condition (3), greatest first. Other unknowns follow by name.
        keep_nonlinear: overlook the nonlinear denominators.

    >>> leinartas_violations("1/(x*(x*y+1))")
    ['1/(x*(x*y+1)): (1) the denominators have no common zero']
    >>> leinartas_violations("1/x - y/(x*y+1)")
    []
    """
    reader = Reader()
    is_several = isinstance(variables, Iterable) and not isinstance(variables, str)
    listed: Any = variables if is_several else [variables]
    order = [reader.variable(name) for name in listed]
    if len(set(order)) < len(order):
        raise InputError("a variable stands twice")
    violations = []
    for term in _terms(flattened(reader.nested(decomposition))):
        fraction = together(term)
        checked = {
            f: n for f, n in fraction.denominator.items() if f.degree == 1 or not keep_nonlinear
        }
        for condition in broken_conditions(fraction._replace(denominator=checked), order):
            violations.append(f"{fraction_text(fraction)}: {condition}")
    return violations


def _terms(expressions: Iterable[Expression]) -> Iterator[Expression]:
    pending = list(expressions)[::-1]
    while pending:
        expression = pending.pop()
        if isinstance(expression, Sum):
            pending += reversed(expression.terms)
        else:
            yield expression
