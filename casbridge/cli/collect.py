"""`casbridge collect`."""

from argparse import ArgumentParser, Namespace

from casbridge.api.exports import collect
from casbridge.cli.calling import conclude, keywords
from casbridge.cli.output_arguments import add_output_options
from casbridge.cli.worker_arguments import add_jobs_option


def configure(parser: ArgumentParser) -> None:
    parser.epilog = "example:\n  casbridge collect jobs -o table-apart.m"
    parser.add_argument("folder", metavar="DIR", help="a folder from `casbridge export`")
    add_output_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    return conclude(collect(**keywords(arguments)))
