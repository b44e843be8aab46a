"""Leaving nonlinear denominators untouched, as Boehm et al. do in section 4 of their paper."""

from collections.abc import Callable
from itertools import compress

from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed
from casbridge.notices import notify_once

Reduction = Callable[[FractionSum, Ordering], Decomposed]

# Past these, a basis takes minutes or never ends, unless the denominators are very alike.
_MOST_FACTORS = 16
_HIGHEST_DEGREE_SUM = 48


def keeps_nonlinear(ordering: Ordering, options: Options) -> bool:
    """On request, or by default where a basis is hopeless. No clock decides, so runs agree."""
    if options.keep_nonlinear or ordering.is_linear:
        return not ordering.is_linear
    by_default = (options.method, options.engine) == ("groebner", "auto")
    if not by_default or options.shared is not None or options.eliminate or options.settings.basis:
        return False
    degrees = [f.degree for f in ordering.factors if f.degree > 1 and len(f.variables) > 1]
    if len(degrees) <= _MOST_FACTORS or sum(degrees) <= _HIGHEST_DEGREE_SUM:
        return False
    notify_once(
        "an entry has too many nonlinear denominators for a Gröbner basis, so they stay untouched"
        " there, as with --keep-nonlinear; name an --engine to try the basis anyway"
    )
    return True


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
