"""One `reduce_sectors` job, from its seeds to a checked table in the database."""

import gc
import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from casbridge.errors import CasbridgeError, VerificationError
from casbridge.ibp.coefficients import Coefficient
from casbridge.ibp.database import Database, RunDigests, RunSummary
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.basis import PreferredMasters
from casbridge.ibp.equations.system import Equation, System
from casbridge.ibp.families.family import Family
from casbridge.ibp.families.integrals import Integral, subsectors
from casbridge.ibp.kira_files.jobs import ReduceJob, Selection
from casbridge.ibp.solvers import exact, gaps
from casbridge.ibp.solvers.elimination import Plan, make_plan
from casbridge.ibp.solvers.selection import select

# Raise this when a change selects other equations: stored rows would no longer fit.
_METHOD_VERSION = 1


def selected(selection: Selection, skip: Callable[[Family, int], bool]) -> list[Integral]:
    """Each integral once, leaving out the sectors that `skip` names."""
    integrals = [one for one in selection.integrals if not skip(one.family, one.sector)]
    for one in selection.ranges:
        for sector in subsectors(one.sector):
            if one.dots_in(sector) >= 0 and not skip(one.family, sector):
                integrals += one.integrals_in(sector)
    return list(dict.fromkeys(integrals))


def config_digest(families: Sequence[Family]) -> str:
    """Of what the files mean, so that comments and layout may change."""
    kinematics = families[0].kinematics
    text = kinematics.field.text
    parts: list[object] = [kinematics.field.ring.names, [*map(text, kinematics.products.values())]]
    for one in families:
        lines = [sorted((key, text(x)) for key, x in form.items()) for form in one.propagators]
        parts.append((one.name, lines, one.top_sectors, one.zero_sectors, one.cuts))
        parts.append((one.magic_relations, one.permutation))
    return _digest(parts)


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Millions of small objects are made, none in a cycle, so a search finds nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Reducer:
    """Targets are the job's own, and those of the exports in `exported` that its seeds cover."""

    def __init__(
        self,
        job: ReduceJob,
        families: Sequence[Family],
        exported: Sequence[Selection],
        all_seeds: bool,
    ) -> None:
        self.job = job
        self._families = families
        self._exported = exported
        self._all_seeds = all_seeds
        self.basis = PreferredMasters(job.choice, families)
        self.system = System(families, self.basis.scheme, self.basis.preferred)
        self._sums_text = job.choice.preferred if self.basis.sums else ""

    @cached_property
    def _targets(self) -> list[int]:
        is_zero = self.system.is_zero
        integrals = selected(self.job.targets, is_zero)
        for selection in self._exported:
            wanted = selected(selection, is_zero)
            integrals += (one for one in wanted if any(r.holds(one) for r in self.job.seeds))
        return sorted(set(map(self.system.weight, integrals)))

    def _identity(self) -> RunDigests:
        job, own, text = self.job, self.basis, self.system.field.text

        def terms(relation: list[tuple[Integral, Coefficient]]) -> list[tuple[str, str]]:
            return [(str(integral), text(value)) for integral, value in relation]

        config = config_digest(self._families)
        basis = _digest((own.scheme, [*map(str, own.preferred)], [*map(terms, own.relations)]))
        ranges = sorted({(one.family.name, *one[1:]) for one in job.seeds})
        options = _METHOD_VERSION, self._all_seeds, job.only_preferred, self._sums_text
        whole = _digest((config, basis, ranges, self._targets, options))
        families = {self.system.integrals[target].family.name for target in self._targets}
        return RunDigests(config, basis, whole, sorted(families))

    @cached_property
    def prepared(self) -> tuple[Plan, RunSummary]:
        """All that the prime decides: which equations to solve, and the masters."""
        system, targets = self.system, self._targets
        allowed = seeds.spread(system, self.job.seeds)
        extra = [Equation(relation[0][0], relation) for relation in self.basis.relations]
        with _without_garbage_collection():
            echelon, masters = select(system, allowed, targets, extra, self._all_seeds)
            plan = make_plan(system, echelon, targets, masters)
            leftovers = gaps.leftovers(system, allowed, masters)
        integrals = system.integrals
        masters_of: dict[str, set[int]] = {one.family.name: set() for one in self.job.seeds}
        unreduced = []
        for target in targets:
            own = plan.steps.get(target, {target})
            masters_of.setdefault(integrals[target].family.name, set()).update(own)
            if not leftovers.keys().isdisjoint(own):
                unreduced.append(str(integrals[target]))
        return plan, RunSummary(
            [str(integrals[target]) for target in targets],
            [str(integrals[master]) for master in masters],
            {
                name: [(str(integrals[one]), integrals[one].sector) for one in sorted(own)]
                for name, own in masters_of.items()
            },
            unreduced,
            [str(integrals[weight]) for weight in sorted(leftovers)],
            gaps.range_lines(list(leftovers.values())),
            self._sums_text,
        )

    def masters(self) -> RunSummary:
        outcome = self.prepared[1]
        others = set(outcome.masters).difference(map(str, self.basis.preferred))
        if self.job.only_preferred and others:
            listed = ", ".join(name for name in outcome.masters if name in others)
            raise CasbridgeError(f"check_masters: these masters are not preferred ones: {listed}")
        return outcome

    def table(
        self, database: Database, jobs: int | None, announce: Callable[[RunSummary], None]
    ) -> RunSummary:
        """Finish the run. `announce` gets the masters before the long part starts."""
        run = database.begin(self._identity())
        finished = run.outcome()
        outcome = finished or self.masters()
        announce(outcome)
        if finished is None:
            try:
                with _without_garbage_collection():
                    exact.solve(self.prepared[0], run, jobs)
            except VerificationError:
                run.discard()
                raise
            run.finish(outcome)
        return outcome
