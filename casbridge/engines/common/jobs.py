"""Scripts that run without casbridge: chunks of jobs, and the shell scripts that start them."""

import json
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from typing import NamedTuple, Protocol

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.common.renaming import Renaming
from casbridge.templating import render

# Slurm's MaxArraySize is 1,001 unless a site raises it, and the highest index is one less.
_MOST_ARRAY_TASKS = 1000


class ExportedJob(NamedTuple):
    """One value to decompose. The `title` is for people, and may be any text."""

    title: str
    value: FractionSum
    ordering: Ordering


class Dialect(Protocol):
    """How one engine's chunks are written, and their results read."""

    engine: str
    suffix: str

    def chunk(self, jobs: Sequence[ExportedJob], result_file: str) -> tuple[str, str]:
        """The script and its stamp, which ends both its first line and its results."""

    def split(self, lines: Iterable[str]) -> Iterator[str]:
        """The text of each job's result, given the lines before the stamp."""

    def read(self, text: str, renaming: Renaming) -> FractionSum: ...


def script_file(number: int, dialect: Dialect) -> str:
    return f"chunks/chunk-{number}.{dialect.suffix}"


def result_file(number: int) -> str:
    return f"results/chunk-{number}.txt"


def last_line(stamp: str) -> str:
    return f"finished {stamp}"


def stamp_of(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]


def comment_text(text: str) -> str:
    """Quoted, on one line and in ASCII, so that a comment stays a comment in every language."""
    return json.dumps(text if len(text) <= 200 else f"{text[:200]}...")


def shell_scripts(dialect: Dialect, chunks: int, has_basis_script: bool) -> dict[str, str]:
    """They hold no text of the user's, and no path outside the folder."""
    values = {"dialect": dialect, "chunks": chunks, "has_basis_script": has_basis_script}
    values["tasks"] = min(chunks, _MOST_ARRAY_TASKS)
    names = ["run.sh", "slurm.sh"] if chunks else ["run.sh"]
    return {name: render(f"jobs/{name}.j2", **values) for name in names}
