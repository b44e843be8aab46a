"""`casbridge reduce`."""

import sys
from argparse import ArgumentParser, Namespace
from time import perf_counter

from casbridge.api.ibp import reduce_integrals
from casbridge.cli.messages import say
from casbridge.cli.worker_arguments import add_worker_options
from casbridge.errors import InputError


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "The masters go to standard output, and the tables to results/, as with Kira.\n\n"
        "examples:\n"
        "  casbridge reduce jobs.yaml\n"
        "  casbridge reduce examples/double-box/jobs.yaml --apart\n"
        "  casbridge reduce jobs.yaml --shrink --series eps:2 --set_value t=-3"
    )
    parser.add_argument("job_file", metavar="JOBS.yaml", help="with the folder config beside it")
    extent = parser.add_mutually_exclusive_group()
    extent.add_argument(
        "--apart", action="store_true", help="write the tables in partial fractions"
    )
    extent.add_argument("--shrink", action="store_true", help="write the tables in a short form")
    extent.add_argument(
        "--masters-only", action="store_true", help="stop once the masters are known"
    )
    parser.add_argument(
        "--series", metavar="eps:N", help="set d = 4 - 2 eps, and expand through eps^N"
    )
    parser.add_argument(
        "--solver",
        choices=("auto", "exact", "modular"),
        default="auto",
        help="polynomials, or reconstruction from values modulo primes (default: by the size)",
    )
    parser.add_argument(
        "--all-seeds", action="store_true", help="also use the seeds that seem to add nothing"
    )
    short = parser.add_argument_group("with --shrink")
    short.add_argument(
        "--effort", type=int, choices=(1, 2, 3), default=2, help="1 is for gigabytes (default: 2)"
    )
    short.add_argument("--inline", action="store_true", help="write no definitions")
    kira = parser.add_argument_group("Kira's options")
    kira.add_argument(
        *("--set_value", "--set-value"),
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="give a variable a value; may be repeated",
    )
    kira.add_argument(
        *("--integral_ordering", "--integral-ordering"),
        type=int,
        metavar="N",
        help="Kira's ordering, 1 to 8",
    )
    add_worker_options(parser)


def _values(settings: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings:
        name, _, value = (part.strip() for part in setting.partition("="))
        if not (name and value):
            raise InputError(f"--set_value takes NAME=VALUE, and not {setting[:60]!r}")
        if values.setdefault(name, value) != value:
            raise InputError(f"--set_value gives {name} twice")
    return values


def run(arguments: Namespace) -> int:
    started = perf_counter()
    reduction = reduce_integrals(
        arguments.job_file,
        apart=arguments.apart,
        masters_only=arguments.masters_only,
        all_seeds=arguments.all_seeds,
        jobs=arguments.jobs,
        solver=arguments.solver,
        shrink=arguments.shrink,
        effort=arguments.effort,
        inline=arguments.inline,
        series=arguments.series,
        set_value=_values(arguments.set_value),
        integral_ordering=arguments.integral_ordering,
        scheduler=arguments.scheduler,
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
