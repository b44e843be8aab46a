"""The arguments that name the input, and say how to read it."""

from argparse import ArgumentParser, Namespace
from typing import Any

from casbridge.api.table import Table, read
from casbridge.cli.calling import READING_OPTIONS
from casbridge.formats.parsing.source import Syntax


def add_input(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="the input; - is standard input")
    source.add_argument("-e", "--expression", metavar="EXPR", help="the input itself")
    add_reading_options(parser)


def add_reading_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="dialect",
        choices=[syntax.value for syntax in Syntax],
        help="the input's dialect (default: from its content and extension)",
    )
    parser.add_argument(
        "--polyratfun", metavar="NAME", help="FORM's PolyRatFun, if the input does not declare it"
    )
    parser.add_argument(
        "--with-definitions",
        metavar="FILE",
        help="rules for the input's short symbols (default: the file that its first line names)",
    )


def read_input(arguments: Namespace) -> Table:
    if arguments.file is None:
        return Table(arguments.expression, **_reading_options(arguments))
    return read_file(arguments.file, arguments)


def read_file(path: str, arguments: Namespace) -> Table:
    """For a command that calls `add_reading_options`."""
    return read(path, **_reading_options(arguments))


def _reading_options(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in READING_OPTIONS}
