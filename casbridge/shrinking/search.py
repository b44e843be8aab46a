"""The search for a short form of one piece, in which several decompositions compete."""

from collections.abc import Iterator
from contextlib import suppress
from math import comb, prod
from typing import NamedTuple

from casbridge.algebra import pickling  # noqa: F401  # Searches are sent to workers.
from casbridge.algebra.fraction_sum import FractionSum, Terms, add_term
from casbridge.shrinking.budget import Budget, OutOfBudgetError
from casbridge.shrinking.factoring import Factorer
from casbridge.shrinking.graph import Form, Graph
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.peeling import Strategy, peeled
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.recombining import recombined
from casbridge.shrinking.settings import Prices
from casbridge.shrinking.workspace import Workspace

_PICKS = ["large pole"]
_REACH = 2
_TRIES = 3


class Search(NamedTuple):
    """Poles in the `fixed` variables are not taken off."""

    value: FractionSum
    prices: Prices
    work: float
    fixed: tuple[str, ...] = ()


def short_forms(search: Search) -> list[Form]:
    """The shortest form, and perhaps the piece as it is, whose factors others may share."""
    value = search.value
    used = {name for top in value.terms.values() for name in value.ring.used_names(top)}
    names = sorted(used.union(*(factor.variables for factor in value.factors)))
    space = Workspace(names, value.factors, search.prices, Budget(search.work))
    terms = space.terms_of(value)
    candidates = [("as is", terms)]
    with suppress(OutOfBudgetError):
        for candidate in _candidates(space, terms, search):
            candidates.append(candidate)
    costs = [space.sum_cost(own) for _, own in candidates]
    best = min(range(len(costs)), key=costs.__getitem__)
    graph = Graph()
    factorer = Factorer(Nester(graph, search.prices), space, _TRIES)
    chosen = [best] + [0] * (best != 0 and costs[0] < 2 * costs[best])
    return [graph.exported(factorer.fractions(candidates[index][1])) for index in chosen]


def _candidates(space: Workspace, terms: Terms, search: Search) -> Iterator[tuple[str, Terms]]:
    if len(terms) > 1:
        yield "merged", (terms := recombined(space, terms, 2))
        terms = _together(space, terms)
        yield "together", terms
    if not terms:
        return
    ((powers, numerator),) = terms.items()
    ring = QuotientRing(space.factors)
    factors = search.value.factors
    indices = sorted(range(len(factors)), key=lambda i: (-space.degrees[i], -len(space.factors[i])))
    poles = [i for i in indices if not set(factors[i].variables).issubset(search.fixed)]
    if len(numerator) == 1 or not poles:
        return
    for pick in _PICKS:
        found = peeled(space, ring, powers, numerator, Strategy(indices, poles, pick))
        yield pick, found
        if len(found) > 1:
            yield pick + " rec", recombined(space, found, _REACH)


def _together(space: Workspace, terms: Terms) -> Terms:
    if len(terms) < 2:
        return terms
    common = tuple(map(max, *terms))
    variables = len(space.names)
    size = 0
    for powers, top in terms.items():
        missing = [n - own for n, own in zip(common, powers, strict=True)]
        degree = int(top.total_degree()) + sum(map(int.__mul__, missing, space.degrees))
        pairs = zip(space.factors, missing, strict=True)
        by_choice = prod(comb(len(factor) - 1 + n, n) for factor, n in pairs)
        size += min(comb(degree + variables, variables), len(top) * by_choice)
    space.budget.spend(size // 20)
    total: Terms = {}
    for powers, top in terms.items():
        add_term(total, common, space.widened(top, powers, common))
    return dict([space.cancelled(total[common], common, range(len(common)))]) if total else {}
