"""The workers of a Dask distributed scheduler."""

import os
import pickle
from importlib import import_module
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, cast

from casbridge.batch.chunks import Chunk, ChunkRunner, Done, Lost, Scheduler
from casbridge.batch.dask_task import DaskTask
from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import notify_once

try:
    distributed = import_module("distributed")  # An extra, and mostly without type hints.
except ImportError:
    raise InputError("--scheduler needs Dask: install casbridge's extra `cluster`") from None

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
# More chunks than threads, so that no worker waits for the network.
_CHUNKS_PER_THREAD = 3


class DaskPool:
    """The scheduler itself runs a dead worker's chunks again elsewhere."""

    def __init__(self, runner: ChunkRunner, scheduler: Scheduler, timeout: float | None) -> None:
        self._runner = _pickled(runner)
        self._timeout = timeout
        self._owns_client = not isinstance(scheduler, distributed.Client)
        self._client = _connect(scheduler) if self._owns_client else cast(Any, scheduler)
        self._address = getattr(self._client.scheduler, "address", "its address")
        self._running: dict[Any, Chunk] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._threads = 0
        self._counted_at = float("-inf")

    def has_room(self) -> bool:
        if monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._require_scheduler()
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = monotonic()
            if not self._threads:
                notify_once(f"waiting for workers to join the scheduler at {self._address}")
        return len(self._running) < _CHUNKS_PER_THREAD * max(self._threads, 1)

    def submit(self, chunk: Chunk) -> None:
        self._require_scheduler()
        key = f"casbridge-{os.urandom(16).hex()}"
        task = DaskTask(key, self._runner, _pickled(chunk.tasks), self._timeout)
        future = self._client.submit(task, key=key)
        self._running[future] = chunk
        future.add_done_callback(self._finished.put)

    def wait(self, seconds: float) -> list[tuple[Chunk, Done | Lost]]:
        self._require_scheduler()
        try:
            future = self._finished.get(timeout=seconds)
        except Empty:
            return []
        return [(self._running.pop(future), self._outcome(future))]

    def _outcome(self, future: Any) -> Done | Lost:
        try:
            answer = future.result()
        except (distributed.KilledWorker, distributed.CancelledError):
            return Lost("the Dask workers that ran it died", True)
        except Exception as error:
            raise CasbridgeError(
                f"a Dask worker could not run a task ({error!r}); it needs this casbridge version"
            ) from None
        return answer if isinstance(answer, Lost) else pickle.loads(answer)

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise CasbridgeError(f"lost the connection to the Dask scheduler at {self._address}")

    def close(self) -> None:
        if self._owns_client:
            self._client.close()
        elif self._running and self._client.status == "running":
            self._client.cancel(list(self._running))


def _connect(scheduler: Scheduler) -> Any:
    address = getattr(scheduler, "scheduler_address", scheduler)
    if not isinstance(address, str):
        raise InputError(f"a scheduler is an address, a Dask client or a cluster, not {address!r}")
    try:
        return distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None


def _pickled(value: object) -> bytes:
    """Closures too, by the pickler that comes with Dask."""
    return bytes(import_module("cloudpickle").dumps(value))
