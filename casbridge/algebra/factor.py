"""Irreducible denominator factors."""

from collections import deque
from functools import lru_cache
from math import inf
from weakref import WeakValueDictionary

from flint import fmpq, fmpq_mpoly
from flint.utils.flint_exceptions import DomainError

from casbridge import limits
from casbridge.algebra.ring import Ring, content, sorted_ring

_SparseMonomial = tuple[tuple[str, int], ...]
_ListingKey = tuple[int, list[tuple[_SparseMonomial, fmpq]]]
_factors: "WeakValueDictionary[str, Factor]" = WeakValueDictionary()


class Factor:
    """An irreducible polynomial that is primitive and has a positive leading coefficient.

    It lives in the ring of just its own variables, so equal factors have equal text wherever
    they were found. There is one object for each text, so identity is equality. `factorize` makes
    them.
    """

    __slots__ = ("__weakref__", "_listing_key", "degree", "polynomial", "ring", "text", "variables")

    degree: int
    polynomial: fmpq_mpoly
    ring: Ring
    text: str
    variables: tuple[str, ...]
    _listing_key: _ListingKey | None

    def __new__(cls, ring: Ring, polynomial: fmpq_mpoly) -> "Factor":
        text = ring.text(polynomial)
        if known := _factors.get(text):
            return known
        self = super().__new__(cls)
        self.ring, self.polynomial, self.text, self.variables = ring, polynomial, text, ring.names
        self.degree, self._listing_key = int(polynomial.total_degree()), None
        return _factors.setdefault(text, self)

    @property
    def listing_key(self) -> _ListingKey:
        if self._listing_key is None:
            self._listing_key = self.degree, sorted(self._sparse_terms(), reverse=True)
        return self._listing_key

    def _sparse_terms(self) -> list[tuple[_SparseMonomial, fmpq]]:
        names = self.ring.names
        return [
            (tuple((name, int(n)) for name, n in zip(names, powers, strict=True) if n)[::-1], value)
            for powers, value in self.polynomial.terms()
        ]

    def in_ring(self, ring: Ring) -> fmpq_mpoly:
        return _converted(self, ring)

    def __lt__(self, other: "Factor") -> bool:
        """The order in which factors are listed and numbered: x, x-y, y, x+y."""
        return (self._listing_key or self.listing_key) < (other._listing_key or other.listing_key)

    def __repr__(self) -> str:
        return f"Factor({self.text})"

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self.ring, self.polynomial.to_dict())


def _unpickled(ring: Ring, terms: dict[tuple[int, ...], fmpq]) -> Factor:
    return Factor(ring, ring.context.from_dict(terms))


@lru_cache(maxsize=16384)
def _converted(factor: Factor, ring: Ring) -> fmpq_mpoly:
    return ring.convert(factor.polynomial, factor.ring)


Factorization = tuple[fmpq, tuple[tuple[Factor, int], ...]]

_ORDINARY_DEGREE = 200
_LONGEST_REMEMBERED = 200
_MOST_REMEMBERED = 16384
_remembered: dict[tuple[Ring, str], Factorization] = {}
_recent: deque[Factor] = deque(maxlen=64)


def factorize(ring: Ring, polynomial: fmpq_mpoly) -> Factorization:
    """Split a nonzero polynomial into a number and powers of factors."""
    if polynomial.is_constant():
        return polynomial.leading_coefficient(), ()
    if len(polynomial) > _LONGEST_REMEMBERED:
        return _factorize(ring, polynomial)
    key = ring, polynomial.str()
    found = _remembered.get(key)
    if found is None:
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        found = _remembered[key] = _factorize(ring, polynomial)
    return found


def _factorize(ring: Ring, polynomial: fmpq_mpoly) -> Factorization:
    factors: list[tuple[Factor, int]] = []
    if polynomial.total_degree() > _ORDINARY_DEGREE:
        # Factoring is quick if the degree is low in any one variable.
        degrees = (polynomial / polynomial.term_content()).degrees()
        lowest = min((int(degree) for degree in degrees if degree), default=0)
        limits.FACTOR_DEGREE.check(lowest, "the degree of a denominator to be factored")
    elif polynomial.total_degree() > 1:
        polynomial = _divide_out_known_factors(ring, polynomial, factors)
    if polynomial.total_degree() == 1:
        number, irreducibles = fmpq(1), [(polynomial, 1)]
    else:
        number, irreducibles = polynomial.factor()
    for irreducible, power in irreducibles:
        own_ring = sorted_ring(ring.used_names(irreducible))
        own = own_ring.convert(irreducible, ring)
        scale = content(own)
        number *= scale**power
        factors.append((Factor(own_ring, own / scale), int(power)))
    known = tuple(_recent)
    _recent.extend([factor for factor, _ in factors if factor not in known])
    return number, tuple(sorted(factors))


def _divide_out_known_factors(
    ring: Ring, polynomial: fmpq_mpoly, found: list[tuple[Factor, int]]
) -> fmpq_mpoly:
    """A table has few distinct factors, and dividing is much cheaper than factoring.

    This is Remark A.3 of Boehm, Wittmann, Wu, Xu and Zhang, "IBP reduction coefficients made
    simple", arXiv:2008.13194.
    """
    names = set(ring.used_names(polynomial))
    for factor in tuple(_recent):
        if names.issuperset(factor.variables):
            polynomial, power = divide_out(polynomial, factor.in_ring(ring))
            if power:
                found.append((factor, power))
                if polynomial.is_constant():
                    break
    return polynomial


def divide_out(
    polynomial: fmpq_mpoly, divisor: fmpq_mpoly, most: float = inf
) -> tuple[fmpq_mpoly, int]:
    """Divide a nonzero polynomial while it goes evenly, at `most` so often, and say how often."""
    count = 0
    try:
        while count < most and not polynomial.is_constant():
            polynomial = polynomial / divisor
            count += 1
    except DomainError:
        pass
    return polynomial, count
