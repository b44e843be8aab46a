"""The arguments that say where the work runs."""

from argparse import ArgumentParser, _ActionsContainer


def add_jobs_option(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "-j", "--jobs", type=int, metavar="N", help="local processes (default: all cores)"
    )


def add_worker_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("workers").add_mutually_exclusive_group()
    add_jobs_option(group)
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
