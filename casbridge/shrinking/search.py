"""The search for a short form of one piece, in which several decompositions compete."""

from contextlib import suppress
from math import inf
from random import Random
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra import pickling  # noqa: F401  # Searches are sent to workers.
from casbridge.algebra.budget import Budget, OverBudgetError
from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Powers
from casbridge.shrinking.coordinates import Rewriter
from casbridge.shrinking.factoring import Factorer
from casbridge.shrinking.graph import Form, SumGraph
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.peeling import Pick, Strategy, peeled
from casbridge.shrinking.pieces import term_count
from casbridge.shrinking.preferred_variables import Preferred
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.recombining import recombined
from casbridge.shrinking.regrouping import regrouped, together
from casbridge.shrinking.settings import Prices
from casbridge.shrinking.workspace import Workspace

# Terms are added in pairs if their denominators differ in at most this many factors.
_REACH = 2
# Changes of the order that may fail in a row, for each pole.
_PATIENCE = 2
_SHARE_FOR_REGROUPING = 0.25
# Multiples of the best cost: for a sum to be recombined, and for the given form to be kept.
_WORTH_RECOMBINING = 1.2
_CLOSE = 2
_SHORT = 40
# Among nonlinear denominators the order matters more, and each try costs more.
_MORE_FOR_NONLINEAR = 5


class Search(NamedTuple):
    """See `Effort` for the work. Poles in the `regulators` are taken off first, or not at all."""

    value: FractionSum
    prices: Prices
    work: float
    polishing_work: int
    preferred: Preferred
    regulators: tuple[str, ...] = ()


def short_forms(search: Search) -> list[Form]:
    """The shortest form, and perhaps the piece as it is, whose factors others may share."""
    value = search.value
    budget = Budget(search.work)
    space = Workspace.of(value, search.prices, budget)
    apart = [set(factor.variables).issubset(search.regulators) for factor in value.factors]
    given = space.terms_of(value)
    forms = [given]
    if search.work > 0 and value.factors and (len(given) > 1 or term_count(value) > 1):
        competition = _Competition(space, given, apart)
        with suppress(OverBudgetError):
            competition.run(search.polishing_work)
        if competition.best is not given:
            is_close = space.sum_cost(given) < _CLOSE * competition.cost
            forms = [competition.best, given] if is_close else [competition.best]
    graph = SumGraph()
    spare = budget.left + (0 if space.budget is budget else space.budget.left)
    rewriter = Rewriter(space, *search.preferred, Budget(spare))
    factorer = Factorer(Nester(graph, search.prices), space, rewriter)
    return [graph.exported(factorer.fractions(terms)) for terms in forms]


class _Competition:
    def __init__(self, space: Workspace, given: Terms, is_regulator: list[bool]) -> None:
        self._space = space
        self._ring = QuotientRing(space.factors)
        self.best = given
        self.cost = space.sum_cost(given)
        order = sorted(
            range(len(space.factors)), key=lambda i: (-space.degrees[i], -len(space.factors[i]))
        )
        poles = frozenset(index for index in order if not is_regulator[index])
        picks = [Pick.IN_ORDER] if max(space.degrees) == 1 else list(Pick)
        self._first_tries = [Strategy(order, poles, pick) for pick in picks if poles]
        if any(is_regulator):
            regulators_first = sorted(order, key=poles.__contains__)
            self._first_tries.insert(1, Strategy(regulators_first, frozenset(order), picks[0]))
        self._how, self._cost_of_how = self._first_tries[0], inf
        self._last_work = 0.0

    def run(self, polishing_work: int) -> None:
        space, whole = self._space, self.best
        if len(whole) > 1:
            for reach in range(1, _REACH + 1):  # The nearest terms gain most for their work.
                self._offer(recombined(space, self.best, reach))
            whole = {}
            with suppress(OverBudgetError):
                whole = together(space, self.best)
                self._offer(whole)
        fraction = next((item for item in whole.items() if len(item[1]) > 1), None)
        for how in self._first_tries:
            if fraction and space.budget.left > self._last_work:
                self._peel(*fraction, how)
        # In one variable partial fractions are unique, and a short form leaves little to gain.
        if len(space.names) == 1 or self.cost < _SHORT:
            return
        if max(space.degrees) > 1:
            polishing_work *= _MORE_FOR_NONLINEAR
        work = min(space.budget.left, polishing_work * self.cost)
        space.budget.charge(work)
        space.budget = Budget(work)
        if fraction:
            self._change_orders(*fraction)
        if len(self.best) > 2:
            self._offer(regrouped(space, self._ring, self.best, self._how))

    def _offer(self, terms: Terms) -> float:
        cost = self._space.sum_cost(terms)
        if cost < self.cost:
            self.best, self.cost = terms, cost
        return cost

    def _peel(self, powers: Powers, numerator: fmpq_mpoly, how: Strategy) -> bool:
        """Whether the strategy is better than all before."""
        space, before = self._space, self._space.budget.left
        found = peeled(space, self._ring, powers, numerator, how, _WORTH_RECOMBINING * self.cost)
        cost = self._offer(recombined(space, found, _REACH) if len(found) > 1 else found)
        self._last_work, is_better = before - space.budget.left, cost < self._cost_of_how
        if cost <= self._cost_of_how:
            self._how, self._cost_of_how = how, cost
        return is_better

    def _change_orders(self, powers: Powers, numerator: fmpq_mpoly) -> None:
        budget, random, failures = self._space.budget, Random(0), 0
        kept_back = budget.left * _SHARE_FOR_REGROUPING
        while failures < _PATIENCE * (len(self._how.poles) - 1):
            if budget.left - self._last_work < kept_back:
                return
            is_better = self._peel(powers, numerator, self._how.changed(random))
            failures = 0 if is_better else failures + 1
