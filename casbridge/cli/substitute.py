"""`casbridge substitute`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.calling import conclude, keywords
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.shrink import add_shrink_output_options
from casbridge.cli.substitution_arguments import add_series_option, add_set_option
from casbridge.cli.worker_arguments import add_worker_options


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
    return conclude(read_input(arguments).substitute(**keywords(arguments)), "not shrunk")
