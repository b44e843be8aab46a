"""`casbridge substitute`."""

from argparse import ArgumentParser, Namespace
from time import perf_counter

from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.messages import complain, say
from casbridge.cli.shrink import add_shrink_output_options, shrink_settings
from casbridge.cli.substitution_arguments import add_series_option, add_set_option
from casbridge.cli.worker_arguments import add_worker_options
from casbridge.formats.reading import open_document
from casbridge.workflows.substitution.request import Substitution, read_series, read_values
from casbridge.workflows.substitution.run import substitute_document


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  casbridge substitute amp.m --rules table.m --set 'd=4-2*eps' --series eps:0\n"
        "  casbridge substitute amp.m --set s=t --set t=s -o crossed.m"
    )
    add_input(parser)
    steps = parser.add_argument_group("steps, in this order")
    steps.add_argument(
        "--rules",
        metavar="TABLE",
        action="append",
        default=[],
        help="replace integrals and other calls by this table's right sides; may be repeated",
    )
    add_set_option(steps)
    add_series_option(steps)
    add_shrink_output_options(parser)
    add_worker_options(parser)


def run(arguments: Namespace) -> int:
    started = perf_counter()
    document = read_input(arguments)._document
    syntax = document.source_syntax()
    request = Substitution(
        [open_document(path) for path in arguments.rules],
        read_values(arguments.values, syntax),
        read_series(arguments.series, syntax),
    )
    summary = substitute_document(document, request, shrink_settings(arguments))
    for failure in summary.failures:
        complain(f"not shrunk: {failure}")
    say(summary.line(perf_counter() - started))
    return 1 if summary.failures else 0
