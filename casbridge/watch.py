"""Time limits and signs of life for long computations.

Long loops and waits call `tick()`. Unlike a signal, that works in any thread and never
interrupts clean-up code.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

from casbridge.errors import TimeLimitError
from casbridge.notices import inform

FIRST_REPORT_SECONDS = 3.0
LONGEST_SILENCE_SECONDS = 60.0


class _Watch:
    def __init__(self, timeout: float | None, silent: bool = False) -> None:
        self.timeout = timeout
        self.started = monotonic()
        self.next_report = float("inf") if silent else FIRST_REPORT_SECONDS
        self.activity = "the computation"
        self.advice = ""

    def check(self) -> None:
        elapsed = monotonic() - self.started
        advice = f"; {self.advice}" if self.advice else ""
        if self.timeout is not None and elapsed > self.timeout:
            raise TimeLimitError(f"{self.activity} timed out after {self.timeout:g} s{advice}")
        if elapsed > self.next_report:
            self.next_report = elapsed + min(2 * elapsed, LONGEST_SILENCE_SECONDS)
            inform(f"{self.activity} is still running after {elapsed:.0f} s{advice}")


_current: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watching(timeout: float | None, silent: bool = False) -> Iterator[None]:
    """Make `tick()` report progress, and raise once `timeout` seconds have passed."""
    token = _current.set(_Watch(timeout, silent))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def activity(description: str, advice: str = "") -> Iterator[None]:
    """Name the running step, and a way out of it, for the messages of `tick()`."""
    watch = _current.get() or _Watch(None)
    previous = watch.activity, watch.advice
    watch.activity, watch.advice = description, advice
    try:
        yield
    finally:
        watch.activity, watch.advice = previous


def tick() -> None:
    watch = _current.get()
    if watch is not None:
        watch.check()
