"""Forked worker processes.

The standard library's pools cannot say which task a dead worker held, nor end one overdue
worker and go on.
"""

import pickle
import select
from time import monotonic

from casbridge.batch.chunks import Chunk, ChunkRunner, Done, Lost
from casbridge.batch.worker_process import SECONDS_TO_STOP, WorkerProcess
from casbridge.system.scratch import clear_temporary_folders

_SECONDS_WITH_ONE_WORKER = 0.02


class LocalPool:
    """Unless the work is known to be `large`, one worker gets the first moment to itself."""

    def __init__(self, runner: ChunkRunner, size: int, timeout: float | None, large: bool) -> None:
        self._runner = runner
        self._size = size
        self._timeout = timeout
        self._grows_at = 0 if large else monotonic() + _SECONDS_WITH_ONE_WORKER
        self._idle: list[WorkerProcess] = []
        self._busy: dict[WorkerProcess, Chunk] = {}

    def has_room(self) -> bool:
        return len(self._busy) < (self._size if monotonic() >= self._grows_at else 1)

    def submit(self, chunk: Chunk) -> None:
        message = pickle.dumps(chunk.tasks)
        worker = self._idle.pop() if self._idle else WorkerProcess.forked(self._runner)
        self._busy[worker] = chunk
        worker.send(message)

    def wait(self, seconds: float) -> list[tuple[Chunk, Done | Lost]]:
        if (until_growth := self._grows_at - monotonic()) > 0:
            seconds = min(seconds, until_growth)
        poll = select.poll()
        for worker in self._busy:
            poll.register(worker, select.POLLIN)
        ready = {descriptor for descriptor, _ in poll.poll(1000 * seconds)}
        ended: list[tuple[Chunk, Done | Lost]] = []
        for worker in list(self._busy):
            is_ready = worker.fileno() in ready
            answer = worker.receive() if is_ready else worker.end_if_overdue(self._timeout)
            if isinstance(answer, Lost):
                ended.append((self._busy.pop(worker), answer))
            elif answer is not None:
                if worker.has_grown:
                    worker.end()
                else:
                    self._idle.append(worker)
                ended.append((self._busy.pop(worker), pickle.loads(answer)))
        return ended

    def close(self) -> None:
        workers = {*self._idle, *self._busy}
        self._idle, self._busy = [], {}
        for worker in workers:
            worker.ask_to_stop()
        deadline = monotonic() + SECONDS_TO_STOP
        for worker in workers:
            worker.reap(deadline)
        clear_temporary_folders()
