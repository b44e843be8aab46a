"""Probes in batches: on all cores or on Dask, and kept in a store."""

from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from casbridge.batch.chunks import Scheduler
from casbridge.batch.progress import Progress
from casbridge.batch.store import Store
from casbridge.batch.workers import Workers
from casbridge.modular.kernels.compiling import Array, integers

FORMAT_VERSION = 1
_SMALLEST_BATCH, _LARGEST_BATCH = 48, 2048
_MOST_VALUES_A_BATCH = 1 << 21


class BatchBox(Protocol):
    """A black box for many points and functions at once. For Dask, it must pickle."""

    def __call__(self, points: Array, functions: Array, prime: int, /) -> Array:
        """A row of values for each of these functions. A bad point raises ZeroDivisionError."""


class Request(NamedTuple):
    """Each function is wanted at the first so many points as its length says."""

    points: Array
    functions: Array
    lengths: Array

    @staticmethod
    def whole(points: Array, functions: Array) -> "Request":
        return Request(points, functions, np.full(len(functions), len(points)))


class ProbedValues(NamedTuple):
    """The answer to a request. The functions ascend, and their values follow each other."""

    functions: Array
    starts: Array
    data: Array

    def of(self, function: int) -> Array:
        place = self.functions.searchsorted(function)
        return self.data[self.starts[place] : self.starts[place + 1]]


class _Batch(NamedTuple):
    number: int
    points: Array
    functions: Array
    prime: int


class ProbeStore:
    """The values of whole batches, as little-endian words, under a digest of what was asked.

    It also counts the probes: `made` in this run, and `reused` from an earlier one.
    """

    def __init__(self, path: Path | None, fingerprint: str) -> None:
        self._path, self._fingerprint = path, fingerprint
        self._store: Store | None = None
        self._new: set[str] = set()
        self.made = self.reused = 0

    def _opened(self) -> Store:
        if self._store is None:
            self._store = Store(self._path, "reduction probes", FORMAT_VERSION, self._fingerprint)
        return self._store

    def get(self, key: str, points: int) -> Array | None:
        if not self._path or (data := self._opened().get_bytes(key)) is None:
            return None
        self.reused += 0 if key in self._new else points
        return np.frombuffer(data, "<i8").reshape(-1, points)

    def put(self, key: str, values: Array) -> None:
        self.made += values.shape[1]
        self._new.add(key)
        if self._path:
            self._opened().put(key, values.astype("<i8").tobytes())

    def clear(self) -> None:
        """Remove the file. It comes back with the next probe."""
        if self._path and (self._store or self._path.exists()):
            self._opened().delete()
        self._store = None

    def close(self) -> None:
        store, self._store = self._store, None
        if store is not None:
            store.close()


class Probes:
    """One black box. `name` sets its values apart from those of other boxes in the store."""

    def __init__(
        self,
        box: BatchBox,
        name: str,
        store: ProbeStore,
        jobs: int | None,
        scheduler: Scheduler | None,
    ) -> None:
        self._name = name
        self._store = store
        self._workers = Workers(_Prober(box), jobs, scheduler, weight=lambda one: len(one.points))

    def close(self) -> None:
        self._workers.close()

    def matrices(self, point_sets: Sequence[Array], functions: Array, prime: int) -> list[Array]:
        """For each set of points, a row of values for each function."""
        answers = self.answer([Request.whole(one, functions) for one in point_sets], prime)
        return [answer.data.reshape(len(functions), -1) for answer in answers]

    def answer(self, requests: Sequence[Request], prime: int) -> list[ProbedValues]:
        answers = []
        for request in requests:
            starts = integers(np.concatenate([[0], np.cumsum(request.lengths)]))
            answers.append(ProbedValues(request.functions, starts, np.empty(starts[-1], np.int64)))
        pending: dict[int, tuple[str, int, int, Array]] = {}

        def keep(number: int, first: int, rows: Array, values: Array) -> None:
            starts, lengths = answers[number].starts[rows] + first, requests[number].lengths[rows]
            offsets = np.arange(values.shape[1])
            is_wanted = offsets < (lengths - first)[:, None]
            answers[number].data[(starts[:, None] + offsets)[is_wanted]] = values[is_wanted]

        def missing(progress: Progress) -> Iterator[_Batch]:
            for serial, (number, first, points, rows) in enumerate(_batches(requests)):
                functions = integers(requests[number].functions[rows])
                asked = f"{self._name} {prime} {len(points)}".encode(), points, functions
                key = sha256(b"".join(map(bytes, asked))).hexdigest()[:32]
                if (stored := self._store.get(key, len(points))) is None:
                    pending[serial] = key, number, first, rows
                    yield _Batch(serial, points, functions, prime)
                else:
                    keep(number, first, rows, stored)
                    progress.skip(len(points), len(points))

        with Progress("probes", sum(one.lengths.max(initial=0) for one in requests)) as progress:
            for serial, values in self._workers.unordered(missing(progress)):
                key, number, first, rows = pending.pop(serial)
                keep(number, first, rows, values)
                self._store.put(key, values)
                progress.advance(values.shape[1])
        return answers


class _Prober:
    def __init__(self, box: BatchBox) -> None:
        self._box = box

    def __call__(self, batch: _Batch) -> tuple[int, Array]:
        return batch.number, self._box(batch.points, batch.functions, batch.prime)


def _batches(requests: Sequence[Request]) -> Iterator[tuple[int, int, Array, Array]]:
    """The request's number, the first point's, the points, and the functions that need them."""
    for number, (points, _, lengths) in enumerate(requests):
        first, last = 0, lengths.max(initial=0)
        while first < last:
            rows = np.flatnonzero(lengths > first)
            # A batch may run on to half again as far as its shortest function needs.
            size = min(3 * lengths[rows].min() // 2 - first, _MOST_VALUES_A_BATCH // len(rows))
            size = min(max(size, _SMALLEST_BATCH), _LARGEST_BATCH) // 16 * 16
            yield number, first, integers(points[first : min(first + size, last)]), rows
            first += size
