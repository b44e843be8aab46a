"""The rules of finished runs. They are stored by master, and wanted by integral."""

import os
import tempfile
import weakref
from array import array
from collections.abc import Iterable
from functools import cached_property
from typing import IO, Any, NamedTuple

from casbridge.batch.progress import Progress
from casbridge.errors import CasbridgeError
from casbridge.ibp.coefficients import Field
from casbridge.ibp.database import Run, RunSummary, column_items, current, masters_in
from casbridge.ibp.families.integrals import family_name

_MOST_BYTES_IN_MEMORY = 1 << 23


class _Spool:
    """Bytes that move to a nameless scratch file once there are many. Forked workers may read."""

    def __init__(self, data: bytes = b"") -> None:
        self._file: IO[bytes] | None = None
        self._written = 0
        self._pending = bytearray()
        self.append(data)

    def __reduce__(self) -> tuple[object, ...]:
        return _Spool, (self.read(0, self._written) + self._pending,)

    def append(self, data: bytes) -> tuple[int, int]:
        """Returns the start and the length."""
        start = self._written + len(self._pending)
        self._pending += data
        if len(self._pending) > _MOST_BYTES_IN_MEMORY:
            try:
                if self._file is None:
                    self._file = tempfile.TemporaryFile()  # noqa: SIM115
                    weakref.finalize(self, self._file.close)
                self._file.write(self._pending)
                self._file.flush()
            except OSError as error:
                problem = f"cannot write a scratch file in {tempfile.gettempdir()}"
                raise CasbridgeError(f"{problem}: {error.strerror}; set TMPDIR") from None
            self._written += len(self._pending)
            self._pending = bytearray()
        return start, len(data)

    def read(self, start: int, length: int) -> bytes:
        if self._file is None or start >= self._written:
            return bytes(self._pending[start - self._written : start - self._written + length])
        data = bytearray()
        while len(data) < length:  # One call reads at most 2 GB.
            data += os.pread(self._file.fileno(), length - len(data), start + len(data))
        return bytes(data)


class FinishedRun(NamedTuple):
    """`columns` has each master's place in the spool, the hardest master first."""

    summary: RunSummary
    field: Field
    series: int | None
    chosen: dict[str, set[str]]
    columns: dict[str, tuple[int, int]]

    def lacking(self, family: str) -> int:
        """The number of masters that `select_masters_reduction` has left out of the rules."""
        return len(self.summary.masters_of[family]) - len(self.chosen[family])


class Rule(NamedTuple):
    """`terms` has the stored coefficient of each master, the hardest master first."""

    run: FinishedRun
    terms: dict[str, str]


class RuleTable:
    """It outlives the database, and holds only an index in memory. The first run has priority."""

    def __init__(self, runs: Iterable[Run], field: Field) -> None:
        """`field` is that of the config folder."""
        self.runs: list[FinishedRun] = []
        self._packed = _Spool()
        for run in runs:
            summary, chosen = run.outcome(), run.chosen()
            assert summary is not None
            masters = filter(masters_in(chosen.values()).__contains__, reversed(summary.masters))
            columns = {one: self._packed.append(run.column(one) or b"") for one in masters}
            own_field = Field(run.variables) if run.variables else field
            sets = {family: set(own) for family, own in chosen.items()}
            self.runs.append(FinishedRun(summary, own_field, run.series, sets, columns))

    def __getstate__(self) -> dict[str, Any]:
        return {"runs": self.runs, "_packed": self._packed}

    @property
    def summaries(self) -> list[RunSummary]:
        """What holds of the runs, the latest last."""
        return current([run.summary for run in reversed(self.runs)])

    @cached_property
    def _run_of(self) -> dict[str, FinishedRun]:
        return {name: run for run in reversed(self.runs) for name in run.summary.targets}

    @cached_property
    def masters(self) -> set[str]:
        """The integrals that stand for themselves."""
        run_of = self._run_of
        listed = {one for summary in self.summaries for one in summary.masters if one not in run_of}
        return listed.union(
            one for run in self.runs for one in run.summary.masters if run_of.get(one) is run
        )

    def run_of(self, integral: str) -> FinishedRun | None:
        return self._run_of.get(integral)

    @cached_property
    def _unpacked(self) -> tuple[_Spool, dict[str, "array[int]"]]:
        """The coefficients, and for each integral: a column's number, start and length, in turn."""
        texts, places = _Spool(), {name: array("q") for name in self._run_of}
        total = sum(length for run in self.runs for _, length in run.columns.values())
        with Progress("columns", total) as progress:
            for run in self.runs:
                for number, (master, place) in enumerate(run.columns.items()):
                    for name, text in column_items(self._packed.read(*place)):
                        if self._run_of[name] is run and master in run.chosen[family_name(name)]:
                            places[name].extend((number, *texts.append(text.encode())))
                    progress.advance(1, place[1])
        return texts, places

    def unpack(self) -> None:
        """Do now what the first rule would, so that workers share the result."""
        _ = self._unpacked

    def rule(self, target: str) -> Rule:
        run, (texts, places) = self._run_of[target], self._unpacked
        masters, own = [*run.columns], places[target]
        triples = zip(own[::3], own[1::3], own[2::3], strict=True)
        return Rule(run, {masters[n]: texts.read(*place).decode() for n, *place in triples})
