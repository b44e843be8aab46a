"""The numerator of a function whose pieces are split again in z, modulo one prime.

The parts of a piece are found from the shortest up. At a point y that only the k longest parts
need, the others are known and are subtracted, so that k values of z suffice.
"""

from collections.abc import Mapping

import numpy as np

from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import add_products, last_unknowns, product, scaled
from casbridge.modular.kernels.grids import add_combination
from casbridge.modular.kernels.multivariate import Polynomials, products_of_powers, times_powers
from casbridge.modular.kernels.univariate import FROM_NEWTON, TO_MONOMIALS, TO_NEWTON
from casbridge.reconstruction.shared.grid_values import GridValues, Layer, Need, simplex_size
from casbridge.reconstruction.shared.levels import LevelSystem
from casbridge.reconstruction.shared.pieces import Cluster, Samples, functionals
from casbridge.reconstruction.shared.poles import PoleSplit, across, parts_at
from casbridge.reconstruction.shared.schemes import Images, ModularTerms, Transforms
from casbridge.reconstruction.shared.survey import NumeratorSurvey
from casbridge.watch import tick


def sample_parts(
    survey: NumeratorSurvey, splits: Mapping[int, PoleSplit], prime: int
) -> dict[int, Array]:
    """For each function, its coefficients in d at the points `across` the first two samples."""
    if not splits:
        return {}
    nodes = max(len(split.basis) for split in splits.values())
    points = across(survey, next(iter(splits.values())).variable, survey.sample_points(2), nodes)
    functions = integers(sorted(splits))
    found = survey.at_all_levels(points, functions, np.full(len(functions), len(points)), prime)
    return {
        function: values.reshape(-1, 2, nodes)[:, :, : len(splits[function].basis)]
        for function, values in found.items()
    }


