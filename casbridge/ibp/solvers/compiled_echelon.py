"""`Echelon` in compiled kernels, for large systems. It selects the same equations."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from casbridge.ibp.equations.seeds import Levels
from casbridge.ibp.equations.system import Equation, Rows, System
from casbridge.ibp.families.integrals import Integral
from casbridge.ibp.families.symmetries import Sector
from casbridge.ibp.solvers.echelon import selection_point
from casbridge.ibp.solvers.elimination import SolvePlan
from casbridge.ibp.solvers.numbering import NO_MAPPING, Numbering
from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.sparse import NO_PIVOT, GaussJordan, SparseRows, forward_needs

# Stands for the seed of a relation that the user gave. The operator is then its place in a list.
_RELATION = -1


class CompiledEchelon:
    def __init__(
        self, system: System, targets: Sequence[int], extra: Sequence[Equation], only: Sector | None
    ) -> None:
        self._system = system
        point = selection_point(system)
        self._prime = point.prime
        self._extra, self._only = extra, only
        self._extra_rows = [*map(Rows(system, point.value), extra)]
        largest = (max(row, default=0) for row in self._extra_rows)
        families = [family for family in system.weights if not family.is_formal]
        self._numbering = Numbering(system, families, point, [*targets, *largest])
        self._rules = GaussJordan(point.prime)
        self._rows: list[SparseRows] = []
        self._pivots = [np.zeros(0, np.int64)]
        self._sources = [np.zeros((0, 2), np.int64)]

    def add_seeds(self, sector: Sector, levels: Levels, allowed: Levels) -> None:
        pairs = self._numbering.seeded(sector, levels, allowed)
        rows = self._numbering.rows(pairs)
        if self._only:
            code = self._numbering.sector_code(self._only)
            rows = rows.keeping(self._numbering.sectors[rows.columns] == code)
        self._add(rows, pairs)

    def add_extra(self) -> None:
        rows = self._extra_rows
        listed = SparseRows(
            integers(np.cumsum([0, *map(len, rows)])),
            self._numbering.of_weights([weight for row in rows for weight in row]),
            integers([int(value) for row in rows for value in row.values()]),
        )
        self._add(listed, np.stack([np.full(len(rows), _RELATION), np.arange(len(rows))], axis=1))

    def _add(self, rows: SparseRows, sources: Array) -> None:
        """In the order of eq. 21: by the hardest integral, then the length, then the others."""
        numbers, places = np.unique(rows.columns, return_inverse=True)
        self._map_away(numbers)
        ranks = np.argsort(self._numbering.ascending(numbers))[places]
        rows, ranks = rows.descending(ranks)
        data = ranks.astype(">u4").tobytes()
        keys = {
            row: data[start : start + 4] + (end - start).to_bytes(4) + data[start + 4 : end]
            for row, (start, end) in enumerate(pairwise((4 * rows.starts).tolist()))
            if start < end
        }
        order = integers(sorted(keys, key=keys.__getitem__))
        self._insert(rows.take(order), sources[order])

    def map_away(self, weights: set[int]) -> None:
        self._map_away(self._numbering.of_weights(list(weights)))

    def _map_away(self, numbers: Array) -> None:
        numbering, parts, sources = self._numbering, [], []
        while len(new := np.unique(numbers[numbering.mappings[numbers] != NO_MAPPING])):
            sources.append(np.stack([new, numbering.mappings[new]], axis=1))
            numbering.mappings[new] = NO_MAPPING
            parts.append(numbering.rows(sources[-1]))
            numbers = parts[-1].columns
        if parts:
            pairs = np.concatenate(sources)
            order = numbering.ascending(pairs[:, 0])
            self._insert(SparseRows.joined(parts).take(order), pairs[order])

    def _insert(self, rows: SparseRows, sources: Array) -> None:
        pivots = self._rules.insert(rows, self._numbering.keys)
        independent = np.flatnonzero(pivots != NO_PIVOT)
        self._rows.append(rows.take(independent))
        self._pivots.append(pivots[independent])
        self._sources.append(sources[independent])

    def _reduced(self, numbers: Array) -> SparseRows:
        return self._rules.reduced(numbers, len(self._numbering.keys))

    def left_in_sector(self, sector: Sector, levels: Levels) -> list[Integral]:
        numbering = self._numbering
        numbers = [np.zeros(0, np.int64), *(numbering.of_level(sector, *pair) for pair in levels)]
        free = self._reduced(np.concatenate(numbers)).columns
        own = free[numbering.sectors[free] == numbering.sector_code(sector)]
        return numbering.integrals(np.unique(own))

    def masters(self, targets: Sequence[int]) -> list[int]:
        free = self._reduced(self._numbering.of_weights(targets)).columns
        return sorted(self._numbering.weights(np.unique(free)))

    def plan(self, targets: list[int], masters: list[int]) -> SolvePlan:
        numbering = self._numbering
        wanted = numbering.of_weights(targets)
        ascending = numbering.ascending(np.arange(len(numbering.keys)))
        rank = np.empty_like(ascending)
        rank[ascending] = np.arange(len(ascending))
        rows = SparseRows.joined(self._rows)
        rows, ranks = rows.descending(rank[rows.columns])
        row_of = np.full(len(rank), -1, np.int64)
        row_of[rank[np.concatenate(self._pivots)]] = np.arange(rows.height)
        steps, used = forward_needs(rows._replace(columns=ranks), row_of, rank[wanted], self._prime)
        weights = dict(zip(used.tolist(), numbering.weights(ascending[used]), strict=True))
        equations = self._equations(np.concatenate(self._sources)[row_of[used]])
        contents = self._contents(ascending[steps], masters)
        return SolvePlan(
            self._system,
            dict(zip(weights.values(), equations, strict=True)),
            {weights[step]: own for step, own in zip(steps.tolist(), contents, strict=True)},
            targets,
            masters,
        )

    def _equations(self, sources: Array) -> list[Equation]:
        seeded = iter(self._numbering.equations(sources[sources[:, 0] != _RELATION]))
        return [
            self._extra[place] if seed == _RELATION else next(seeded)
            for seed, place in sources.tolist()
        ]

    def _contents(self, numbers: Array, masters: list[int]) -> Iterable[frozenset[int]]:
        """The masters in each of these integrals. Equal sets are one object."""
        own = self._numbering.of_weights(masters)
        position = np.full(len(self._numbering.keys), -1, np.int64)
        position[own] = np.arange(len(masters))
        reduced = self._reduced(numbers)
        reduced = reduced.keeping(position[reduced.columns] >= 0)
        positions = reduced.descending(position[reduced.columns])[1]
        shared: dict[bytes, frozenset[int]] = {}
        for start, end in pairwise(reduced.starts.tolist()):
            if (key := positions[start:end].tobytes()) not in shared:
                shared[key] = frozenset(masters[n] for n in positions[start:end].tolist())
            yield shared[key]
