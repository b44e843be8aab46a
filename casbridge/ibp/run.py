"""A whole job file: its reductions, and then its exports."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path

from casbridge.errors import InputError
from casbridge.ibp.database import FILE_NAME, Database, RunSummary, current
from casbridge.ibp.equations.basis import MasterChoice
from casbridge.ibp.equations.system import System
from casbridge.ibp.families.integrals import Integral, read_integrals
from casbridge.ibp.kira_files import results
from casbridge.ibp.kira_files.jobs import Export, JobFile, ReduceJob, Selection, Stage
from casbridge.ibp.mass import Mass
from casbridge.ibp.reduction import Reducer, config_digest, selected
from casbridge.ibp.solvers.gaps import range_lines
from casbridge.ibp.table import RuleTable, fraction_text
from casbridge.notices import notify

_MOST_SHOWN = 10


class JobRunner:
    """Runs a job file, and keeps what came of it."""

    def __init__(self, file: JobFile, all_seeds: bool = False) -> None:
        self.file = file
        self.system = System(file.families)
        self._all_seeds = all_seeds
        self.reducers: list[Reducer] = []
        self.outcomes: list[RunSummary] = []
        self.tables: dict[Path, RuleTable] = {}
        self.exported: list[Path] = []
        self.missing: list[str] = []
        self.integral = cache(self._integral)
        self._mass = None
        if file.families[0].kinematics.unit and any(one.reconstruct_mass for one in file.exports):
            self._mass = Mass(file.config, self.system.field)

    def _exported(self, folder: Path) -> list[Selection]:
        return [one.targets for one in self.file.exports if one.folder == folder]

    def _integral(self, text: str) -> Integral:
        families = {family.name: family for family in self.file.families}
        found = read_integrals(text, "<integral>", families, self.file.families[0])
        if len(found) != 1:
            raise InputError(f"expected one integral, such as fam[1,1,0], not {text[:60]!r}")
        return found[0]

    def run(
        self, jobs: int | None, masters_only: bool, rewrite: Callable[[Path], None] | None
    ) -> None:
        """`rewrite` may change each exported table in place, while the folder is still locked."""
        with ExitStack() as stack:
            databases: dict[Path, Database] = {}

            def opened(folder: Path) -> Database:
                path = results.inside(folder / "results", FILE_NAME)
                if path.resolve() not in databases:
                    databases[path.resolve()] = stack.enter_context(Database(path))
                return databases[path.resolve()]

            exports = [] if masters_only else self.file.exports
            for job in self.file.reductions:
                stage = Stage.TABLE if job.seeds and self._exported(job.folder) else job.stage
                stage = min(stage, Stage.MASTERS) if masters_only else stage
                database = opened(job.folder)
                self.reducers.append(self._reducer(job, database))
                self._reduce(self.reducers[-1], stage, database, jobs)
                if stage is Stage.TABLE:
                    self.tables[job.folder] = self._table(database, job.folder)
                for export in (one for one in exports if one.after is job):
                    self._export(export, rewrite)
            for export in (one for one in exports if one.after is None):
                if export.folder not in self.tables:
                    if not (export.folder / "results" / FILE_NAME).exists():
                        raise InputError(_nothing_to_export(export.folder))
                    self.tables[export.folder] = self._table(opened(export.folder), export.folder)
                self._export(export, rewrite)

    def _reducer(self, job: ReduceJob, database: Database) -> Reducer:
        """A job that continues another keeps its choice of masters, where it gives none itself."""
        config = config_digest(self.file.families)
        if job.continues:
            own, last = job.choice, database.choice(config)
            choice = MasterChoice(
                own.ordering or last.ordering,
                own.preferred or last.preferred,
                own.relations or last.relations,
            )
            if choice != own and job.stage > Stage.SYMMETRIES:
                notify("there is no run_initiate, so the last job's choice of masters holds")
            job = replace(job, choice=choice)
        else:
            database.put_choice(config, job.choice)
        return Reducer(job, self.file.families, self._exported(job.folder), self._all_seeds)

    def _table(self, database: Database, folder: Path) -> RuleTable:
        runs = database.finished(config_digest(self.file.families))
        if not runs:
            raise InputError(_nothing_to_export(folder))
        return RuleTable(runs)

    def _reduce(self, reducer: Reducer, stage: Stage, database: Database, jobs: int | None) -> None:
        folder = reducer.job.folder
        results.write_sectors(folder, reducer.system, self.file.families)

        def write_masters(outcome: RunSummary, name: str = "masters") -> None:
            for family, masters in outcome.masters_of.items():
                path = results.inside(folder / "results", family, name)
                results.write(path, results.master_lines(masters))

        def announce(outcome: RunSummary) -> None:
            self.outcomes.append(outcome)
            write_masters(outcome)
            listing = results.inside(folder / "results", "unreduced.txt")
            listing.unlink(missing_ok=True)
            if names := [name for each in current(self.outcomes) for name in each.unreduced]:
                results.write(listing, (f"{name}\n" for name in names))
            if outcome.unreduced:
                notify(
                    f"the seeds leave {len(outcome.unreduced):,} of the targets unreduced:"
                    f" {_some(outcome.unreduced)} (all are in {listing}).\nThese stand among the"
                    f" masters, but are none: {_some(outcome.leftovers)}.\nTry adding to `reduce`:"
                    + "".join(f"\n  {line}" for line in outcome.advice)
                )

        if stage is Stage.MASTERS:
            announce(reducer.masters())
        elif stage is Stage.TABLE:
            write_masters(reducer.table(database, jobs, announce), "masters.final")

    def _export(self, export: Export, rewrite: Callable[[Path], None] | None) -> None:
        table = self.tables[export.folder]
        layout, rules = results.LAYOUTS[export.kind], table.rules
        mass = self._mass if export.reconstruct_mass else None
        zero, known, missing = [], [], []
        for integral in selected(export.targets, lambda *_: False):
            name = str(integral)
            if self.system.is_zero(integral.family, integral.sector):
                zero.append(name)
            elif name not in rules:
                missing.append(integral)
            elif name not in rules[name]:
                known.append((name, integral))

        def coefficient(stored: str, integral: Integral, master: str) -> str:
            if mass is None:
                return fraction_text(self.system.field, stored, layout.is_form)
            sums = mass.of_sums(table.sums_of(integral.family.name))
            dimension = sums[master] if master in sums else mass.of_integral(self.integral(master))
            stored, root = mass.restored(stored, integral, dimension)
            text = fraction_text(mass.field, stored, layout.is_form)
            return f"({text}){root}" if root else text

        def texts() -> Iterator[results.RuleText]:
            yield from ((name, []) for name in zero)
            for name, integral in known:
                yield name, [(m, coefficient(x, integral, m)) for m, x in rules[name].items()]

        file_name = f"kira_{export.name}{layout.ending}"
        path = results.inside(export.folder / "results", export.family.name, file_name)
        self.exported.append(results.write(path, results.rule_chunks(layout, texts())))
        if rewrite and known and export.kind != "kira2file":
            results.inside(export.folder / "results", export.family.name, f"{file_name}.checkpoint")
            rewrite(path)
        if missing:
            self.missing += map(str, missing)
            ranges = [one.range()._replace(s=max(one.rank, 1)) for one in missing]
            notify(
                f"{path} lacks {len(missing):,} of its integrals, which no run has reduced:"
                f" {_some([*map(str, missing)])}.\nSelect them, with seeds such as:"
                + "".join(f"\n  {line}" for line in range_lines(ranges))
            )


def _nothing_to_export(folder: Path) -> str:
    return (
        f"{folder / 'results' / FILE_NAME} holds no finished reduction of the present config"
        " folder; run the job with reduce_sectors first (Kira's own kira.db is not read)"
    )


def _some(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_SHOWN]) + (", ..." if len(names) > _MOST_SHOWN else "")
