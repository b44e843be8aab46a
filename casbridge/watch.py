"""Time limits for long computations, and messages that they are still running.

Long loops and waits call `tick()`. Unlike a signal, that works in any thread and never
interrupts clean-up code.
"""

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
        self.step = "the computation", ""

    def check(self) -> None:
        elapsed = monotonic() - self.started
        if self.timeout is not None and elapsed > self.timeout:
            raise TimeLimitError(self._message(f"timed out after {self.timeout:g} s"))
        if elapsed > self.next_report:
            self.next_report = elapsed + min(2 * elapsed, LONGEST_SILENCE_SECONDS)
            inform(self._message(f"is still running after {elapsed:.0f} s"))

    def _message(self, news: str) -> str:
        description, advice = self.step
        return f"{description} {news}; {advice}" if advice else f"{description} {news}"


_current: ContextVar[_Watch | None] = ContextVar("watch", default=None)


# Classes, because a generator's context manager is slow, and each entry enters several.
class watching:
    """Make `tick()` report progress, and raise once `timeout` seconds have passed."""

    def __init__(self, timeout: float | None, silent: bool = False) -> None:
        self._watch = _Watch(timeout, silent)

    def __enter__(self) -> None:
        self._token = _current.set(self._watch)

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)


class activity:
    """Name the running step, and a way out of it, for the messages of `tick()`."""

    def __init__(self, description: str, advice: str = "") -> None:
        self._step = description, advice

    def __enter__(self) -> None:
        self._watch = watch = _current.get() or _Watch(None)
        self._previous, watch.step = watch.step, self._step

    def __exit__(self, *_: object) -> None:
        self._watch.step = self._previous


def tick() -> None:
    watch = _current.get()
    if watch is not None:
        watch.check()
