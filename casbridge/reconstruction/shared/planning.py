"""For each function, the scheme that takes the fewest probes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.compiling import integers
from casbridge.notices import detail
from casbridge.reconstruction.shared import pieces
from casbridge.reconstruction.shared.grid_values import probe_count
from casbridge.reconstruction.shared.lifting import IntegerTerms
from casbridge.reconstruction.shared.pieces import SPARE_SAMPLES, Cluster, Samples
from casbridge.reconstruction.shared.pole_scheme import PoleScheme, sample_parts
from casbridge.reconstruction.shared.poles import PoleSplit, pole_splits
from casbridge.reconstruction.shared.schemes import ModularTerms, Scheme, SplitScheme, WholeScheme
from casbridge.reconstruction.shared.survey import NumeratorSurvey

_MOST_PIECES_TO_RELATE = 400
_MOST_CLUSTER_VALUES = 20_000_000
_MOST_VALUES_A_PASS = 1 << 17


class Route(NamedTuple):
    """A cluster, its split in a second variable if it has one, and guesses for its parts."""

    cluster: Cluster
    split: PoleSplit | None = None
    guesses: Mapping[int, IntegerTerms] = {}


def routes(survey: NumeratorSurvey, functions: list[int]) -> list[Route]:
    """The longest first."""
    long = {one for one in functions if pieces.is_worth_splitting(survey, one)}
    clusters = pieces.split(survey, sorted(long))
    clusters.sort(key=lambda one: -sum(pieces.size_of(survey, piece) for piece in one.pieces))
    splits = pole_splits(survey, clusters)
    detail(f"{len(long):,} functions are split in d, and {len(splits):,} in a second variable")
    by_poles = [
        Route(one, splits[one.functions[0]]) for one in clusters if one.functions[0] in splits
    ]
    others = _related(survey, [one for one in clusters if one.functions[0] not in splits])
    short = _passes(survey, [one for one in functions if one not in long])
    return by_poles + [Route(cluster) for cluster in (*others, *short)]


def _passes(survey: NumeratorSurvey, functions: list[int]) -> list[Cluster]:
    """Functions of about the same shape go through the kernels together."""
    alike: dict[tuple[int, ...], list[int]] = {}
    for one in functions:
        shape = int(survey.bounds[one, -1]), int(survey.degrees_in_d[one]), survey.orders(one)
        alike.setdefault(shape, []).append(one)
    clusters = []
    for (_, degree, _), own in sorted(alike.items(), reverse=True):
        values = survey.size(survey.bounds[own].max(axis=0)) * (degree + 1)
        step = max(_MOST_VALUES_A_PASS // values, 1)
        clusters += [Cluster(own[first : first + step], []) for first in range(0, len(own), step)]
    return clusters


def _related(survey: NumeratorSurvey, clusters: list[Cluster]) -> list[Cluster]:
    """The longest functions share their pieces, if that saves a tenth of the probes."""
    ends = np.cumsum([len(cluster.pieces) for cluster in clusters])
    cut = int(np.searchsorted(ends, _MOST_PIECES_TO_RELATE))
    longest, rest = clusters[:cut], clusters[cut:]
    if cut < 2 or any(piece.bounds is None for one in longest for piece in one.pieces):
        return clusters
    levels = 1 + max(survey.degrees_in_d[one.functions[0]] for one in longest)
    if sum(pieces.size_of(survey, one) for one in longest[0].pieces) < 4 * ends[cut - 1] * levels:
        return clusters
    joined = pieces.joined(survey, longest)
    for one in joined:
        grid = survey.size(survey.bounds[one.functions].max(axis=0))
        if grid * len(one.pieces) > _MOST_CLUSTER_VALUES:
            return clusters
    alone, together = (_probes(survey, one) for one in (clusters, joined + rest))
    detail(f"{alone:,} probes if each function has its own pieces, {together:,} if they share them")
    return joined + rest if together < 0.9 * alone else clusters


def _probes(survey: NumeratorSurvey, clusters: list[Cluster]) -> int:
    found = schemes(survey, [Route(cluster) for cluster in clusters], survey.prime)
    return probe_count(survey, (need for scheme in found for need in scheme.needs))


def schemes(survey: NumeratorSurvey, chosen: Sequence[Route], prime: int) -> list[Scheme]:
    counts = {
        function: len(cluster.pieces) + SPARE_SAMPLES
        for cluster, _, _ in chosen
        for function in cluster.functions
        if cluster.pieces
    }
    samples = Samples(survey, counts, prime)
    splits = {cluster.functions[0]: split for cluster, split, _ in chosen if split}
    across = sample_parts(survey, splits, prime)
    found: list[Scheme] = []
    for cluster, split, guesses in chosen:
        terms = {
            number: ModularTerms(exponents, integers([x % prime for x in coefficients]))
            for number, (exponents, coefficients) in guesses.items()
        }
        if split:
            own = across[cluster.functions[0]]
            found.append(PoleScheme(survey, cluster, split, samples, own, terms, prime))
        elif cluster.pieces:
            found.append(SplitScheme(survey, cluster, samples, terms, prime))
        else:
            found.append(WholeScheme(survey, cluster.functions, prime))
    return found
