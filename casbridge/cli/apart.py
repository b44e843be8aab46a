"""`casbridge apart`."""

from argparse import ArgumentParser, Namespace
from time import perf_counter

from casbridge.cli.basis_argument import add_basis_option, with_basis
from casbridge.cli.engine_arguments import add_engine_options, engine_options
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.method_arguments import add_method_options, make_plan
from casbridge.cli.output_arguments import add_output_options, conclude, output_settings
from casbridge.cli.worker_arguments import add_worker_options
from casbridge.workflows.tables.run import decompose_table


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  casbridge apart -e '(2*y-x)/(y*(x+y)*(y-x))'\n"
        "  casbridge apart table.m --abbreviate -o table-apart.m"
    )
    add_input(parser)
    add_output_options(parser)
    add_method_options(parser)
    add_basis_option(parser)
    add_engine_options(parser)
    add_worker_options(parser)


def run(arguments: Namespace) -> int:
    started = perf_counter()
    options = engine_options(arguments)
    document = read_input(arguments)
    settings = output_settings(arguments)._replace(
        source=arguments.file, jobs=arguments.jobs, scheduler=arguments.scheduler
    )
    plan = with_basis(arguments, make_plan(arguments, options, document))
    summary = decompose_table(document, plan, settings)
    return conclude(summary, options.verify, perf_counter() - started, bool(arguments.file))
