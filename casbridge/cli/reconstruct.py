"""`casbridge reconstruct`."""

from argparse import ArgumentParser, Namespace

from casbridge.api.reconstruction import reconstruct_program
from casbridge.cli.calling import conclude, file_path, keywords
from casbridge.cli.input_arguments import add_reading_options, read_input
from casbridge.cli.worker_arguments import add_jobs_option
from casbridge.errors import InputError
from casbridge.workflows.reconstructing import METHODS


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  casbridge reconstruct coefficient.m --method padic --denominators alphabet.m\n"
        "  casbridge reconstruct --program './solver family.yaml' --variables d,s,t -o table.m"
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", metavar="FILE", help="the black box; - is standard input"
    )
    source.add_argument("-e", "--expression", metavar="EXPR", help="the black box itself")
    add_reading_options(parser)
    source.add_argument(
        "--program",
        metavar="COMMAND",
        help="a program that reads lines `MODULUS X1 X2 ...` (0 for exact values) and answers"
        " each with a line of values, or with `pole`",
    )
    parser.add_argument("--variables", metavar="X,Y,...", help="the names of the program's X1, X2")
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="one fraction (finite-field, the default), or partial fractions (padic)",
    )
    parser.add_argument(
        "--denominators", type=file_path, metavar="FILE", help="a list of candidate factors"
    )
    parser.add_argument("--max-probes", type=int, metavar="N", help="give up after so many probes")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this time")
    parser.add_argument(
        "--store",
        metavar="FILE",
        help="keep the probes here, and reuse them (default: OUT.probes, until the run succeeds)",
    )
    add_jobs_option(parser)
    parser.add_argument("--seed", type=int, default=0, help="chooses the points (default: 0)")


def run(arguments: Namespace) -> int:
    if (arguments.program is None) != (arguments.variables is None):
        raise InputError("--program and --variables go together")
    if arguments.program is not None:
        return conclude(reconstruct_program(**keywords(arguments)))
    options = keywords(arguments, "program", "variables")
    return conclude(read_input(arguments).reconstruct(**options))
