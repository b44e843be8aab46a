"""`casbridge export`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from dataclasses import replace
from shlex import quote

from casbridge.cli.basis_argument import add_basis_option, with_basis
from casbridge.cli.engine_arguments import add_basis_algorithm, add_engine_options, engine_options
from casbridge.cli.input_arguments import add_input
from casbridge.cli.messages import say
from casbridge.cli.method_arguments import add_denominator_options, make_plan
from casbridge.decompose.multivariate.leinartas import lexicographic
from casbridge.decompose.options import METHODS, Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.engines.base import EngineSettings
from casbridge.engines.form.jobs import INCLUDE_FILE
from casbridge.errors import InputError
from casbridge.formats.dialects.pfd import factors_path
from casbridge.formats.documents.document import Document, Format
from casbridge.formats.parsing.text_source import FileSource, StringSource, TextSource
from casbridge.formats.reading import read_document
from casbridge.workflows.exports.denominators import as_denominator_list, written_denominators
from casbridge.workflows.exports.export import (
    Table,
    export_form,
    export_form_univariate,
    export_singular,
)
from casbridge.workflows.exports.manifest import Manifest
from casbridge.workflows.inputs import Reader
from casbridge.workflows.planning import plan_denominators

_TARGETS = {
    "form": (
        "write apartreduce.h for your FORM programs, and FORM jobs for the entries",
        "  casbridge export form denominators.m -o apart\n"
        "  casbridge export form -e '{x-y, y, x+y}' --prefix inv -o apart",
    ),
    "singular": (
        "write a folder of jobs that needs only Singular",
        "  casbridge export singular table.m --chunks 100 -o jobs\n"
        "  sh jobs/run.sh && casbridge collect jobs -o table-apart.m",
    ),
}
# What `make_plan` reads, though the exported scripts offer no choice in most of it.
_METHOD_DEFAULTS = {
    "var": None,
    **{
        name: getattr(Options, name)
        for name in ("method", "keep_nonlinear", "expand", "gaussian", "coefficients")
    },
}


def configure(parser: ArgumentParser) -> None:
    parser.epilog = "examples:\n" + "\n".join(examples for _, examples in _TARGETS.values())
    targets = parser.add_subparsers(dest="target", metavar="form|singular", required=True)
    for name, (summary, examples) in _TARGETS.items():
        target = targets.add_parser(
            name,
            help=summary,
            description=f"From expressions or a list of denominators, {summary}.",
            epilog=f"examples:\n{examples}",
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        add_input(target)
        target.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder")
        target.add_argument(
            "--chunks", type=int, default=32, metavar="N", help="at most (default: %(default)s)"
        )
        add_basis_option(target)
        target.add_argument("--method", choices=METHODS, help="default: %(default)s")
        add_denominator_options(target)
        target.set_defaults(**_METHOD_DEFAULTS, output_suffix=lambda _: "")
        if name == "form":
            target.add_argument("--var", metavar="X", help="write linapart.h, for this variable")
            target.add_argument("--prefix", metavar="NAME", help="of the inverses (default: q)")
            add_engine_options(target)
        else:
            add_basis_algorithm(target)


def run(arguments: Namespace) -> int:
    if arguments.chunks < 1:
        raise InputError("the number of chunks must be at least 1")
    source: TextSource = (
        StringSource(arguments.expression, "<expression>")
        if arguments.file is None
        else FileSource(arguments.file)
    )
    document = read_document(source, arguments.dialect, arguments.polyratfun)
    folder = arguments.output
    if arguments.var is not None:
        variable = make_plan(arguments, Options(), document).options.variable
        name = export_form_univariate(folder, str(variable), document)
        say(f"wrote {name} to {folder}")
        return 0
    plan, is_list = _plan(arguments, document)
    sources = [source]
    if document.format is Format.PFD:
        sources.append(FileSource(factors_path(source.name)))
    table = None if is_list else Table(document, sources, arguments.chunks)
    if arguments.target == "form":
        manifest = export_form(folder, plan, table, arguments.prefix)
    else:
        manifest = export_singular(folder, plan, table)
    say(_summary(manifest, folder))
    return 0


def _plan(arguments: Namespace, document: Document) -> tuple[DecompositionPlan, bool]:
    """How to decompose, and whether the document is itself the list of denominators."""
    for_form = arguments.target == "form"
    if for_form:
        options = engine_options(arguments)
        options = replace(options, settings=options.settings._replace(shared=True))
    else:
        options = Options(settings=EngineSettings(basis_algorithm=arguments.basis_algorithm))
    listed = None if arguments.denominators else as_denominator_list(document)
    is_list = listed is not None
    chosen = arguments.denominators or arguments.shared or arguments.blocks
    if for_form and not is_list and not chosen:
        listed = sorted(set(written_denominators(document)))
    if listed is None:
        plan = make_plan(arguments, options, document)
    else:
        plan = plan_denominators(
            options, Reader(), list, listed, False, arguments.eliminate, arguments.blocks
        )
    options = replace(plan.options, method=arguments.method)
    if options.method == "leinartas" and options.shared is not None:
        options = replace(options, method="groebner", shared=lexicographic(options.shared))
    return with_basis(arguments, plan._replace(options=options)), is_list


def _summary(manifest: Manifest, folder: str) -> str:
    written = INCLUDE_FILE if manifest.engine == "form" else "scripts"
    line = f"wrote {written} for {len(manifest.inverses):,} denominators to {folder}"
    run = f"sh {quote(folder)}/run.sh"
    if manifest.chunks:
        collect = f"casbridge collect {quote(folder)} -o OUT"
        return f"{line}, and {len(manifest.chunks):,} chunk(s); next: {run} && {collect}"
    return line if manifest.engine == "form" else f"{line}; next: {run}"
