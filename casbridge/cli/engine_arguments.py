"""The arguments that choose and limit the engine."""

from argparse import ArgumentParser, _ActionsContainer

from casbridge.engines.base import EngineSettings
from casbridge.engines.registry import BASIS_ALGORITHMS, ENGINE_NAMES, RUNNER_NAMES

_DEFAULTS = EngineSettings()


def add_engine_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("engine")
    group.add_argument(
        "--engine",
        default="auto",
        metavar="|".join(["auto", *ENGINE_NAMES]),
        help="default: auto, the fastest that can do the job",
    )
    add_basis_algorithm(group)
    group.add_argument("--timeout", type=float, metavar="SECONDS", help="time limit for each entry")
    group.add_argument(
        "--no-cache", dest="cache", action="store_false", help="keep no Gröbner bases on disk"
    )
    group.add_argument(
        "--no-verify", dest="verify", action="store_false", help="skip the check at random points"
    )
    add_runner_options(parser)


def add_basis_algorithm(group: _ActionsContainer) -> None:
    group.add_argument(
        "--basis-algorithm",
        choices=BASIS_ALGORITHMS,
        default=_DEFAULTS.basis_algorithm,
        help="Singular's Gröbner basis algorithm (default: %(default)s)",
    )


def add_runner_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("containers")
    group.add_argument(
        "--runner",
        choices=RUNNER_NAMES,
        default=_DEFAULTS.runner,
        help="where Singular and FORM run; in a container, --engine auto is Singular",
    )
    group.add_argument("--image", metavar="NAME", help=f"default: {_DEFAULTS.image}")
    group.add_argument(
        "--memory", metavar="SIZE", help=f"limit for each container (default: {_DEFAULTS.memory})"
    )
