"""The commands, and the parser that has the options of one of them."""

from argparse import SUPPRESS, ArgumentParser
from importlib import import_module

import casbridge
from casbridge.cli.several_inputs import allow_several_inputs
from casbridge.cli.usage import CommandParser
from casbridge.notices import DEBUG, INFO, WARNING
from casbridge.system.stopping import uninterrupted

# Each is a module here with `configure(parser)` and `run(arguments) -> int`. Only the one that
# is called is imported, because start-up time counts.
COMMANDS = {
    "shrink": "write the shortest equal form of a table or an amplitude",
    "apart": "decompose rational functions into partial fractions",
    "substitute": "insert tables of rules, set variables, and expand in a series",
    "check": "say whether two files are equal in value",
    "convert": "change the format of a file, or write its definitions out",
    "codegen": "write a numerical evaluator in C or Python",
    "export": "write files for FORM, or a folder of Singular jobs for a cluster",
    "collect": "read and verify the results of exported Singular jobs",
    "reconstruct": "find a rational function from its values",
    "reduce": "reduce Feynman integrals to master integrals, from Kira's job files",
    "engines": "list the engines that were found, with their versions",
    "completion": "write the script for tab completion in bash or zsh",
}


def build_parser(words: list[str]) -> CommandParser:
    """The parser for a command line, which is given without the program's name."""
    parser = CommandParser(
        prog="casbridge",
        description="Fast, verified partial fractions of large rational functions.",
        epilog="exit status: 0 done, 1 the computation or a check failed, 2 bad input or usage",
    )
    parser.add_argument("--version", action="version", version=f"casbridge {casbridge.__version__}")
    _add_message_options(parser)
    parser.set_defaults(level=INFO, takes_several_inputs=False)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    called = next((word for word in words if not word.startswith("-")), None)
    for name, summary in COMMANDS.items():
        if called in COMMANDS and name != called:
            continue
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
        )
        if name == called:
            with uninterrupted():  # An exception while python-flint loads can crash Python.
                module = import_module(f"casbridge.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
            for each in command, *command.subcommands().values():
                _add_message_options(each)
                allow_several_inputs(each)
    return parser


def _add_message_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("messages", argument_default=SUPPRESS)
    for flags, level, text in (
        (("-q", "--quiet"), WARNING, "show only warnings and errors"),
        (("-v", "--verbose"), DEBUG, "also show each step, and where an error arose"),
    ):
        group.add_argument(*flags, dest="level", action="store_const", const=level, help=text)
