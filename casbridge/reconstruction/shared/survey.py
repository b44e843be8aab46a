"""What is known of the numerators before any is interpolated: bounds on their exponents."""

from functools import cache, lru_cache
from itertools import product as tuples
from math import comb
from typing import NamedTuple

import numpy as np

from casbridge.algebra.ring import Ring
from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import product
from casbridge.modular.kernels.grids import LowerSet, count_points
from casbridge.modular.kernels.multivariate import Polynomials, times_powers
from casbridge.modular.kernels.univariate import degrees
from casbridge.reconstruction.failures import TERMS
from casbridge.reconstruction.probing.modular import Line
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.reconstruction.shared import lines
from casbridge.reconstruction.shared.denominators import Denominators
from casbridge.reconstruction.shared.lines import Nodes
from casbridge.reconstruction.shared.probes import BatchBox, ProbedValues, Probes, Request

_MOST_VARIABLES_FOR_ALL_SUBSETS = 5

Poles = tuple[tuple[int, int, int], ...]
"""The triples (a, b, n) for factors (a d + b)^n of a denominator."""


class WantedOrders(NamedTuple):
    """Only the terms through (d - `centre`)^`order` are wanted."""

    centre: int
    order: int


class NumeratorBox:
    """A box whose functions are multiplied by their denominators."""

    def __init__(self, box: BatchBox, denominators: Denominators) -> None:
        self._box = box
        self._factors = Polynomials(denominators.factors)
        self._exponents = denominators.exponents

    def __call__(self, points: Array, rows: Array, prime: int, /) -> Array:
        values = self._box(points, rows, prime)
        exponents = integers(self._exponents[rows])
        factors = self._factors.values(points, prime, exponents.any(axis=0))
        return times_powers(values, exponents, factors, prime)


