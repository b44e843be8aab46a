"""Leaving nonlinear denominators untouched: N/(L*K) is 1/K times the decomposition of N/L.

See section 4 of Boehm et al., "IBP reduction coefficients made simple", arXiv:2008.13194.
"""

from collections.abc import Callable
from itertools import compress

from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.decompose.result import Decomposed

Reduction = Callable[[FractionSum, Ordering], Decomposed]


def linear_part(ordering: Ordering) -> Ordering:
    blocks = [[factor for factor in block if factor.degree == 1] for block in ordering.blocks]
    used = {name for block in blocks for factor in block for name in factor.variables}
    return Ordering(blocks, [name for name in ordering.variables if name in used])


def reduce_linear_part(value: FractionSum, ordering: Ordering, reduce: Reduction) -> Decomposed:
    """Reduce whatever stands over each product of nonlinear factors, over the linear ones."""
    linear = linear_part(ordering)
    is_linear = [factor.degree == 1 for factor in value.factors]
    is_kept = [not each for each in is_linear]
    groups: dict[Powers, Terms] = {}
    for powers, numerator in value.terms.items():
        group = groups.setdefault(tuple(compress(powers, is_kept)), {})
        group[tuple(compress(powers, is_linear))] = numerator
    terms: Terms = {}
    for kept, group in (groups or {(): {}}).items():
        part, engine, _ = reduce(FractionSum(value.ring, linear.factors, group), linear)
        for powers, numerator in part.terms.items():
            power_of = dict(zip(part.factors, powers, strict=True))
            power_of.update(zip(compress(value.factors, is_kept), kept, strict=True))
            terms[tuple(power_of[factor] for factor in value.factors)] = numerator
    return Decomposed(value._replace(terms=terms), engine)
