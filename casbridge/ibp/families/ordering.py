"""The order of integrals (section 3.1 of arXiv:1705.05610, and later variants), as weights."""

from collections.abc import Sequence

from casbridge.ibp.families.family import AMPLITUDES, NUMBERED, Family
from casbridge.ibp.families.integrals import Integral

# Above the weight of any integral.
_AMPLITUDE_WEIGHT = 1 << 400
# Above the preferred masters and the sums.
_NUMBERED_WEIGHT = 1 << 30


class IntegralOrdering:
    """Weights are positive integers, and a greater one is eliminated first.

    Kira's orderings 1 to 4 compare dots first, numerators first, their sum and then dots, or
    their sum and then numerators. 5 to 8 do the same, but put sectors with fewer lines first.
    Preferred masters are below everything.
    """

    def __init__(self, families: Sequence[Family], scheme: int, preferred: Sequence[Integral]):
        self.scheme = scheme
        self._width = max(family.size for family in families)
        self._sector_weights: dict[tuple[Family, int], int] = {}
        self.preferred = {one: n + 1 for n, one in enumerate(dict.fromkeys(preferred))}

    def of_sector(self, family: Family, sector: int) -> int:
        if (family, sector) not in self._sector_weights:
            lines = sector.bit_count() * 2 + (not family.is_below_top(sector))
            weight = (family.number + 1) << 8 | (lines if self.scheme > 4 else 0)
            for line in reversed(family.permutation):
                weight = weight << 1 | sector >> line & 1
            self._sector_weights[family, sector] = weight << self._width - family.size
        return self._sector_weights[family, sector]

    def of_reserved(self, unknown: Integral) -> int:
        """Amplitudes are eliminated first and sums last. Numbered unknowns keep their order."""
        name, (number,) = unknown.family.name, unknown.indices
        if name == AMPLITUDES:
            return _AMPLITUDE_WEIGHT - number
        return (_NUMBERED_WEIGHT if name == NUMBERED else len(self.preferred)) + number

    def weight(self, integral: Integral, sector: int) -> int:
        if integral in self.preferred:
            return self.preferred[integral]
        family, indices = integral
        ranked = [indices[line] for line in family.permutation]
        raised = [index for index in ranked if index > 0]
        lowered = [255 + index for index in ranked if index <= 0]
        dots, rank = sum(raised) - len(raised), 255 * len(lowered) - sum(lowered)
        sums = ((dots, rank), (rank, dots), (dots + rank, dots), (dots + rank, rank))
        inside = int.from_bytes(bytes([*sums[(self.scheme - 1) % 4], *lowered, *raised]))
        return self.of_sector(family, sector) << 8 * (self._width + 2) | inside
