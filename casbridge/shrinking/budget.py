"""Budgets count work and not time, so that a result is the same on every machine."""

from casbridge.watch import tick

_WORK_BETWEEN_TICKS = 50_000


class OutOfBudgetError(Exception):
    """Caught by whoever holds a result that is good enough to return."""


class Budget:
    """A unit is about the work of one operation on one term of a polynomial in Python."""

    __slots__ = ("_next_tick", "left")

    def __init__(self, work: float) -> None:
        self.left = work
        self._next_tick = work - _WORK_BETWEEN_TICKS

    def charge(self, work: float) -> None:
        """Count work that cannot be left undone."""
        self.left -= work
        if self.left < self._next_tick:
            self._next_tick = self.left - _WORK_BETWEEN_TICKS
            tick()

    def spend(self, work: float) -> None:
        """Count work that is about to be done, or refuse it."""
        if work > self.left:
            raise OutOfBudgetError
        self.charge(work)
