"""A whole job file, in Kira's order: merges, reductions, user-defined systems, and exports."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from casbridge.errors import InputError
from casbridge.formats.documents.files import read_text
from casbridge.ibp.database import FILE_NAME, Database, RunSummary, current
from casbridge.ibp.equations.basis import MasterChoice
from casbridge.ibp.exports import Exporter, Series, Written
from casbridge.ibp.kira_files import equation_files, results
from casbridge.ibp.kira_files.job_values import Selection
from casbridge.ibp.kira_files.jobs import Export, JobFile
from casbridge.ibp.kira_files.reduce_jobs import ReduceJob, Stage
from casbridge.ibp.messages import first_few
from casbridge.ibp.reduction import Reducer
from casbridge.ibp.solvers.choice import SolverSettings
from casbridge.ibp.table import RuleTable
from casbridge.notices import inform, notify

_PREFERRED_FILE = "preferredMasters"


class JobRunner:
    """Runs a job file, and keeps what came of it.

    `rewrite` may change each exported table in place, while the folder is still locked. With it
    or a `series`, a file without exports has its targets written as by `kira2math`.
    """

    def __init__(
        self,
        file: JobFile,
        settings: SolverSettings,
        all_seeds: bool,
        masters_only: bool,
        series: Series | None,
        rewrite: Callable[[Path], None] | None,
    ) -> None:
        self._file = file
        self._settings = settings._replace(series=series.order if series else None)
        self._all_seeds = all_seeds
        self._masters_only = masters_only
        self._series = series
        self._rewrite = rewrite
        self._databases: dict[Path, Database] = {}
        self._stack = ExitStack()
        self._pending: list[Export] = []
        self._solved_in: list[Path] = []
        self.reducers: list[Reducer] = []
        self.summaries: list[RunSummary] = []
        self.tables: dict[Path, RuleTable] = {}
        self.written: list[Written] = []
        self.exporter = Exporter(file.config, file.families, series)

    def run(self) -> None:
        file = self._file
        with self._stack:
            if not file.has_systems:
                self._prepare()
            for databases, folder in file.merges:
                for path in databases:
                    if path.resolve() != self._path_of(folder).resolve():
                        with Database(path) as other:
                            self._database(folder).merge(other, file.config.digest)
            self._reduce_the_rest()
            if file.has_systems:
                file.read_systems()
                self._prepare()
                self._reduce_the_rest()
            self._export(self._pending)

    @property
    def variables(self) -> tuple[str, ...]:
        fields = [one.system.field for one in reversed(self.reducers)]
        fields += (table.runs[0].field for table in self.tables.values())
        return next(iter(fields), self._file.config.kinematics.field).ring.names

    def _prepare(self) -> None:
        """Once all jobs are read: find the exports, and check the options against the files."""
        file = self._file
        self.exporter = Exporter(file.config, file.families, self._series)
        if not self._masters_only:
            wanted = self._rewrite or self._series
            self._pending = file.exports or (file.exports_of_targets() if wanted else [])
        kinematics = [
            file.config.kinematics,
            *(one.families[0].kinematics for one in file.reductions),
        ]
        for name in file.config.values if file.reductions else ():
            if not any(name in one.definitions for one in kinematics):
                notify(f"set_value: {name} is ignored, because there is no such variable")
        if self._series:
            for one in kinematics:
                self._series.check(one)
        for export in self._pending:
            self.exporter.mass_for(export)

    @staticmethod
    def _path_of(folder: Path) -> Path:
        return results.inside(folder / "results", FILE_NAME)

    def _database(self, folder: Path) -> Database:
        path = self._path_of(folder)
        if path.resolve() not in self._databases:
            self._databases[path.resolve()] = self._stack.enter_context(Database(path))
        return self._databases[path.resolve()]

    def _reduce_the_rest(self) -> None:
        for job in self._file.reductions[len(self.reducers) :]:
            database = self._database(job.folder)
            exported = [one.targets for one in self._pending if one.folder == job.folder]
            stage = Stage.TABLE if exported and job.has_equations else job.stage
            job = replace(job, choice=self._choice(job, database))
            self.reducers.append(self._reducer(job, exported))
            self._reduce(min(stage, Stage.MASTERS) if self._masters_only else stage, database)

    def _reducer(self, job: ReduceJob, exported: list[Selection]) -> Reducer:
        amplitudes = equation_files.write_amplitudes(job.folder, job.amplitudes)
        reducer = Reducer(job, exported, amplitudes, self._all_seeds)
        results.write_sectors(job.folder, reducer.system, job.families)
        return reducer

    def _choice(self, job: ReduceJob, database: Database) -> MasterChoice:
        """As in Kira, the folder keeps its ordering and preferred masters for later jobs."""
        config, own = self._file.config.digest_without_values, job.choice
        path = results.inside(job.folder / "results", _PREFERRED_FILE)
        last = database.choice(config)
        if last is None:
            last = MasterChoice(preferred=read_text(str(path)) if path.is_file() else "")
        choice = MasterChoice(
            own.ordering or last.ordering,
            own.preferred or last.preferred,
            own.relations or (last.relations if job.continues else ""),
        )
        if choice != own and job.stage > Stage.SYMMETRIES:
            inform(f"the choice of masters of an earlier job in {path.parent} still holds")
        if any(old and old != new for old, new in zip(last[:2], choice[:2], strict=True)):
            notify(f"this job changes the choice of masters in {path.parent}; Kira would not")
        database.put_choice(config, choice)
        results.write(path, [choice.preferred])
        return choice

    def _reduce(self, stage: Stage, database: Database) -> None:
        reducer, config = self.reducers[-1], self._file.config
        folder = reducer.job.folder
        if stage > Stage.SYMMETRIES and reducer.job.writes_input:
            for family, equations in reducer.equations():
                if paths := equation_files.write_system(folder, family, equations):
                    inform(f"wrote the equations of {family} to {paths[0].parent}")
        if stage is Stage.MASTERS:
            self._announce(folder, reducer.summary)
        elif stage is Stage.TABLE:
            if database.would_lose_a_table(reducer.digests(config, self._settings.series)):
                self._export_before_it_is_lost(folder)
            summary = reducer.table(
                database, config, self._settings, lambda one: self._announce(folder, one)
            )
            _write_masters(folder, summary, "masters.final")
            self._solved_in.append(folder)

    def _export_before_it_is_lost(self, folder: Path) -> None:
        """An export that stands before a job with other masters gets the earlier table."""
        if folder in self._solved_in:
            position = len(self.reducers)
            early = [
                one for one in self._pending if one.folder == folder and 0 < one.position < position
            ]
            self._pending = [one for one in self._pending if one not in early]
            self._export(early)

    def _announce(self, folder: Path, summary: RunSummary) -> None:
        self.summaries.append(summary)
        _write_masters(folder, summary, "masters")
        listing = results.inside(folder / "results", "unreduced.txt")
        listing.unlink(missing_ok=True)
        if names := [name for each in current(self.summaries) for name in each.unreduced]:
            results.write(listing, (f"{name}\n" for name in names))
        if summary.unreduced:
            notify(
                f"the seeds leave {len(summary.unreduced):,} of the targets unreduced:"
                f" {first_few(summary.unreduced)} (all are in {listing}).\nThese stand among the"
                f" masters, but are none: {first_few(summary.leftovers)}.\nTry adding to `reduce`:"
                + "".join(f"\n  {line}" for line in summary.advice)
            )

    def _export(self, exports: list[Export]) -> None:
        for folder in dict.fromkeys([*self._solved_in, *(one.folder for one in exports)]):
            self.tables[folder] = self._table(folder)
        for export in exports:
            written = self.exporter.write(export, self.tables[export.folder], self._settings.jobs)
            self.written.append(written)
            if self._rewrite and written.has_coefficients and export.kind != "kira2file":
                checkpoint = f"{written.path.name}.checkpoint"
                results.inside(export.folder / "results", export.family.name, checkpoint)
                self._rewrite(written.path)

    def _table(self, folder: Path) -> RuleTable:
        config, path = self._file.config, folder / "results" / FILE_NAME
        series = self._settings.series
        if path.exists() and (runs := self._database(folder).finished(config.digest, series)):
            return RuleTable(runs, config.kinematics.field)
        raise InputError(
            f"{path} holds no finished reduction of the present config folder; run the job with"
            " reduce_sectors first, with the same --set_value and --series (Kira's own kira.db is"
            " not read)"
        )


def _write_masters(folder: Path, summary: RunSummary, name: str) -> None:
    for family, masters in summary.masters_of.items():
        path = results.inside(folder / "results", family, name)
        results.write(path, results.master_lines(masters))
