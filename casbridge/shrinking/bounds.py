"""What FLINT may be asked. Its calls cannot be interrupted, so their cost is bounded beforehand."""

from collections.abc import Sequence
from math import comb, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from casbridge.algebra.budget import Budget, OverBudgetError

Factorization = tuple[fmpq, list[tuple[fmpq_mpoly, int]]]

# Factoring is quick if the degree in some variable is low.
_LOW_DEGREE = 30
_HIGHEST_DEGREE = 300
_MOST_VARIABLES = 64
# FLINT makes about this many terms for a unit of work. More than the second would fill the memory.
_TERMS_PER_WORK = 30
_MOST_TERMS = 20_000_000
# A change of variables may give this many terms, and as many more for every ten in its input.
_TERMS_OF_CHANGE = 500
_LONGEST_REMEMBERED = 300
_MOST_REMEMBERED = 10_000
_remembered: dict[tuple[fmpq_mpoly_ctx, str], Factorization] = {}


def factoring_work(polynomial: fmpq_mpoly) -> int:
    if polynomial.total_degree() <= _LOW_DEGREE:
        return 15 + len(polynomial)
    return len(polynomial) * _lowest_degree(polynomial) ** 2


def _lowest_degree(polynomial: fmpq_mpoly) -> int:
    degrees = (polynomial / polynomial.term_content()).degrees()
    return min((int(degree) for degree in degrees if degree), default=0)


def can_factor(polynomial: fmpq_mpoly) -> bool:
    degree = polynomial.total_degree()
    if degree > _HIGHEST_DEGREE or polynomial.context().nvars() > _MOST_VARIABLES:
        return False
    return degree <= _LOW_DEGREE or _lowest_degree(polynomial) in (*range(_LOW_DEGREE), degree)


def factorized(polynomial: fmpq_mpoly) -> Factorization:
    """With primitive factors. They are irreducible unless that is too hard to achieve."""
    if not can_factor(polynomial):
        return fmpq(1), [(polynomial, 1)]
    if len(polynomial) > _LONGEST_REMEMBERED:
        return polynomial.factor()
    key = polynomial.context(), polynomial.str()
    if key not in _remembered:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        _remembered[key] = polynomial.factor()
    return _remembered[key]


def check_exact_division(polynomial: fmpq_mpoly, budget: Budget) -> None:
    """Refuse the likes of x^n-1, whose quotients have far more terms than they do."""
    if polynomial.total_degree() > 2 * _LOW_DEGREE:
        spans = (polynomial / polynomial.term_content()).degrees()
        _check(min(prod([int(n) + 1 for n in spans]), _dense_terms(polynomial)), budget)


def check_remainder(polynomial: fmpq_mpoly, divisor: fmpq_mpoly, budget: Budget) -> None:
    """Refuse the likes of x^n modulo x+y+z, which brings in every power of y+z up to n."""
    degree = int(polynomial.total_degree())
    if degree > 3 and len(divisor) > 2:
        sparse = len(polynomial) * comb(degree + len(divisor) - 2, degree)
        if sparse > _TERMS_PER_WORK * budget.left:
            _check(min(sparse, _dense_terms(polynomial, divisor)), budget)


def can_compose(polynomial: fmpq_mpoly, values: Sequence[fmpq_mpoly]) -> bool:
    """Refuse the likes of x^n at x = u+v+w. The values are linear."""
    degree = int(polynomial.total_degree())
    if degree > 2 * _LOW_DEGREE or len(values) > _MOST_VARIABLES:
        return False
    most = _TERMS_OF_CHANGE * (1 + len(polynomial) // 10)
    if comb(degree + len(values), degree) <= most:
        return True
    pairs = zip(map(int, polynomial.degrees()), values, strict=True)
    return len(polynomial) * prod([comb(n + len(value) - 1, n) for n, value in pairs]) <= most


def _dense_terms(first: fmpq_mpoly, *others: fmpq_mpoly) -> int:
    """The number of monomials up to the first one's degree, in the variables of all."""
    columns = zip(first.degrees(), *(other.degrees() for other in others), strict=True)
    variables = sum(map(any, columns)) - bool(others)
    return comb(int(first.total_degree()) + variables, variables)


def _check(terms: int, budget: Budget) -> None:
    if terms > min(_TERMS_PER_WORK * budget.left, _MOST_TERMS):
        raise OverBudgetError
