"""One reduction, from its seeds or its given equations to a checked table in the database."""

import gc
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from random import SystemRandom

from casbridge.errors import CasbridgeError, InputError, VerificationError
from casbridge.ibp.database import Chosen, Database, Run, RunDigests, RunSummary, masters_in
from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.basis import PreferredMasters
from casbridge.ibp.equations.system import Equation, GivenSystem, Relation, Rows, System
from casbridge.ibp.families.family import AMPLITUDES, Family
from casbridge.ibp.families.integrals import Integral, family_name, subsectors
from casbridge.ibp.families.symmetries import Sector
from casbridge.ibp.kira_files.config import Config, digest
from casbridge.ibp.kira_files.job_values import Selection
from casbridge.ibp.kira_files.reduce_jobs import ReduceJob
from casbridge.ibp.messages import first_few
from casbridge.ibp.points import modular_point
from casbridge.ibp.solvers import gaps
from casbridge.ibp.solvers.choice import SolverSettings, choose, solve
from casbridge.ibp.solvers.elimination import SolvePlan, reachable
from casbridge.ibp.solvers.selection import make_plan
from casbridge.notices import notify

# Part of each stored digest. With another value, no earlier run would be found.
_DIGEST_VERSION = 1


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
    """Targets are the job's own, and those of the exports in `exported` that it can reach.

    `amplitudes` has the equation of each `FORMFACTOR[n]`, by n.
    """

    def __init__(
        self,
        job: ReduceJob,
        exported: Sequence[Selection],
        amplitudes: Mapping[int, Relation],
        all_seeds: bool,
    ) -> None:
        self.job = job
        self._exported = exported
        self._amplitudes = amplitudes
        self._all_seeds = all_seeds
        self._basis = basis = PreferredMasters(job.choice, job.families)
        kind = GivenSystem if job.given else System
        self.system = kind(job.families, basis.scheme, basis.preferred)
        self._seeds = [*job.seeds, *basis.seeds(job.seeds)]
        self._sums_text = job.choice.preferred if basis.sums else ""

    def __reduce__(self) -> tuple[object, ...]:
        return Reducer, (self.job, self._exported, self._amplitudes, self._all_seeds)

    @cached_property
    def _given(self) -> list[Relation]:
        """The user's equations, with the amplitudes of a user-defined system."""
        return [*self.job.given.relations, *self._amplitudes.values()] if self.job.given else []

    @cached_property
    def _targets(self) -> list[int]:
        job, weight, is_zero = self.job, self.system.weight, self.system.is_zero
        whole = Selection([one for one in self._seeds if one.family in job.whole_families])
        own = [*job.targets.expanded(is_zero), *whole.expanded(is_zero)]
        exported = [one for selection in self._exported for one in selection.expanded(is_zero)]
        exported = [*filter(None, map(self.as_own, exported))] if job.given else exported
        if job.given:
            present = {weight(one) for relation in self._given for one, _ in relation} - {0}
            if job.whole_families:
                return sorted(present)
            if absent := [str(one) for one in own if weight(one) not in present]:
                notify(f"no equation has these targets, so they are masters: {first_few(absent)}")
            return sorted({*map(weight, own), *present.intersection(map(weight, exported))})
        if unknown := [str(one) for one in own if one.family.is_formal and not self._reaches(one)]:
            raise InputError(f"{unknown[0]} is selected, but amplitude_translate does not give it")
        return sorted({*map(weight, own), *map(weight, filter(self._reaches, exported))})

    def as_own(self, integral: Integral) -> Integral | None:
        """A user-defined system has families of its own, under the same names."""
        for family in self.job.families:
            if (family.name, family.size) == (integral.family.name, integral.family.size):
                return Integral(family, integral.indices)
        return integral if integral.family.is_reserved else None

    def _reaches(self, integral: Integral) -> bool:
        if integral.family.name == AMPLITUDES:
            return integral.indices[0] in self._amplitudes
        return any(one.holds(integral) for one in self._seeds)

    def digests(self, config: Config, series: int | None) -> RunDigests:
        """What a run does not use adds nothing, so the runs of all releases are found again."""
        job, own, field = self.job, self._basis, self.system.field

        def terms(relation: Relation) -> list[tuple[str, str]]:
            return [(str(integral), field.text(value)) for integral, value in relation]

        choice: list[object] = [
            own.scheme,
            [*map(str, own.preferred)],
            [*map(terms, own.relations)],
        ]
        choice += [job.given.digest, job.families[0].is_formal] if job.given else []
        choice += [one.name for one in job.families if self._has_gaps_in_zero_sectors(one)]
        ranges = sorted({(one.family.name, *one[1:]) for one in self._seeds})
        options = _DIGEST_VERSION, self._all_seeds, job.only_preferred, self._sums_text
        basis = digest(tuple(choice))
        parts: list[object] = [config.digest, basis, ranges, self._targets, options]
        parts += (terms(one) for one in self._amplitudes.values())
        parts += [] if series is None else [series]
        families = sorted({self.system.integrals[target].family.name for target in self._targets})
        return RunDigests(
            config.digest,
            basis,
            digest(tuple(parts)),
            families,
            [*field.ring.names],
            config.values,
            series,
        )

    def _has_gaps_in_zero_sectors(self, family: Family) -> bool:
        """Stored runs may have taken the subsectors of `zero_sectors` as zero, and must not fit."""
        below = (sector for zero in family.zero_sectors for sector in subsectors(zero))
        return not all(self.system.is_zero(family, sector) for sector in below)

    @cached_property
    def plan(self) -> SolvePlan:
        """All that a prime decides: the masters, and which equations to solve."""
        system, targets = self.system, self._targets
        relations = [*self._given, *self._basis.relations]
        extra = [Equation(relation[0][0], relation) for relation in relations]
        with _without_garbage_collection():
            if self.job.given:
                return make_plan(system, {}, targets, extra, self._all_seeds)
            amplitudes = {
                weight: self._amplitudes[integral.indices[0]]
                for weight in targets
                if (integral := system.integrals[weight]).family.is_formal
            }
            terms = {system.weight(one) for each in amplitudes.values() for one, _ in each}
            integrals = sorted(terms.union(targets).difference(amplitudes, [0]))
            plan = make_plan(system, self._allowed, integrals, extra, self._all_seeds)
        return _with_amplitudes(plan, amplitudes, targets)

    @cached_property
    def _allowed(self) -> dict[Sector, seeds.Levels]:
        return seeds.spread(self.system, self._seeds)

    @cached_property
    def summary(self) -> RunSummary:
        plan, integrals = self.plan, self.system.integrals
        with _without_garbage_collection():
            doubtful = [] if self.job.given else plan.masters
            leftovers = gaps.leftovers(self.system, self._allowed, doubtful)
        masters_of = {one.family.name: set[int]() for one in self.job.seeds}
        unreduced = []
        for target in plan.targets:
            own = plan.steps.get(target, {target})
            masters_of.setdefault(integrals[target].family.name, set()).update(own)
            if not leftovers.keys().isdisjoint(own):
                unreduced.append(str(integrals[target]))
        summary = RunSummary(
            [str(integrals[target]) for target in plan.targets],
            [str(integrals[master]) for master in plan.masters],
            {
                name: [(str(integrals[one]), integrals[one].sector) for one in sorted(own)]
                for name, own in masters_of.items()
            },
            unreduced,
            [str(integrals[weight]) for weight in sorted(leftovers)],
            gaps.range_lines(list(leftovers.values())),
            self._sums_text,
        )
        self._compare_with_preferred(summary.masters)
        return summary

    def _compare_with_preferred(self, masters: list[str]) -> None:
        preferred = dict.fromkeys(map(str, self._basis.preferred))
        others = [name for name in masters if name not in preferred]
        if self.job.only_preferred and others:
            listed = ", ".join(others)
            raise CasbridgeError(f"check_masters: these masters are not preferred ones: {listed}")
        if others and (unused := [name for name in preferred if name not in masters]):
            notify(
                f"these preferred masters are not among the masters: {first_few(unused)}"
                f"\nand these masters are not preferred ones: {first_few(others)}"
            )

    def equations(self) -> Iterator[tuple[str, Iterator[Relation]]]:
        """For each family, the equations that its targets need. The hardest integral is first."""
        plan, integrals = self.plan, self.system.integrals
        rows = Rows(self.system, lambda value: value)
        point = modular_point(self.system.field, SystemRandom())

        def relation(pivot: int) -> Relation:
            row = rows(plan.equations[pivot])
            return [(integrals[weight], row[weight]) for weight in sorted(row, reverse=True)]

        by_family: dict[str, list[int]] = {}
        for target in plan.targets:
            by_family.setdefault(integrals[target].family.name, []).append(target)
        for family, own in by_family.items():
            triangle = plan.triangle(point.value)
            reachable(own, plan.equations, triangle.row)
            yield family, map(relation, sorted(triangle.rows))

    def _chosen(self, summary: RunSummary) -> Chosen:
        """The masters that `select_masters_reduction` leaves."""
        selection, chosen = self.job.master_selection, summary.all_chosen()
        for family, masters in summary.masters_of.items():
            positions = selection.positions.get(family, set())
            if beyond := sorted(number for number in positions if number > len(masters)):
                notify(
                    f"select_masters_reduction: {family} has {len(masters)} masters, so these"
                    f" numbers are ignored: {first_few([*map(str, beyond)])}"
                )
            if family in selection.positions or selection.sectors:
                chosen[family] = [
                    name
                    for number, (name, sector) in enumerate(masters, 1)
                    if number in positions or (family_name(name), sector) in selection.sectors
                ]
        return chosen

    def table(
        self,
        database: Database,
        config: Config,
        settings: SolverSettings,
        announce: Callable[[RunSummary], None],
    ) -> RunSummary:
        """Finish the run. `announce` gets the masters before the long part starts."""
        run = self._finished_run(database, config, settings.series)
        stored = run.outcome() if run else None
        summary = stored or self.summary
        announce(summary)
        chosen, before = self._chosen(summary), run.chosen() if run else {}
        new = masters_in(chosen.values()) - masters_in(before.values())
        plan = None
        if new or run is None:
            plan = self.plan if len(new) == len(summary.masters) else _restricted(self.plan, new)
            settings = settings._replace(solver=choose(plan, settings))
        if run or settings.solver == "exact":
            settings = settings._replace(series=run.series if run else None)
        run = database.begin(self.digests(config, settings.series))
        if plan:
            run.start_on(None if plan is self.plan else sorted(new))
            try:
                with _without_garbage_collection():
                    solve(plan, run, settings)
            except VerificationError:
                run.discard()
                raise
        if plan or any(set(own) - set(before[family]) for family, own in chosen.items()):
            run.finish(summary, chosen)
        return summary

    def _finished_run(self, database: Database, config: Config, series: int | None) -> Run | None:
        """A table that is not expanded serves for any series, because the export expands it."""
        runs = (database.find(self.digests(config, one)) for one in dict.fromkeys([None, series]))
        return next((run for run in runs if run and run.outcome()), None)


