"""Integration-by-parts and Lorentz-invariance identities, for any indices.

These are eqs. 5 to 7 of arXiv:1705.05610. With the integrand f = 1/(P_1^a_1 ... P_N^a_N), loop
momenta l, external momenta p, and any momentum q:

    0 = integral of d/dl_i . (q f)
    0 = (p_r^mu p_s^nu - p_s^mu p_r^nu) sum_i p_i^nu d/dp_i^mu (integral of f)
"""

from itertools import combinations
from typing import NamedTuple

from casbridge.ibp.coefficients import Coefficient
from casbridge.ibp.families.family import Family
from casbridge.ibp.families.momenta import Form, add_to


class Identity(NamedTuple):
    """0 = constant I(a) + the sum of c a[i] I(a + e_i - e_j) over `terms` (i, j, c).

    A j past the last propagator lowers no index.
    """

    constant: Coefficient
    terms: list[tuple[int, int, Coefficient]]


def identities(family: Family) -> list[Identity]:
    kinematics, loops = family.kinematics, family.loops
    field, externals = kinematics.field, range(len(kinematics.momenta))
    result = [
        _identity(
            family,
            {loop: {(momentum,): field.one}},
            kinematics.dimension if loop == momentum else field.zero,
        )
        for loop in range(loops)
        for momentum in range(loops + len(externals))
    ]
    for r, s in combinations(externals, 2):
        rotation: dict[int, Form] = {
            loops + e: {
                (loops + s,): kinematics.product(e, r),
                (loops + r,): -kinematics.product(e, s),
            }
            for e in externals
        }
        result.append(_identity(family, rotation, field.zero))
    return result


def _identity(family: Family, motion: dict[int, Form], divergence: Coefficient) -> Identity:
    """The integral does not change when each momentum k moves along `motion[k]`."""
    terms = []
    for line, propagator in enumerate(family.propagators):
        change: Form = {}
        for key, value in propagator.items():
            for moved, other in (key, key[::-1]) if key else ():
                for direction, speed in motion.get(moved, {}).items():
                    add_to(change, (*direction, other), value * speed)
        terms += [(line, j, -c) for j, c in enumerate(family.in_propagators(change)) if c]
    return Identity(divergence, terms)
