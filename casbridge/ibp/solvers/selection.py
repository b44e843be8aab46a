"""The search for the master integrals, with no more of the job's seeds than it takes.

Most seeds of a job add nothing. A sector starts with those that usually suffice, and gets more
for as long as it is left with an integral that has too many dots and numerators to be trusted
as a master. Every equation is true, so too few seeds could only leave a master too many.
"""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TypeAlias

from casbridge.batch.progress import Progress
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.seeds import Levels, up_to
from casbridge.ibp.equations.system import Equation, System
from casbridge.ibp.families.integrals import Integral
from casbridge.ibp.families.symmetries import Sector
from casbridge.ibp.solvers.echelon import Echelon
from casbridge.ibp.solvers.elimination import SolvePlan

if TYPE_CHECKING:
    from casbridge.ibp.solvers.compiled_echelon import CompiledEchelon

AnyEchelon: TypeAlias = "Echelon | CompiledEchelon"

# These hold the relations between masters, also those that only a higher sector shows.
_LOW_LEVELS = up_to(2, 1) | up_to(1, 2)
_FURTHEST_MASTER = 4
# Python eliminates about so many equations while Numba and the kernels load, and the smaller
# number while a compiled elimination is set up.
_EQUATIONS_WORTH_LOADING, _EQUATIONS_WORTH_KERNELS = 12_000, 300


def new_echelon(
    system: System,
    equations: int,
    targets: Sequence[int],
    extra: Sequence[Equation] = (),
    only: Sector | None = None,
) -> AnyEchelon:
    """The quicker kind for so many equations. Both give the same results."""
    is_loaded = "casbridge.ibp.solvers.compiled_echelon" in sys.modules
    if equations < (_EQUATIONS_WORTH_KERNELS if is_loaded else _EQUATIONS_WORTH_LOADING):
        return Echelon(system, extra, only)
    from casbridge.ibp.solvers.compiled_echelon import CompiledEchelon

    return CompiledEchelon(system, targets, extra, only)


def make_plan(
    system: System,
    allowed: dict[Sector, Levels],
    targets: list[int],
    extra: Sequence[Equation],
    all_seeds: bool,
) -> SolvePlan:
    """The masters of the targets, and the equations that it takes to reduce them."""
    search = _Search(system, allowed, all_seeds)
    wanted = {system.integrals[weight] for weight in (*targets, *search.preferred)}
    wanted.update(one for _, rule in extra if isinstance(rule, list) for one, _ in rule)
    wanted = {one for one in wanted if not one.family.names_sums}
    # High numerators of subsectors usually cancel, as Kira 3's `truncate_sp` assumes.
    taper = True
    while True:
        needed = seeds.needed(system, wanted, taper) if allowed else {}
        echelon = search.eliminate(needed, targets, extra)
        echelon.add_extra()
        echelon.map_away({*targets, *search.preferred})
        masters = echelon.masters(targets)
        left = search.doubtful(system.integrals[one] for one in masters) if allowed else []
        doubtful = [one for one in left if not search.is_exhausted(one)]
        if not doubtful:
            return echelon.plan(targets, masters)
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

    def doubtful(self, masters: Iterable[Integral]) -> list[Integral]:
        preferred = self._system.ordering.preferred
        return [one for one in masters if one not in preferred and self._around(one)]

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

    def eliminate(
        self, needed: dict[Sector, Levels], targets: Sequence[int], extra: Sequence[Equation]
    ) -> AnyEchelon:
        """One pass through the sectors, from the simplest."""
        # Seeds with one dot fewer than an integral reduce it.
        likely = {
            sector: {(dots - (dots > 1), rank) for dots, rank in needed.get(sector, ())} & levels
            for sector, levels in self._allowed.items()
        }
        sizes = {one: seeds.size(one, likely[one] | self._least[one]) for one in likely}
        seeds.SEEDS.check(sum(sizes.values()), "the number of seeds")
        system = self._system
        equations = sum(size * len(system.identities(one[0])) for one, size in sizes.items())
        echelon = new_echelon(system, equations + len(extra), targets, extra)
        with Progress("seeds", sum(sizes.values())) as progress:
            for sector, levels in likely.items():
                self._seed(echelon, sector, levels | self._least[sector], needed.get(sector, set()))
                progress.advance(sizes[sector])
        return echelon

    def _seed(self, echelon: AnyEchelon, sector: Sector, levels: Levels, needed: Levels) -> None:
        allowed = self._allowed[sector]
        reachable = needed & (allowed | {(dots + 1, rank) for dots, rank in allowed})
        used = self._used[sector] = set()
        while True:
            echelon.add_seeds(sector, levels, allowed)
            used |= levels
            own = self.doubtful(echelon.left_in_sector(sector, reachable))
            missing = set().union(*map(self._around, own)) & allowed - used
            if not missing:
                self.insist_on(own)
                return
            levels = {min(missing, key=lambda pair: (sum(pair), seeds.size(sector, {pair})))}
