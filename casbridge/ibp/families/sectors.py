"""Zero sectors and equivalent sectors of a family, found from the polynomial G = U + F."""

from collections.abc import Hashable
from typing import NamedTuple

from flint import nmod_mat, nmod_mpoly, nmod_mpoly_ctx

from casbridge.ibp.families.family import Family
from casbridge.ibp.families.integrals import lines_of
from casbridge.ibp.points import ModularPoint
from casbridge.watch import tick

_Monomial = tuple[tuple[int, ...], int]


class Shape(NamedTuple):
    """G with its parameters in a canonical order, and each order of the lines that gives it."""

    key: Hashable
    orders: list[tuple[int, ...]]


class Sectors:
    """The invariants take the values of a random point, so each coefficient is one number."""

    def __init__(self, family: Family, point: ModularPoint) -> None:
        self.family = family
        self._prime = point.prime
        self._terms: dict[int, list[_Monomial]] = {}
        for powers, value in _lee_pomeransky(family, point).terms():
            support = sum(1 << line for line, power in enumerate(powers) if power)
            self._terms.setdefault(support, []).append((tuple(map(int, powers)), int(value)))
        self._zero: dict[int, bool] = {}
        self._shapes: dict[int, Shape] = {}

    def _terms_of(self, sector: int) -> list[_Monomial]:
        outside = ~sector
        return [
            term for lines, terms in self._terms.items() if not lines & outside for term in terms
        ]

    def is_zero(self, sector: int) -> bool:
        if sector not in self._zero:
            family = self.family
            self._zero[sector] = (
                sector & family.cuts != family.cuts
                or sector in family.zero_sectors
                or self._is_scaleless(sector)
            )
        return self._zero[sector]

    def _is_scaleless(self, sector: int) -> bool:
        """Eq. 14 of arXiv:1705.05610: sum_j k_j z_j dG/dz_j = G has a solution k free of z.

        That means k.m = 1 for the powers m of every term of G.
        """
        tick()
        if any(self._zero.get(sector ^ 1 << line) is False for line in lines_of(sector)):
            return False
        powers = [list(powers) for powers, _ in self._terms_of(sector)]
        if not powers:
            return True
        extended = nmod_mat([[*row, 1] for row in powers], self._prime)
        return extended.rank() == nmod_mat(powers, self._prime).rank()

    def outline(self, sector: int) -> int:
        """A quick hash that is equal for sectors of equal shape."""
        return hash(tuple(sorted(value for _, value in self._terms_of(sector))))

    def shape(self, sector: int) -> Shape:
        """Pak's algorithm: take next the parameter that makes the sorted terms greatest."""
        if sector not in self._shapes:
            terms, lines = self._terms_of(sector), lines_of(sector)
            best: list[tuple[tuple[int, ...], list[int]]] = [((), [value for _, value in terms])]
            cuts: list[int] = []
            for _ in lines:
                tick()
                candidates = []
                for order, keys in best:
                    for line in (line for line in lines if line not in order):
                        longer = [
                            key << 4 | powers[line]
                            for key, (powers, _) in zip(keys, terms, strict=True)
                        ]
                        merit = self.family.cuts >> line & 1, sorted(longer)
                        candidates.append((merit, (*order, line), longer))
                top = max(merit for merit, _, _ in candidates)
                best = [(order, keys) for merit, order, keys in candidates if merit == top]
                cuts.append(top[0])
            key = self.family.loops, tuple(cuts), tuple(top[1])
            self._shapes[sector] = Shape(key, [order for order, _ in best])
        return self._shapes[sector]


def _lee_pomeransky(family: Family, point: ModularPoint) -> nmod_mpoly:
    """U + F, where the sum of z times the propagators is l.A.l + 2 l.B.p + C."""
    context = nmod_mpoly_ctx.get(("z", family.size), modulus=point.prime)
    zero = context.constant(0)
    loops, externals = range(family.loops), range(len(family.kinematics.momenta))

    def entry(*key: int) -> nmod_mpoly:
        total = zero
        for z, form in zip(context.gens(), family.propagators, strict=True):
            if value := form.get(tuple(sorted(key))):
                total += z * int(point.value(value) / (2 if len(set(key)) == 2 else 1))
        return total

    def determinant(matrix: list[list[nmod_mpoly]]) -> nmod_mpoly:
        total = zero if matrix else context.constant(1)
        for column, value in enumerate(matrix[0] if matrix else []):
            if value:
                total += value * cofactor(matrix, 0, column)
        return total

    def cofactor(matrix: list[list[nmod_mpoly]], row: int, column: int) -> nmod_mpoly:
        minor = [line[:column] + line[column + 1 :] for n, line in enumerate(matrix) if n != row]
        return -determinant(minor) if (row + column) % 2 else determinant(minor)

    a = [[entry(i, j) for j in loops] for i in loops]
    b = [[entry(i, family.loops + e) for e in externals] for i in loops]
    u = determinant(a)
    total = u - u * entry()
    for i in loops:
        for j in loops:
            product = zero
            for e in externals:
                for f in externals:
                    product += b[i][e] * b[j][f] * int(point.value(family.kinematics.product(e, f)))
            total += cofactor(a, i, j) * product
    return total
