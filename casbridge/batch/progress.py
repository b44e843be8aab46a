"""Progress on standard error: a bar on a terminal, plain lines in a log, nothing for short work."""

import os
import sys
from time import monotonic
from typing import Self

from casbridge.notices import inform

FIRST_BAR_SECONDS = 0.5
FIRST_LINE_SECONDS = 2.0
_BAR_INTERVAL = 0.1
_LONGEST_LINE_INTERVAL = 30.0
_BAR_WIDTH = 24
_CLEAR_LINE = "\r\x1b[K"


class Progress:
    """Counts `unit`, a plural. With the `total` amount of work, it also shows the time left."""

    def __init__(self, unit: str, total: float | None = None) -> None:
        self._unit = unit
        self._total = total
        self._count = 0
        self._work = 0.0
        self._started = monotonic()
        self._on_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._next_update = FIRST_BAR_SECONDS if self._on_terminal else FIRST_LINE_SECONDS
        self._drawn = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

    def advance(self, count: int = 1, work: float | None = None) -> None:
        """`work` is these units' share of the total; by default, their count."""
        self._count += count
        self._work += count if work is None else work
        elapsed = monotonic() - self._started
        if elapsed < self._next_update or self._share() == 1:
            return
        if self._on_terminal:
            self._next_update = elapsed + _BAR_INTERVAL
            self._draw(elapsed)
        else:
            self._next_update = elapsed + min(elapsed, _LONGEST_LINE_INTERVAL)
            inform(self._status(elapsed))

    def skip(self, work: float, count: int = 1) -> None:
        """Count units that took no time, and so say nothing about the time left."""
        if self._total:
            self._total = max(self._total - work, 1)
        self.advance(count, 0)

    def _share(self) -> float:
        return min(self._work / self._total, 1.0) if self._total else 0.0

    def _status(self, elapsed: float) -> str:
        unit = self._unit
        if self._count == 1:
            unit = f"{unit[:-3]}y" if unit.endswith("ies") else unit.removesuffix("s")
        status = f"{self._count:,} {unit} in {_duration(elapsed)}"
        if share := self._share():
            status += f", {share:.0%}, about {_duration(elapsed * (1 - share) / share)} left"
        return status

    def _draw(self, elapsed: float) -> None:
        bar = f"[{'#' * round(_BAR_WIDTH * self._share()):-<{_BAR_WIDTH}}] " if self._total else ""
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        line = (bar + self._status(elapsed))[: width - 1]
        # The cursor goes back to the start, so that a message overwrites the bar.
        print(f"{_CLEAR_LINE}{line}\r", end="", file=sys.stderr, flush=True)
        self._drawn = True


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
