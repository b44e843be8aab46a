"""Running the windows of a document on workers, into a checkpoint.

Format version 1 of the checkpoint is a `Store` of kind "shrink checkpoint", with JSON in zlib.
`window/KEY` holds a window's definitions and entries, and `search/KEY` the forms of one piece,
with their coefficients as hexadecimal strings.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from typing import Any, NamedTuple

from casbridge.batch.chunks import Scheduler
from casbridge.batch.progress import Progress
from casbridge.batch.saved_texts import SavedTexts
from casbridge.batch.workers import Workers
from casbridge.shrinking.graph import Form, GraphTerm
from casbridge.shrinking.pieces import term_count
from casbridge.shrinking.search import Search, short_forms
from casbridge.system.cores import available_cores
from casbridge.workflows.shrinking.tasks import ShortTexts, WindowJob, WindowTask

KIND = "shrink checkpoint"
FORMAT_VERSION = 1
# Less work than this is done before a worker has started.
_LEAST_WORK_FOR_WORKERS = 300_000
# A process grows with the searches that it has run, until it is replaced; see `WorkerProcess`.
_MOST_WORK_FOR_A_PROCESS = 20_000_000


class _Lost(NamedTuple):
    job: WindowJob
    reason: str


class _KeyedTask(NamedTuple):
    task: WindowTask

    def run(self, job: WindowJob) -> tuple[str, str, int, int] | _Lost:
        return job.key, json.dumps(self.task(job)), len(job.entries), job.characters


class Computation:
    """Workers get whole windows if there are enough, and else the searches of each window.

    Both ways give the same texts. `failures` has the reason for each entry that ended its worker.
    """

    def __init__(
        self, task: WindowTask, saved: SavedTexts, jobs: int | None, scheduler: Scheduler | None
    ) -> None:
        self._task = task
        self._saved = saved
        self._jobs = jobs
        self._scheduler = scheduler
        self.failures: dict[str, str] = {}

    def run(self, windows: Iterable[WindowJob], characters: int) -> None:
        effort = self._task.effort
        few = 2 * (self._jobs or available_cores()) if effort.work_per_character > 1 else 1
        fits = effort.work_per_character * effort.window_characters <= _MOST_WORK_FOR_A_PROCESS
        by_windows = fits and characters > few * effort.window_characters
        with Progress("entries" if by_windows else "pieces", characters) as progress:
            waiting = self._unfinished(windows, progress, counts_entries=by_windows)
            if by_windows:
                self._run_windows(waiting, progress)
            else:
                for job in waiting:
                    self._run_searches(job, progress)

    def texts(self, key: str) -> ShortTexts:
        return ShortTexts(*json.loads(self._saved[f"window/{key}"]))

    def _unfinished(
        self, windows: Iterable[WindowJob], progress: Progress, counts_entries: bool
    ) -> Iterator[WindowJob]:
        for job in windows:
            if f"window/{job.key}" in self._saved:
                progress.skip(job.characters, len(job.entries) if counts_entries else 0)
            else:
                yield job

    def _save(self, key: str, texts: str) -> None:
        self._saved[f"window/{key}"] = texts
        self._saved.commit()

    def _run_windows(self, windows: Iterable[WindowJob], progress: Progress) -> None:
        workers: Workers[WindowJob, tuple[str, str, int, int] | _Lost] = Workers(
            _KeyedTask(self._task).run,
            self._jobs,
            self._scheduler,
            large=True,
            weight=lambda job: job.characters,
            on_loss=_Lost,
        )
        lost = []
        with workers:
            for result in workers.unordered(windows):
                if isinstance(result, _Lost):
                    lost.append(result)
                else:
                    self._save(*result[:2])
                    progress.advance(*result[2:])
            for job, reason in lost:
                self._save(job.key, json.dumps(self._in_halves(workers, job, reason)))

    def _in_halves(
        self, workers: "Workers[WindowJob, Any]", job: WindowJob, reason: str
    ) -> ShortTexts:
        """Find the entries that end a worker, so that the others are not lost with them."""
        if len(job.entries) == 1:
            self.failures[job.entries[0].entry.text] = reason
            return ShortTexts([], [None])
        middle, result = len(job.entries) // 2, ShortTexts([], [])
        halves = [
            WindowJob.of(own, job.characters // 2)
            for own in (job.entries[:middle], job.entries[middle:])
        ]
        for done in list(workers.map(halves)):
            if isinstance(done, _Lost):
                result.extend(self._in_halves(workers, *done))
            else:
                result.extend(ShortTexts(*json.loads(done[1])))
        return result

    def _run_searches(self, job: WindowJob, progress: Progress) -> None:
        reported = 0.0

        def run(searches: Sequence[Search]) -> Iterator[Sequence[Form]]:
            nonlocal reported
            work = sum(search.work + 1 for search in searches)
            for search, forms in zip(searches, self._forms(searches, work), strict=True):
                share = min((search.work + 1) / work * job.characters, job.characters - reported)
                progress.advance(1, share)
                reported += share
                yield forms

        self._save(job.key, json.dumps(self._task(job, run)))

    def _forms(self, searches: Sequence[Search], work: float) -> Iterator[Sequence[Form]]:
        if work < _LEAST_WORK_FOR_WORKERS and self._scheduler is None:
            yield from map(short_forms, searches)
            return
        keys = [f"search/{_search_key(search)}" for search in searches]
        is_saved = [key in self._saved for key in keys]
        in_process = self._jobs == 1 and work <= _MOST_WORK_FOR_A_PROCESS
        workers: Workers[Search, list[Form]] = Workers(
            short_forms,
            self._jobs,
            self._scheduler,
            large=True,
            weight=lambda search: 10 + term_count(search.value),
            on_loss=None if in_process else lambda search, reason: [],
            on_wait=self._saved.commit,
        )
        with workers:
            found = workers.map(x for x, known in zip(searches, is_saved, strict=True) if not known)
            for key, known in zip(keys, is_saved, strict=True):
                if known:
                    yield [_restored(form) for form in json.loads(self._saved[key])]
                    continue
                if forms := next(found):
                    self._saved[key] = json.dumps([_stored(form) for form in forms])
                yield forms


def _search_key(search: Search) -> str:
    ring, factors, terms = search.value
    numerators = [(powers, ring.text(numerator)) for powers, numerator in terms.items()]
    content = repr((factors, numerators, search[1:]))
    return blake2b(content.encode(errors="surrogatepass"), digest_size=16).hexdigest()


def _stored(form: Form) -> list[Any]:
    def term(own: GraphTerm) -> list[Any]:
        return [own[0], f"{own[1]:x}", f"{own[2]:x}"]

    nodes = [node if isinstance(node, str) else list(map(term, node)) for node in form.nodes]
    return [nodes, term(form.term)]


def _restored(stored: list[Any]) -> Form:
    def term(own: list[Any]) -> GraphTerm:
        return tuple((node, power) for node, power in own[0]), int(own[1], 16), int(own[2], 16)

    nodes = [node if isinstance(node, str) else tuple(map(term, node)) for node in stored[0]]
    return Form(nodes, term(stored[1]))
