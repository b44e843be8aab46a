"""`casbridge apart`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.calling import conclude, keywords
from casbridge.cli.engine_arguments import add_engine_options
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.method_arguments import add_basis_option, add_method_options
from casbridge.cli.output_arguments import add_output_options
from casbridge.cli.worker_arguments import add_worker_options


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
    return conclude(read_input(arguments).apart(**keywords(arguments)))
