"""Which solver a reduction gets."""

from math import comb
from typing import NamedTuple

from casbridge.batch.chunks import Scheduler
from casbridge.ibp.database import Run
from casbridge.ibp.solvers import exact
from casbridge.ibp.solvers.elimination import SolvePlan
from casbridge.notices import inform

_FEWEST_EQUATIONS = 3000
_MOST_COMPUTED_FOR_EACH_WANTED = 3
_MOST_VARIABLES_UNMEASURED = 6
_TARGETS_MEASURED = 3
# Both count all monomials up to the total degree, which is several times the number that occur.
_MOST_EXACT_TERMS, _MOST_DENSE_TERMS = 100_000, 10**9


class SolverSettings(NamedTuple):
    """With `series`, the modular solver stores only the orders of epsilon through that one."""

    solver: str = "auto"
    jobs: int | None = None
    scheduler: Scheduler | None = None
    series: int | None = None


def choose(plan: SolvePlan, settings: SolverSettings) -> str:
    """The solver that `settings` names or that `auto` picks."""
    if settings.solver != "auto":
        return settings.solver
    solver, reason = _likely_quicker(plan)
    inform(f"using the {solver} solver: {reason}")
    return solver


def _likely_quicker(plan: SolvePlan) -> tuple[str, str]:
    """The exact solver pays for every intermediate coefficient, and more the longer they are.

    The modular solver pays a few seconds at the start, and then for the final ones only.
    """
    if len(plan.equations) < _FEWEST_EQUATIONS:
        return "exact", f"there are only {len(plan.equations):,} equations to solve"
    computed = sum(map(len, plan.steps.values()))
    wanted = sum(len(plan.steps.get(target, ())) for target in plan.targets)
    share = f"{wanted:,} of {computed:,} coefficients on the way are wanted"
    is_roundabout = computed > _MOST_COMPUTED_FOR_EACH_WANTED * wanted
    variables = len(plan.system.field.ring.names)
    if is_roundabout and variables <= _MOST_VARIABLES_UNMEASURED:
        return "modular", share
    if variables <= 2:
        return "exact", share
    from casbridge.ibp.solvers.modular import numerator_degree

    degree, variables = numerator_degree(plan._replace(targets=_hardest_targets(plan)))
    terms = comb(degree + variables, variables)
    size = f"numerators reach degree {degree} in {variables} variables"
    if terms > _MOST_DENSE_TERMS:
        return "exact", f"{size}, which is too many terms to interpolate"
    if is_roundabout or terms > _MOST_EXACT_TERMS:
        return "modular", size
    return "exact", f"{share}, and {size}"


def _hardest_targets(plan: SolvePlan) -> list[int]:
    """Those with the most masters, and those with the most dots and numerators."""
    integrals, targets = plan.system.integrals, [one for one in plan.targets if plan.steps.get(one)]
    by_masters = sorted(targets, key=lambda one: len(plan.steps[one]))
    by_powers = sorted(by_masters, key=lambda one: integrals[one].dots + integrals[one].rank)
    return sorted({*by_masters[-_TARGETS_MEASURED:], *by_powers[-_TARGETS_MEASURED:]})


def solve(plan: SolvePlan, run: Run, settings: SolverSettings) -> None:
    """Put each master's coefficients into the database, and check them all."""
    if settings.solver == "modular":
        from casbridge.ibp.solvers import modular

        modular.solve(plan, run, settings.jobs, settings.scheduler, settings.series)
    else:
        exact.solve(plan, run, settings.jobs)
        run.probe_path.unlink(missing_ok=True)
