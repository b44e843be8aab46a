"""`casbridge shrink`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.calling import conclude, keywords
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.substitution_arguments import add_series_option
from casbridge.cli.worker_arguments import add_worker_options
from casbridge.formats.writing import OUTPUT_FORMATS


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  casbridge shrink table.m -o table-short.m\n"
        "  casbridge shrink box.tables --to mathematica -o box.m"
    )
    add_input(parser)
    add_series_option(parser)
    add_shrink_output_options(parser)
    add_worker_options(parser)


def add_shrink_output_options(parser: ArgumentParser) -> None:
    output = parser.add_argument_group("output")
    output.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    output.add_argument(
        "--to", choices=OUTPUT_FORMATS, metavar="FORMAT", help="convert to one of: %(choices)s"
    )
    definitions = output.add_mutually_exclusive_group()
    definitions.add_argument("--inline", action="store_true", help="write no definitions")
    definitions.add_argument(
        "--definitions",
        metavar="FILE",
        help="leave the short symbols in place, and write their rules to FILE",
    )
    output.add_argument(
        "--effort",
        type=int,
        choices=(1, 2, 3),
        default=2,
        help="1 is for gigabytes, and 3 allows 15 times the work (default: 2)",
    )
    output.add_argument("--report", metavar="FILE.json", help="write figures for each entry")


def run(arguments: Namespace) -> int:
    return conclude(read_input(arguments).shrink(**keywords(arguments)))
