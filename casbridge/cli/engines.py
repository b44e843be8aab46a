"""`casbridge engines`."""

from argparse import ArgumentParser, Namespace

from casbridge.api.engines import engine_versions
from casbridge.cli.calling import keywords
from casbridge.cli.engine_arguments import add_runner_options


def configure(parser: ArgumentParser) -> None:
    parser.epilog = "examples:\n  casbridge engines\n  casbridge engines --runner container"
    add_runner_options(parser)


def run(arguments: Namespace) -> int:
    for name, status in engine_versions(**keywords(arguments)).items():
        print(f"{name:10}{status}")
    return 0