class NumeratorSurvey:
    """For each numerator, its degree in d, and its `bounds`: its degree in each subset of the x.

    `letters` are the factors without d, and the variables x. `letter_powers` has their powers in
    each denominator. A numerator is probed at the values `levels` of d.
    """

    def __init__(
        self,
        probes: Probes,
        denominators: Denominators,
        ring: Ring,
        random: SeededRandom,
        expansion: WantedOrders | None,
    ) -> None:
        self.probes, self.random, self.expansion = probes, random, expansion
        self.prime = lines.prime_for(random, "survey")
        self.variables = len(ring.names) - 1
        self.subsets = _subsets(self.variables)
        self.levels, self.steps = Nodes(random, "d"), Nodes(random, "line")
        self.axes = [Nodes(random, ("x", n)) for n in range(self.variables)]
        self._read_factors(denominators, ring)
        everything, lengths = np.arange(len(denominators.degrees)), denominators.degrees + 1
        moving = [*([*row, 0] for row in self.subsets), [0] * self.variables + [1]]
        requests = []
        for is_moving in moving:
            line = lines.random_line(random, integers(is_moving), "bounds")
            points = lines.points_on(line, self.steps.first(lengths.max()), self.prime)
            requests.append(Request(points, everything, lengths))
        found = [*map(self._degrees, probes.answer(requests, self.prime))]
        self.bounds, self.degrees_in_d = integers(np.transpose(found[:-1])), found[-1]
        self._size = cache(self._count)
        self._grid = lru_cache(maxsize=64)(self._new_grid)

    def _read_factors(self, denominators: Denominators, ring: Ring) -> None:
        factors, exponents = denominators.factors, denominators.exponents
        places = [n for n, factor in enumerate(factors) if not factor.degrees()[-1]]
        self.letters = [factors[n] for n in places]
        self.letters += [x for x in ring.context.gens()[:-1] if x not in self.letters]
        self.letter_values = Polynomials(self.letters).values
        self.letter_powers = np.zeros((len(exponents), len(self.letters)), np.int64)
        self.letter_powers[:, : len(places)] = exponents[:, places]
        self._exponents = exponents
        self._linear_in_d = {
            n: (*(int(x.p) for x in factor.coeffs()), 0)[:2]
            for n, factor in enumerate(factors)
            if factor.degrees() == (0,) * self.variables + (1,)
        }

    def _degrees(self, values: ProbedValues) -> Array:
        lengths = np.diff(values.starts)
        result = np.empty(len(lengths), np.int64)
        for length in np.unique(lengths).tolist():
            rows = np.flatnonzero(lengths == length)
            table = values.data[values.starts[rows, None] + np.arange(length)]
            result[rows] = degrees(self.steps.coefficients(table, self.prime))
        return result

    def poles(self, function: int) -> Poles:
        powers = self._exponents[function].tolist()
        return tuple((a, b, powers[n]) for n, (a, b) in self._linear_in_d.items() if powers[n])

    def orders(self, function: int) -> int:
        """How many coefficients of the numerator's expansion in d are needed. It may be none."""
        whole = int(self.degrees_in_d[function]) + 1
        if self.expansion is None:
            return whole
        centre, order = self.expansion
        pole = sum(n for a, b, n in self.poles(function) if a * centre + b == 0)
        return max(min(order + pole + 1, whole), 0)

    def truncation(self, function: int, prime: int) -> Array:
        """The matrix that drops the orders that are not needed from the coefficients in d."""
        centre = self.expansion.centre if self.expansion else 0
        return _truncation(
            int(self.degrees_in_d[function]) + 1, self.orders(function), centre, prime
        )

    def size(self, bounds: Array) -> int:
        """The number of terms that these bounds allow. It is not exact past the limit."""
        return self._size(tuple(bounds.tolist()))

    def _count(self, bounds: tuple[int, ...]) -> int:
        return count_points(self.subsets, integers(bounds), TERMS.value)

    def grid(self, bounds: Array) -> LowerSet:
        """A single bound is one on the total degree in all x but one, if there are several."""
        return self._grid(tuple(bounds.tolist()))

    def _new_grid(self, bounds: tuple[int, ...]) -> LowerSet:
        if len(bounds) < len(self.subsets):
            return LowerSet(np.ones((1, self.variables - 1), np.int64), integers(bounds))
        return LowerSet(self.subsets, integers(bounds))

    def points(self, grid: LowerSet, fixed: int = -1, node: int = 0) -> Array:
        """With a column for d, which is left at 0. The grid may lack the variable `fixed`."""
        exponents = grid.exponents if fixed < 0 else np.insert(grid.exponents, fixed, node, axis=1)
        points = np.zeros((len(grid), self.variables + 1), np.int64)
        for column, axis in enumerate(self.axes):
            nodes = axis.first(max(int(grid.degrees[-1]), node) + 1)
            points[:, column] = nodes[exponents[:, column]]
        return points

    def line_in(self, subset: int) -> Line:
        return lines.random_line(self.random, integers([*self.subsets[subset], 0]), "pieces")

    def sample_points(self, count: int) -> Array:
        flat = lines.coordinates(self.random, count * (self.variables + 1), "samples")
        return flat.reshape(count, self.variables + 1)

    def at_level(self, points: Array, level: int) -> Array:
        moved = points.copy()
        moved[:, -1] = self.levels.first(level + 1)[level]
        return moved

    def at_all_levels(
        self, points: Array, functions: Array, lengths: Array, prime: int
    ) -> dict[int, Array]:
        """For each function, its coefficients in d as rows, at the first points."""
        answers = self._at_levels(points, functions, lengths, prime)
        return {
            function: self.levels.coefficients(
                np.transpose([answer.of(function) for answer in answers[: degree + 1]]), prime
            ).T
            for function, degree in zip(
                functions.tolist(), self.degrees_in_d[functions].tolist(), strict=True
            )
        }

    def spot_values(self, functions: list[int], prime: int) -> tuple[Array, dict[int, int]]:
        """A point, and the value there of each truncated numerator."""
        point, rows = (
            lines.coordinates(self.random, self.variables + 1, "spot")[None],
            integers(functions),
        )
        answers = self._at_levels(point, rows, np.ones_like(rows), prime)
        table = np.zeros((len(self.bounds), len(answers)), np.int64)
        for level, answer in enumerate(answers):
            table[answer.functions, level] = answer.data
        alike: dict[tuple[int, int], list[int]] = {}
        for one in functions:
            alike.setdefault((int(self.degrees_in_d[one]) + 1, self.orders(one)), []).append(one)
        values: dict[int, int] = {}
        for (size, orders), own in alike.items():
            row = integers([[pow(int(point[0, -1]), n, prime) for n in range(orders)]])
            for matrix in (
                self.truncation(own[0], prime),
                self.levels.interpolation(size, prime),
                table[own, :size].T,
            ):
                row = product(row, matrix, prime)
            values.update(zip(own, row[0].tolist(), strict=True))
        return point, values

    def _at_levels(
        self, points: Array, functions: Array, lengths: Array, prime: int
    ) -> list[ProbedValues]:
        highest = self.degrees_in_d[functions]
        requests = [
            Request(self.at_level(points, n), functions[highest >= n], lengths[highest >= n])
            for n in range(highest.max(initial=-1) + 1)
        ]
        return self.probes.answer(requests, prime)


@lru_cache(maxsize=1024)
def taylor_matrix(size: int, centre: int, prime: int) -> Array:
    """From the coefficients of the powers of d to those of d - centre."""
    rows = range(size)
    return integers([[comb(n, k) * centre ** max(n - k, 0) % prime for n in rows] for k in rows])


@lru_cache(maxsize=1024)
def _truncation(size: int, orders: int, centre: int, prime: int) -> Array:
    there, back = taylor_matrix(size, centre, prime)[:orders], taylor_matrix(orders, -centre, prime)
    return product(back, there, prime)


def _subsets(variables: int) -> Array:
    """The whole set is last. With many variables, only those of one, and of all but one."""
    if variables > _MOST_VARIABLES_FOR_ALL_SUBSETS:
        single = np.eye(variables, dtype=np.int64)
        return np.vstack([single, 1 - single, np.ones((1, variables), np.int64)])
    rows = [row for row in tuples((0, 1), repeat=variables) if any(row) or not variables]
    return integers(rows).reshape(len(rows), variables)
