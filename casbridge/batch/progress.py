"""Progress: a bar on a terminal or in a notebook, plain lines in a log, nothing for short work."""

import sys
from time import monotonic
from typing import Any, Self

from casbridge.notices import has_terminal, inform, is_quiet

FIRST_BAR_SECONDS = 0.5
FIRST_LINE_SECONDS = 2.0
_BAR_INTERVAL = 0.1
_LONGEST_LINE_INTERVAL = 30.0


class Progress:
    """Counts `unit`, a plural. With the `total` amount of work, it also shows the time left."""

    def __init__(self, unit: str, total: float | None = None) -> None:
        self._unit = unit
        self._total = total
        self._count = 0
        self._work = 0.0
        self._started = monotonic()
        self._has_bar = (has_terminal() or _in_notebook()) and not is_quiet()
        self._next_update = FIRST_BAR_SECONDS if self._has_bar else FIRST_LINE_SECONDS
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.n = 1  # A notebook would leave an unfinished bar behind, in red.
            self._bar.close()

    def advance(self, count: int = 1, work: float | None = None) -> None:
        """`work` is these units' share of the total; by default, their count."""
        self._count += count
        self._work += count if work is None else work
        elapsed = monotonic() - self._started
        if elapsed < self._next_update or self._share() == 1:
            return
        if self._has_bar:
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
            status += "" if self._has_bar else f", {share:.0%}"
            status += f", about {_duration(elapsed * (1 - share) / share)} left"
        return status

    def _draw(self, elapsed: float) -> None:
        if self._bar is None:
            self._bar = _new_bar(has_total=bool(self._total))
        self._bar.n = self._share()
        self._bar.set_description_str(self._status(elapsed))


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _new_bar(has_total: bool) -> Any:
    from importlib import import_module
    from importlib.util import find_spec
    from threading import RLock

    has_widgets = _in_notebook() and find_spec("ipywidgets") is not None
    tqdm = import_module("tqdm.notebook" if has_widgets else "tqdm").tqdm
    # With neither a thread nor a semaphore, which forked workers would inherit.
    kind: Any = type("Bar", (tqdm,), {"monitor_interval": 0, "_lock": RLock()})
    layout = "{percentage:3.0f}%|{bar}| {desc}" if has_total else "{desc}"
    return kind(total=1, bar_format=layout, leave=False, dynamic_ncols=True)


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
