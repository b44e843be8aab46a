"""Reading what an engine wrote, within a bound."""

from collections.abc import Iterator
from pathlib import Path

from casbridge.errors import EngineError
from casbridge.limits import Limit

LINE_LENGTH = Limit("CASBRIDGE_MAX_OUTPUT_LINE", 1_000_000_000)


def bounded_lines(path: Path) -> Iterator[str]:
    """The lines of a file without their ends. One past the limit is never read whole."""
    longest = LINE_LENGTH.value
    with path.open(encoding="utf-8", errors="replace") as file:
        while line := file.readline(longest + 1):
            line = line.removesuffix("\n")
            check_length(len(line), longest)
            yield line


def check_length(length: int, longest: int) -> None:
    if length > longest:
        raise EngineError(LINE_LENGTH.refusal("the length of a line from the engine"))
