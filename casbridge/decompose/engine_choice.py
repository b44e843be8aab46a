"""Which engine takes a job."""

from casbridge.algebra.ordering import Ordering
from casbridge.decompose.options import Options
from casbridge.engines.base import Engine, EngineSettings
from casbridge.engines.registry import get_engine, how_to_get, is_available
from casbridge.notices import notify_once


def choose_engine(ordering: Ordering, options: Options) -> Engine:
    """The engine that was asked for, or for `auto` the fastest that can do the job."""
    settings = options.settings._replace(shared=options.shared is not None)
    return get_engine(engine_name(ordering, options), settings)


def engine_name(ordering: Ordering, options: Options) -> str:
    if options.engine != "auto":
        return options.engine
    # Whoever asks for a container gets one, and FLINT does not run there.
    if ordering.is_linear and options.settings.runner == "local":
        return "flint"
    if is_available("singular", options.settings):
        return "singular"
    if not options.settings.basis:
        notify_once(
            "computing the Gröbner basis in process; Singular is faster for a large one: "
            + how_to_get("singular")
        )
    return "flint"


def has_budget(options: Options) -> bool:
    """Whether an entry may keep its nonlinear denominators if they are out of reach.

    A container and a basis algorithm ask for Singular, as naming it does.
    """
    settings, default = options.settings, EngineSettings()
    return (
        (options.method, options.engine, options.shared) == ("groebner", "auto", None)
        and settings.runner == default.runner
        and settings.basis_algorithm == default.basis_algorithm
    )
