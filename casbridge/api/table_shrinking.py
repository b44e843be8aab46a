"""The options that `Table.shrink`, `substitute` and `series` share."""

from __future__ import annotations

from time import perf_counter
from typing import TYPE_CHECKING, Any

from casbridge.api.table_output import optional_path
from casbridge.workflows.shrinking.run import ShrinkSettings, shrink_document

if TYPE_CHECKING:
    from casbridge.api.table import Table
    from casbridge.api.types import FilePath
    from casbridge.workflows.substitution.request import Substitution


def shrunk(
    table: Table,
    request: Substitution | None,
    output: FilePath | None = None,
    progress: bool = True,
    **options: Any,
) -> Table:
    started = perf_counter()
    for name in "definitions", "report", "checkpoint":
        options[name] = optional_path(options.get(name))
    with table._output(output, options.get("to"), progress) as result:
        settings = ShrinkSettings(table._path, result.path, **options)
        if request is None:
            summary = shrink_document(table._document, settings)
            return result.finish(summary.line(perf_counter() - started), summary.failures)
        from casbridge.workflows.substitution.run import substitute_document

        substituted = substitute_document(table._document, request, settings)
        new = result.finish(substituted.line(perf_counter() - started), substituted.failures)
        new.without_rule = tuple(substituted.findings.without_rule)
        return new
