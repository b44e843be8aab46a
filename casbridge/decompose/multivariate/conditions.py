"""The three conditions of Theorem 3.5 in Boehm et al., "IBP reduction coefficients made simple".

In that paper, arXiv:2008.13194, the denominators of each term (1) have a common zero and (2) are
algebraically independent, and (3) the numerator is reduced by their ideal.

The check shares no algorithm with the routes that it checks, and needs nothing but FLINT.
"""

import secrets
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import le

from flint import fmpz_mat, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from casbridge.algebra.factor import Factor
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.ring import Ring, ordered_ring


def broken_conditions(term: RationalFunction, variables: Sequence[str]) -> Iterator[str]:
    """Numerators are reduced in the degree reverse lexicographic order of the `variables`."""
    if not term.denominator:
        return
    rest = set(term.ring.names).difference(variables)
    others = sorted(rest, key=lambda name: (name in IMAGINARY_UNIT_NAMES, name))
    ring = ordered_ring((*variables, *others), graded=True)
    leads, independent = _properties(ring, tuple(sorted(term.denominator)))
    common_zero = all(map(any, leads))
    if not common_zero:
        yield "(1) the denominators have no common zero"
    if not independent:
        yield "(2) the denominators are algebraically dependent"
    monomials = ring.convert(term.numerator, term.ring).monoms()
    if common_zero and any(all(map(le, lead, each)) for each in monomials for lead in leads):
        yield "(3) the numerator is not reduced by the denominators"


@lru_cache(maxsize=4096)
def _properties(ring: Ring, factors: tuple[Factor, ...]) -> tuple[list[tuple[int, ...]], bool]:
    """The leading monomials of the factors' ideal, and whether the factors are independent."""
    context = fmpz_mpoly_ctx.get(("x", len(ring.names)), "degrevlex")
    polynomials = [
        context.from_dict({powers: c.p for powers, c in factor.in_ring(ring).terms()})
        for factor in factors
    ]
    basis = fmpz_mpoly_vec(polynomials, context).buchberger_naive()
    leads = [tuple(map(int, element.monomial(0))) for element in basis if element]
    return leads, _jacobian_rank(polynomials, len(ring.names)) == len(factors)


def _jacobian_rank(polynomials: list[fmpz_mpoly], variables: int) -> int:
    """Lemma 3.7, at a random point. The rank there is too low with a chance near degree/2^64."""
    point = [secrets.randbits(64) for _ in range(variables)]
    rows = [[each.derivative(n)(*point) for n in range(variables)] for each in polynomials]
    return int(fmpz_mat(rows).rank())
