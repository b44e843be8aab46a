"""The selected equations, solved with exact rational functions (sections 3.2.2 and 3.2.3).

Forward elimination is one task for each sector. Back substitution is one task for each master,
because the coefficients of one master never depend on those of another.
"""

from functools import cache, reduce
from random import SystemRandom

from flint import fmpq, fmpq_mpoly

from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.ibp.coefficients import Coefficient
from casbridge.ibp.database import Run, packed, unpacked
from casbridge.ibp.equations.system import Equation, Row, Rows
from casbridge.ibp.points import modular_point
from casbridge.ibp.solvers.elimination import Plan, Triangle, subtract
from casbridge.ibp.solvers.numerical import check
from casbridge.watch import tick

_STEPS_WORTH_FORKING = 1000


class _PolynomialTriangle(Triangle):
    """Rows are kept free of denominators, and of common factors."""

    def __init__(self, plan: Plan) -> None:
        self._field = plan.system.field
        self._fractions = Rows(plan.system, lambda value: value)
        super().__init__(plan.equations, self._cleared)

    def _cleared(self, equation: Equation) -> Row:
        row, field = self._fractions(equation), self._field
        common = reduce(field.common_multiple, {value.denominator for value in row.values()}, 0)
        return {w: field.widened(x.numerator, common - x.denominator) for w, x in row.items()}

    def _eliminate(self, row: Row, other: Row, pivot: int) -> None:
        if not other[pivot].is_one():
            # Both are monic, so that a pivot that divides costs no pass over the row.
            scale = other[pivot] / row[pivot].gcd(other[pivot])
            if not scale.is_one():
                for weight, value in row.items():
                    row[weight] = value * scale
        subtract(row, row[pivot] / other[pivot], other)

    def _normalised(self, row: Row, pivot: int) -> Row:
        common = row[pivot]
        for value in sorted(row.values(), key=len):
            if common.is_constant():
                break
            common = common.gcd(value)
        common = common * (row[pivot].leading_coefficient() / common.leading_coefficient())
        return row if common.is_one() else {weight: value / common for weight, value in row.items()}


def solve(plan: Plan, run: Run, jobs: int | None) -> None:
    """Put each master's coefficients into the database, and check them all."""
    integrals = plan.system.integrals
    stored = {master: run.column(str(integrals[master])) for master in plan.masters}
    rows = {} if all(stored.values()) else _forward(plan, run, jobs)
    columns = _Columns(plan, rows, stored)
    work = dict.fromkeys(plan.masters, 1)
    for masters in plan.steps.values():
        for master in masters:
            work[master] += 1
    values = {}
    workers = Workers(columns.task, jobs, large=_is_large(plan), weight=work.__getitem__)
    with workers, Progress("masters", sum(work.values())) as progress:
        longest_first = sorted(plan.masters, key=work.__getitem__, reverse=True)
        for master, column, values[master] in workers.unordered(longest_first):
            if column:
                run.put_column(str(integrals[master]), column)
            progress.advance(1, work[master])
    check(plan, columns.point, values)


def _is_large(plan: Plan) -> bool:
    return len(plan.steps) > _STEPS_WORTH_FORKING


def _forward(plan: Plan, run: Run, jobs: int | None) -> dict[int, dict[str, str]]:
    """The row of each step that does not vanish, as text."""
    sectors: dict[str, list[int]] = {}
    for pivot, masters in plan.steps.items():
        if masters:
            integral = plan.system.integrals[pivot]
            sectors.setdefault(f"{integral.family.name} {integral.sector}", []).append(pivot)
    text = plan.system.field.ring.text

    def task(sector: str) -> tuple[str, bytes]:
        row = _PolynomialTriangle(plan).row
        texts = {pivot: {w: text(x) for w, x in row(pivot).items()} for pivot in sectors[sector]}
        return sector, packed(texts)

    done = {sector: data for sector in sectors if (data := run.rows(sector))}
    missing = [sector for sector in reversed(sectors) if sector not in done]
    workers = Workers(task, jobs, large=_is_large(plan))
    with workers, Progress("sectors", len(missing)) as progress:
        for sector, done[sector] in workers.unordered(missing):
            run.put_rows(sector, done[sector])
            progress.advance()
    return {int(pivot): row for data in done.values() for pivot, row in unpacked(data).items()}


class _Columns:
    def __init__(
        self, plan: Plan, rows: dict[int, dict[str, str]], stored: dict[int, bytes | None]
    ) -> None:
        self._plan = plan
        self._field = plan.system.field
        self._texts = rows
        self._stored = stored
        self._polynomial = cache(self._field.polynomial)
        self._row = cache(self._parsed)
        self.point = modular_point(self._field, SystemRandom())

    def _parsed(self, pivot: int) -> tuple[fmpq, int, list[tuple[int, fmpq_mpoly]]]:
        """The pivot's coefficient, factored, and the other terms."""
        row = {int(w): self._polynomial(text) for w, text in self._texts[pivot].items()}
        return *self._field.factored(-row.pop(pivot)), list(row.items())

    def task(self, master: int) -> tuple[int, bytes | None, dict[int, int]]:
        """The master, its column if that is new, and the column's values at the point."""
        field, integrals = self._field, self._plan.system.integrals
        data = None
        if stored := self._stored[master]:
            texts = unpacked(stored)
            names = ((target, str(integrals[target])) for target in self._plan.targets)
            column = {target: field.read(texts[name]) for target, name in names if name in texts}
        else:
            solved = self._substituted(master)
            column = {target: solved[target] for target in self._plan.targets if target in solved}
            data = packed({str(integrals[w]): field.text(value) for w, value in column.items()})
        return master, data, {w: int(self.point.value(value)) for w, value in column.items()}

    def _substituted(self, master: int) -> dict[int, Coefficient]:
        field = self._field
        known = {master: field.one}
        for pivot, masters in self._plan.steps.items():
            if master in masters:
                tick()
                number, factors, terms = self._row(pivot)
                numerator, denominator = field.total(
                    (value * known[weight].numerator, known[weight].denominator)
                    for weight, value in terms
                    if weight in known
                )
                known[pivot] = field.cancelled(numerator / number, denominator + factors)
        return known
