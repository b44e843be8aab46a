"""Splitting long pieces again, pole by pole in one variable z of the x. The others are called y.

    g(z, y) = sum over L and k of c_Lk(y) / L(z, y)^k + sum over k of c_k(y) z^k

The L are the letters that are linear in z. Each part c has one variable less than g, and a low
degree. Below it stand the resultants of the letters, so one line in y shows all that is needed.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly

from casbridge.algebra.ring import content
from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import matrix_inverse, product
from casbridge.modular.kernels.multivariate import products_of_powers
from casbridge.modular.kernels.univariate import degrees, divide_out
from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.shared import lines
from casbridge.reconstruction.shared.grid_values import simplex_size
from casbridge.reconstruction.shared.pieces import Cluster, functionals, size_of
from casbridge.reconstruction.shared.probes import Request
from casbridge.reconstruction.shared.survey import NumeratorSurvey
from casbridge.watch import tick

# The split is tried where its line takes at most this share of a function's probes, and is used
# where it leaves at most that share.
_LINE_SHARE, _PROBE_SHARE = 0.25, 0.6
_MOST_TABLE_VALUES = 50_000_000


class PoleSplit(NamedTuple):
    """The numerator of a piece is the sum over n of part n times the letters to `basis[n]`.

    By piece and part, `powers` has those of the `factors` below it, negative for factors of its
    numerator, and `degrees` the degree of the rest, or -1 if the part is zero or not wanted.
    """

    variable: int
    basis: Array
    factors: list[fmpq_mpoly]
    powers: Array
    degrees: Array

    def size(self, survey: NumeratorSurvey) -> int:
        return sum(simplex_size(survey, degree) for degree in self.degrees.ravel().tolist())


def pole_splits(survey: NumeratorSurvey, clusters: list[Cluster]) -> dict[int, PoleSplit]:
    """For those clusters of one function, the longest first, for which it saves probes."""
    sizes = {one.functions[0]: sum(size_of(survey, p) for p in one.pieces) for one in clusters}
    if survey.variables < 2 or not clusters:
        return {}
    splitters = [_Splitter(survey, variable) for variable in range(survey.variables)]
    longest = clusters[0].functions[0]
    splitters = [one for one in splitters if one.line_cost(longest) < _LINE_SHARE * sizes[longest]]
    # At one value of d, the longest function shows which variable is best.
    trials = [(one.trial_size(longest), one.variable) for one in splitters]
    if not trials or min(trials)[0] > _PROBE_SHARE * survey.size(survey.bounds[longest]):
        return {}
    best = splitters[trials.index(min(trials))]
    tried = [
        one
        for one in clusters
        if best.line_cost(one.functions[0]) < _LINE_SHARE * sizes[one.functions[0]]
    ]
    return {
        function: split
        for function, split in best.splits(tried).items()
        if split.size(survey) < _PROBE_SHARE * sizes[function]
        and _table_values(survey, function, split) < _MOST_TABLE_VALUES
    }


def _table_values(survey: NumeratorSurvey, function: int, split: PoleSplit) -> int:
    highest = int(split.degrees.max())
    widest = simplex_size(survey, max(highest, int(survey.bounds[function, -1])))
    return max(len(split.basis) ** 2 * simplex_size(survey, highest), split.degrees.size * widest)


def across(survey: NumeratorSurvey, variable: int, points: Array, nodes: int) -> Array:
    """Each of the points in turn, with the first nodes for the variable."""
    crossed = np.repeat(points, nodes, axis=0)
    crossed[:, variable] = np.tile(survey.axes[variable].first(nodes), len(points))
    return crossed


def parts_at(
    survey: NumeratorSurvey, variable: int, basis: Array, points: Array, values: Array, prime: int
) -> Array:
    """The parts, by row, part and point, from values by row and by the points `across` these."""
    size = len(basis)
    letters = survey.letter_values(across(survey, variable, points, size), prime, basis.any(axis=0))
    systems = products_of_powers(basis, letters, prime)
    spans = (slice(n * size, (n + 1) * size) for n in range(len(points)))
    parts = [product(values[:, s], matrix_inverse(systems[:, s], prime), prime) for s in spans]
    return np.stack(parts, axis=2)


class _Splitter:
    def __init__(self, survey: NumeratorSurvey, variable: int) -> None:
        self._survey, self.variable = survey, variable
        is_moving = np.arange(survey.variables + 1) != variable
        is_moving[-1] = False
        self._line = lines.random_line(survey.random, integers(is_moving), "poles")
        subsets = survey.subsets.tolist()
        self._in_y = subsets.index(is_moving[:-1].tolist())
        self._in_z = subsets.index((~is_moving[:-1]).tolist())
        self._letter_degrees = integers([one.degrees()[variable] for one in survey.letters])
        self._resultant = cache(self._factors_of_resultant)

    def _shape(self, function: int) -> tuple[int, int]:
        """The numbers of steps in y and of nodes in z that fix a numerator on the line."""
        bounds = self._survey.bounds[function]
        return int(bounds[self._in_y]) + 1, int(bounds[self._in_z]) + 1

    def line_cost(self, function: int) -> int:
        steps, nodes = self._shape(function)
        return steps * nodes * (int(self._survey.degrees_in_d[function]) + 1)

    def _points(self, steps: int, nodes: int) -> Array:
        survey = self._survey
        on_line = lines.points_on(self._line, survey.steps.first(steps), survey.prime)
        return across(survey, self.variable, on_line, nodes)

    def trial_size(self, function: int) -> int:
        survey, shape = self._survey, self._shape(function)
        request = Request.whole(self._points(*shape), integers([function]))
        (values,) = survey.probes.answer([request], survey.prime)
        return self._split(function, values.data.reshape(1, *shape)).size(survey)

    def splits(self, clusters: list[Cluster]) -> dict[int, PoleSplit]:
        survey, by_function = self._survey, {one.functions[0]: one for one in clusters}
        functions = integers(sorted(by_function))
        shapes = integers([*map(self._shape, functions.tolist())])
        steps, nodes = shapes.max(axis=0).tolist()
        points = self._points(steps, nodes)
        found = survey.at_all_levels(points, functions, shapes[:, 0] * nodes, survey.prime)
        splits = {}
        for function, values in found.items():
            pieces = by_function[function].pieces
            matrix = functionals(survey, function, survey.prime)[[piece.row for piece in pieces]]
            matrix[[piece.bounds is None for piece in pieces]] = 0
            table = product(matrix, values, survey.prime).reshape(len(pieces), -1, nodes)
            splits[function] = self._split(function, table[:, :, : self._shape(function)[1]])
        return splits

    def _basis(self, function: int) -> Array:
        """The letters that are linear in z, less powers of one of them, or times powers of z."""
        survey = self._survey
        whole = survey.letter_powers[function] * (self._letter_degrees == 1)
        units = np.eye(len(whole), dtype=np.int64)
        z = units[survey.letters.index(survey.letters[0].context().gen(self.variable))]
        basis = [whole - k * units[n] for n, top in enumerate(whole) for k in range(1, top + 1)]
        basis += [whole + k * z for k in range(self._shape(function)[1] - whole.sum())]
        return integers(basis)

    def _split(self, function: int, values: Array) -> PoleSplit:
        """From the values of some numerators on the line, by numerator, step and node."""
        tick()
        survey, prime, basis = self._survey, self._survey.prime, self._basis(function)
        count, steps, nodes = values.shape
        widened = survey.axes[self.variable].extrapolation(nodes, len(basis), prime)
        by_step = product(values.reshape(-1, nodes), widened.T, prime)
        by_step = by_step.reshape(count, steps, -1).transpose(1, 0, 2).reshape(steps, -1)
        done = 0

        def probe(new: Array, rows: Array) -> Array:
            nonlocal done
            done += len(new)
            onward = survey.steps.extrapolation(steps, done, prime)[-len(new) :]
            table = product(onward, by_step, prime).reshape(len(new), count, -1)
            crossed = table.transpose(1, 0, 2).reshape(count, -1)
            points = lines.points_on(self._line, new, prime)
            parts = parts_at(survey, self.variable, basis, points, crossed, prime)
            return np.asarray(parts.reshape(-1, len(new))[rows])

        tops, bottoms = lines.fractions_on_line(probe, count * len(basis), survey.steps, prime)
        factors, powers = [], []
        for factor in self._candidates(function):
            divisor = lines.restricted(factor, self._line, prime)
            if (
                own := divide_out(bottoms, divisor, prime) - divide_out(tops, divisor, prime)
            ).any():
                factors.append(factor)
                powers.append(own)
        if degrees(bottoms).any():
            raise MismatchError
        table = integers(powers).reshape(len(factors), count, len(basis)).transpose(1, 2, 0)
        return PoleSplit(self.variable, basis, factors, table, degrees(tops).reshape(count, -1))

    def _candidates(self, function: int) -> list[fmpq_mpoly]:
        """The letters without z, and what the others become on each pole."""
        survey, degrees = self._survey, self._letter_degrees
        present = np.flatnonzero((survey.letter_powers[function] > 0) & (degrees > 0)).tolist()
        found = [survey.letters[n] for n in np.flatnonzero(degrees == 0)]
        for first in (n for n in present if degrees[n] == 1):
            for second in present:
                found += self._resultant(first, second)
        return list({str(one): one for one in found}.values())

    def _factors_of_resultant(self, first: int, second: int) -> list[fmpq_mpoly]:
        """Of a letter with itself, those of its coefficients."""
        letter, other = self._survey.letters[first], self._survey.letters[second]
        if first == second:
            slope, start = divmod(letter, letter.context().gen(self.variable))
            resultant = slope * (start or 1)
        else:
            resultant = letter.resultant(other, self.variable)
        return [factor / content(factor) for factor, _ in resultant.factor()[1]]
