"""Every file format, in one table. A new format is a module in this folder and a row here.

A module is imported only when a cheap sign suggests its format, because start-up time counts.
"""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Writer(NamedTuple):
    """`function` in `module` turns a `Rewrite` into chunks of text.

    Its `refusals` concern names, and are looked for before the work starts.
    """

    module: str
    function: str
    refusals: bool = True


WRITERS = {
    "mathematica": Writer("to_mathematica", "mathematica_chunks"),
    "form": Writer("to_form", "form_chunks"),
    "pfd": Writer("pfd", "pfd_chunks"),
    "json": Writer("json_table", "json_chunks", refusals=False),
    "latex": Writer("latex", "latex_chunks", refusals=False),
}


def load(row: Writer) -> Callable[..., Any]:
    function: Callable[..., Any]
    function = getattr(import_module(f"casbridge.formats.dialects.{row.module}"), row.function)
    return function
