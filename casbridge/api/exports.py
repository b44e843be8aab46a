"""Folders of jobs for FORM and Singular, and their results."""

from __future__ import annotations

import os
from shlex import quote
from time import perf_counter
from typing import TYPE_CHECKING

from casbridge.api.plans import ApartChoices, options_for, plan_for_document
from casbridge.api.table_output import output_for
from casbridge.decompose.multivariate.leinartas import lexicographic
from casbridge.engines.form.jobs import INCLUDE_FILE
from casbridge.errors import CasbridgeError, InputError
from casbridge.formats.dialects.pfd import factors_path
from casbridge.formats.documents.document import Format
from casbridge.formats.parsing.text_source import FileSource
from casbridge.workflows.denominator_lists import read_factors
from casbridge.workflows.exports import export as writers
from casbridge.workflows.exports.collect import Collection
from casbridge.workflows.exports.denominators import as_denominator_list, written_denominators
from casbridge.workflows.inputs import Reader
from casbridge.workflows.planning import with_basis
from casbridge.workflows.tables.run import TableSettings, decompose_table

if TYPE_CHECKING:
    from casbridge.algebra.factor import Factor
    from casbridge.api.table import Table
    from casbridge.api.types import FilePath, OutputFormat, SeriesOrder, Values
    from casbridge.decompose.plan import DecompositionPlan
    from casbridge.formats.documents.document import Document
    from casbridge.workflows.exports.manifest import Manifest

_NOT_IN_SCRIPTS = ("keep_nonlinear", "as_written", "expand", "gaussian", "coefficients")


def collect(
    folder: FilePath,
    *,
    abbreviate: bool = False,
    local_names: bool = False,
    keep_smaller: bool = False,
    output: FilePath | None = None,
    to: OutputFormat | None = None,
    jobs: int | None = None,
    progress: bool = True,
    report: FilePath | None = None,
) -> Table:
    """Read and verify the results of the jobs in a folder from `Table.export`.

    The options are those of `Table.apart`.

    Raises:
        CasbridgeError: some results are missing or wrong. Its notes name them.
    """
    started, folder = perf_counter(), os.fspath(folder)
    collection = Collection(folder)
    if faults := collection.faults(jobs):
        error = CasbridgeError(
            f"{len(faults)} of {len(collection.manifest.chunks)} chunks cannot be used, so nothing"
            f" was written; delete any that are wrong, and run sh {quote(folder)}/run.sh"
        )
        for fault in faults:
            error.add_note(fault)
        raise error
    with output_for(collection.document, output, to, progress) as result:
        settings = TableSettings(
            source=collection.source,
            destination=result.path,
            to=to,
            abbreviate=abbreviate or local_names,
            local_names=local_names,
            keep_smaller=keep_smaller,
            report=None if report is None else os.fspath(report),
            jobs=jobs,
        )
        summary = decompose_table(
            collection.document, collection.plan, settings, collection.results
        )
        return result.finish(summary.line(True, perf_counter() - started), summary.failures)


def export(
    table: Table, target: str, folder: str, chunks: int, prefix: str | None, choices: ApartChoices
) -> str:
    _check(target, chunks, prefix, choices)
    document, source = table._document, table._text()
    if choices.var is not None:
        options = options_for(choices._replace(engine="auto"), Reader(), document.syntax)
        variable = plan_for_document(choices, options, document).options.variable
        if variable is None:
            raise InputError("the FORM procedure decomposes in one variable only")
        return f"wrote {writers.export_form_univariate(folder, variable, document)} to {folder}"
    plan, is_list = _plan(document, target == "form", choices)
    sources = [source]
    if document.format is Format.PFD:
        sources.append(FileSource(factors_path(source.name)))
    entries = None if is_list else writers.ChunkedInput(document, sources, chunks)
    if target == "form":
        return _summary(writers.export_form(folder, plan, entries, prefix), folder)
    return _summary(writers.export_singular(folder, plan, entries), folder)


def export_rules(
    table: Table,
    target: str,
    folder: str,
    prefix: str | None,
    choices: ApartChoices,
    statements: str | None,
    values: Values,
    series: SeriesOrder | None,
) -> str:
    from casbridge.api.substitutions import substitution_for
    from casbridge.workflows.exports.form_table import export_form_table

    _check(target, 1, prefix, choices)
    if target != "form" or choices.var is not None or not statements:
        raise InputError("--table is for the target form without --var; --set and --series need it")
    document = table._document
    request = substitution_for(document, (), values, series)
    given = choices.denominators
    others = [] if given is None else read_factors(given, Reader())

    def plan_for(factors: list[Factor]) -> DecompositionPlan:
        return _plan(document, True, choices._replace(denominators=factors, shared=False))[0]

    return export_form_table(folder, document, request, statements, others, plan_for, prefix)


def _check(target: str, chunks: int, prefix: str | None, choices: ApartChoices) -> None:
    if target not in ("form", "singular"):
        raise InputError(f"unknown target {target!r}; choose form or singular")
    if chunks < 1:
        raise InputError("the number of chunks must be at least 1")
    if target != "form" and (prefix or choices.var is not None):
        raise InputError("var and prefix are for the target form")
    for name in _NOT_IN_SCRIPTS:
        if getattr(choices, name) != ApartChoices._field_defaults[name]:
            raise InputError(f"exported jobs do not have the option {name}")


def _plan(
    document: Document, for_form: bool, choices: ApartChoices
) -> tuple[DecompositionPlan, bool]:
    """How to decompose, and whether the document is itself the list of denominators."""
    options = options_for(choices, Reader(), document.syntax)
    options = options.changed(settings=options.settings._replace(shared=for_form))
    listed = as_denominator_list(document) if choices.denominators is None else None
    is_list = listed is not None
    chosen = choices.denominators is not None or choices.shared or choices.blocks
    if for_form and not is_list and not chosen:
        listed = sorted(set(written_denominators(document)))
    own = choices if listed is None else choices._replace(denominators=listed, shared=False)
    plan = plan_for_document(own._replace(basis=None), options, document)
    options = plan.options
    if options.method == "leinartas" and options.shared is not None:
        options = options.changed(method="groebner", shared=lexicographic(options.shared))
    return with_basis(plan._replace(options=options), choices.basis), is_list


def _summary(manifest: Manifest, folder: str) -> str:
    written = INCLUDE_FILE if manifest.engine == "form" else "scripts"
    line = f"wrote {written} for {len(manifest.inverses):,} denominators to {folder}"
    run = f"sh {quote(folder)}/run.sh"
    if manifest.chunks:
        collect = f"casbridge collect {quote(folder)} -o OUT"
        return f"{line}, and {len(manifest.chunks):,} chunk(s); next: {run} && {collect}"
    return line if manifest.engine == "form" else f"{line}; next: {run}"
