"""The shortest polynomial that equals a given one modulo some denominators."""

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.budget import OverBudgetError
from casbridge.shrinking.bounds import Factorization
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.workspace import Workspace, shared_variables

_LONGEST = 400
# A polynomial with this many times the terms may still be shorter, if it factors.
_GROWTH = 1.3


def shortest_representative(
    space: Workspace, ring: QuotientRing, polynomial: fmpq_mpoly
) -> tuple[float, fmpq_mpoly]:
    """The cost and the polynomial. Each factor is shortened on its own."""
    if not ring.generators or len(polynomial) == 1 or len(polynomial) > _LONGEST:
        return space.cost(polynomial), polynomial
    number, factors = space.factorized(polynomial)
    shortened = []
    try:
        for factor, power in factors:
            scale, own = _shortened(space, ring, factor)
            number *= scale**power
            shortened += [(part, times * power) for part, times in own]
    except OverBudgetError:
        return space.cost(polynomial), polynomial
    product = space.context.constant(number)
    for factor, power in shortened:
        product *= factor**power
    return space.product_cost(number, shortened), product


def _shortened(space: Workspace, ring: QuotientRing, factor: fmpq_mpoly) -> Factorization:
    best = (fmpq(1), [(factor, 1)])
    if len(factor) == 1:
        return best
    best_cost = space.factor_cost(factor)
    divisors = list(ring.basis) if ring.is_linear else [space.factors[i] for i in ring.generators]
    if ring.is_linear:
        for last in range(1, len(divisors)):
            divisors[:last] = [own % divisors[last] for own in divisors[:last]]
    while len(factor) > 1:
        others = [
            (other, place, variable)
            for place, divisor in enumerate(divisors)
            if len(divisor) > 1
            for variable in shared_variables(factor, divisor)
            if (other := space.eliminated(factor, divisor, variable)[1]) is not factor
            and 0 < len(other) <= _GROWTH * len(factor)
        ]
        if not others:
            break
        factor, place, variable = min(others, key=lambda found: len(found[0].str()))
        factors = space.factorized(factor)
        if (cost := space.product_cost(*factors)) >= best_cost:
            break
        best, best_cost = factors, cost
        if ring.is_linear:
            row = divisors[place]
            divisors = [
                own if own is row else space.eliminated(own, row, variable)[1] for own in divisors
            ]
    return best
