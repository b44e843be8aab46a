"""The engines that are installed."""

from __future__ import annotations

from typing import TYPE_CHECKING

from casbridge.api.plans import runner_settings
from casbridge.engines.registry import ENGINE_NAMES, PROGRAMS, get_engine, how_to_get, is_available
from casbridge.errors import EngineError

if TYPE_CHECKING:
    from casbridge.api.types import Runner
    from casbridge.engines.base import EngineSettings


def engine_versions(
    *, runner: Runner = "local", image: str | None = None, memory: str | None = None
) -> dict[str, str]:
    """Each engine's version, or why it cannot be used. The arguments are those of `apart`."""
    settings = runner_settings(runner, image, memory)
    names = PROGRAMS if runner == "container" else ENGINE_NAMES
    return {name: _status(name, settings) for name in names}


def _status(name: str, settings: EngineSettings) -> str:
    if not is_available(name, settings):
        return f"not found; {how_to_get(name)}"
    try:
        return get_engine(name, settings).version()
    except EngineError as error:
        return f"found but not working: {error}"
