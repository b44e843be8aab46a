"""Messages for the user, through the `casbridge` logger.

`logging` is imported with the first message: it is slow to import, and most runs say nothing.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# The levels of `logging`.
DEBUG, INFO, WARNING, ERROR = 10, 20, 30, 40

_CLEAR_LINE = "\r\x1b[K"

_said: set[str] = set()
_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)
_lowest_shown: int | None = None


def notify(message: str) -> None:
    """A warning: the result may not be what the user expects."""
    _log(WARNING, message)


def inform(message: str) -> None:
    """Progress, or other news that asks nothing of the user."""
    _log(INFO, message)


def detail(message: str) -> None:
    """A step of the work, for a user who asked to see more."""
    _log(DEBUG, message)


def notify_once(message: str) -> None:
    """Messages that differ only in their place in a file count as one.

    Nor is one repeated for text without a file, such as a result that is read back.
    """
    collected = _collected.get()
    if collected is not None:
        if message not in collected:
            collected.append(message)
    elif (key := re.sub(r":[0-9]+:[0-9]+: ", ": ", message, count=1)) not in _said:
        _said.update((key, re.sub(r"^.*?:[0-9]+:[0-9]+: ", "<expression>: ", message, count=1)))
        notify(message)


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Hold back what is to be said once, so that a worker can leave that to the main process."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def showing(level: int) -> Iterator[None]:
    """For the command line: print the messages of `level` and above on standard error."""
    global _lowest_shown
    before, _lowest_shown = _lowest_shown, level
    try:
        yield
    finally:
        _lowest_shown = before


def is_quiet() -> bool:
    """Whether the user has turned progress off, by a flag or by the logger's own level."""
    if _lowest_shown is not None:
        return _lowest_shown > INFO
    logging = sys.modules.get("logging")
    return logging is not None and logging.getLogger("casbridge").level > INFO


def has_terminal() -> bool:
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def shows_details() -> bool:
    if _lowest_shown is not None:
        return _lowest_shown <= DEBUG
    logging = sys.modules.get("logging")
    return logging is not None and bool(logging.getLogger("casbridge").isEnabledFor(DEBUG))


def _log(level: int, message: str) -> None:
    if _lowest_shown is not None and level < _lowest_shown:
        return
    import logging

    logger = logging.getLogger("casbridge")
    if _lowest_shown is None:
        logger.log(level, "casbridge: %s", message)
    elif logger.hasHandlers():
        logger.handle(
            logger.makeRecord(logger.name, level, "", 0, "casbridge: %s", (message,), None)
        )
    else:
        if has_terminal():
            sys.stderr.write(_CLEAR_LINE)  # A progress bar may be there.
        logging.StreamHandler().handle(logging.makeLogRecord({"msg": f"casbridge: {message}"}))
