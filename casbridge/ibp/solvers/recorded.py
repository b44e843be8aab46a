"""The selected equations, solved once and recorded, so that a probe only replays the arithmetic."""

from functools import cache
from random import Random
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.ibp.coefficients import Coefficient, Field
from casbridge.ibp.equations.system import Row, Rows
from casbridge.ibp.solvers.elimination import SolvePlan, reachable
from casbridge.modular.kernels.compiling import integers
from casbridge.modular.kernels.linear_solve import record_solution
from casbridge.modular.kernels.recording import Recorded, Recorder
from casbridge.modular.kernels.replay import Tape
from casbridge.modular.kernels.sparse import SparseRows
from casbridge.modular.primes import random_prime


class RecordedSolve(NamedTuple):
    """Result n of the tape is the coefficient for the (target, master) `pairs[n]`.

    Those that vanish are left out. The pairs ascend by master, and then by target.
    """

    tape: Tape
    pairs: list[tuple[int, int]]


def record(plan: SolvePlan) -> RecordedSolve:
    random, field = Random(3), plan.system.field
    prime = random_prime(random)
    recorder = Recorder([random.randrange(prime) for _ in field.ring.names], prime)
    write = Rows(plan.system, _Converter(field, recorder))
    written: dict[int, Row] = {}
    targets = [target for target in plan.targets if target in plan.equations]
    pivots = reachable(
        targets, plan.equations, lambda w: written.setdefault(w, write(plan.equations[w]))
    )
    columns = {weight: n for n, weight in enumerate((*pivots, *plan.masters))}
    rows = [
        {columns[w]: x.node for w, x in written.pop(one).items() if w in columns} for one in pivots
    ]
    wanted = integers([columns[target] for target in targets])
    solution = record_solution(
        recorder.graph(), SparseRows.of(rows), len(plan.masters), wanted, prime
    )
    order = (solution.masters * len(targets) + solution.wanted).argsort()
    places = zip(solution.wanted[order].tolist(), solution.masters[order].tolist(), strict=True)
    return RecordedSolve(
        Tape(recorder, solution.graph, solution.nodes[order]),
        [(targets[target], plan.masters[master]) for target, master in places],
    )


class _Converter:
    """Records how a coefficient of the equations is evaluated."""

    def __init__(self, field: Field, recorder: Recorder) -> None:
        self._field = field
        self._recorder = recorder
        self._monomial = cache(self._new_monomial)
        self._inverse = cache(lambda index: self._polynomial(field.factors[index]).inverse())
        # By identity. The coefficient is kept, so that no other object gets its address.
        self._known: dict[int, tuple[Coefficient, Recorded]] = {}

    def __call__(self, value: Coefficient) -> Recorded:
        if id(value) not in self._known:
            result = self._polynomial(value.numerator)
            for index, power in self._field.powers(value.denominator):
                for _ in range(power):
                    result *= self._inverse(index)
            self._known[id(value)] = value, result
        return self._known[id(value)][1]

    def _polynomial(self, polynomial: fmpq_mpoly) -> Recorded:
        total = self._recorder.zero
        for powers, number in polynomial.terms():
            total = total.plus_product(self._recorder.constant(number), self._monomial(powers))
        return total

    def _new_monomial(self, powers: tuple[int, ...]) -> Recorded:
        result = self._recorder.one
        for variable, exponent in enumerate(powers):
            if exponent:
                result *= self._recorder.power(variable, int(exponent))
        return result
