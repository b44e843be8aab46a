"""The numerators on one flat modulo one prime, from the leading p-adic digits of probes.

By eq. 9 of Chawdhry, arXiv:2312.03672, R(x) = n_k(x)/d_k(x) + O(p^(1-m)); see `method.py`.
"""

from collections.abc import Sequence
from math import prod

from flint import nmod, nmod_mat

from casbridge.algebra.ordering import Powers
from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.finite_field.lifting import residue_of
from casbridge.reconstruction.finite_field.zippel import Image, node
from casbridge.reconstruction.padic.flats import Flat, Row, positions
from casbridge.reconstruction.padic.remainder import PadicRemainder
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.watch import tick

OFFSETS = 1 << 24


class LeadingDigits:
    """Near the flat, the remainder is p^-power times the sum of numerator / denominator.

    The numerators depend on the residual variables only, and the denominators on the offsets
    only. So probes with the same residual coordinates separate the terms, one probe for each.
    """

    def __init__(
        self,
        remainder: PadicRemainder,
        flat: Flat,
        rows: Sequence[Row],
        power: int,
        prime: int,
        random: SeededRandom,
    ) -> None:
        self._remainder = remainder
        self._leading = remainder.down_to(power, positions(flat.members))
        self._flat = flat
        self._power = power
        self._prime = prime
        self._dice = random
        self._slopes = {
            member: [residue_of(rows[member][pivot], prime) for pivot in sorted(flat.equations)]
            for member in positions(flat.members)
        }
        self._inverse_powers: list[dict[int, list[nmod]]] = []
        self._columns: dict[Powers, list[nmod]] = {}
        self._unsolved: list[Powers] = []
        self._solved: dict[Powers, Image] = {}
        self._separated: dict[Coordinates, dict[Powers, int]] = {}

    def independent(self, denominators: list[Powers], most: int) -> list[Powers]:
        """The first denominators that span them all, given that `most` are enough."""
        reduced, rank = self._matrix(denominators, min(most, len(denominators))).rref()
        chosen, column = [], 0
        for row in range(rank):
            while not reduced[row, column]:
                column += 1
            chosen.append(denominators[column])
        return chosen

    def present(self, denominators: list[Powers], near: Coordinates, sure: bool) -> list[Powers]:
        """Those with a nonzero numerator. Unless the list is `sure` to be complete, a spare
        probe tests that, and none are returned if it is not."""
        if not denominators:
            return []
        self.expect(denominators)
        self._separated.clear()
        values = self._separate([near])[0]
        if not sure:
            spare = len(denominators)
            (digit,) = self._digits([self._point(near, spare)])
            if digit != sum(values[each] * self._column(each, spare + 1)[spare] for each in values):
                return []
        return [denominator for denominator in denominators if values[denominator]]

    def expect(self, denominators: list[Powers]) -> None:
        self._unsolved = list(denominators)

    def numerator(self, denominator: Powers, points: list[Coordinates]) -> list[int]:
        return [values[denominator] for values in self._separate(points)]

    def settle(self, denominator: Powers, numerator: Image) -> None:
        """From now on, this term is subtracted instead of solved for."""
        self.expect([other for other in self._unsolved if other != denominator])
        self._solved[denominator] = numerator

    def _separate(self, points: list[Coordinates]) -> list[dict[Powers, int]]:
        prime, size = self._prime, len(self._unsolved)
        if new := [point for point in points if point not in self._separated]:
            digits = self._digits([self._point(near, row) for near in new for row in range(size)])
            sums = nmod_mat(len(new), size, digits, prime).transpose()
            if self._solved:
                known = [
                    [sum(c * node(m, near, prime) for m, c in image.items()) for near in new]
                    for image in self._solved.values()
                ]
                sums -= self._matrix(list(self._solved), size) * nmod_mat(known, prime)
            try:
                solution = self._matrix(self._unsolved, size).solve(sums)
            except ZeroDivisionError:
                raise MismatchError from None
            for near, values in zip(new, solution.transpose().tolist(), strict=True):
                self._separated[near] = dict(zip(self._unsolved, map(int, values), strict=True))
        return [self._separated[point] for point in points]

    def _offsets(self, row: int) -> Coordinates:
        return self._dice.numbers(self._flat.rank, OFFSETS, "offsets", row)

    def _point(self, near: Coordinates, row: int) -> Coordinates:
        return self._flat.point(near, self._offsets(row), self._prime)

    def _digits(self, points: list[Coordinates]) -> list[int]:
        scale = self._prime**self._power
        samples = self._remainder.probe(points, self._prime)
        return [residue_of(self._leading(sample) * scale, self._prime) for sample in samples]

    def _matrix(self, denominators: list[Powers], height: int) -> nmod_mat:
        columns = [self._column(denominator, height)[:height] for denominator in denominators]
        return nmod_mat(columns, self._prime).transpose()

    def _column(self, denominator: Powers, height: int) -> list[nmod]:
        """The inverse denominator, without its powers of p, at each of the offsets."""
        column = self._columns.setdefault(denominator, [])
        if len(column) < height:
            tick()
            while len(self._inverse_powers) < height:
                self._inverse_powers.append(self._inverses(len(self._inverse_powers)))
            used = [(member, power) for member, power in enumerate(denominator) if power]
            one = nmod(1, self._prime)
            for inverses in self._inverse_powers[len(column) : height]:
                column.append(prod([inverses[member][power] for member, power in used], start=one))
        return column

    def _inverses(self, row: int) -> dict[int, list[nmod]]:
        offsets, table = self._offsets(row), {}
        for member, slopes in self._slopes.items():
            value = nmod(sum(a * b for a, b in zip(slopes, offsets, strict=True)), self._prime)
            if not value:
                raise MismatchError
            table[member] = [value**-power for power in range(self._power + 1)]
        return table
