"""Reduction of Feynman integrals to master integrals, from Kira's job files."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.reading import open_document
from casbridge.ibp.database import current
from casbridge.ibp.kira_files.jobs import Export, JobFile, Selection, Stage, read_jobs
from casbridge.ibp.run import JobRunner
from casbridge.ibp.solvers.numerical import coefficients_at
from casbridge.ibp.table import fraction_text
from casbridge.workflows.tables.run import TableSettings, decompose_table

__all__ = ["Reduction", "reduce_integrals"]


class Reduction:
    """What `reduce_integrals` found. Integrals are texts such as `box[1,1,2,0]`.

    Attributes:
        masters: the master integrals, simplest first.
        targets: the integrals that were asked for, without those of zero sectors.
        unreduced: the targets that need more seeds. Their rules, if any, are true but not final.
        variables: those of the coefficients. The last is the dimension `d`.
        files: the exported tables.
    """

    def __init__(self, session: JobRunner) -> None:
        self._session = session
        stored = [
            outcome
            for table in session.tables.values()
            for outcome in current(table.outcomes[::-1])
        ]
        outcomes = current(session.outcomes) or stored
        self.masters = _distinct([outcome.masters for outcome in outcomes])
        self.targets = _distinct([outcome.targets for outcome in outcomes])
        self.unreduced = _distinct([*(outcome.unreduced for outcome in outcomes), session.missing])
        self.variables: tuple[str, ...] = session.system.field.ring.names
        self.files = tuple(session.exported)

    def __repr__(self) -> str:
        return f"<Reduction of {len(self.targets):,} integrals to {len(self.masters):,} masters>"

    def rule(self, integral: str) -> dict[str, str]:
        """The coefficient of each master in a target. It is empty if the integral vanishes."""
        session = self._session
        parsed = session.integral(integral)
        if session.system.is_zero(parsed.family, parsed.sector):
            return {}
        for table in session.tables.values():
            if (rule := table.rules.get(str(parsed))) is not None:
                return {m: fraction_text(session.system.field, text) for m, text in rule.items()}
        reason = "it is not a target" if session.tables else "only the masters were asked for"
        raise InputError(f"there is no rule for {parsed}: {reason}")

    def black_box(
        self, integral: str, master: str | None = None
    ) -> Callable[[Sequence[int], int | None], Any]:
        """A target's coefficient of `master` as a black box for `casbridge.reconstruct`.

        Without `master`, the box returns a list, with a coefficient for each of `masters`. It
        solves the equations at each point, and so needs no table: see `masters_only`. A point
        has a value for each of `variables`. Where the equations are singular, which may also
        be off the poles, the box raises ZeroDivisionError.
        """
        session = self._session
        target = session.integral(integral)
        names = self.masters if master is None else ["".join(master.split())]
        if names and names[0] not in self.masters:
            names = [str(session.integral(names[0]))]
            if names[0] not in self.masters:
                raise InputError(f"{names[0]} is not one of the masters")
        for reducer in reversed([one for one in session.reducers if one.job.seeds]):
            plan, weight = reducer.prepared[0], reducer.system.weight
            if not weight(target) or weight(target) in plan.targets:
                break
        else:
            raise InputError(f"{target} is not a target of a reduce_sectors job of this file")
        weights = {str(reducer.system.integrals[one]): one for one in plan.masters}
        # A master of another job gets a weight that no integral has, and so the coefficient 0.
        pairs = [(weight(target), weights.get(name, -1)) for name in names]

        def box(point: Sequence[int], modulus: int | None) -> Any:
            values = coefficients_at(plan, pairs, point, modulus)
            return values if master is None else values[0]

        return box


def reduce_integrals(
    job_file: str | os.PathLike[str],
    *,
    apart: bool = False,
    masters_only: bool = False,
    all_seeds: bool = False,
    jobs: int | None = None,
) -> Reduction:
    """Run a Kira job file, and write its results where Kira would.

    The method is Laporta's, as Maierhöfer, Usovitsch and Uwer arrange it in "Kira - A Feynman
    Integral Reduction Program". Each table is checked against the original equations at a fresh
    random point. A run that was killed resumes, and a finished one is not repeated.

    Args:
        job_file: the folder `config` must be beside it, or in the working directory.
        apart: write the exported tables in partial fractions. With no export in the job
            file, its targets are written as by `kira2math`.
        masters_only: stop once the masters are known, which is enough for a black box.
        all_seeds: use every seed of the job, also those that seem to add nothing.
        jobs: the most processes; None for all cores.
    """
    if jobs is not None and jobs < 1:
        raise InputError("the number of jobs must be at least 1")
    if apart and masters_only:
        raise InputError("there is no table to decompose if only the masters are asked for")
    file = read_jobs(Path(job_file))
    if apart and not file.exports:
        file.exports = _exports_of_targets(file)
    session = JobRunner(file, all_seeds)
    session.run(jobs, masters_only, (lambda path: _decompose(path, jobs)) if apart else None)
    return Reduction(session)


def _exports_of_targets(file: JobFile) -> list[Export]:
    exports: dict[tuple[Path, str], Export] = {}
    for job in (one for one in file.reductions if one.stage > Stage.SYMMETRIES):
        for family in file.families:
            ranges = [one for one in job.targets.ranges if one.family is family]
            integrals = [one for one in job.targets.integrals if one.family is family]
            if ranges or integrals:
                new = Export("kira2math", family, family.name, Selection(), False, job.folder)
                targets = exports.setdefault((job.folder, family.name), new).targets
                targets.ranges += ranges
                targets.integrals += integrals
    return list(exports.values())


def _decompose(path: Path, jobs: int | None) -> None:
    settings = TableSettings(source=str(path), destination=str(path), jobs=jobs)
    summary = decompose_table(
        open_document(str(path)), DecompositionPlan(Options(), {}, {}), settings
    )
    if summary.failures:
        raise CasbridgeError(f"kept as it was: {summary.failures[0]}")


def _distinct(lists: list[list[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for names in lists for name in names))