def _with_amplitudes(
    plan: SolvePlan, amplitudes: Mapping[int, Relation], targets: list[int]
) -> SolvePlan:
    """Each amplitude is one more step. Its integrals need not be targets."""
    for weight in sorted(amplitudes):
        relation = amplitudes[weight]
        terms = {plan.system.weight(one) for one, _ in relation} - {0, weight}
        plan.equations[weight] = Equation(relation[0][0], relation)
        plan.steps[weight] = frozenset().union(*(plan.steps.get(one, {one}) for one in terms))
    return plan._replace(targets=targets)


def _restricted(plan: SolvePlan, names: set[str]) -> SolvePlan:
    """The masters that are not among `names` get an equation that sets them to zero."""
    integrals, one = plan.system.integrals, plan.system.field.one
    kept = frozenset(master for master in plan.masters if str(integrals[master]) in names)
    zero = {w: Equation(integrals[w], [(integrals[w], one)]) for w in plan.masters if w not in kept}
    subsets = {masters: masters & kept for masters in set(plan.steps.values())}
    steps = {pivot: subsets[masters] for pivot, masters in plan.steps.items()}
    steps = dict(sorted((steps | dict.fromkeys(zero, frozenset[int]())).items()))
    return plan._replace(equations=plan.equations | zero, steps=steps, masters=sorted(kept))
