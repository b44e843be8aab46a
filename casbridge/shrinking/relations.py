"""Linear relations with numbers as coefficients between the pieces of a window.

The pieces are evaluated at fixed points modulo a prime, shortest first. The echelon form of that
matrix gives each dependent piece in terms of shorter ones. The coefficients are lifted from more
primes until they hold modulo one that had no part in finding them.
"""

from collections.abc import Callable, Iterator, Sequence
from hashlib import shake_128
from math import isqrt

import numpy as np
from flint import fmpq, fmpq_mpoly, nmod_mat
from numpy.typing import NDArray

from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring
from casbridge.modular.primes import is_prime
from casbridge.watch import tick

Relation = dict[int, fmpq]
"""A sum of pieces, by position, each times a number."""

_Values = NDArray[np.int64]
_MOST_PRIMES = 8
_SPARE_POINTS = 2
_CELLS_AT_ONCE = 1 << 18


def linear_relations(
    values: Sequence[FractionSum], order: Sequence[int], longest: Callable[[int], int], most: int
) -> dict[int, Relation]:
    """For pieces in `order`, relations to earlier ones with at most `longest(piece)` terms.

    At most `most` pieces are independent. Later ones still get their relations to those.
    """
    primes = _primes()
    sampler = _Sampler(values)
    modulus = next(primes)
    residues = _dependencies(sampler, order, min(len(order), most), modulus, longest)
    found: dict[int, Relation] = {}
    for _ in range(_MOST_PRIMES):
        if not residues:
            break
        tick()
        prime = next(primes)
        needed = _involved(residues, order)
        witness = dict(zip(needed, sampler.at(needed, 1, prime)[:, 0].tolist(), strict=True))
        for piece, own in list(residues.items()):
            relation = _lifted(own, modulus)
            if relation is not None and _holds(piece, relation, witness, prime):
                found[piece] = relation
                del residues[piece]
        needed = _involved(residues, order)
        more = _dependencies(sampler, needed, len(needed) - len(residues), prime, longest)
        inverse = pow(modulus, -1, prime)
        residues = {
            piece: {k: r + (more[piece][k] - r) * inverse % prime * modulus for k, r in own.items()}
            for piece, own in residues.items()
            if piece in more and more[piece].keys() == own.keys()
        }
        modulus *= prime
    return found


def _primes() -> Iterator[int]:
    """Below 2^31, so that a product of residues fits NumPy's integers."""
    return (n for n in range(2**31 - 1, 0, -2) if is_prime(n))


def _involved(relations: dict[int, dict[int, int]], order: Sequence[int]) -> list[int]:
    pieces = set(relations).union(*relations.values())
    return [piece for piece in order if piece in pieces]


def _dependencies(
    sampler: "_Sampler", order: Sequence[int], rank: int, prime: int, longest: Callable[[int], int]
) -> dict[int, dict[int, int]]:
    if not order:
        return {}
    points = rank + _SPARE_POINTS
    entries = sampler.at(order, points, prime).T.ravel().tolist()
    echelon, rows = nmod_mat(points, len(order), entries, prime).rref()
    pivots: list[int] = []
    found = {}
    for column, piece in enumerate(order):
        if len(pivots) < rows and echelon[len(pivots), column]:
            pivots.append(piece)
        elif len(pivots) < points or not echelon[points - 1, column]:
            relation, room = {}, longest(piece)
            for row, pivot in enumerate(pivots):
                if residue := int(echelon[row, column]):
                    relation[pivot] = residue
                    if len(relation) > room:
                        break
            else:
                found[piece] = relation
    return found


