"""Denominators with the sign and scale that the input gave them.

The methods normalise each factor. But the sign of a propagator carries its i0: 1/(k2-m2) and
-1/(m2-k2) are different distributions.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra.expression import (
    Expression,
    Number,
    Power,
    Product,
    Shared,
    Sum,
    Symbol,
    children,
    total,
)
from casbridge.algebra.factor import Factor, factorize
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.rational import RationalFunction, cancelled, multiply_out
from casbridge.algebra.ring import sorted_ring
from casbridge.algebra.together import together
from casbridge.notices import notify_once

WrittenForms = dict[Factor, Factor]
"""For a normalised factor, its multiple that stood in the input."""


class SameSigns(NamedTuple):
    terms: list[Expression]
    forms: WrittenForms

    def expression(self) -> Expression:
        return total(self.terms)


def consistent_parts(expression: Expression, variables: tuple[str, ...]) -> list[SameSigns]:
    """Split a sum so that, within each part, each factor is written with only one sign."""
    parts: list[SameSigns] = []
    pending = [expression]
    while pending:
        term = pending.pop()
        forms: WrittenForms = {}
        clashes = []
        for factor, form in _written_forms(term, variables):
            if _sign(forms.setdefault(factor, form)) != _sign(form):
                clashes.append((forms[factor], form))
        if clashes and (terms := _distributed(term)):
            pending += reversed(terms)
            continue
        for first, second in clashes:
            notify_once(
                f"one term has both {first.text} and {second.text}; they are merged into the first"
            )
        fitting = (part for part in parts if _fits(forms, part.forms))
        if part := next(fitting, None):
            part.terms.append(term)
            part.forms.update(forms | part.forms)
        else:
            parts.append(SameSigns([term], forms))
    return parts


def _sign(form: Factor) -> bool:
    return form.polynomial.leading_coefficient() > 0


def _fits(forms: WrittenForms, others: WrittenForms) -> bool:
    return all(_sign(others.get(factor, form)) == _sign(form) for factor, form in forms.items())


def _distributed(term: Expression) -> list[Expression]:
    """The terms of a sum, or of a product with a sum of fractions in it."""
    if isinstance(term, Sum):
        return list(term.terms)
    factors = term.factors if isinstance(term, Product) else ()
    for index, factor in enumerate(factors):
        if next(_denominators(factor), None) and (terms := _distributed(factor)):
            return [Product([*factors[:index], each, *factors[index + 1 :]]) for each in terms]
    return []


def _denominators(expression: Expression) -> Iterator[Expression]:
    """What stands below a fraction bar, from left to right, with products taken apart."""
    pending = [(expression, False)]
    seen: set[tuple[Expression, bool]] = set()
    while pending:
        item = node, is_below = pending.pop()
        if item in seen:
            continue
        seen.add(item)
        if isinstance(node, Power):
            pending.append((node.base, is_below != (node.exponent < 0)))
        elif is_below and not isinstance(node, Shared) and not _has_several_factors(node):
            yield node
        else:
            pending += [(child, is_below) for child in reversed(children(node))]


def _has_several_factors(node: Expression) -> bool:
    """A number times one unknown, as in -2*kp, counts as one factor."""
    if not isinstance(node, Product):
        return False
    others, pending = [], [*node.factors]
    while pending:
        if isinstance(factor := pending.pop(), Product):
            pending += factor.factors
        elif not isinstance(factor, Number):
            others.append(factor)
    return len(others) != 1 or not isinstance(others[0], Symbol)


def _written_forms(term: Expression, variables: tuple[str, ...]) -> Iterator[tuple[Factor, Factor]]:
    """A polynomial counts if just one factor of it depends on the variables, to the first power."""
    for node in _denominators(term):
        ring, polynomial, below = together(node)
        if below or not polynomial:
            continue
        number, factors = factorize(ring, polynomial)
        own = [item for item in factors if not variables or set(item[0].variables) & set(variables)]
        if len(own) == 1 and own[0][1] == 1:
            factor = own[0][0]
            if len(polynomial) == 1:
                polynomial = number * factor.in_ring(ring)
            used = sorted_ring(ring.used_names(polynomial))
            yield factor, Factor(used, used.convert(polynomial, ring))


def rescaled(value: FractionSum, forms: WrittenForms) -> FractionSum:
    """The same value over the written forms. These are `Factor`s only for the sake of printing."""
    ring = sorted_ring([*value.ring.names, *(name for f in forms.values() for name in f.variables)])
    scales: dict[Factor, fmpq_mpoly] = {
        factor: form.in_ring(ring) / factor.in_ring(ring) for factor, form in forms.items()
    }
    fractions = []
    for _, numerator, denominator in value.in_ring(ring).fractions():
        powers = [(scales[factor], n) for factor, n in denominator.items() if factor in scales]
        scaled = multiply_out(ring, [(numerator, 1), *powers])
        others = {factor: n for factor, n in denominator.items() if factor not in forms}
        rest = cancelled(RationalFunction(ring, scaled, others))
        own = {forms[factor]: n for factor, n in denominator.items() if factor in forms}
        fractions.append(rest._replace(denominator={**rest.denominator, **own}))
    return FractionSum.of(ring, tuple(forms.get(f, f) for f in value.factors), fractions)
