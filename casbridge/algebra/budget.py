"""Bounds on work that are counted and not timed, so that they hold alike on every machine."""

from math import inf

from casbridge import limits
from casbridge.watch import tick

_UNITS_BETWEEN_TICKS = 20_000


class OverBudgetError(Exception):
    """Whoever sets a budget catches this."""


def entry_units() -> int:
    """What one step of one entry may spend under the engine auto."""
    return limits.BUDGET.value * 1_000_000


class Budget:
    """A unit is one operation on a short term of a polynomial, about a tenth of a microsecond."""

    __slots__ = ("_next_check", "_units", "spent")

    def __init__(self, units: float = inf) -> None:
        self._units = units
        self._next_check: float = 0
        self.spent = 0

    def spend(self, units: int) -> None:
        """Count the work, and keep the time limit too."""
        self.spent += units
        if self.spent > self._next_check:
            if self.spent > self._units:
                raise OverBudgetError
            self._next_check = min(self.spent + _UNITS_BETWEEN_TICKS, self._units)
            tick()
