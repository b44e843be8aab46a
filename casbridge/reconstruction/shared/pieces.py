"""Splitting functions in d, pole by pole, into pieces that depend on the x alone.

    f(d, x) = sum over r and k of g_rk(x) / (d - r)^k + sum over k of g_k(x) d^k

Each piece g cancels to fewer factors and a shorter numerator than f has. Many are linear
combinations of shorter ones, also of those of other functions, and need no probes of their own.
Denominators that hold both d and x are multiplied out first.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np
from flint import nmod_poly

from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import matrix_inverse, product, row_reduced
from casbridge.modular.kernels.multivariate import times_powers
from casbridge.modular.kernels.univariate import degrees, divide_out
from casbridge.reconstruction.shared import lines
from casbridge.reconstruction.shared.survey import NumeratorSurvey, Poles, taylor_matrix
from casbridge.watch import tick

# More sample points than pieces, so that a wrong relation shows.
SPARE_SAMPLES = 2


class PieceInD(NamedTuple):
    """Row `row` of a function's `functionals`, applied to the coefficients of its numerator.

    `powers` are those of the letters below it, negative for factors of its numerator. The rest of
    its numerator is within `bounds`, which are None if the piece is not wanted.
    """

    function: int
    row: int
    powers: Array
    bounds: Array | None


class Cluster(NamedTuple):
    """Functions, and independent pieces that span them, the longest first.

    Functions that are too short to be worth splitting form clusters with no pieces.
    """

    functions: list[int]
    pieces: list[PieceInD]


def functionals(survey: NumeratorSurvey, function: int, prime: int) -> Array:
    """The Taylor coefficients at the centre of the expansion, and then the partial fractions."""
    size = int(survey.degrees_in_d[function]) + 1
    centre = survey.expansion.centre if survey.expansion else 0
    fractions = _partial_fractions(size, survey.poles(function), prime)
    return np.vstack([taylor_matrix(size, centre, prime), fractions])


@lru_cache(maxsize=4096)
def _partial_fractions(size: int, poles: Poles, prime: int) -> Array:
    factors = [(nmod_poly([b, a], prime), n) for a, b, n in poles]
    whole = prod((factor**n for factor, n in factors), start=nmod_poly([1], prime))
    basis = [whole // factor**k for factor, n in factors for k in range(1, n + 1)]
    basis += [whole.left_shift(k) for k in range(size - whole.degree())]
    columns = integers([[int(one[n]) for one in basis] for n in range(len(basis))])
    return matrix_inverse(columns, prime)[:, :size]


class Samples:
    """The functions at a few random points x, as polynomials in d."""

    def __init__(self, survey: NumeratorSurvey, counts: dict[int, int], prime: int) -> None:
        self._survey, self._prime = survey, prime
        functions = sorted(counts)
        self.points = survey.sample_points(max(counts.values(), default=1))
        lengths = integers([counts[function] for function in functions])
        self.numerators = survey.at_all_levels(self.points, integers(functions), lengths, prime)
        self.letters = survey.letter_values(self.points, prime)

    def of_function(self, function: int, count: int) -> Array:
        """A row for each power of d in the numerator, divided by the function's letters."""
        values = self.numerators[function][:, :count].copy()
        powers = np.tile(-self._survey.letter_powers[function], (len(values), 1))
        return times_powers(values, powers, self.letters[:, :count], self._prime)

    def of_pieces(self, pieces: Sequence[PieceInD], count: int) -> Array:
        survey, prime = self._survey, self._prime
        tables = {
            one: product(functionals(survey, one, prime), self.of_function(one, count), prime)
            for one in {piece.function for piece in pieces}
        }
        return integers([tables[piece.function][piece.row] for piece in pieces])


def is_worth_splitting(survey: NumeratorSurvey, function: int) -> bool:
    """If the lines and samples that it takes are few beside the function's own probes."""
    bounds, degree = survey.bounds[function], survey.degrees_in_d[function]
    return bool(degree and survey.size(bounds) > 3 * ((bounds + 1).sum() + degree))


