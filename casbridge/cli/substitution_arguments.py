"""The arguments that set variables and ask for a series."""

from argparse import _ActionsContainer


def add_set_option(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--set",
        dest="values",
        metavar="NAME=EXPR",
        action="append",
        default=[],
        help="replace a variable, also in arguments; may be repeated, and all act at once",
    )


def add_series_option(parser: _ActionsContainer) -> None:
    parser.add_argument("--series", metavar="X:N", help="the Laurent expansion in X through X^N")
