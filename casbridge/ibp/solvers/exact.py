"""The selected equations, solved with exact rational functions.

Forward elimination is one task for each sector. Back substitution is one task for each master,
because the coefficients of one master never depend on those of another.

Polynomials go between processes and into the database as text. FLINT's objects do not pickle,
and printing and reading them takes half as long as going through their lists of terms.
"""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from random import SystemRandom
from typing import Any

from flint import fmpq_mpoly, nmod

from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.ibp.coefficients import Coefficient, divisor_text
from casbridge.ibp.database import ColumnWriter, Run, column_items, packed, unpacked
from casbridge.ibp.points import modular_point
from casbridge.ibp.solvers.elimination import SolvePlan, Triangle
from casbridge.ibp.solvers.exact_columns import BackSubstitution, Solved
from casbridge.ibp.solvers.exact_rows import IntegerRows, PolynomialTriangle
from casbridge.ibp.solvers.numerical import compare, random_solution

_STEPS_WORTH_FORKING = 1000
# In place of a master: the task that solves the equations at the point of the check.
_CHECK = 0

_RowTexts = dict[int, dict[int, str]]


def solve(plan: SolvePlan, run: Run, jobs: int | None) -> None:
    """Put each master's coefficients into the database, and check them all."""
    columns = _Columns(plan)
    stored = {one for one in plan.masters if run.has_column(columns.name(one))}
    if len(stored) < len(plan.masters):
        for rows in _Forward(plan, run).rows(jobs):
            for pivot, row in rows.items():
                columns.substitution.add_row(pivot, row)
    work = {master: len(pivots) + 1 for master, pivots in columns.pivots.items()}
    work[_CHECK] = len(plan.equations) // 4 + 1
    longest_first = sorted(work, key=work.__getitem__, reverse=True)
    tasks = (
        (one, run.column(columns.name(one)) if one in stored else None) for one in longest_first
    )
    values = {}
    workers = Workers(columns.task, jobs, large=_is_large(plan), weight=lambda task: work[task[0]])
    with workers, Progress("masters", sum(work.values())) as progress:
        for master, column, values[master] in workers.unordered(tasks):
            if column:
                run.put_column(columns.name(master), column)
            progress.advance(master != _CHECK, work[master])
    solution = values.pop(_CHECK)
    compare(plan, columns.point, values, solution)


def _is_large(plan: SolvePlan) -> bool:
    return len(plan.steps) > _STEPS_WORTH_FORKING


class _Forward:
    """The row of each step that does not vanish, without the integrals that do."""

    def __init__(self, plan: SolvePlan, run: Run) -> None:
        self._plan = plan
        self._run = run
        self._text: Callable[[Any], str] = plan.system.field.ring.text
        self._write = IntegerRows(plan.system)
        self._sectors: dict[str, list[int]] = {}
        for pivot in (pivot for pivot, masters in plan.steps.items() if masters):
            integral = plan.system.integrals[pivot]
            self._sectors.setdefault(f"{integral.family.name} {integral.sector}", []).append(pivot)
        self._nonzero = set(plan.masters).union(*self._sectors.values())

    def rows(self, jobs: int | None) -> Iterator[_RowTexts]:
        missing = []
        for sector in reversed(self._sectors):
            if rows := self._stored(sector):
                yield rows
            else:
                missing.append(sector)
        sizes = {sector: len(self._sectors[sector]) for sector in missing}
        workers = Workers(self._task, jobs, large=_is_large(self._plan), weight=sizes.__getitem__)
        with workers, Progress("sectors", sum(sizes.values())) as progress:
            for sector, rows, data in workers.unordered(missing):
                self._run.put_rows(sector, data)
                yield rows
                progress.advance(1, sizes[sector])

    def _task(self, sector: str) -> tuple[str, _RowTexts, bytes]:
        row, text = PolynomialTriangle(self._plan.equations, self._write).row, self._text
        rows = {
            pivot: {w: text(value) for w, value in row(pivot).items() if w in self._nonzero}
            for pivot in self._sectors[sector]
        }
        return sector, rows, packed(rows)

    def _stored(self, sector: str) -> _RowTexts | None:
        """The rows of an earlier run, unless it had selected other equations."""
        if (data := self._run.rows(sector)) is None:
            return None
        field, stored, rows = self._plan.system.field, unpacked(data), {}
        for pivot in self._sectors[sector]:
            row = {
                int(w): x for w, x in stored.get(str(pivot), {}).items() if int(w) in self._nonzero
            }
            if row.keys() != self._nonzero.intersection(self._at_a_point.row(pivot)):
                return None
            if any("/" in text for text in row.values()):
                cleared = self._write.cleared({w: field.read(text) for w, text in row.items()})
                row = {weight: self._text(value) for weight, value in cleared.items()}
            rows[pivot] = row
        return rows

    @cached_property
    def _at_a_point(self) -> Triangle:
        return self._plan.triangle(modular_point(self._plan.system.field, SystemRandom()).value)


class _Columns:
    def __init__(self, plan: SolvePlan) -> None:
        self._plan = plan
        self._field = field = plan.system.field
        self._integrals = plan.system.integrals
        self._targets = {self.name(target): target for target in plan.targets}
        self._names = {target: name for name, target in self._targets.items()}
        self.substitution = BackSubstitution(field)
        self.point = modular_point(field, SystemRandom())
        self._coordinates = [coordinate.p for coordinate in self.point.coordinates]
        self._denominator = lru_cache(maxsize=20_000)(self._describe_denominator)
        self.pivots: dict[int, list[int]] = {master: [] for master in plan.masters}
        for pivot, masters in plan.steps.items():
            for master in masters:
                self.pivots[master].append(pivot)

    def name(self, weight: int) -> str:
        return str(self._integrals[weight])

    def task(self, task: tuple[int, bytes | None]) -> tuple[int, bytes | None, dict[int, int]]:
        """The master, its column if that is new, and the column's values at the point."""
        master, stored = task
        if master == _CHECK:
            return master, None, random_solution(self._plan, self.point)
        if stored:
            items = ((self._targets[name], text) for name, text in column_items(stored))
            return master, None, {w: int(self.point.value(self._field.read(x))) for w, x in items}
        writer, values = ColumnWriter(), {}
        found = self.substitution.column(master, self.pivots[master], self._names, self._describe)
        for weight, (text, values[weight]) in found:
            writer.add(self._names[weight], text)
        return master, writer.finish(), values

    def _describe(self, solved: Solved) -> tuple[str, int]:
        """The stored text, and the value at the point."""
        below, inverse = self._denominator(solved.factors)
        (numerator, number, _), ring, prime = solved, self._field.ring, self.point.prime
        value = int(numerator(*self._coordinates) % prime) * inverse * nmod(number, prime)
        # FLINT prints a rational polynomial more quickly than an integer one.
        above = ring.text(fmpq_mpoly(numerator, ring.context) * number.p)
        return above + divisor_text(int(number.q)) + below, int(value)

    def _describe_denominator(self, factors: int) -> tuple[str, int]:
        inverse = Coefficient(self._field, self._field.one.numerator, factors)
        return self._field.denominator_text(factors), int(self.point.value(inverse))
