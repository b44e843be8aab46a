"""The numerators of a cluster modulo one prime: where to probe, and how to interpolate."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

import numpy as np

from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import inverses, product, scaled
from casbridge.modular.kernels.grids import LowerSet, add_combination
from casbridge.modular.kernels.multivariate import evaluate, products_of_powers, times_powers
from casbridge.modular.kernels.univariate import (
    FROM_MONOMIALS,
    FROM_NEWTON,
    TO_MONOMIALS,
    TO_NEWTON,
)
from casbridge.reconstruction.shared.grid_values import GridValues, Layer, Need
from casbridge.reconstruction.shared.levels import LevelSystem
from casbridge.reconstruction.shared.lines import Nodes
from casbridge.reconstruction.shared.pieces import Cluster, Samples
from casbridge.reconstruction.shared.survey import NumeratorSurvey


class ModularTerms(NamedTuple):
    """A polynomial modulo a prime."""

    exponents: Array
    values: Array

    def fitted(self, points: Array, values: Array, prime: int) -> "ModularTerms | None":
        """The multiple of it that has these values at two points, if there is one."""
        own = evaluate(self.exponents, self.values, integers(points), prime)
        first, second = scaled(values, inverses(own, prime), prime).tolist()
        return self._replace(values=scaled(self.values, first, prime)) if first == second else None


class Images(NamedTuple):
    """The numerators of the functions, and those of their parts that were not guessed."""

    numerators: dict[int, ModularTerms]
    parts: dict[int, ModularTerms]


class Scheme(Protocol):
    needs: list[Need]

    def solve(self, values: GridValues) -> Images: ...


class Transforms:
    """Between values on a grid and coefficients. Rows are changed in place."""

    def __init__(self, grid: LowerSet, axes: list[Nodes], prime: int) -> None:
        self.grid, self._prime = grid, prime
        self._newton = [axis.newton(int(grid.degrees[-1]) + 1, prime) for axis in axes]

    def __call__(self, rows: Array, *steps: int) -> Array:
        for step in steps:
            self.grid.transform(rows, self._newton, step, self._prime)
        return rows

    def terms(self, coefficients: Array) -> ModularTerms:
        """From the rows of coefficients of the powers of d, whose exponent comes last."""
        powers, places = coefficients.nonzero()
        exponents = np.empty((len(places), len(self._newton) + 1), np.int16)
        exponents[:, :-1], exponents[:, -1] = self.grid.exponents[places], powers
        return ModularTerms(exponents, coefficients[powers, places])

    def newton_form(self, terms: ModularTerms) -> Array:
        row = np.zeros((1, len(self.grid)), np.int64)
        row[0, self.grid.places(terms.exponents[:, :-1])] = terms.values
        return self(row, FROM_MONOMIALS)


class WholeScheme:
    """For short functions of one degree in d, all in one pass: every level at every point."""

    def __init__(self, survey: NumeratorSurvey, functions: list[int], prime: int) -> None:
        self._survey, self._prime = survey, prime
        bounds = survey.bounds[functions].max(axis=0)
        levels = range(survey.degrees_in_d[functions[0]] + 1)
        self.needs = [Need(functions, Layer(level), bounds) for level in levels]

    def solve(self, values: GridValues) -> Images:
        survey, prime, (functions, _, bounds) = self._survey, self._prime, self.needs[0]
        transform = Transforms(survey.grid(bounds), survey.axes, prime)
        in_d = survey.levels.interpolation(len(self.needs), prime)
        in_d = product(survey.truncation(functions[0], prime), in_d, prime)
        rows = product(
            in_d, values.on(transform.grid, self.needs).reshape(len(self.needs), -1), prime
        )
        transform(rows.reshape(-1, len(transform.grid)), TO_NEWTON, TO_MONOMIALS)
        tables = rows.reshape(len(in_d), len(functions), -1)
        return Images({one: transform.terms(tables[:, n]) for n, one in enumerate(functions)}, {})


class SplitScheme:
    """For a cluster with pieces. `guesses` has some of their numerators, up to constant factors.

    A guess that fits the samples takes no probes.
    """

    def __init__(
        self,
        survey: NumeratorSurvey,
        cluster: Cluster,
        samples: Samples,
        guesses: Mapping[int, ModularTerms],
        prime: int,
    ) -> None:
        self._survey, self._cluster, self._prime = survey, cluster, prime
        pieces, self._known = cluster.pieces, dict[int, ModularTerms]()
        if guesses:
            powers = integers([piece.powers for piece in pieces])
            sampled = times_powers(
                samples.of_pieces(pieces, 2), powers, samples.letters[:, :2], prime
            )
            for number, guess in guesses.items():
                if terms := guess.fitted(samples.points[:2], sampled[number], prime):
                    self._known[number] = terms
        self._system = system = LevelSystem(survey, cluster, samples, self._known, prime)
        self.needs: list[Need] = []
        bounds = None
        for number, (level, function) in zip(
            system.unknown[::-1], system.chosen[::-1], strict=True
        ):
            if (own := pieces[number].bounds) is not None:
                bounds = own if bounds is None else np.maximum(bounds, own)
            if bounds is not None:
                self.needs.insert(0, Need([function], Layer(level), bounds))

    def solve(self, values: GridValues) -> Images:
        survey, prime, system = self._survey, self._prime, self._system
        functions, pieces = self._cluster.functions, self._cluster.pieces
        grid = survey.grid(survey.bounds[functions].max(axis=0))
        transform = Transforms(grid, survey.axes, prime)
        # All values are taken times one common denominator, which leaves each piece a cofactor.
        common = survey.letter_powers[functions].max(axis=0)
        extra = common - integers([piece.powers for piece in pieces])
        is_used = extra.any(axis=0) | (common != survey.letter_powers[functions]).any(axis=0)
        letters = survey.letter_values(survey.points(grid), prime, is_used)
        cofactors = products_of_powers(extra, letters, prime)
        own_powers = survey.letter_powers[[need.functions[0] for need in self.needs]]
        probed = times_powers(values.on(grid, self.needs), common - own_powers, letters, prime)
        rows, found = np.zeros_like(cofactors), {}
        for number, terms in self._known.items():
            row = transform(transform.newton_form(terms), FROM_NEWTON)
            rows[number] = scaled(row, cofactors[number], prime)
        for place, number in reversed(list(enumerate(system.unknown))):
            if (bounds := pieces[number].bounds) is not None:
                row = np.zeros_like(rows[:1])
                add_combination(row[0], system.lower[place, : place + 1], probed, prime)
                add_combination(row[0], system.upper[place], rows, prime)
                row = transform(scaled(row, inverses(cofactors[number], prime), prime), TO_NEWTON)
                row *= grid.within(bounds)
                found[number] = transform.terms(transform(row.copy(), TO_MONOMIALS))
                rows[number] = scaled(transform(row, FROM_NEWTON), cofactors[number], prime)
        numerators = {}
        for function, matrix in system.combinations.items():
            table = np.zeros((len(matrix), len(grid)), np.int64)
            for total, factors in zip(table, matrix, strict=True):
                add_combination(total, factors, rows, prime)
            powers = np.tile(survey.letter_powers[function] - common, (len(table), 1))
            table = times_powers(table, powers, letters, prime)
            numerators[function] = transform.terms(transform(table, TO_NEWTON, TO_MONOMIALS))
        return Images(numerators, found)
