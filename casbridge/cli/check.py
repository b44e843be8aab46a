"""`casbridge check`."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.calling import keywords
from casbridge.cli.input_arguments import add_reading_options, read_file
from casbridge.cli.worker_arguments import add_jobs_option
from casbridge.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "Rules pair up by their left sides, in any order, and other entries by position.\n"
        "exit status: 0 equal, 1 different, 2 a file cannot be read\n\n"
        "example:\n"
        "  casbridge check table.m table-apart.inc"
    )
    parser.add_argument("first", metavar="A", help="a file in any format; - is standard input")
    parser.add_argument("second", metavar="B", help="the file to compare it with")
    add_reading_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    if arguments.first == arguments.second == "-":
        raise InputError("only one of the two files can be standard input")
    first, second = read_file(arguments.first, arguments), read_file(arguments.second, arguments)
    check = first.check(second, **keywords(arguments, "first", "second"))
    for difference in check.differences:
        print(difference)
    print(check)
    return 0 if check else 1
