"""One function on many tasks: in this process, in forked ones, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from math import inf
from time import perf_counter
from typing import Generic, Self, TypeVar

from casbridge.batch.chunks import Chunk, ChunkRunner, Done, Lost, Pool, Scheduler
from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import detail, notify_once
from casbridge.system.cores import available_cores
from casbridge.watch import tick

Task = TypeVar("Task")
Result = TypeVar("Result")

_SECONDS_BEFORE_FORKING = 0.25
_LOCAL_CHUNK_SECONDS = 0.03
_DASK_CHUNK_SECONDS = 0.3
# A chunk that takes this many times as long as planned is handed back, to be shared.
_MOST_OVERRUN = 16
# Where tasks share a call to another program, a chunk is made worth the call.
_FEWEST_TASKS_FOR_A_CALL = 32
_WORK_FOR_EACH_CALL = 4
_LONGEST_CHUNK = 1024
_FURTHEST_AHEAD = 16 * _LONGEST_CHUNK
_WAIT_SECONDS = 0.2
_ATTEMPTS = 2


class Workers(Generic[Task, Result]):
    """Tasks run in this process until they have proved worth the start of other processes.

    With `on_loss` or `timeout`, no task runs in this process: FLINT aborts when it runs out of
    memory, and cannot be interrupted.

    Local workers are forked, so `function` may be a closure. Tasks and results must pickle.

    Args:
        jobs: the most local processes; None for all cores.
        scheduler: a Dask address, client or cluster, whose workers then run every task. A client
            is left open.
        large: the work is known to be large, so do not wait for the proof.
        weight: a task's cost relative to others, by which chunks are filled.
        timeout: end a worker soon after a task has had this long.
        on_loss: the result for a task whose workers die, run out of memory or time out; by
            default an error.
        may_postpone: let tasks in workers raise `Postponed`, to share a call to an engine.
        on_wait: called now and then while no result comes.
    """

    def __init__(
        self,
        function: Callable[[Task], Result],
        jobs: int | None = None,
        scheduler: Scheduler | None = None,
        *,
        large: bool = False,
        weight: Callable[[Task], float] = lambda _: 1,
        timeout: float | None = None,
        on_loss: Callable[[Task, str], Result] | None = None,
        may_postpone: bool = False,
        on_wait: Callable[[], None] = lambda: None,
    ) -> None:
        if jobs is not None and jobs < 1:
            raise InputError("the number of jobs must be at least 1")
        self._function = function
        self._jobs = jobs or available_cores()
        self._scheduler = scheduler
        self._large = large
        self._weight = weight
        self._timeout = timeout
        self._on_loss = on_loss
        self._on_wait = on_wait
        self._chunk_seconds = _LOCAL_CHUNK_SECONDS if scheduler is None else _DASK_CHUNK_SECONDS
        self._runner = ChunkRunner(function, _MOST_OVERRUN * self._chunk_seconds, may_postpone)
        self._shortest_call = 0.0
        self._fewest_tasks = 1
        self._pool: Pool | None = None
        self._seconds = 0.0
        self._weight_done = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.close()

    def map(self, tasks: Iterable[Task]) -> Iterator[Result]:
        """The results in the order of the tasks, which are drawn as they are needed."""
        early: dict[int, Result] = {}
        wanted = 0
        for number, result in self._run(tasks, lambda: len(early) < _FURTHEST_AHEAD):
            early[number] = result
            while wanted in early:
                yield early.pop(wanted)
                wanted += 1

    def unordered(self, tasks: Iterable[Task]) -> Iterator[Result]:
        """The results as they are finished."""
        return (result for _, result in self._run(tasks, lambda: True))

    def _run(
        self, tasks: Iterable[Task], may_go_on: Callable[[], bool]
    ) -> Iterator[tuple[int, Result]]:
        numbered = enumerate(tasks)
        for number, task in numbered:
            if pool := self._pool_if_worthwhile():
                yield from self._run_in(pool, Chunk([number], [task]), numbered, may_go_on)
                return
            started = perf_counter()
            result = self._function(task)
            self._seconds += perf_counter() - started
            self._weight_done += self._weight(task)
            yield number, result

    def _pool_if_worthwhile(self) -> Pool | None:
        if self._pool is not None:
            return self._pool
        gains = self._jobs > 1 and (self._large or self._seconds > _SECONDS_BEFORE_FORKING)
        if self._scheduler is not None:
            from casbridge.batch.dask_pool import DaskPool

            detail("the work runs on Dask")
            self._pool = DaskPool(self._runner, self._scheduler, self._timeout)
        elif gains or self._timeout is not None or self._on_loss is not None:
            from casbridge.batch.local_pool import LocalPool

            detail(f"the work runs in local processes, at most {self._jobs}")
            self._pool = LocalPool(self._runner, self._jobs, self._timeout, gains)
        return self._pool

    def _run_in(
        self,
        pool: Pool,
        first: Chunk,
        numbered: Iterator[tuple[int, Task]],
        may_go_on: Callable[[], bool],
    ) -> Iterator[tuple[int, Result]]:
        waiting = deque([first])
        ended: list[tuple[Chunk, Done | Lost]] = []
        running = 0
        try:
            while True:
                # Workers get their next chunk before the caller gets the last results, and one
                # more is drawn meanwhile.
                while waiting or (may_go_on() and self._draw(numbered, waiting)):
                    if not pool.has_room():
                        break
                    pool.submit(waiting.popleft())
                    running += 1
                if ended:
                    yield from self._results(*ended.pop(), waiting)
                elif running:
                    tick()
                    ended = pool.wait(_WAIT_SECONDS)
                    running -= len(ended)
                    if not ended:
                        self._on_wait()
                else:
                    return
        finally:
            if running:
                self.close()

    def _draw(self, numbered: Iterator[tuple[int, Task]], waiting: deque[Chunk]) -> bool:
        """Queue a chunk that should outweigh its cost in messages, if any task is left."""
        seconds = max(self._chunk_seconds, _WORK_FOR_EACH_CALL * self._shortest_call)
        room = seconds * self._weight_done / self._seconds if self._seconds else 0
        chunk = Chunk([], [])
        for number, task in numbered:
            chunk.numbers.append(number)
            chunk.tasks.append(task)
            room -= self._weight(task)
            if (room <= 0 and len(chunk.tasks) >= self._fewest_tasks) or len(
                chunk.tasks
            ) == _LONGEST_CHUNK:
                break
        if chunk.tasks:
            waiting.append(chunk)
        return bool(chunk.tasks)

    def _results(
        self, chunk: Chunk, outcome: Done | Lost, waiting: deque[Chunk]
    ) -> Iterator[tuple[int, Result]]:
        """Hand out a chunk's results, and queue what it left undone."""
        undone = list(range(len(chunk.tasks)))
        if isinstance(outcome, Done):
            self._take_note(chunk, outcome)
            yield from ((chunk.numbers[at], result) for at, result in outcome.results.items())
            undone = [at for at in undone if at not in outcome.results]
            if outcome.error is None:
                halves = undone[len(undone) // 2 :], undone[: len(undone) // 2]
                waiting.extendleft(chunk.part(half) for half in halves if half)
                return
            if self._on_loss is None or not isinstance(outcome.error, MemoryError):
                raise outcome.error
            outcome = Lost("out of memory", False, outcome.culprit)
        culprit = undone[0] if len(undone) == 1 else outcome.culprit
        if culprit is None:
            waiting.extend(chunk.part([at]) for at in undone)
            return
        undone.remove(culprit)
        if undone:
            waiting.append(chunk.part(undone))
        if outcome.worth_retrying and chunk.attempt < _ATTEMPTS:
            waiting.append(chunk.part([culprit])._replace(attempt=chunk.attempt + 1))
        elif self._on_loss is None:
            raise CasbridgeError(f"a task failed: {outcome.reason}")
        else:
            yield chunk.numbers[culprit], self._on_loss(chunk.tasks[culprit], outcome.reason)

    def _take_note(self, chunk: Chunk, done: Done) -> None:
        self._seconds += done.seconds
        self._weight_done += sum(self._weight(chunk.tasks[at]) for at in done.results)
        if done.shared_seconds:
            self._fewest_tasks = _FEWEST_TASKS_FOR_A_CALL
            if len(chunk.tasks) >= _FEWEST_TASKS_FOR_A_CALL:
                self._shortest_call = min(done.shared_seconds, self._shortest_call or inf)
        for message in done.notices:
            notify_once(message)
