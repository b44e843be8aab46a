"""Which values of d to probe, so that they give the pieces of a cluster.

At one point x, each value of a function at a level of d is a linear combination of the pieces.
The system is made triangular, with the longest piece first. So a point that only the k longest
pieces need takes only k values.
"""

from collections.abc import Iterable

import numpy as np

from casbridge.modular.kernels.compiling import integers
from casbridge.modular.kernels.dense import matrix_inverse, product, row_reduced, triangulate
from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.shared.pieces import SPARE_SAMPLES, Cluster, Samples
from casbridge.reconstruction.shared.survey import NumeratorSurvey


class LevelSystem:
    """Piece `unknown[n]` is `lower[n]` times the `chosen` values plus `upper[n]` times the pieces.

    That takes only the first n + 1 values, and only known pieces and later ones. A value is a pair
    of a level and a function. `combinations` has each function's wanted coefficients in d, in terms
    of the pieces.
    """

    def __init__(
        self,
        survey: NumeratorSurvey,
        cluster: Cluster,
        samples: Samples,
        known: Iterable[int],
        prime: int,
    ) -> None:
        size = len(cluster.pieces)
        tables = [samples.of_pieces(cluster.pieces, size + SPARE_SAMPLES)]
        tables += (samples.of_function(one, size + SPARE_SAMPLES) for one in cluster.functions)
        reduced, pivots = row_reduced(np.vstack(tables).T, prime)
        if pivots.tolist() != list(range(size)):
            raise MismatchError
        self.combinations, offered = {}, []
        matrices = np.split(reduced.T, np.cumsum([*map(len, tables)]))[1:-1]
        for function, matrix in zip(cluster.functions, matrices, strict=True):
            self.combinations[function] = product(survey.truncation(function, prime), matrix, prime)
            at_levels = product(survey.levels.powers(len(matrix), prime), matrix, prime)
            offered += [(level, function, row) for level, row in enumerate(at_levels.tolist())]
        offered.sort()
        self.unknown = sorted(set(range(size)).difference(known))
        system = integers([row for _, _, row in offered])
        triangle = integers(system[:, self.unknown]).copy()
        rows = triangulate(triangle, prime)
        self.chosen = [offered[row][:2] for row in rows.tolist()]
        inverse = matrix_inverse(system[rows][:, self.unknown], prime)
        self.lower = product(triangle[rows], inverse, prime)
        self.upper = -product(self.lower, system[rows], prime) % prime
        self.upper[np.arange(len(rows)), self.unknown] = 0