def _lifted(residues: dict[int, int], modulus: int) -> Relation | None:
    bound, relation = isqrt(modulus // 2), {}
    for piece, residue in residues.items():
        previous, above, before, below = modulus, residue, 0, 1
        while above > bound:
            quotient = previous // above
            previous, above = above, previous - quotient * above
            before, below = below, before - quotient * below
        if abs(below) > bound:
            return None
        relation[piece] = fmpq(above, below)
    return relation


def _holds(piece: int, relation: Relation, witness: dict[int, int], prime: int) -> bool:
    total = sum([witness[other] * _residue(number, prime) for other, number in relation.items()])
    return bool(witness[piece] or not relation) and (total - witness[piece]) % prime == 0


def _residue(number: fmpq, prime: int) -> int:
    below = int(number.q)
    if below == 1:
        return int(number.p) % prime
    return int(number.p) * pow(below, prime - 2, prime) % prime


class _Sampler:
    """Evaluates many pieces at many points. Each monomial is evaluated once."""

    def __init__(self, values: Sequence[FractionSum]) -> None:
        self._values = values
        self._rows: dict[Ring, dict[tuple[int, ...], int]] = {}
        self._monomials: list[tuple[tuple[str, int], ...]] = []
        self._numbers: dict[tuple[tuple[str, int], ...], int] = {}
        self._numerators: dict[int, list[list[int]]] = {}

    def at(self, pieces: Sequence[int], points: int, prime: int) -> _Values:
        """One row for each piece. A point on a pole has zeros, which satisfy every relation."""
        values = [self._values[piece] for piece in pieces]
        for piece, value in zip(pieces, values, strict=True):
            if piece not in self._numerators:
                tops = value.terms.values()
                self._numerators[piece] = [self._indices(value.ring, top) for top in tops]
        factors = dict.fromkeys(factor for value in values for factor in value.factors)
        indices = {factor: self._indices(factor.ring, factor.polynomial) for factor in factors}
        table = _MonomialTable(self._monomials, points, prime)
        usable = np.ones(points, dtype=np.int64)
        below = np.ones((len(factors), points), dtype=np.int64)
        for row, factor in enumerate(factors):
            below[row] = table.polynomial(indices[factor], factor.polynomial)
            usable *= below[row] != 0
        inverses = dict(zip(factors, _power(below, prime - 2, prime), strict=True))
        powers: dict[tuple[Factor, int], _Values] = {}
        result = np.zeros((len(pieces), points), dtype=np.int64)
        for row, (piece, value) in enumerate(zip(pieces, values, strict=True)):
            for own, (exponents, top) in zip(
                self._numerators[piece], value.terms.items(), strict=True
            ):
                term = table.polynomial(own, top)
                for key in zip(value.factors, exponents, strict=True):
                    if key[1]:
                        if key not in powers:
                            powers[key] = _power(inverses[key[0]], key[1], prime)
                        term = term * powers[key] % prime
                result[row] += term
        return result % prime * usable

    def _indices(self, ring: Ring, polynomial: fmpq_mpoly) -> list[int]:
        rows, indices = self._rows.setdefault(ring, {}), []
        for monomial in polynomial.monoms():
            powers = tuple(map(int, monomial))
            if powers not in rows:
                named = tuple([item for item in zip(ring.names, powers, strict=True) if item[1]])
                if named not in self._numbers:
                    self._numbers[named] = len(self._monomials)
                    self._monomials.append(named)
                rows[powers] = self._numbers[named]
            indices.append(rows[powers])
        return indices


class _MonomialTable:
    def __init__(
        self, monomials: Sequence[tuple[tuple[str, int], ...]], points: int, prime: int
    ) -> None:
        self._prime = prime
        self._table = np.ones((len(monomials), points), dtype=np.int32)
        holders: dict[tuple[str, int], list[int]] = {}
        for row, monomial in enumerate(monomials):
            for item in monomial:
                holders.setdefault(item, []).append(row)
        for (name, exponent), rows in holders.items():
            digest = shake_128(f"{prime} {name}".encode()).digest(4 * points)
            coordinates = np.frombuffer(digest, dtype="<u4").astype(np.int64) % prime
            self._table[rows] = self._table[rows] * _power(coordinates, exponent, prime) % prime

    def polynomial(self, indices: list[int], polynomial: fmpq_mpoly) -> _Values:
        prime, points = self._prime, self._table.shape[1]
        numbers = np.array([_residue(number, prime) for number in polynomial.coeffs()])
        # In halves of 16 bits, so that thousands of products add up without overflow.
        halves = np.stack([numbers >> 16, numbers & 0xFFFF])
        total = np.zeros(points, dtype=np.int64)
        step = max(1, min(1 << 14, _CELLS_AT_ONCE // points))
        for start in range(0, len(indices), step):
            high, low = halves[:, start : start + step] @ self._table[indices[start : start + step]]
            total = (total + (high % prime << 16) + low) % prime
        return total


def _power(base: _Values, exponent: int, prime: int) -> _Values:
    result = np.ones_like(base)
    while exponent:
        if exponent & 1:
            result = result * base % prime
        base = base * base % prime
        exponent >>= 1
    return result
