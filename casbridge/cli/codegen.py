"""`casbridge codegen`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.calling import keywords
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.messages import say
from casbridge.codegen.numbers import NUMBER_TYPES
from casbridge.codegen.results import MASTER_ROLES
from casbridge.codegen.source import LANGUAGES


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "The input is evaluated as it is written, and each of its definitions once. So run\n"
        "`casbridge shrink` first for a faster evaluator.\n\n"
        "examples:\n"
        "  casbridge codegen table-apart.m --language c --type complex -o table.c\n"
        "  casbridge apart table.m | casbridge codegen - --language python -o table.py\n"
        "  casbridge codegen table.m --language python --type ball -o certain.py"
    )
    add_input(parser)
    parser.add_argument("--language", choices=LANGUAGES, required=True, help="python uses NumPy")
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument(
        "--type",
        choices=NUMBER_TYPES,
        metavar="TYPE",
        help="one of %(choices)s (default: double, or complex if the input contains I)",
    )
    parser.add_argument(
        "--variables", metavar="X,Y,...", help="the order of the arguments (default: by name)"
    )
    parser.add_argument(
        "--masters",
        choices=MASTER_ROLES,
        help="evaluate the coefficients of integrals and other functions, or take the functions as"
        " arguments (default: coefficients for an IBP table)",
    )
    parser.add_argument(
        "--prefix",
        default="casbridge",
        metavar="NAME",
        help="of all names in C, as in NAME_evaluate (default: %(default)s)",
    )
    parser.set_defaults(output_suffix=lambda given: ".c" if given.language == "c" else ".py")


def run(arguments: Namespace) -> int:
    evaluator = read_input(arguments).codegen(**keywords(arguments))
    say(f"{evaluator._description()}, evaluated as written")
    return 0
