"""What `casbridge export` writes for each engine."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.decompose.multivariate.groebner import groebner_basis
from casbridge.decompose.plan import DecompositionPlan
from casbridge.engines.common.basis_cache import read_basis
from casbridge.engines.common.jobs import Dialect, shell_scripts
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.form.jobs import INCLUDE_FILE, FormJobs, renaming_comment
from casbridge.engines.form.linapart import LINAPART_FILE, linapart_procedure
from casbridge.engines.form.names import PLAIN_NAME, form_names
from casbridge.engines.singular.jobs import (
    BASIS_SCRIPT,
    LeinartasJobs,
    SingularJobs,
    finished_basis_files,
)
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document
from casbridge.formats.parsing.text_source import TextSource
from casbridge.formats.printing.fraction_text import abbreviations
from casbridge.notices import notify
from casbridge.workflows.denominator_lists import default_names
from casbridge.workflows.exports.folder import (
    DENOMINATORS_FILE,
    copy_input,
    denominators_text,
    open_folder,
    write_chunks,
    write_files,
    write_manifest,
)
from casbridge.workflows.exports.manifest import Manifest, reading_of


class ChunkedInput(NamedTuple):
    """The entries to put into at most `chunks` chunks, and the texts that they were read from."""

    document: Document
    sources: Sequence[TextSource]
    chunks: int


def export_form(
    path: str, plan: DecompositionPlan, table: ChunkedInput | None, prefix: str | None
) -> Manifest:
    """The include file for the shared denominators, and for a table the jobs that use it."""
    ordering = plan.options.shared
    if ordering is None or not ordering.factors:
        raise InputError("the input has no denominators")
    unknowns = {*ordering.variables, *(_unknowns(table.document) if table else ())}
    inverses = form_inverses(list(plan.shared_names), unknowns, prefix)
    dialect = FormJobs(inverses)
    folder = open_folder(path, for_jobs=table is not None)
    include_file = dialect.include_file(groebner_basis(ordering, plan.options))
    announce(form_names(ordering.variables, inverses.values()))
    write_files(folder, {INCLUDE_FILE: include_file})
    manifest = Manifest(dialect.engine, "groebner", {}, inverses, True, [])
    if table is not None:
        manifest = _with_table(manifest, folder, table, plan, dialect)
        _finish(manifest, folder, dialect, has_basis_script=False)
    return manifest


def export_form_univariate(path: str, variable: str, document: Document) -> str:
    """The include file for partial fractions in one variable. Returns its name."""
    found = _unknowns(document)
    if variable not in found:
        raise InputError(f"{variable} does not occur in the input")
    # Calls stay the user's functions, and FORM has an imaginary unit of its own.
    symbols = sorted(name for name in found.difference(IMAGINARY_UNIT_NAMES) if name.isidentifier())
    names = form_names([variable, *(name for name in symbols if name != variable)])
    announce(names)
    text = renaming_comment(names) + linapart_procedure(variable, names)
    write_files(open_folder(path, for_jobs=False), {LINAPART_FILE: text})
    return LINAPART_FILE


def export_singular(path: str, plan: DecompositionPlan, table: ChunkedInput | None) -> Manifest:
    """The script for the bases, and for a table the jobs that reduce by them."""
    options, shared = plan.options, plan.options.shared
    needs_bases = options.method == "groebner"
    dialect = SingularJobs(options.settings.basis_algorithm) if needs_bases else LeinartasJobs()
    folder, inverses = open_folder(path), dict(plan.shared_names)
    manifest = Manifest(dialect.engine, options.method, {}, inverses, bool(shared), [])
    if table is not None:
        manifest = _with_table(manifest, folder, table, plan, dialect)
    orderings = {job.ordering: None for chunk in manifest.chunks for job in chunk.jobs}
    if shared and shared.factors:
        orderings[shared] = None
        if known := read_basis(options.settings.basis, Renaming(shared)):
            write_files(folder, finished_basis_files(known))
    if not orderings:
        raise InputError("the input has no denominators")
    if needs_bases:
        (folder / "bases").mkdir(exist_ok=True)
        write_files(folder, {BASIS_SCRIPT: dialect.basis_script(orderings, manifest.inverses)})
    _finish(manifest, folder, dialect, needs_bases)
    return manifest


def _unknowns(document: Document) -> set[str]:
    return set().union(*(unknown_names(entry.parse()) for entry in document.entries()))


def form_inverses(
    factors: list[Factor], unknowns: set[str], prefix: str | None
) -> dict[Factor, str]:
    """FORM has one name space, so a numerator's q1, or a momentum in q1.p, takes that name too."""
    taken = {word for name in unknowns for word in PLAIN_NAME.findall(name)}
    if prefix is None:
        inverses = default_names(factors, taken)
        if (first := inverses[factors[0]]) != "q1":
            notify(f"the input has q's of its own, so the inverse denominators start at {first}")
        return inverses
    if not PLAIN_NAME.fullmatch(prefix) or prefix.startswith("apart"):
        raise InputError(f"the prefix must be a FORM name, not starting with apart: {prefix!r}")
    inverses = abbreviations(factors, prefix)
    if clash := taken.intersection(inverses.values()):
        raise InputError(f"{min(clash)} is a name in the input; choose another prefix")
    return inverses


def _with_table(
    manifest: Manifest, folder: Path, table: ChunkedInput, plan: DecompositionPlan, dialect: Dialect
) -> Manifest:
    # Claims the folder, so that an export that fails from here on can be repeated.
    write_manifest(folder, manifest)
    inputs = copy_input(folder, table.sources)
    chunks = write_chunks(folder, table.document, plan.options, dialect, table.chunks)
    used = {factor for chunk in chunks for job in chunk.jobs for factor in job.ordering.factors}
    inverses = manifest.inverses or default_names(sorted(used))
    return manifest._replace(
        inputs=inputs, inverses=inverses, chunks=chunks, reading=reading_of(table.document)
    )


def _finish(manifest: Manifest, folder: Path, dialect: Dialect, has_basis_script: bool) -> None:
    scripts = shell_scripts(dialect, len(manifest.chunks), has_basis_script)
    write_files(folder, {DENOMINATORS_FILE: denominators_text(manifest.inverses), **scripts})
    write_manifest(folder, manifest)


def announce(names: dict[str, str]) -> None:
    for name, symbol in names.items():
        if name != symbol:
            notify(f"the variable {name!r} is called {symbol} in FORM")
