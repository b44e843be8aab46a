"""Postponing tasks, so that one call to another program serves many of them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_allowed: ContextVar[bool] = ContextVar("may postpone", default=False)


class Postponed(BaseException):
    """Run the other tasks of this chunk, then call `catch_up`, then run this task again.

    It is no Exception, so that it passes the handlers of errors on its way out.
    """

    def __init__(self, catch_up: Callable[[], None]) -> None:
        self.catch_up = catch_up


def may_postpone() -> bool:
    return _allowed.get()


@contextmanager
def postponing(allowed: bool) -> Iterator[None]:
    token = _allowed.set(allowed)
    try:
        yield
    finally:
        _allowed.reset(token)
