"""A quick test for the factors that cannot divide a polynomial."""

from collections import Counter

from flint import fmpq_mpoly

from casbridge.algebra.factor import Factor
from casbridge.algebra.ring import Ring

_LONG = 200
# Past this degree, the numbers in an image cost more than the test saves.
_HIGHEST_DEGREE = 200
_FIRST_NUMBER = 3


def possible_divisors(ring: Ring, polynomial: fmpq_mpoly, factors: list[Factor]) -> list[Factor]:
    """All the factors that divide the polynomial, and maybe others.

    A divisor still divides when numbers stand for most variables. That image is short and takes
    one pass over a long polynomial, where each failed division takes one too.
    """
    degrees, position = polynomial.degrees(), ring.position
    factors = [f for f in factors if all(degrees[position[name]] for name in f.variables)]
    if len(polynomial) < _LONG or len(factors) < 3 or sum(degrees) > _HIGHEST_DEGREE:
        return factors
    kept = _covering_variables([factor for factor in factors if len(factor.polynomial) > 1])
    free = (index for index, name in enumerate(ring.names) if name not in kept)
    numbers: dict[str | int, int] = {at: _FIRST_NUMBER + 2 * n**2 for n, at in enumerate(free)}
    if not numbers:
        return factors
    monomial, image = polynomial.term_content(), polynomial.subs(numbers)

    def may_divide(divisor: fmpq_mpoly) -> bool:
        if len(divisor) == 1:
            return not monomial % divisor
        divisor = divisor.subs(numbers)
        return not divisor or not image % divisor

    return [factor for factor in factors if may_divide(factor.in_ring(ring))]


def _covering_variables(factors: list[Factor]) -> set[str]:
    """A few variables, such that each factor has one of them."""
    chosen = set()
    while factors:
        ((name, _),) = Counter(name for f in factors for name in f.variables).most_common(1)
        chosen.add(name)
        factors = [factor for factor in factors if name not in factor.variables]
    return chosen
