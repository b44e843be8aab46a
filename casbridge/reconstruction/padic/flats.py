"""The flats of linear factors: the places where some of them vanish together.

A flat stands for a weight vector: 1 for the factors that vanish on it, and 0 for the others.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from flint import fmpq

from casbridge.algebra.factor import Factor
from casbridge.algebra.ring import Ring
from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.probing.answers import Coordinates

Row = tuple[fmpq, ...]
"""A linear polynomial: the coefficient of each variable, then the constant."""
_Classes = dict[tuple[str, ...], tuple[Row, int]]
"""Factors modulo a flat's equations: each monic row, with a bit for each factor that becomes it."""


def linear_row(factor: Factor, ring: Ring) -> Row:
    row = [fmpq(0)] * (len(ring.names) + 1)
    for powers, value in factor.in_ring(ring).terms():
        row[powers.index(1) if any(powers) else -1] = value
    return tuple(row)


def positions(members: int) -> list[int]:
    return [index for index in range(members.bit_length()) if members >> index & 1]


@dataclass(eq=False)
class Flat:
    """`members` has a bit for each factor that vanishes. `equations` give the pivot variables,
    in reduced echelon form; the other variables are the residual ones. `all_flats` is shared,
    so that each flat is made only once."""

    members: int
    equations: dict[int, Row]
    outside: _Classes
    all_flats: dict[int, "Flat"]

    @classmethod
    def whole_space(cls, rows: Sequence[Row]) -> "Flat":
        return cls(0, {}, _classes((row, 1 << index) for index, row in enumerate(rows)), {})

    @property
    def rank(self) -> int:
        return len(self.equations)

    def smaller_flats(self) -> Iterator["Flat"]:
        """The flats within this one on which one more factor vanishes."""
        return (self._cut(row, members) for row, members in self.outside.values())

    def with_factor(self, index: int) -> "Flat":
        return next(
            self._cut(row, bits) for row, bits in self.outside.values() if bits >> index & 1
        )

    def point(self, near: Coordinates, offsets: Sequence[int], base: int) -> Coordinates:
        """The residual coordinates of `near`, and pivots that are off the flat by `base` times
        the offsets, modulo its square. So every member is divisible by `base` just once."""
        square = base * base
        point = list(near)
        for (pivot, row), offset in zip(sorted(self.equations.items()), offsets, strict=True):
            parts = (c * near[i] for i, c in enumerate(row[:-1]) if c and i != pivot)
            value = sum(parts, row[-1])
            if gcd(int(value.q), base) > 1:
                raise MismatchError
            on_flat = -int(value.p) * pow(int(value.q), -1, square)
            point[pivot] = (on_flat + base * offset + square // 2) % square - square // 2
        return tuple(point)

    def _cut(self, row: Row, members: int) -> "Flat":
        members |= self.members
        if members in self.all_flats:
            return self.all_flats[members]
        pivot = _pivot(row)

        def reduced(other: Row) -> Row:
            scale = other[pivot]
            return tuple(a - scale * b for a, b in zip(other, row, strict=True)) if scale else other

        equations = {known: reduced(other) for known, other in self.equations.items()}
        outside = _classes((reduced(other), bits) for other, bits in self.outside.values())
        self.all_flats[members] = Flat(members, equations | {pivot: row}, outside, self.all_flats)
        return self.all_flats[members]


def _pivot(row: Row) -> int:
    return next(index for index, value in enumerate(row) if value)


def _classes(rows: Iterator[tuple[Row, int]]) -> _Classes:
    """Group the other factors by their equation on this flat, leaving out constant ones."""
    classes: _Classes = {}
    for row, members in rows:
        if any(row[:-1]):
            leading = row[_pivot(row)]
            monic = row if leading == 1 else tuple(value / leading for value in row)
            key = tuple(map(str, monic))
            classes[key] = monic, members | (classes[key][1] if key in classes else 0)
    return classes
