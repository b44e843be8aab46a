"""The normal form over an entry's own nonlinear denominators, if it is within reach.

Work is counted and not timed, and all of it is done in process. So the same entries are given up
on every machine, with or without Singular, and whatever is in the cache.
"""

from functools import cache

from casbridge.algebra.basis import Basis
from casbridge.algebra.buchberger import groebner_basis
from casbridge.algebra.budget import Budget, OverBudgetError, entry_units
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.base import EngineSettings
from casbridge.engines.common.basis_cache import BasisCache
from casbridge.engines.flint.engine import normal_form
from casbridge.engines.flint.small_reduction import small_normal_form
from casbridge.watch import activity

# A long numerator takes long even over easy denominators, so each of its terms adds to the budget.
_TERMS_FOR_TWICE_THE_BUDGET = 20_000


def normal_form_within_budget(
    value: FractionSum, ordering: Ordering, settings: EngineSettings
) -> FractionSum | None:
    units = entry_units()
    terms = sum(map(len, value.terms.values()))
    budget = Budget(units + units * terms // _TERMS_FOR_TWICE_THE_BUDGET)

    def basis_of(group: Ordering) -> Basis:
        basis = _bases(units, settings).get(group)
        if not basis.elements:
            raise OverBudgetError
        return basis

    try:
        with activity("the reduction with flint"):
            small = small_normal_form(value, ordering, units)
            return small or normal_form(value, ordering, basis_of, budget)
    except OverBudgetError:
        return None


@cache
def _bases(units: int, settings: EngineSettings) -> BasisCache:
    """A basis without elements records that the budget ran out, so it is spent only once."""

    def compute(ordering: Ordering) -> Basis:
        try:
            return groebner_basis(ordering, Budget(units))
        except OverBudgetError:
            return Basis(ordering, [])

    return BasisCache(compute, settings, folder=f"bases-within-{units}")
