"""Integrals and equations by number, for the compiled kernels."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.seeds import Levels
from casbridge.ibp.equations.system import Equation, System
from casbridge.ibp.families.family import Family
from casbridge.ibp.families.integrals import Integral, lines_of
from casbridge.ibp.families.symmetries import Sector, Symmetry
from casbridge.ibp.points import ModularPoint
from casbridge.modular.kernels.compiling import Array, grown, integers
from casbridge.modular.kernels.lattice import NO_INDEX, Lattice
from casbridge.modular.kernels.sparse import SparseRows

NO_MAPPING = -1
# The label of an integral that has no propagators. Its first index is a serial number.
_FORMAL = -1


class Numbering:
    """By an integral's number: `keys` has its weight in words, which is 0 if it vanishes,
    `sectors` a code of its sector, and `mappings` the operator that maps it away."""

    def __init__(
        self, system: System, families: list[Family], point: ModularPoint, listed: Iterable[int]
    ) -> None:
        """Integrals outside the `families` are formal. None is above all of `listed`."""
        self._system = system
        self._value = point.value
        self._families = families
        self._labels = {family: label for label, family in enumerate(self._families)}
        self._width = max((family.size for family in self._families), default=1)
        self._lattice = Lattice(self._width, point.prime)
        self._inner_bytes = max(family.size for family in system.weights) + 2
        corners = (system.ordering.of_sector(one, 2**one.size - 1) for one in self._families)
        largest = max([1, *listed, *(weight << 8 * self._inner_bytes + 9 for weight in corners)])
        self._key_bytes = (largest.bit_length() + 63) // 64 * 8
        self._count = 0
        self._keys = np.zeros((0, self._key_bytes // 8), np.uint64)
        self.sectors = self.mappings = np.zeros(0, np.int64)
        self._formal: list[Integral] = []
        self._numbers: dict[int, int] = {}
        self._rules: list[int | Symmetry] = []
        self._operator = cache(self._new_operator)
        self.of_weights([system.weight(one) for one in system.ordering.preferred])

    @property
    def keys(self) -> Array:
        return self._keys[: self._count]

    def of_weights(self, weights: Sequence[int]) -> Array:
        if new := [weight for weight in dict.fromkeys(weights) if weight not in self._numbers]:
            numbers = self._lattice.numbers(integers([*map(self._vector, new)]))
            self._classify()
            data = b"".join(weight.to_bytes(self._key_bytes) for weight in new)
            self._keys[numbers] = np.frombuffer(data, ">u8").reshape(len(new), -1)
            self._numbers.update(zip(new, numbers.tolist(), strict=True))
        return integers([self._numbers[weight] for weight in weights])

    def _vector(self, weight: int) -> list[int]:
        integral = self._system.integrals.get(weight)
        if integral is not None and integral.family in self._labels:
            padding = [0] * (self._width - integral.family.size)
            return [*integral.indices, *padding, self._labels[integral.family]]
        if integral is not None:
            self._formal.append(integral)
        return [len(self._formal) if weight else 0, *[0] * (self._width - 1), _FORMAL]

    def of_level(self, sector: Sector, dots: int, rank: int) -> Array:
        """In the order of `integrals.level`."""
        family, lines = sector
        raised = _distributions(tuple(lines_of(lines)), dots, self._width + 1)
        others = tuple(lines_of(2**family.size - 1 - lines))
        corner = [*(lines >> line & 1 for line in range(self._width)), self._labels[family]]
        vectors = corner - _distributions(others, rank, self._width + 1)[:, None] + raised
        numbers = self._lattice.numbers(vectors.reshape(-1, self._width + 1))
        self._classify()
        return numbers

    def sector_code(self, sector: Sector) -> int:
        return self._labels[sector[0]] << 32 | sector[1]

    def integrals(self, numbers: Array) -> list[Integral]:
        return [
            self._formal[vector[0] - 1]
            if vector[-1] == _FORMAL
            else Integral(family := self._families[vector[-1]], tuple(vector[: family.size]))
            for vector in self._lattice.vectors[numbers].tolist()
        ]

    def weights(self, numbers: Array) -> list[int]:
        return [*map(self._system.weight, self.integrals(numbers))]

    def ascending(self, numbers: Array) -> Array:
        """The positions of these integrals, from the simplest."""
        return np.lexsort(self._keys[numbers].T[::-1])

    def seeded(self, sector: Sector, levels: Levels, allowed: Levels) -> Array:
        """The equations of `seeds.equations_of`, as pairs of a seed and an operator."""
        pairs = [np.zeros((0, 2), np.int64)]
        for dots, rank, rules in seeds.rules_by_level(self._system, sector, levels, allowed):
            numbers = self.of_level(sector, dots, rank)
            operators = integers([self._operator(sector[0], rule) for rule in rules])
            columns = np.repeat(numbers, len(operators)), np.tile(operators, len(numbers))
            pairs.append(np.stack(columns, axis=1))
        return np.concatenate(pairs)

    def rows(self, pairs: Array) -> SparseRows:
        """Without the integrals that vanish."""
        rows = self._lattice.equations(integers(pairs[:, 0]), integers(pairs[:, 1]))
        self._classify()
        return rows.keeping((rows.values != 0) & (self.sectors[rows.columns] >= 0))

    def equations(self, pairs: Array) -> list[Equation]:
        numbers, places = np.unique(pairs[:, 0], return_inverse=True)
        integrals = self.integrals(numbers)
        return [
            Equation(integrals[place], self._rules[operator])
            for place, operator in zip(places.tolist(), pairs[:, 1].tolist(), strict=True)
        ]

    def _new_operator(self, family: Family, rule: int | Symmetry) -> int:
        self._rules.append(rule)
        if isinstance(rule, int):
            constant, terms = self._system.identities(family)[rule]
            shifts = [(i, j if j < family.size else NO_INDEX, x) for i, j, x in terms]
            shifts.append((NO_INDEX, NO_INDEX, constant))
            return self._lattice.add_shifts((i, j, int(self._value(x))) for i, j, x in shifts)
        images = (
            (i, j if j < rule.target.size else NO_INDEX, int(self._value(x)))
            for i, image in enumerate(rule.images or ())
            for j, x in enumerate(image)
            if x and i not in rule.lines
        )
        return self._lattice.add_substitution(self._labels[rule.target], rule.lines, images)

    def _classify(self) -> None:
        """Fill in the arrays for the integrals that are new."""
        first, vectors = self._count, self._lattice.vectors[self._count :]
        self._count += len(vectors)
        if self._count > len(self._keys):
            self._keys, self.sectors = (
                grown(a, 2 * self._count) for a in (self._keys, self.sectors)
            )
            self.mappings = grown(self.mappings, 2 * self._count, NO_MAPPING)
        labels = vectors[:, -1]
        self.sectors[first : self._count] = -1
        for label in np.unique(labels[labels != _FORMAL]).tolist():
            own = np.flatnonzero(labels == label)
            family = self._families[label]
            self._classify_in(family, first + own, vectors[own, : family.size])

    def _classify_in(self, family: Family, numbers: Array, indices: Array) -> None:
        system = self._system
        sectors, places = np.unique(
            (indices > 0) @ 2 ** np.arange(family.size), return_inverse=True
        )
        codes, mappings, heads = [], [], []
        for sector in sectors.tolist():
            is_zero = system.is_zero(family, sector)
            mapping = None if is_zero else system.mapping(family, sector)
            codes.append(-1 if is_zero else self.sector_code((family, sector)))
            mappings.append(self._operator(family, mapping) if mapping else NO_MAPPING)
            weight = system.ordering.of_sector(family, sector) << 8 * self._inner_bytes
            heads.append(weight.to_bytes(self._key_bytes))
        self.sectors[numbers] = integers(codes)[places]
        self.mappings[numbers] = integers(mappings)[places]
        keys = np.frombuffer(b"".join(heads), np.uint8).reshape(len(heads), -1)[places]
        keys[:, -family.size - 2 :] = _inner_weights(
            indices[:, family.permutation], system.ordering.scheme
        )
        keys[self.sectors[numbers] < 0] = 0
        self._keys[numbers] = keys.view(">u8")


def _inner_weights(ranked: Array, scheme: int) -> Array:
    """The bytes that `IntegralOrdering.weight` gives integrals within their sectors."""
    dots, rank = np.maximum(ranked - 1, 0).sum(axis=1), np.maximum(-ranked, 0).sum(axis=1)
    sums = ((dots, rank), (rank, dots), (dots + rank, dots), (dots + rank, rank))
    ordered = np.take_along_axis(ranked, np.argsort(ranked > 0, axis=1, kind="stable"), axis=1)
    return np.column_stack([*sums[(scheme - 1) % 4], np.where(ordered > 0, ordered, 255 + ordered)])


@cache
def _distributions(positions: tuple[int, ...], count: int, width: int) -> Array:
    """The vectors with this sum that are zero outside the positions."""
    choices = list(combinations_with_replacement(positions, count))
    chosen = integers(choices).reshape(len(choices), count)
    return integers((chosen[:, :, None] == np.arange(width)).sum(axis=1))
