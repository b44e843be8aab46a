"""`casbridge reduce`."""

import sys
from argparse import ArgumentParser, Namespace
from time import perf_counter

from casbridge.api.ibp import reduce_integrals
from casbridge.cli.messages import say
from casbridge.cli.worker_arguments import add_jobs_option


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "The masters go to standard output, and the tables to results/, as with Kira.\n\n"
        "examples:\n"
        "  casbridge reduce jobs.yaml\n"
        "  casbridge reduce examples/double-box/jobs.yaml --apart"
    )
    parser.add_argument("job_file", metavar="JOBS.yaml", help="with the folder config beside it")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument(
        "--apart", action="store_true", help="write the tables in partial fractions"
    )
    extent.add_argument(
        "--masters-only", action="store_true", help="stop once the masters are known"
    )
    parser.add_argument(
        "--all-seeds", action="store_true", help="also use the seeds that seem to add nothing"
    )
    add_jobs_option(parser)


def run(arguments: Namespace) -> int:
    started = perf_counter()
    reduction = reduce_integrals(
        arguments.job_file,
        apart=arguments.apart,
        masters_only=arguments.masters_only,
        all_seeds=arguments.all_seeds,
        jobs=arguments.jobs,
    )
    for master in reduction.masters:
        print(master)
    sys.stdout.flush()
    for path in reduction.files:
        say(f"wrote {path}")
    facts = [f"targets: {len(reduction.targets):,}", f"masters: {len(reduction.masters):,}"]
    if reduction.unreduced:
        facts.append(f"unreduced: {len(reduction.unreduced):,}")
    say(f"{', '.join(facts)}, {perf_counter() - started:.2f} s")
    return 0
