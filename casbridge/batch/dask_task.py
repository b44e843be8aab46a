"""What runs on a Dask worker: it hands each chunk to a child process, and waits.

FLINT holds the GIL. In the worker's own process, a long call would stop its heartbeats, and
nothing could end the call.
"""

import select
import threading
from importlib import import_module

from casbridge.batch.chunks import Lost
from casbridge.batch.worker_process import WorkerProcess

_POLL_MILLISECONDS = 200
_IDLE_SECONDS = 20.0

# Children between two chunks, with their runner and the timer that ends them. They keep their
# bases and their Singular session.
_idle: dict[WorkerProcess, tuple[bytes, threading.Timer]] = {}
_lock = threading.Lock()


class DaskTask:
    """Holds only pickles, so that Dask neither searches them for keys nor rebuilds them."""

    def __init__(self, key: str, runner: bytes, tasks: bytes, timeout: float | None) -> None:
        self.key = key
        self.runner = runner
        self.tasks = tasks
        self.timeout = timeout

    def __call__(self) -> bytes | Lost:
        child = _idle_child(self.runner) or WorkerProcess.spawned(self.runner)
        answer = None
        try:
            answer = self._answer_of(child)
            return answer
        finally:
            if isinstance(answer, bytes) and not child.has_grown:
                _keep(child, self.runner)
            else:
                child.end()

    def _answer_of(self, child: WorkerProcess) -> bytes | Lost:
        child.send(self.tasks)
        poll = select.poll()
        poll.register(child, select.POLLIN)
        while not poll.poll(_POLL_MILLISECONDS):
            if lost := child.end_if_overdue(self.timeout):
                return lost
            if self._is_abandoned():
                return Lost("the Dask worker that ran it gave it up", True)
        return child.receive()

    def _is_abandoned(self) -> bool:
        """Dask cannot stop a running task. It only marks it, once no client wants the result."""
        worker = import_module("distributed").get_worker()
        task = worker.state.tasks.get(self.key)
        return task is None or task.state == "cancelled" or worker.status.name.startswith("clos")


def _idle_child(runner: bytes) -> WorkerProcess | None:
    with _lock:
        for child, (its_runner, timer) in _idle.items():
            if its_runner == runner:
                timer.cancel()
                del _idle[child]
                return child
    return None


def _keep(child: WorkerProcess, runner: bytes) -> None:
    timer = threading.Timer(_IDLE_SECONDS, _end_if_idle, [child])
    timer.daemon = True
    with _lock:
        _idle[child] = runner, timer
    timer.start()


def _end_if_idle(child: WorkerProcess) -> None:
    with _lock:
        if _idle.pop(child, None) is None:
            return
    child.end()
