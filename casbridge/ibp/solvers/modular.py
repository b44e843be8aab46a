"""The selected equations, solved modulo primes at many points, from which the table is rebuilt.

The approach is that of von Manteuffel and Schabinger, "A novel approach to integration by parts
reduction", arXiv:1406.4513. docs/modular-solver.md describes the steps.
"""

from collections import Counter
from contextlib import closing
from functools import cache
from itertools import groupby

import numpy as np

from casbridge.batch.chunks import Scheduler
from casbridge.ibp.database import ColumnWriter, Run
from casbridge.ibp.solvers.elimination import SolvePlan
from casbridge.ibp.solvers.modular_check import CENTRE, check_stored
from casbridge.ibp.solvers.recorded import record
from casbridge.ibp.solvers.variables import ReducedBox, Restorer
from casbridge.modular.kernels.compiling import Array
from casbridge.notices import inform
from casbridge.reconstruction.failures import MismatchError, ReconstructionError
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.reconstruction.shared import lines
from casbridge.reconstruction.shared.driver import FunctionBlock, Resources, reconstruct_all
from casbridge.reconstruction.shared.probes import ProbeStore
from casbridge.reconstruction.shared.survey import WantedOrders

_ATTEMPTS = 3


def solve(
    plan: SolvePlan, run: Run, jobs: int | None, scheduler: Scheduler | None, series: int | None
) -> None:
    """Put each master's coefficients into the database, and check them all.

    With `series`, a numerator is stored only through the power of d - 4 that this order needs.
    """
    table = _Table(plan, run, series)
    with closing(ProbeStore(run.probe_path, table.box.tape.digest())) as store:
        for attempt in range(_ATTEMPTS):
            try:
                table.fill(SeededRandom(0, attempt), Resources(store, jobs, scheduler))
                break
            except (MismatchError, ZeroDivisionError):
                if attempt == _ATTEMPTS - 1:
                    raise ReconstructionError(
                        "the probes contradict each other; try --solver exact"
                    ) from None
        store.clear()
    reused = f", and reused {store.reused:,}" if store.reused else ""
    inform(f"the modular solver made {store.made:,} probes{reused}")
    table.check(jobs)


class _Table:
    def __init__(self, plan: SolvePlan, run: Run, series: int | None) -> None:
        self._plan, self._run, self._series = plan, run, series
        self._field = plan.system.field
        self.box, self._pairs = _recorded_box(plan)
        self._restorer = Restorer(self.box, self._field)
        self._name = cache(lambda weight: str(plan.system.integrals[weight]))

    def fill(self, random: SeededRandom, resources: Resources) -> None:
        """A column is stored as soon as it is whole."""
        run, pairs, name = self._run, self._pairs, self._name
        left = Counter(master for _, master in pairs)
        missing = [one for one in self._plan.masters if not run.has_column(name(one))]
        columns = {master: self._new_column(master) for master in missing}
        for master in (one for one in missing if not left[one]):
            run.put_column(name(master), columns.pop(master).finish())
        blocks, first = [], 0
        for master, _ in groupby(master for _, master in pairs):
            blocks.append(FunctionBlock(range(first, first + left[master]), master not in columns))
            first += left[master]
        if not columns:
            return
        expansion = None if self._series is None else WantedOrders(CENTRE, self._series)
        box = self.box
        results = reconstruct_all(
            box, blocks, box.ring, random, resources, self._restorer, expansion
        )
        for function, text in results:
            target, master = pairs[function]
            if text:
                columns[master].add(name(target), text)
            left[master] -= 1
            if not left[master]:
                run.put_column(name(master), columns.pop(master).finish())

    def _new_column(self, master: int) -> ColumnWriter:
        column = ColumnWriter()
        if master in self._plan.targets:
            column.add(self._name(master), "1")
        return column

    def check(self, jobs: int | None) -> None:
        stored = (self._run.column(self._name(master)) or b"" for master in self._plan.masters)
        check_stored(self._plan, stored, jobs, self._series, self.box, self._pairs)


def numerator_degree(plan: SolvePlan) -> tuple[int, int]:
    """The highest total degree of a numerator, and the number of variables that it would take."""
    box, pairs = _recorded_box(plan)
    random, variables = SeededRandom(0), len(box.ring.names)
    prime, line = lines.prime_for(random), lines.random_line(random, np.ones(variables, np.int64))

    def probe(steps: Array, functions: Array) -> Array:
        return box(lines.points_on(line, steps, prime), functions, prime)

    numerators, _ = lines.fractions_on_line(probe, len(pairs), lines.Nodes(random, "line"), prime)
    return numerators.shape[1] - 1, variables


def _recorded_box(plan: SolvePlan) -> tuple[ReducedBox, list[tuple[int, int]]]:
    tape, pairs = record(plan)
    return ReducedBox(tape, plan.system.field.ring.names, _mass_dimensions(plan)), pairs


def _mass_dimensions(plan: SolvePlan) -> list[int]:
    """As the kinematics gives them. A system without any is tried with equal ones."""
    given = next(iter(plan.system.weights)).kinematics.mass_dimensions
    return [*(given.get(name, 1) for name in plan.system.field.ring.names[:-1]), 0]
