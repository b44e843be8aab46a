"""Integrals, ranges of them, and the files that list them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.source import Place, blank_comments
from casbridge.ibp.families.family import AMPLITUDES, NUMBERED, Family

# The sums r and s. The ordering keeps r + s, and a step beyond it, in one byte.
HIGHEST_POWER = 120
# In Kira's weight notation, amplitude n is the unknown with this number less n.
AMPLITUDE_BASE = 2**64 - 1
_MOST_AMPLITUDES = 2**20

_ENTRY = re.compile(
    r"(?:(?P<name>[A-Za-z]\w*+)\s*+)?[\[(]\s*+(?:(?P<inner>[A-Za-z]\w*+)\s*+,)?"
    r"(?P<indices>[-+0-9,\s]++)[\])]|(?P<number>[0-9]{1,40}+)"
)
_SEPARATORS = re.compile(r"[-\s,;{}]*+")


class Integral(NamedTuple):
    family: Family
    indices: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.family.name}[{','.join(map(str, self.indices))}]"

    @property
    def sector(self) -> int:
        return sum(1 << position for position, index in enumerate(self.indices) if index > 0)

    @property
    def dots(self) -> int:
        return sum(index - 1 for index in self.indices if index > 0)

    @property
    def rank(self) -> int:
        """Kira's s: the total power of the numerators."""
        return -sum(index for index in self.indices if index < 0)

    def range(self) -> "Range":
        """The least that holds the integral."""
        return Range(self.family, self.sector, self.sector.bit_count() + self.dots, self.rank)


class Range(NamedTuple):
    """The integrals of a sector and its subsectors, up to Kira's r, s and d."""

    family: Family
    sector: int
    r: int
    s: int
    d: int = HIGHEST_POWER

    def dots_in(self, sector: int) -> int:
        """The most dots in a sector; negative if it has no integral of this range."""
        return min(self.d, self.r - sector.bit_count()) if sector & self.sector == sector else -1

    def holds(self, integral: Integral) -> bool:
        return (
            integral.family is self.family
            and integral.rank <= self.s
            and integral.dots <= self.dots_in(integral.sector)
        )

    def covers(self, other: "Range") -> bool:
        is_below = other.family is self.family and other.sector & self.sector == other.sector
        return is_below and other.r <= self.r and other.s <= self.s and other.d <= self.d

    def integrals_in(self, sector: int) -> Iterator[Integral]:
        for dots in range(self.dots_in(sector) + 1):
            for rank in range(self.s + 1):
                yield from level(self.family, sector, dots, rank)


def family_name(integral: str) -> str:
    return integral.partition("[")[0]


def outermost(ranges: Iterable[Range], besides: Sequence[Range]) -> list[Range]:
    """The ranges that neither another of them nor one of `besides` covers."""
    kept: list[Range] = []
    for one in sorted(dict.fromkeys(ranges), key=lambda one: one[1:], reverse=True):
        if not any(other.covers(one) for other in (*besides, *kept)):
            kept.append(one)
    return kept


def subsectors(sector: int) -> Iterator[int]:
    """All but sector 0, ascending, the sector itself last."""
    subsector = 0
    while subsector := (subsector - sector) & sector:
        yield subsector


def lines_of(sector: int) -> list[int]:
    return [line for line in range(sector.bit_length()) if sector >> line & 1]


def level(family: Family, sector: int, dots: int, rank: int) -> Iterator[Integral]:
    """The integrals of a sector with exactly so many dots and numerators."""
    corner = [sector >> position & 1 for position in range(family.size)]
    lines = tuple(lines_of(sector))
    others = tuple(lines_of(2**family.size - 1 - sector))
    for lowered in _choices(others, rank):
        for raised in _choices(lines, dots):
            indices = corner.copy()
            for position in lowered:
                indices[position] -= 1
            for position in raised:
                indices[position] += 1
            yield Integral(family, tuple(indices))


@cache
def _choices(positions: tuple[int, ...], count: int) -> list[tuple[int, ...]]:
    return list(combinations_with_replacement(positions, count))


def read_integrals(
    text: str, file: str, families: Mapping[str, Family], default: Family | None
) -> list[Integral]:
    """A list of `- [1,1,0]`, `fam[1,1,0]`, `fam(1,1,0)` or `[fam,1,1,0]`, in braces or not.

    The unknowns of a system in Kira's weight notation are plain numbers.
    """
    text = blank_comments(re.sub(r"#.*", "", text), Place(file))
    integrals: list[Integral] = []
    position = 0
    while True:
        gap = _SEPARATORS.match(text, position)
        assert gap is not None
        if (position := gap.end()) == len(text):
            return integrals
        entry = _ENTRY.match(text, position)
        try:
            if entry is None:
                found = text[position : position + 30].splitlines()[0]
                sums = "; this list cannot hold sums" if found[0] == "*" else ""
                raise InputError(f"expected an integral such as fam[1,1,0], not {found!r}{sums}")
            integrals.append(_integral(entry, families, default))
        except InputError as error:
            line = text.count("\n", 0, position) + 1
            raise InputError(f"{file}:{line}: {error}") from None
        position = entry.end()


def _integral(
    entry: re.Match[str], families: Mapping[str, Family], default: Family | None
) -> Integral:
    if entry["number"]:
        return _numbered(int(entry["number"]), families)
    name = entry["name"] or entry["inner"]
    family = families.get(name) if name else default
    if family is None:
        raise InputError(f"there is no family {name[:60]}" if name else "the family is not named")
    words = "".join(entry["indices"].split()).split(",")
    if family.name == NUMBERED and len(words) == 1 and re.fullmatch(r"[0-9]{1,40}", words[0]):
        return _numbered(int(words[0]), families)
    if not all(re.fullmatch(r"[-+]?[0-9]{1,9}", word) for word in words):
        raise InputError("the indices must be whole numbers, with commas between")
    integral = Integral(family, tuple(map(int, words)))
    if len(words) != family.size:
        raise InputError(
            f"{str(integral)[:200]} has {len(words)} indices, but {family.name} has"
            f" {family.size} propagators"
        )
    if family.is_reserved:
        if not 0 < integral.indices[0] < _MOST_AMPLITUDES:
            raise InputError(f"the number of {integral} is out of range")
    elif max(integral.range().r, integral.rank) > HIGHEST_POWER:
        raise InputError(f"{integral} has r or s above {HIGHEST_POWER}")
    return integral


def _numbered(number: int, families: Mapping[str, Family]) -> Integral:
    if NUMBERED in families:
        return Integral(families[NUMBERED], (number,))
    if AMPLITUDES in families and 0 < AMPLITUDE_BASE - number < _MOST_AMPLITUDES:
        return Integral(families[AMPLITUDES], (AMPLITUDE_BASE - number,))
    raise InputError(f"expected an integral such as fam[1,1,0], not the number {number}")