class PoleScheme:
    """Parts are numbered piece by piece. `guesses` has some numerators, up to constant factors."""

    def __init__(
        self,
        survey: NumeratorSurvey,
        cluster: Cluster,
        split: PoleSplit,
        samples: Samples,
        sampled_across: Array,
        guesses: Mapping[int, ModularTerms],
        prime: int,
    ) -> None:
        self._survey, self._cluster, self._split, self._prime = survey, cluster, split, prime
        self._function = cluster.functions[0]
        self._factors = Polynomials(split.factors)
        self._known = self._fitted(guesses, sampled_across)
        self._system = LevelSystem(survey, cluster, samples, (), prime)
        self._unknown = split.degrees.copy()
        self._unknown.flat[list(self._known)] = -1
        # Node n serves the n-th longest part and all shorter ones; so does a level for the pieces.
        highest = np.maximum.accumulate(-np.sort(-self._unknown, axis=1)[::-1])[::-1]
        self.needs = [
            Need([self._function], Layer(level, split.variable, node), integers([degree]))
            for (level, _), row in zip(self._system.chosen, highest.tolist(), strict=True)
            for node, degree in enumerate(row)
            if degree >= 0
        ]

    def _fitted(
        self, guesses: Mapping[int, ModularTerms], sampled: Array
    ) -> dict[int, ModularTerms]:
        survey, split, prime = self._survey, self._split, self._prime
        points = survey.sample_points(2)
        rows = [piece.row for piece in self._cluster.pieces]
        matrix = functionals(survey, self._function, prime)[rows]
        values = product(matrix, sampled.reshape(len(sampled), -1), prime)
        parts = parts_at(survey, split.variable, split.basis, points, values, prime).reshape(-1, 2)
        powers = split.powers.reshape(len(parts), -1)
        parts = times_powers(parts, powers, self._factors.values(points, prime), prime)
        points = np.delete(points, split.variable, axis=1)
        fitted = {n: guess.fitted(points, parts[n], prime) for n, guess in guesses.items()}
        return {number: terms for number, terms in fitted.items() if terms}

    def _transforms(self, degree: int) -> Transforms:
        survey = self._survey
        axes = [axis for n, axis in enumerate(survey.axes) if n != self._split.variable]
        return Transforms(survey.grid(integers([degree])), axes, self._prime)

    def solve(self, values: GridValues) -> Images:
        survey, split, prime = self._survey, self._split, self._prime
        widest = self._transforms(max(split.degrees.max(), survey.bounds[self._function, -1]))
        parts, found = self._parts(values, widest)
        grid = survey.grid(survey.bounds[self._function])
        places = widest.grid.places(np.delete(grid.exponents, split.variable, axis=1))
        letters = survey.letter_values(survey.points(grid), prime, split.basis.any(axis=0))
        matrix = self._system.combinations[self._function]
        table = np.zeros((len(matrix), len(grid)), np.int64)
        for number, powers in enumerate(split.basis):
            tick()
            combined = product(matrix, parts[:, number], prime).take(places, axis=1)
            add_products(
                table, combined, products_of_powers(powers[None], letters, prime)[0], prime
            )
        transform = Transforms(grid, survey.axes, prime)
        numerator = transform.terms(transform(table, TO_NEWTON, TO_MONOMIALS))
        return Images({self._function: numerator}, found)

    def _parts(
        self, values: GridValues, widest: Transforms
    ) -> tuple[Array, dict[int, ModularTerms]]:
        """The values of all parts on the widest grid in y, and the numerators that are new."""
        survey, split, prime, system = self._survey, self._split, self._prime, self._system
        pieces, nodes = split.degrees.shape
        points = survey.points(widest.grid, split.variable)
        factors = self._factors.values(points, prime)
        used = simplex_size(survey, max(int(self._unknown.max()), 0))
        crossed = across(survey, split.variable, points[:used], nodes)
        letters = survey.letter_values(crossed, prime, split.basis.any(axis=0))
        basis = products_of_powers(split.basis, letters, prime).reshape(nodes, used, nodes)
        basis = integers(basis.transpose(0, 2, 1))
        probed = np.zeros((pieces, nodes, used), np.int64)
        place_of = {level: place for place, (level, _) in enumerate(system.chosen)}
        for _, layer, _ in self.needs:
            row = values.of(self._function, layer)
            probed[place_of[layer.level], layer.node, : len(row)] = row
        parts, found = np.zeros((pieces, nodes, len(points)), np.int64), {}
        # By piece, node and point: minus its value, as far as its parts are known.
        negated = np.zeros_like(probed)
        for piece in reversed(range(pieces)):
            rest = np.zeros((nodes, used), np.int64)
            add_combination(rest.ravel(), system.lower[piece], probed.reshape(pieces, -1), prime)
            add_combination(
                rest.ravel(), -system.upper[piece] % prime, negated.reshape(pieces, -1), prime
            )
            order = np.argsort(-self._unknown[piece], kind="stable")
            for place, part in reversed(list(enumerate(order.tolist()))):
                tick()
                number, powers = piece * nodes + part, split.powers[piece, part][None]
                if split.degrees[piece, part] < 0:
                    continue
                own = self._transforms(split.degrees[piece, part])
                size = len(own.grid)
                if number in self._known:
                    newton = own.newton_form(self._known[number])
                else:
                    row = last_unknowns(basis, order[: place + 1], rest, size, prime)[None]
                    newton = own(times_powers(row, powers, factors[:, :size], prime), TO_NEWTON)
                    found[number] = own.terms(own(newton.copy(), TO_MONOMIALS))
                row = np.zeros((1, len(points)), np.int64)
                row[:, :size] = newton
                parts[piece, part] = times_powers(widest(row, FROM_NEWTON), -powers, factors, prime)
                minus = scaled(parts[piece, part, :used], prime - 1, prime)
                for total in (rest, negated[piece]):
                    add_products(total, basis[part], minus, prime)
        return parts, found
