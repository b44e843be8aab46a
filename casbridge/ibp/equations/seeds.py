"""Which seeds each sector gets, and the equations that they give."""

from collections.abc import Iterable, Iterator
from math import comb

from casbridge.batch.progress import Progress
from casbridge.ibp.equations.system import Equation, System
from casbridge.ibp.families.integrals import Integral, Range, level, lines_of
from casbridge.ibp.families.symmetries import Sector, Symmetry
from casbridge.limits import Limit

SEEDS = Limit("CASBRIDGE_MAX_SEEDS", 20_000_000)

# Pairs of a number of dots and a rank s. A sector's set has all pairs below each of its own.
Levels = set[tuple[int, int]]


def up_to(dots: int, rank: int) -> Levels:
    return {(d, s) for d in range(dots + 1) for s in range(rank + 1)}


def count(ranges: Iterable[Range]) -> int:
    """An upper bound on the number of integrals, without listing them."""
    return sum(
        comb(one.sector.bit_count(), t)
        * comb(t + min(one.d, one.r - t), t)
        * comb(one.family.size - t + one.s, one.s)
        for one in ranges
        for t in range(1, min(one.sector.bit_count(), one.r) + 1)
    )


def spread(system: System, ranges: Iterable[Range], taper: bool = False) -> dict[Sector, Levels]:
    """The levels of each sector that needs equations, simplest sector first.

    A mapped sector hands its levels on to its image, and needs no equations of its own. With
    `taper`, s falls by one with each line that a subsector lacks.
    """
    limits: dict[Sector, set[tuple[int, int]]] = {}
    pending = list(ranges)
    for one in _unseen(pending):
        family, sector, r, s, d = one
        is_zero = system.is_zero(family, sector)
        # Below a sector that the user set to zero, there may be others that are not.
        if is_zero and sector not in family.zero_sectors:
            continue
        lower = max(s - taper, 0)
        pending += (Range(family, sector ^ 1 << line, r, lower, d) for line in lines_of(sector))
        if is_zero or one.dots_in(sector) < 0:
            continue
        if mapping := system.symmetries.mapping(family, sector):
            links = [mapping]
        else:
            limits.setdefault((family, sector), set()).add((one.dots_in(sector), s))
            links = system.symmetries.relations(family, sector)
        pending += (Range(*link.sector, r, s, d) for link in links)
    return {
        sector: set().union(*(up_to(*limit) for limit in limits[sector]))
        for sector in sorted(limits, key=lambda sector: system.ordering.of_sector(*sector))
    }


def _unseen(pending: list[Range]) -> Iterator[Range]:
    """Takes each range once from a list that grows meanwhile."""
    seen: set[Range] = set()
    with Progress("sectors searched for symmetries") as progress:
        while pending:
            if (one := pending.pop()) not in seen:
                seen.add(one)
                yield one
                progress.advance()


def needed(system: System, wanted: Iterable[Integral], taper: bool) -> dict[Sector, Levels]:
    """The levels that the reduction of some integrals is expected to pass through."""
    needs = {(one.family, one.sector, one.dots, one.rank) for one in wanted}
    ranges = (
        Range(family, sector, sector.bit_count() + dots + 1, rank, max(dots, 1))
        for family, sector, dots, rank in needs
        if not {(family, sector, dots + 1, rank), (family, sector, dots, rank + 1)} & needs
    )
    return spread(system, ranges, taper)


def size(sector: Sector, levels: Levels) -> int:
    lines = sector[1].bit_count()
    others = sector[0].size - lines
    return sum(
        comb(lines + dots - 1, dots) * (comb(others + rank - 1, rank) if rank else 1)
        for dots, rank in levels
    )


def rules_by_level(
    system: System, sector: Sector, levels: Levels, allowed: Levels
) -> Iterator[tuple[int, int, list[int | Symmetry]]]:
    """Dots and rank, with the symmetries and the numbers of the identities to apply there."""
    relations = system.symmetries.relations(*sector)
    # The identities reach one dot further, so symmetries there still say something.
    further = {(dots + 1, 0) for dots, rank in levels if not rank}
    for dots, rank in sorted(levels | allowed & further):
        symmetries = (relation for relation in relations if relation.images or not rank)
        numbers = range(len(system.identities(sector[0])) if (dots, rank) in levels else 0)
        yield dots, rank, [*symmetries, *numbers]


def equations_of(
    system: System, sector: Sector, levels: Levels, allowed: Levels
) -> Iterator[Equation]:
    for dots, rank, rules in rules_by_level(system, sector, levels, allowed):
        for seed in level(*sector, dots, rank):
            yield from (Equation(seed, rule) for rule in rules)
