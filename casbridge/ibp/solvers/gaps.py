"""Telling master integrals from integrals that are left over because the seeds end too soon."""

from collections.abc import Iterable, Sequence

from casbridge.batch.progress import Progress
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.seeds import Levels
from casbridge.ibp.equations.system import System
from casbridge.ibp.families.integrals import Integral, Range
from casbridge.ibp.families.symmetries import Sector
from casbridge.ibp.solvers.selection import new_echelon

_MOST_TRIAL_SEEDS = 20_000


def leftovers(
    system: System, allowed: dict[Sector, Levels], masters: Iterable[int]
) -> dict[int, Range]:
    """The masters that more seeds would reduce, each with a range that does.

    Those at the edge of the seeds are tried with one more dot and numerator. That is quick,
    because subsectors can be left out.
    """
    doubtful: dict[Sector, list[int]] = {}
    for master in masters:
        integral = system.integrals[master]
        sector, dots, rank = (integral.family, integral.sector), integral.dots, integral.rank
        beyond = (dots + 1, 1 if dots + rank <= 1 else rank + 1)
        if integral not in system.ordering.preferred and beyond not in allowed.get(sector, ()):
            doubtful.setdefault(sector, []).append(master)
    found: dict[int, Range] = {}
    with Progress("sectors", len(doubtful)) as progress:
        for sector, weights in doubtful.items():
            found |= _leftovers_in(system, sector, weights)
            progress.advance()
    return found


def _leftovers_in(system: System, sector: Sector, weights: list[int]) -> dict[int, Range]:
    dots = max(system.integrals[weight].dots for weight in weights)
    rank = max(system.integrals[weight].rank for weight in weights)
    *smaller, largest = (dots, rank), (dots, rank + 1), (dots + 1, rank), (dots + 1, rank + 1)
    enough = smaller[1]
    if seeds.size(sector, seeds.up_to(*largest)) > _MOST_TRIAL_SEEDS:
        reducible = {weight for weight in weights if _is_far(system.integrals[weight])}
    elif reducible := _reducible(system, sector, largest, weights):
        suffice = (one for one in smaller if _reducible(system, sector, one, weights) == reducible)
        enough = next(suffice, largest)
    return dict.fromkeys(reducible, Range(*sector, sector[1].bit_count() + enough[0], enough[1]))


def _is_far(integral: Integral) -> bool:
    return integral.dots + integral.rank > 1


def _reducible(
    system: System, sector: Sector, limit: tuple[int, int], weights: list[int]
) -> set[int]:
    levels = seeds.up_to(*limit)
    equations = seeds.size(sector, levels) * len(system.identities(sector[0]))
    echelon = new_echelon(system, equations, weights, only=sector)
    echelon.add_seeds(sector, levels, levels)
    return {weight for weight in weights if echelon.masters([weight]) != [weight]}


def range_lines(ranges: Sequence[Range]) -> list[str]:
    """One entry for `reduce:` for each family, which covers all its ranges."""
    lines = []
    for family in dict.fromkeys(one.family for one in ranges):
        own = [one for one in ranges if one.family is family]
        sectors = {one.sector for one in own}
        tops = sorted(a for a in sectors if not any(a != b and a & b == a for b in sectors))
        r, s = max(one.r for one in own), max(one.s for one in own)
        lines.append(f"- {{topologies: [{family.name}], sectors: {tops}, r: {r}, s: {s}}}")
    return lines
