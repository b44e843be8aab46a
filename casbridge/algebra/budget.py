"""Bounds on work that are counted and not timed, so that they hold alike on every machine."""

import sys
from math import inf

from casbridge import limits
from casbridge.watch import tick

_WORK_BETWEEN_TICKS = 20_000


class OverBudgetError(Exception):
    """Whoever sets a budget catches this."""


def entry_units() -> int:
    """What one step of one entry may spend under the engine auto."""
    return limits.BUDGET.value * 1_000_000


class Budget:
    """In the algebra, a unit is one operation on a short term: about a tenth of a microsecond.

    Counting keeps the time limit too.
    """

    __slots__ = ("_next_tick", "left")

    def __init__(self, work: float = inf) -> None:
        self.left = min(work, sys.maxsize)
        self._next_tick = self.left - _WORK_BETWEEN_TICKS

    def charge(self, work: float) -> None:
        """Count work that cannot be left undone."""
        self.left -= work
        if self.left < self._next_tick:
            self._next_tick = self.left - _WORK_BETWEEN_TICKS
            tick()

    def spend(self, work: float) -> None:
        """Count work, or refuse it."""
        if work > self.left:
            raise OverBudgetError
        self.charge(work)
