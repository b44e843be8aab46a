"""The search for the master integrals, with no more of the job's seeds than it takes.

Most seeds of a job add nothing. A sector starts with those that usually suffice, and gets more
for as long as it is left with an integral that has too many dots and numerators to be trusted
as a master. Every equation is true, so too few seeds could only leave a master too many.
"""

from collections.abc import Iterable, Sequence

from casbridge.batch.progress import Progress
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.seeds import Levels, up_to
from casbridge.ibp.equations.system import Equation, System
from casbridge.ibp.families.integrals import Integral, level
from casbridge.ibp.families.symmetries import Sector
from casbridge.ibp.solvers.echelon import Echelon

# These hold the relations between masters, also those that only a higher sector shows.
_LOW_LEVELS = up_to(2, 1) | up_to(1, 2)
_FURTHEST_MASTER = 4


def select(
    system: System,
    allowed: dict[Sector, Levels],
    targets: Sequence[int],
    extra: Sequence[Equation],
    all_seeds: bool,
) -> tuple[Echelon, list[int]]:
    """The eliminated system, and the masters of the targets."""
    search = _Search(system, allowed, all_seeds)
    wanted = {system.integrals[weight] for weight in (*targets, *search.preferred)}
    wanted.update(one for _, rule in extra if isinstance(rule, list) for one, _ in rule)
    wanted = {one for one in wanted if not one.family.names_sums}
    # High numerators of subsectors usually cancel, as Kira 3's `truncate_sp` assumes.
    taper = True
    while True:
        echelon = search.eliminate(seeds.needed(system, wanted, taper))
        echelon.add(extra)
        echelon.map_away({*targets, *search.preferred})
        masters = sorted({master for target in targets for master in echelon.reduced(target)})
        doubtful = [one for one in search.doubtful(masters) if not search.is_exhausted(one)]
        if not doubtful:
            return echelon, masters
        if not taper:
            search.insist_on(one for one in doubtful if one in wanted)
            wanted.update(doubtful)
        taper = False


class _Search:
    def __init__(self, system: System, allowed: dict[Sector, Levels], all_seeds: bool) -> None:
        self._system = system
        self._allowed = allowed
        self._used: dict[Sector, Levels] = {}
        self._least = {
            sector: set(levels) if all_seeds else levels & _LOW_LEVELS
            for sector, levels in allowed.items()
        }
        self.preferred = {system.weight(integral) for integral in system.ordering.preferred} - {0}

    def doubtful(self, masters: Iterable[int]) -> list[Integral]:
        integrals = (self._system.integrals[one] for one in masters if one not in self.preferred)
        return [one for one in integrals if self._around(one)]

    def _around(self, integral: Integral) -> Levels:
        """The seeds beyond the low levels that might still remove a master."""
        dots, rank, scheme = integral.dots, integral.rank, self._system.ordering.scheme % 4
        if dots + rank > 1:
            return up_to(dots + 1, rank + 1)
        # A dot where numerators are preferred, or the reverse, may stand in for a higher master.
        if dots and scheme == 1:
            return up_to(1, _FURTHEST_MASTER)
        return up_to(_FURTHEST_MASTER, 1) if rank and scheme == 2 else set()

    def _bearing_on(self, integral: Integral) -> list[Sector]:
        """Its own sector, and all that may hold that one after a mapping."""
        own, lines = (integral.family, integral.sector), integral.sector.bit_count()
        return [one for one in self._allowed if one == own or one[1].bit_count() > lines]

    def is_exhausted(self, integral: Integral) -> bool:
        around = self._around(integral)
        return all(around & self._allowed[s] <= self._used[s] for s in self._bearing_on(integral))

    def insist_on(self, integrals: Iterable[Integral]) -> None:
        kinds = {(one.family, one.sector, one.dots, one.rank): one for one in integrals}
        for one in kinds.values():
            for sector in self._bearing_on(one):
                self._least[sector] |= self._around(one) & self._allowed[sector]

    def eliminate(self, needed: dict[Sector, Levels]) -> Echelon:
        """One pass through the sectors, from the simplest."""
        # Seeds with one dot fewer than an integral reduce it.
        likely = {
            sector: {(dots - (dots > 1), rank) for dots, rank in needed.get(sector, ())} & levels
            for sector, levels in self._allowed.items()
        }
        sizes = {one: seeds.size(one, likely[one] | self._least[one]) for one in likely}
        seeds.SEEDS.check(sum(sizes.values()), "the number of seeds")
        echelon = Echelon(self._system)
        with Progress("seeds", sum(sizes.values())) as progress:
            for sector, levels in likely.items():
                self._seed(echelon, sector, levels | self._least[sector], needed.get(sector, set()))
                progress.advance(sizes[sector])
        return echelon

    def _seed(self, echelon: Echelon, sector: Sector, levels: Levels, needed: Levels) -> None:
        system, allowed = self._system, self._allowed[sector]
        reachable = needed & (allowed | {(dots + 1, rank) for dots, rank in allowed})
        weights = [system.weight(one) for pair in reachable for one in level(*sector, *pair)]
        used = self._used[sector] = set()
        while True:
            echelon.add(seeds.equations_of(system, sector, levels, allowed))
            used |= levels
            free = {master for weight in weights for master in echelon.reduced(weight)}
            own = [one for one in self.doubtful(free) if (one.family, one.sector) == sector]
            missing = set().union(*map(self._around, own)) & allowed - used
            if not missing:
                self.insist_on(own)
                return
            levels = {min(missing, key=lambda pair: (sum(pair), seeds.size(sector, {pair})))}
