"""Which solver a reduction gets."""

from typing import NamedTuple

from casbridge.batch.chunks import Scheduler
from casbridge.ibp.database import Run
from casbridge.ibp.solvers import exact
from casbridge.ibp.solvers.elimination import Plan


class SolverSettings(NamedTuple):
    """With `series`, the modular solver stores only the orders of epsilon through that one."""

    solver: str = "auto"
    jobs: int | None = None
    scheduler: Scheduler | None = None
    series: int | None = None


def choose(plan: Plan, settings: SolverSettings) -> str:
    """The solver that `settings` names or that `auto` picks."""
    return "exact" if settings.solver == "auto" else settings.solver


def solve(plan: Plan, run: Run, settings: SolverSettings) -> None:
    """Put each master's coefficients into the database, and check them all."""
    if settings.solver == "modular":
        from casbridge.ibp.solvers import modular

        modular.solve(plan, run, settings.jobs, settings.scheduler, settings.series)
    else:
        exact.solve(plan, run, settings.jobs)
        run.probe_path.unlink(missing_ok=True)
