"""`casbridge collect`."""

from argparse import ArgumentParser, Namespace
from shlex import quote
from time import perf_counter

from casbridge.cli.messages import complain
from casbridge.cli.output_arguments import add_output_options, conclude, output_settings
from casbridge.cli.worker_arguments import add_jobs_option
from casbridge.errors import CasbridgeError
from casbridge.workflows.exports.collect import Collection
from casbridge.workflows.tables.run import decompose_table


def configure(parser: ArgumentParser) -> None:
    parser.epilog = "example:\n  casbridge collect jobs -o table-apart.m"
    parser.add_argument("folder", metavar="DIR", help="a folder from `casbridge export`")
    add_output_options(parser)
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    started = perf_counter()
    collection = Collection(arguments.folder)
    if faults := collection.faults(arguments.jobs):
        for fault in faults:
            complain(fault)
        raise CasbridgeError(
            f"{len(faults)} of {len(collection.manifest.chunks)} chunks cannot be used, so nothing"
            f" was written; delete any that are wrong, and run sh {quote(arguments.folder)}/run.sh"
        )
    settings = output_settings(arguments)._replace(source=collection.source, jobs=arguments.jobs)
    summary = decompose_table(collection.document, collection.plan, settings, collection.results)
    return conclude(summary, True, perf_counter() - started)
