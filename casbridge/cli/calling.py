"""A command is one call of the Python interface, with each flag as the keyword of its `dest`."""

from argparse import Namespace
from typing import TYPE_CHECKING, Any

from casbridge.cli.messages import complain, say

if TYPE_CHECKING:
    from pathlib import Path

    from casbridge.api.table import Table

READING_OPTIONS = ("dialect", "polyratfun", "with_definitions")
_NOT_OF_THE_CALL = {
    *("run", "level", "takes_several_inputs", "more_files", "output_suffix"),
    *("file", "expression", *READING_OPTIONS),
}


def file_path(text: str) -> "Path":
    """The type of a flag whose keyword would take a plain string for an expression."""
    from pathlib import Path

    return Path(text)


def keywords(arguments: Namespace, *without: str) -> dict[str, Any]:
    unused = _NOT_OF_THE_CALL.union(without)
    given = {name: value for name, value in vars(arguments).items() if name not in unused}
    if given.get("output", "") is None:
        given["output"] = "-"
    return given


def conclude(table: "Table", verdict: str = "kept as it was") -> int:
    """Name the entries that failed, sum up, and return the exit status."""
    for failure in table.failures:
        complain(f"{verdict}: {failure}")
    say(table.summary)
    return 1 if table.failures else 0
