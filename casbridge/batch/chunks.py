"""Tasks travel in chunks, and what every kind of worker pool does with them."""

from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple, Protocol

from casbridge.notices import collecting_notices

Scheduler = str | Any
"""A Dask scheduler's address, or a `distributed.Client`, or a cluster object."""


class Chunk(NamedTuple):
    numbers: list[int]
    tasks: list[Any]
    attempt: int = 1


class Done(NamedTuple):
    """The results of a chunk's tasks, up to the one that raised `error`."""

    results: list[Any]
    error: Exception | None
    notices: list[str]
    seconds: float


class Lost(NamedTuple):
    """The worker died, or was ended for running too long."""

    reason: str
    worth_retrying: bool


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, chunk: Chunk) -> None: ...

    def wait(self, seconds: float) -> list[tuple[Chunk, Done | Lost]]:
        """The chunks that have ended; none if `seconds` pass first."""

    def close(self) -> None:
        """Abandon all work, and leave no process of ours behind."""


def run_chunk(function: Callable[[Any], Any], tasks: list[Any]) -> Done:
    started = perf_counter()
    results = []
    error = None
    with collecting_notices() as notices:
        try:
            for task in tasks:
                results.append(function(task))
        except Exception as raised:
            error = raised
    return Done(results, error, notices, perf_counter() - started)
