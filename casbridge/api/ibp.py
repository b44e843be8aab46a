"""Reduction of Feynman integrals to master integrals, from Kira's job files."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from casbridge.errors import InputError
from casbridge.ibp.database import current
from casbridge.ibp.solvers.numerical import coefficients_at
from casbridge.workflows.reducing import ReduceSettings, run_job_file

if TYPE_CHECKING:
    from casbridge.api.types import ExpressionLike, Scheduler
    from casbridge.ibp.exports import Exporter
    from casbridge.ibp.reduction import Reducer
    from casbridge.ibp.run import JobRunner
    from casbridge.ibp.table import RuleTable

__all__ = ["Reduction", "reduce_integrals"]


class Reduction:
    """What `reduce_integrals` found. Integrals are texts such as `box[1,1,2,0]`.

    Attributes:
        masters: the master integrals, simplest first.
        targets: the integrals that were asked for, without those of zero sectors.
        unreduced: the targets that need more seeds. Their rules, if any, are true but not final.
        variables: those of the coefficients. The last is the dimension `d`, also in a series.
        files: the exported tables.
    """

    masters: tuple[str, ...]
    targets: tuple[str, ...]
    unreduced: tuple[str, ...]
    variables: tuple[str, ...]
    files: tuple[Path, ...]
    _exporter: Exporter
    _reducers: list[Reducer]
    _tables: list[RuleTable]

    @classmethod
    def _of(cls, session: JobRunner) -> Reduction:
        self = cls()
        self._exporter, self._reducers = session.exporter, session.reducers
        self._tables = list(session.tables.values())
        stored = [summary for table in self._tables for summary in table.summaries]
        summaries = current(session.summaries) or stored
        self.masters = _distinct([one.masters for one in summaries])
        self.targets = _distinct([one.targets for one in summaries])
        missing = (one.missing for one in session.written)
        self.unreduced = _distinct([*(one.unreduced for one in summaries), *missing])
        self.variables = session.variables
        self.files = tuple(one.path for one in session.written)
        return self

    def __repr__(self) -> str:
        return f"<Reduction of {len(self.targets):,} integrals to {len(self.masters):,} masters>"

    def rule(self, integral: str) -> dict[str, str]:
        """The coefficient of each master in a target. It is empty if the integral vanishes."""
        parsed = self._exporter.integral(integral)
        if self._exporter.is_zero(parsed):
            return {}
        for table in self._tables:
            if str(parsed) in table.masters:
                return {str(parsed): "1"}
            if table.run_of(str(parsed)):
                return dict(self._exporter.terms(table, parsed))
        reason = "it is not a target" if self._tables else "only the masters were asked for"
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
        target = self._exporter.integral(integral)
        names = self.masters if master is None else [str(self._exporter.integral(master))]
        if names and names[0] not in self.masters:
            raise InputError(f"{names[0]} is not one of the masters")
        for reducer in reversed([one for one in self._reducers if one.job.has_equations]):
            own = reducer.as_own(target)
            if own and (weight := reducer.system.weight(own)) in (0, *reducer.plan.targets):
                break
        else:
            raise InputError(f"{target} is not a target of a reduction in this job file")
        plan = reducer.plan
        weights = {str(reducer.system.integrals[one]): one for one in plan.masters}
        # A master of another job gets a weight that no integral has, and so the coefficient 0.
        pairs = [(weight, weights.get(name, -1)) for name in names]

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
    solver: Literal["auto", "exact", "modular"] = "auto",
    shrink: bool = False,
    effort: Literal[1, 2, 3] = 2,
    inline: bool = False,
    series: str | None = None,
    set_value: Mapping[str, ExpressionLike] | None = None,
    integral_ordering: int | None = None,
    scheduler: Scheduler | None = None,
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
        solver: "exact" eliminates with polynomials. "modular" solves at points modulo primes,
            and reconstructs the table. "auto" chooses by the size of the job.
        shrink: like `apart`, but write the short form of `casbridge.shrink`.
        effort: that of `shrink`; 1 is for tables of gigabytes.
        inline: let `shrink` write no definitions.
        series: such as "eps:2". Set d = 4 - 2 eps, and expand all coefficients through eps^2.
        set_value: numbers or expressions for variables, as Kira's option of this name.
        integral_ordering: 1 to 8, as Kira's option of this name.
        scheduler: a Dask address or client, for the probes of the modular solver.
    """
    settings = ReduceSettings(
        apart=apart,
        shrink=shrink,
        effort=effort,
        inline=inline,
        series=series,
        masters_only=masters_only,
        all_seeds=all_seeds,
        values={name: str(value) for name, value in (set_value or {}).items()},
        ordering=integral_ordering,
        solver=solver,
        jobs=jobs,
        scheduler=scheduler,
    )
    return Reduction._of(run_job_file(Path(job_file), settings))


def _distinct(lists: list[list[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for names in lists for name in names))
