"""The shortest polynomial that equals a given one modulo some denominators."""

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.budget import OverBudgetError
from casbridge.shrinking.bounds import Factorization
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.workspace import Workspace, shared_variables

_LONGEST = 400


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
        found = None
        for place, divisor in enumerate(divisors):
            for variable in shared_variables(factor, divisor) if len(divisor) > 1 else ():
                quotient, other = space.eliminated(factor, divisor, variable)
                if quotient and other and len(other) <= len(factor) * 1.3:
                    factors = space.factorized(other)
                    cost = space.product_cost(*factors)
                    if cost < best_cost:
                        best, best_cost, found = factors, cost, (other, place, variable)
        if found is None:
            break
        factor, place, variable = found
        if ring.is_linear:
            row = divisors[place]
            divisors = [
                own if own is row else space.eliminated(own, row, variable)[1] for own in divisors
            ]
    return best
