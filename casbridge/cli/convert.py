"""`casbridge convert`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.messages import say
from casbridge.formats.writing import OUTPUT_FORMATS
from casbridge.workflows.conversion import convert_document


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  casbridge convert table.m --to form -o table.inc\n"
        "  casbridge convert shrunk.m --inline"
    )
    add_input(parser)
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument(
        "--to", choices=OUTPUT_FORMATS, metavar="FORMAT", help="convert to one of: %(choices)s"
    )
    parser.add_argument("--inline", action="store_true", help="write all definitions out")


def run(arguments: Namespace) -> int:
    destination = None if arguments.output == "-" else arguments.output
    summary = convert_document(read_input(arguments), destination, arguments.to, arguments.inline)
    line = f"{summary.entries:,} {'entry' if summary.entries == 1 else 'entries'}"
    if summary.definitions:
        line += f", {summary.definitions:,} definition{'s' * (summary.definitions > 1)}"
    say(line)
    return 0
