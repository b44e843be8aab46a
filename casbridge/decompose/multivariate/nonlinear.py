"""Leaving nonlinear denominators untouched: N/(L*K) is 1/K times the decomposition of N/L.

See section 4 of Boehm et al., "IBP reduction coefficients made simple", arXiv:2008.13194.
"""

from collections.abc import Callable, Mapping

from flint import fmpq_mpoly

from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.decompose.result import Decomposed

Reduction = Callable[[FractionSum, Ordering], Decomposed]


def linear_part(ordering: Ordering) -> Ordering:
    return ordering.restricted(factor for factor in ordering.factors if factor.degree == 1)


def reduce_linear_part(value: FractionSum, ordering: Ordering, reduce: Reduction) -> Decomposed:
    """Reduce whatever stands over each product of nonlinear factors, over the linear ones."""
    linear = linear_part(ordering)
    engine = reduce(FractionSum(value.ring, linear.factors, {}), linear).engine

    def reduced(terms: Terms) -> Mapping[Powers, fmpq_mpoly]:
        part = reduce(FractionSum(value.ring, linear.factors, terms), linear).value
        # A method may choose another order of the factors.
        return FractionSum.of(part.ring, linear.factors, part.fractions()).terms

    return Decomposed(value.reduced_over(linear.factors, reduced), engine)
