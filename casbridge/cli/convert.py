"""`casbridge convert`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.calling import conclude, keywords
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.formats.writing import OUTPUT_FORMATS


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
    return conclude(read_input(arguments).convert(**keywords(arguments)))
