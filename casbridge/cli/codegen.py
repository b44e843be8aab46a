"""`casbridge codegen`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext

from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.messages import say
from casbridge.codegen.numbers import NUMBER_TYPES
from casbridge.codegen.program import build_program
from casbridge.codegen.source import LANGUAGES, source_code
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.parsing.calls import split_arguments
from casbridge.formats.parsing.source import compact


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "The input may be raw, decomposed or abbreviated. It is evaluated as it is written:\n"
        "run `casbridge apart` first to evaluate its partial fractions.\n\n"
        "examples:\n"
        "  casbridge codegen table-apart.m --language c --type complex -o table.c\n"
        "  casbridge apart table.m | casbridge codegen - --language python -o table.py"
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
        "--prefix",
        default="casbridge",
        metavar="NAME",
        help="of all names in C, as in NAME_evaluate (default: %(default)s)",
    )
    parser.set_defaults(output_suffix=lambda given: ".c" if given.language == "c" else ".py")


def run(arguments: Namespace) -> int:
    order = None
    if arguments.variables is not None:
        order = [compact(name) for name in split_arguments(arguments.variables)]
    to_file = arguments.output not in (None, "-")
    with atomic_output(arguments.output) if to_file else nullcontext(sys.stdout) as output:
        program = build_program(read_input(arguments), order)
        output.write(source_code(program, arguments.language, arguments.type, arguments.prefix))
    shown = [*program.variables[:12], *["..."] * (len(program.variables) > 12)]
    count = len(program.results)
    say(
        f"{count:,} {'result' if count == 1 else 'results'} of"
        f" ({', '.join(shown)}), evaluated as written"
    )
    return 0
