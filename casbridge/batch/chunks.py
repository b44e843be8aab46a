"""Grouping tasks into chunks, and the handling of chunks that all worker pools share."""

from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any, NamedTuple, Protocol

from casbridge.batch.postponing import Postponed, postponing
from casbridge.notices import collecting_notices

Scheduler = str | Any
"""A Dask scheduler's address, or a `distributed.Client`, or a cluster object."""


class Chunk(NamedTuple):
    numbers: list[int]
    tasks: list[Any]
    attempt: int = 1

    def part(self, indices: Iterable[int]) -> "Chunk":
        chosen = list(indices)
        return Chunk([self.numbers[i] for i in chosen], [self.tasks[i] for i in chosen])


class Done(NamedTuple):
    """The results by position in the chunk. Tasks without one are still to be done.

    `error` is what the task at position `culprit` raised. `seconds` were spent in the tasks, and
    `shared_seconds` in catching up for those that were postponed.
    """

    results: dict[int, Any]
    error: Exception | None
    culprit: int | None
    notices: list[str]
    seconds: float
    shared_seconds: float


class Lost(NamedTuple):
    """The worker died, or was ended for running too long, in the task at position `culprit`."""

    reason: str
    worth_retrying: bool
    culprit: int | None = None


class Pool(Protocol):
    def has_room(self) -> bool: ...

    def submit(self, chunk: Chunk) -> None: ...

    def wait(self, seconds: float) -> list[tuple[Chunk, Done | Lost]]:
        """The chunks that have ended; none if `seconds` pass first."""

    def close(self) -> None:
        """Abandon all work, and leave no process of ours behind."""


class ChunkRunner(NamedTuple):
    """Starts no task after `longest_seconds`, so that other workers can share a slow chunk."""

    function: Callable[[Any], Any]
    longest_seconds: float
    may_postpone: bool

    def run(self, tasks: list[Any], announce: Callable[[int | None], None]) -> Done:
        """`announce` gets the position of each task as it starts, and None for shared work."""
        results: dict[int, Any] = {}
        postponed: dict[int, Callable[[], None]] = {}
        current: int | None = None

        def run_each(positions: Iterable[int]) -> None:
            nonlocal current
            deadline = perf_counter() + self.longest_seconds
            for current in positions:
                announce(current)
                try:
                    results[current] = self.function(tasks[current])
                except Postponed as request:
                    postponed[current] = request.catch_up
                if perf_counter() > deadline:
                    break

        started, shared_seconds, error = perf_counter(), 0.0, None
        with collecting_notices() as notices:
            try:
                with postponing(self.may_postpone):
                    run_each(range(len(tasks)))
                if postponed:
                    announce(current := None)
                    shared_from = perf_counter()
                    for catch_up in dict.fromkeys(postponed.values()):
                        catch_up()
                    shared_seconds = perf_counter() - shared_from
                    run_each(postponed)
            except Exception as raised:
                error = raised
        seconds = perf_counter() - started - shared_seconds
        return Done(results, error, current, notices, seconds, shared_seconds)
