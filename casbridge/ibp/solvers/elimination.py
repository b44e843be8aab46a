"""Forward elimination (section 3.2.2), and the choice of the equations that the targets need."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from casbridge.ibp.equations.system import Equation, Row, Rows, System
from casbridge.watch import tick


class Triangle:
    """For each pivot, a row in which it is the hardest integral. Rows are made on demand.

    Only harder integrals are removed from the pivot's own equation, which keeps rows short.
    This class works with numbers; a subclass may bring other arithmetic.
    """

    def __init__(self, equations: Mapping[int, Equation], write: Callable[[Equation], Row]) -> None:
        self._equations = equations
        self._write = write
        self.rows: dict[int, Row] = {}

    def row(self, wanted: int) -> Row:
        """At an unlucky point, where a pivot vanishes, this raises ZeroDivisionError."""
        rows = self.rows
        pending = [] if wanted in rows else [(wanted, self._write(self._equations[wanted]))]
        while pending:
            pivot, row = pending[-1]
            hardest = max(row, default=0)
            if hardest == pivot:
                tick()
                rows[pivot] = self._normalised(row, pivot)
                pending.pop()
            elif hardest < pivot or hardest not in self._equations:
                raise ZeroDivisionError("the equations are singular at this point")
            elif hardest in rows:
                self._eliminate(row, rows[hardest], hardest)
            else:
                pending.append((hardest, self._write(self._equations[hardest])))
        return rows[wanted]

    def _eliminate(self, row: Row, other: Row, pivot: int) -> None:
        subtract(row, row[pivot], other)

    def _normalised(self, row: Row, pivot: int) -> Row:
        scale = 1 / row[pivot]
        return {weight: value * scale for weight, value in row.items()}


def subtract(row: Row, scale: Any, other: Row) -> None:
    scale = -scale
    for weight, value in other.items():
        if weight not in row:
            row[weight] = scale * value
        elif total := row[weight] + scale * value:
            row[weight] = total
        else:
            del row[weight]


class SolvePlan(NamedTuple):
    """All that is left of the seeds once the targets are known. Integrals are weights.

    `equations` has the selected ones, by pivot. `steps` has, in ascending order, the integrals
    that back substitution passes through, with the masters that each one contains.
    """

    system: System
    equations: dict[int, Equation]
    steps: dict[int, frozenset[int]]
    targets: list[int]
    masters: list[int]

    def triangle(self, convert: Callable[[Any], Any]) -> Triangle:
        return Triangle(self.equations, Rows(self.system, convert))


def reachable(
    start: Iterable[int], pivots: Mapping[int, object], row: Callable[[int], Row]
) -> list[int]:
    """The pivots that back substitution needs for some integrals, in ascending order."""
    found: set[int] = set()
    new = set(start)
    while new := {weight for weight in new - found if weight in pivots}:
        found |= new
        new = {other for weight in new for other in row(weight)}
    return sorted(found)
