"""Many small jobs in one call to a program, whose start costs far more than such a job.

A batch only saves time. A job that it does not answer runs alone afterwards, with its own time
limit and its own error message.
"""

from collections.abc import Callable, Hashable, Sequence
from time import monotonic
from typing import NamedTuple

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.batch.postponing import Postponed, may_postpone
from casbridge.engines.common.renaming import Renaming
from casbridge.errors import EngineError, TimeLimitError
from casbridge.notices import detail
from casbridge.watch import watching

# Past this many terms, a job outweighs the start of a program.
_MOST_TERMS = 2000
_MOST_JOBS = 1024
_SECONDS = {"local": 3.0, "container": 10.0}


class ReductionJob(NamedTuple):
    value: FractionSum
    ordering: Ordering

    def renaming(self) -> Renaming:
        return Renaming(self.ordering, self.value.ring.names)

    def read(self, result: str) -> FractionSum:
        return self.renaming().read(result, self.value.ring)

    def key(self) -> Hashable:
        """The same when a postponed task makes its job again."""
        terms = tuple((powers, top.str()) for powers, top in self.value.terms.items())
        return self.ordering, self.value.ring, terms


class Batcher:
    """`run_all` gives the results of some jobs, in their order, from one call to the program."""

    def __init__(
        self, run_all: Callable[[Sequence[ReductionJob]], list[FractionSum]], runner: str
    ) -> None:
        self._run_all = run_all
        self._seconds = _SECONDS[runner]
        self._waiting: dict[Hashable, ReductionJob] = {}
        self._results: dict[Hashable, FractionSum] = {}
        self._batch_size = _MOST_JOBS
        self._rounds_to_skip = self._last_pause = 0

    def result(self, job: ReductionJob) -> FractionSum:
        """Raises `Postponed` if the job is small, and its task can wait for others."""
        may_be_batched = self._results or may_postpone()
        if may_be_batched and sum(map(len, job.value.terms.values())) <= _MOST_TERMS:
            if (key := job.key()) in self._results:
                return self._results[key]
            if may_postpone():
                self._waiting[key] = job
                raise Postponed(self._catch_up)
        return self._run_all([job])[0]

    def _catch_up(self) -> None:
        by_ordering: dict[Ordering, list[tuple[Hashable, ReductionJob]]] = {}
        for key, job in self._waiting.items():
            by_ordering.setdefault(job.ordering, []).append((key, job))
        self._waiting, self._results = {}, {}
        waiting = [item for group in by_ordering.values() for item in group]
        if self._rounds_to_skip:
            self._rounds_to_skip -= 1
            return
        deadline = monotonic() + 2 * self._seconds
        while len(waiting) > 1 and monotonic() < deadline:
            keys, jobs = zip(*waiting[: self._batch_size], strict=True)
            try:
                with watching(self._seconds, silent=True):
                    self._results.update(zip(keys, self._run_all(jobs), strict=True))
            except (EngineError, TimeLimitError) as error:
                detail(f"a batch of {len(jobs)} jobs is given up: {error}")
                self._batch_size = max(len(jobs) // 4, 2)
                if len(jobs) == 2:
                    # The jobs are hard or the program is broken, so try less and less often.
                    self._rounds_to_skip = self._last_pause = 2 * self._last_pause + 1
                    return
            else:
                del waiting[: len(jobs)]
                self._batch_size = min(2 * self._batch_size, _MOST_JOBS)


def one_line_each(lines: list[str], count: int, program: str) -> list[str]:
    if len(lines) != count:
        raise EngineError(f"{program} wrote {len(lines)} results instead of {count}")
    return lines
