"""Sector mappings, within and between families, and the symmetries of one sector."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from random import Random

from casbridge.ibp.families.family import Affine, Family
from casbridge.ibp.families.integrals import subsectors
from casbridge.ibp.families.ordering import IntegralOrdering
from casbridge.ibp.families.sectors import Sectors
from casbridge.ibp.families.shifts import Shifts
from casbridge.ibp.points import modular_point

Sector = tuple[Family, int]


@dataclass(eq=False)
class Symmetry:
    """Line i becomes `lines[i]` of `target`. Without `images`, it holds only for s = 0."""

    target: Family
    lines: dict[int, int]
    images: list[Affine] | None

    @property
    def sector(self) -> Sector:
        return self.target, sum(1 << line for line in self.lines.values())


class Symmetries:
    def __init__(
        self, families: Sequence[Family], ordering: IntegralOrdering, random: Random
    ) -> None:
        point = modular_point(families[0].kinematics.field, random)
        self._families = families
        self._ordering = ordering
        self._shifts = Shifts(families[0].kinematics, random)
        self.sectors = cache(lambda family: Sectors(family, point))
        self.mapping = cache(self._mapping)
        self.relations = cache(self._relations)
        self._by_outline = cache(self._outlines)

    def _outlines(self, family: Family, lines: int) -> dict[int, list[int]]:
        """The sectors that others may be mapped to, simplest first."""
        tops = [2**family.size - 1] if family.magic_relations else family.top_sectors
        below = {sector for top in tops for sector in subsectors(top)}
        wanted = (sector for sector in below if sector.bit_count() == lines)
        outlines: dict[int, list[int]] = {}
        for sector in sorted(wanted, key=lambda sector: self._ordering.of_sector(family, sector)):
            outlines.setdefault(self.sectors(family).outline(sector), []).append(sector)
        return outlines

    def _simpler_twins(self, family: Family, sector: int) -> Iterator[Sector]:
        if not (family.is_below_top(sector) or family.magic_relations):
            return
        own, weight = self.sectors(family), self._ordering.of_sector(family, sector)
        outline = own.outline(sector)
        for other in self._families[: family.number + 1]:
            for twin in self._by_outline(other, sector.bit_count()).get(outline, []):
                if (
                    self._ordering.of_sector(other, twin) < weight
                    and (other.is_below_top(twin) or not family.is_below_top(sector))
                    and not self.sectors(other).is_zero(twin)
                    and self.sectors(other).shape(twin).key == own.shape(sector).key
                ):
                    yield other, twin

    def _pairings(self, source: Sector, target: Sector) -> list[dict[int, int]]:
        order = self.sectors(source[0]).shape(source[1]).orders[0]
        orders = self.sectors(target[0]).shape(target[1]).orders
        return [dict(zip(order, other, strict=True)) for other in orders]

    def _mapping(self, family: Family, sector: int) -> Symmetry | None:
        """A shift of momenta that takes every integral of the sector to a simpler sector."""
        for twin in self._simpler_twins(family, sector):
            for lines in self._pairings((family, sector), twin):
                if images := self._shifts.images(family, twin[0], lines):
                    return Symmetry(twin[0], lines, images)
        return None

    def _relations(self, family: Family, sector: int) -> list[Symmetry]:
        """For a sector with no mapping: its own symmetries, and its link to a simpler twin."""
        if not (family.is_below_top(sector) or family.magic_relations):
            return []
        relations = []
        if twin := next(self._simpler_twins(family, sector), None):
            relations.append(Symmetry(twin[0], self._pairings((family, sector), twin)[0], None))
        identity, *others = self._pairings((family, sector), (family, sector))
        generators: list[dict[int, int]] = []
        group = {tuple(identity)}
        for with_numerators in (True, False):
            for lines in others:
                if tuple(lines.values()) in group:
                    continue
                images = self._shifts.images(family, family, lines) if with_numerators else None
                if images or not with_numerators:
                    relations.append(Symmetry(family, lines, images))
                    generators.append(lines)
                    _close(group, generators)
        return relations


def _close(group: set[tuple[int, ...]], generators: list[dict[int, int]]) -> None:
    pending = list(group)
    while pending:
        member = pending.pop()
        for generator in generators:
            if (image := tuple(generator[line] for line in member)) not in group:
                group.add(image)
                pending.append(image)
