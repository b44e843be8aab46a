"""A Kira job file, with its exported tables in partial fractions or in the short form."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from casbridge.batch.chunks import Scheduler
from casbridge.errors import CasbridgeError, InputError
from casbridge.ibp.exports import Series
from casbridge.ibp.kira_files.jobs import JobFile
from casbridge.ibp.run import JobRunner
from casbridge.ibp.solvers.choice import SolverSettings

_SOLVERS = ("auto", "exact", "modular")


class ReduceSettings(NamedTuple):
    apart: bool
    shrink: bool
    effort: int
    inline: bool
    series: str | None
    masters_only: bool
    all_seeds: bool
    values: dict[str, str]
    ordering: int | None
    solver: str
    jobs: int | None
    scheduler: Scheduler | None


def run_job_file(path: Path, settings: ReduceSettings) -> JobRunner:
    _check(settings)
    series = _series(settings.series)
    rewrite = _decompose if settings.apart else _shrink if settings.shrink else None
    runner = JobRunner(
        JobFile(path, settings.values, settings.ordering),
        SolverSettings(settings.solver, settings.jobs, settings.scheduler),
        settings.all_seeds,
        settings.masters_only,
        series,
        rewrite and partial(rewrite, settings=settings),
    )
    runner.run()
    return runner


def _check(settings: ReduceSettings) -> None:
    if settings.jobs is not None and settings.jobs < 1:
        raise InputError("the number of jobs must be at least 1")
    if settings.solver not in _SOLVERS:
        raise InputError(f"the solver is one of {', '.join(_SOLVERS)}, and not {settings.solver!r}")
    if settings.ordering not in (None, *range(1, 9)):
        raise InputError(f"integral_ordering goes from 1 to 8, so it cannot be {settings.ordering}")
    if settings.apart and settings.shrink:
        raise InputError("a table is written either by apart or by shrink")
    if settings.effort not in (1, 2, 3):
        raise InputError(f"the effort is 1, 2 or 3, and not {settings.effort}")
    if (settings.inline or settings.effort != 2) and not settings.shrink:
        raise InputError("effort and inline are options of shrink")
    if settings.masters_only and (settings.apart or settings.shrink or settings.series):
        raise InputError("there is no table to decompose or expand with only the masters")


def _series(text: str | None) -> Series | None:
    if text is None:
        return None
    from casbridge.workflows.substitution.request import read_series

    series = Series(*read_series(text) or ())
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", series.variable):
        raise InputError(f"--series {text}: the variable must be a plain name, such as eps")
    return series


def _decompose(path: Path, settings: ReduceSettings) -> None:
    from casbridge.decompose.options import Options
    from casbridge.decompose.plan import DecompositionPlan
    from casbridge.formats.reading import open_document
    from casbridge.workflows.tables.run import TableSettings, decompose_table

    table = TableSettings(
        source=str(path), destination=str(path), jobs=settings.jobs, scheduler=settings.scheduler
    )
    summary = decompose_table(open_document(str(path)), DecompositionPlan(Options(), {}, {}), table)
    _raise_first(summary.failures)


def _shrink(path: Path, settings: ReduceSettings) -> None:
    from casbridge.formats.reading import open_document
    from casbridge.workflows.shrinking.run import ShrinkSettings, shrink_document

    own = ShrinkSettings(
        source=str(path),
        destination=str(path),
        inline=settings.inline,
        effort=settings.effort,
        jobs=settings.jobs,
        scheduler=settings.scheduler,
    )
    _raise_first(shrink_document(open_document(str(path)), own).failures)


def _raise_first(failures: Sequence[object]) -> None:
    if failures:
        raise CasbridgeError(f"kept as it was: {failures[0]}")
