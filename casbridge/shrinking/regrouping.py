"""Shortening a sum by adding up a group of its terms and peeling that in another order."""

from math import comb, fsum, prod
from random import Random

from casbridge.algebra.budget import OverBudgetError
from casbridge.algebra.fraction_sum import Terms
from casbridge.algebra.ordering import Powers
from casbridge.shrinking.peeling import Strategy, peeled
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.workspace import Workspace

_LARGEST_GROUP = 8
_PATIENCE = 3
_NOISE = 2.0


def together(space: Workspace, terms: Terms) -> Terms:
    """One cancelled fraction, or none for zero. Refuses at once what the budget cannot pay."""
    if len(terms) < 2:
        return terms
    common = tuple(map(max, *terms))
    variables, size = len(space.names), 0
    for powers, top in terms.items():
        missing = [n - own for n, own in zip(common, powers, strict=True)]
        degree = int(top.total_degree()) + sum(map(int.__mul__, missing, space.degrees))
        pairs = zip(space.factors, missing, strict=True)
        by_choice = prod([comb(len(factor) - 1 + n, n) for factor, n in pairs if n])
        size += min(comb(degree + variables, variables), len(top) * by_choice)
    if size > 20 * space.budget.left:
        raise OverBudgetError
    total = sum([space.widened(top, powers, common) for powers, top in terms.items()], space.zero)
    return dict([space.cancelled(total, common, range(len(common)))]) if total else {}


def regrouped(space: Workspace, ring: QuotientRing, terms: Terms, how: Strategy) -> Terms:
    """Go on until the budget ends, or several tries for each term have gained nothing."""
    terms, random, failures = dict(terms), Random(0), 0
    try:
        costs = {powers: space.term_cost(powers, top) for powers, top in terms.items()}
        while len(terms) > 1 and failures < _PATIENCE * len(terms):
            failures += 1
            group = {powers: terms[powers] for powers in _group(space, costs, random)}
            change = dict.fromkeys(group, space.zero)
            for whole in together(space, group).items():
                limit = 1.3 * fsum(map(costs.__getitem__, group))
                found = peeled(space, ring, *whole, how.shuffled(random), limit)
                for powers, top in found.items():
                    change[powers] = top if powers in group else top + terms.get(powers, 0)
            new_costs = {powers: space.term_cost(powers, top) for powers, top in change.items()}
            gain = fsum([costs.get(powers, 0) - cost for powers, cost in new_costs.items()])
            if gain >= 0:
                failures *= gain < 1
                terms = {powers: top for powers, top in (terms | change).items() if top}
                costs = {powers: new_costs.get(powers) or costs[powers] for powers in terms}
    except OverBudgetError:
        pass
    return terms


def _group(space: Workspace, costs: dict[Powers, float], random: Random) -> list[Powers]:
    """A term, likelier a long one, and others that add little to the common denominator."""
    size = 2 + int(random.random() * (_LARGEST_GROUP - 1))
    space.budget.spend(size * len(costs))
    common = max(costs, key=lambda powers: random.random() ** (1 / costs[powers]))
    group = [common]
    others = {powers: _NOISE * random.random() for powers in costs if powers != common}

    def distance(powers: Powers) -> float:
        gaps = list(map(int.__sub__, powers, common))
        return others[powers] + sum(map(abs, gaps)) + sum(gaps) / 2

    while others and len(group) < size:
        nearest = min(others, key=distance)
        del others[nearest]
        group.append(nearest)
        common = tuple(map(max, common, nearest))
    return group
