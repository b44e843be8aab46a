"""The probes that the schemes of all functions need, merged so that each point is probed once."""

from collections.abc import Iterable
from math import comb
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.grids import LowerSet
from casbridge.reconstruction.shared.probes import Request
from casbridge.reconstruction.shared.survey import NumeratorSurvey


class Layer(NamedTuple):
    """The points with the value number `level` of d.

    If `variable` is given, that one is fixed too, at its node number `node`.
    """

    level: int
    variable: int = -1
    node: int = 0


class Need(NamedTuple):
    """Some functions at all points of a layer within the bounds.

    Where a variable is fixed, the one bound is on the total degree in the others.
    """

    functions: list[int]
    layer: Layer
    bounds: Array


def _layer_bounds(needs: Iterable[Need]) -> dict[Layer, Array]:
    bounds: dict[Layer, Array] = {}
    for _, layer, own in needs:
        bounds[layer] = np.maximum(bounds[layer], own) if layer in bounds else own
    return dict(sorted(bounds.items()))


def simplex_size(survey: NumeratorSurvey, degree: int) -> int:
    """The number of monomials up to this degree in all x but one."""
    return comb(degree + survey.variables - 1, degree) if degree >= 0 else 0


def probe_count(survey: NumeratorSurvey, needs: Iterable[Need]) -> int:
    return sum(
        survey.size(bounds) if layer.variable < 0 else simplex_size(survey, int(bounds[0]))
        for layer, bounds in _layer_bounds(needs).items()
    )


class GridValues:
    """A function is probed at all points of a layer's grid up to its own total degree."""

    def __init__(self, survey: NumeratorSurvey, needs: list[Need], prime: int) -> None:
        self._grids = {layer: survey.grid(own) for layer, own in _layer_bounds(needs).items()}
        wanted: dict[Layer, list[tuple[int, int]]] = {layer: [] for layer in self._grids}
        for functions, layer, bounds in needs:
            wanted[layer] += ((function, int(bounds[-1])) for function in functions)
        requests = []
        for layer, grid in self._grids.items():
            functions, highest = integers(sorted(wanted[layer])).T.copy()
            points = survey.at_level(survey.points(grid, *layer[1:]), layer.level)
            lengths = np.searchsorted(grid.degrees, highest, side="right")
            requests.append(Request(points, functions, lengths))
        self._values = dict(zip(self._grids, survey.probes.answer(requests, prime), strict=True))

    def of(self, function: int, layer: Layer) -> Array:
        return self._values[layer].of(function)

    def on(self, grid: LowerSet, needs: list[Need]) -> Array:
        """A row for each function of each need. Points outside its bounds get arbitrary values."""
        rows, places = [np.empty((0, len(grid)), np.int64)], dict[LowerSet, Array]()
        for functions, layer, _ in needs:
            own, values = self._grids[layer], self._values[layer]
            if own not in places:
                places[own] = own.places_of(grid)
            starts = values.starts[values.functions.searchsorted(functions)]
            rows.append(values.data.take(starts[:, None] + places[own], mode="clip"))
        return np.concatenate(rows)
