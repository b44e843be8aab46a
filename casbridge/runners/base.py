"""What every way of running a program has in common."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Protocol

POLL_SECONDS = 0.1
_TAIL_LINES = 12
_TAIL_WIDTH = 200


class Exit(NamedTuple):
    status: int
    log: str


class Runner(Protocol):
    def run(self, program: str, arguments: Sequence[str], folder: Path) -> Exit:
        """Run `program` in `folder`, calling `watch.tick()` while waiting.

        However the call ends, no process is left. The log holds both output streams.
        """

    def place(self, program: str) -> str:
        """Where the program is, such as `at /usr/bin/form`."""


def log_tail(log: str) -> str:
    """The end of a log, indented to follow an error message."""
    lines = log.strip().splitlines()[-_TAIL_LINES:] or ["(empty)"]
    return "the end of its log:\n" + "\n".join(f"  {line[:_TAIL_WIDTH]}" for line in lines)