def split(survey: NumeratorSurvey, functions: list[int]) -> list[Cluster]:
    """Each function on its own, in the shortest pieces that span what is wanted of it."""
    counts = {one: int(survey.degrees_in_d[one]) + 1 + SPARE_SAMPLES for one in functions}
    samples = Samples(survey, counts, survey.prime)
    clusters = []
    for function, candidates in _candidates(survey, functions):
        size, orders = counts[function] - SPARE_SAMPLES, survey.orders(function)
        choices = [_by_size(survey, candidates)]
        if orders < size:
            wanted = _by_size(survey, [one for one in candidates if one.row < orders])
            others = [one._replace(bounds=None) for one in candidates if orders <= one.row < size]
            choices.insert(0, wanted + others)
        spans = [_independent(samples, one, survey.prime)[0] for one in choices]
        clusters.append(Cluster([function], min(spans, key=lambda one: _cost(survey, one))))
    return clusters


def _candidates(
    survey: NumeratorSurvey, functions: list[int]
) -> Iterator[tuple[int, list[PieceInD]]]:
    """The nonzero pieces, with the letters that cancel and the degrees that lines show."""
    prime, subsets, on_lines = survey.prime, range(len(survey.subsets)), []
    for subset in subsets if functions else ():
        lengths = survey.bounds[functions, subset] + 1
        points = lines.points_on(survey.line_in(subset), survey.steps.first(lengths.max()), prime)
        on_lines.append(survey.at_all_levels(points, integers(functions), lengths, prime))
    letters = [
        [lines.restricted(one, survey.line_in(subset), prime) for one in survey.letters]
        for subset in subsets
    ]
    letter_degrees = integers([[len(one) - 1 for one in row] for row in letters]).T
    for function in functions:
        tick()
        matrix = functionals(survey, function, prime)
        polynomials = [
            survey.steps.coefficients(product(matrix, values.pop(function), prime), prime)
            for values in on_lines
        ]
        whole = np.transpose([*map(degrees, polynomials)])
        cancelled = np.transpose([divide_out(polynomials[-1], one, prime) for one in letters[-1]])
        powers = survey.letter_powers[function] - cancelled
        bounds = whole - cancelled @ letter_degrees
        nonzero = np.flatnonzero(whole[:, -1] >= 0).tolist()
        yield function, [PieceInD(function, row, powers[row], bounds[row]) for row in nonzero]


def _by_size(survey: NumeratorSurvey, pieces: list[PieceInD]) -> list[PieceInD]:
    """Partial fractions win ties, since their coefficients are the shortest."""
    return sorted(pieces, key=lambda piece: (size_of(survey, piece), -piece.row))


def size_of(survey: NumeratorSurvey, piece: PieceInD) -> int:
    return 0 if piece.bounds is None else survey.size(piece.bounds)


def _independent(
    samples: Samples, pieces: list[PieceInD], prime: int
) -> tuple[list[PieceInD], Array]:
    """Those that no earlier ones span, in reverse, and every piece's coordinates in them."""
    count = min(samples.numerators[piece.function].shape[1] for piece in pieces)
    reduced, pivots = row_reduced(samples.of_pieces(pieces, count).T, prime)
    return [pieces[n] for n in pivots[::-1].tolist()], reduced[::-1]


def _cost(survey: NumeratorSurvey, pieces: list[PieceInD]) -> int:
    """About the probes that they take. An unwanted piece has to be solved for at every point."""
    sizes = [size_of(survey, piece) for piece in pieces]
    return sum(size or max(sizes) for size in sizes)


def joined(survey: NumeratorSurvey, clusters: list[Cluster]) -> list[Cluster]:
    """Merge the clusters whose pieces are linearly related, and drop the dependent pieces."""
    pieces = _by_size(survey, [piece for cluster in clusters for piece in cluster.pieces])
    counts = {piece.function: len(pieces) + SPARE_SAMPLES for piece in pieces}
    kept, coordinates = _independent(Samples(survey, counts, survey.prime), pieces, survey.prime)
    related = {function: {function} for function in counts}
    for row, column in zip(*np.nonzero(coordinates), strict=True):
        first, second = related[kept[row].function], related[pieces[column].function]
        if first is not second:
            first |= second
            related.update(dict.fromkeys(second, first))
    groups = sorted({tuple(sorted(group)) for group in related.values()})
    return [Cluster([*group], [one for one in kept if one.function in group]) for group in groups]
