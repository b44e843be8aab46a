"""Gröbner bases, kept in memory and on disk under a hash of their ideal and ordering."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from casbridge.algebra.basis import Basis
from casbridge.algebra.ordering import Ordering
from casbridge.engines.base import EngineSettings
from casbridge.engines.renaming import Renaming
from casbridge.errors import CasbridgeError
from casbridge.formats.documents.files import atomic_output
from casbridge.system.cache import cache_folder
from casbridge.watch import activity

_FORMAT = "casbridge basis 1"


class BasisCache:
    """The disk cache is a convenience: a damaged or unwritable file costs only a computation."""

    def __init__(
        self, compute: Callable[[Ordering], Basis], settings: EngineSettings, folder: str = "bases"
    ) -> None:
        self._folder = folder
        self._compute = compute
        self._settings = settings
        self.get = lru_cache(maxsize=256)(self._load_or_compute)

    def _load_or_compute(self, ordering: Ordering) -> Basis:
        renaming = Renaming(ordering)
        problem = basis_problem(renaming)
        if known := read_basis(self._settings.basis, renaming):
            return known
        path = Path(cache_folder(), self._folder, f"{_digest(problem)}.txt")
        use_disk = self._settings.cache and not os.environ.get("CASBRIDGE_NO_CACHE")
        if use_disk and (stored := _load(path, renaming)):
            return stored
        advice = _way_out(ordering, self._settings.shared)
        with activity(f"the Gröbner basis of {len(ordering.factors)} denominators", advice):
            basis = self._compute(ordering)
        if use_disk:
            body = basis_text(basis)
            with suppress(OSError, CasbridgeError):
                path.parent.mkdir(parents=True, exist_ok=True)
                with atomic_output(path) as file:
                    file.write(f"{body}\n{_digest(body)}\n")
        return basis


def _way_out(ordering: Ordering, is_shared: bool) -> str:
    other = "--engine flint" if ordering.is_linear else "--keep-nonlinear or --var X"
    if is_shared:
        return (
            "a basis for each entry (`casbridge apart` with no shared list) or fewer denominators"
            f" is much cheaper, and `apart` with {other} needs none"
        )
    return f"{other} needs no such basis"


def basis_text(basis: Basis) -> str:
    renaming = Renaming(basis.ordering)
    return "\n".join([basis_problem(renaming), *map(renaming.sum_text, basis.elements)])


def read_basis(text: str, renaming: Renaming) -> Basis | None:
    """None if the text is that of another ordering's basis."""
    header, *elements = text.split("\n")
    if header != basis_problem(renaming):
        return None
    return Basis(renaming.ordering, map(renaming.read, elements))


def basis_problem(renaming: Renaming) -> str:
    sizes = [len(block) for block in renaming.ordering.blocks]
    return f"{_FORMAT}; blocks {sizes}; denominators {', '.join(renaming.denominators())}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _load(path: Path, renaming: Renaming) -> Basis | None:
    with suppress(OSError, UnicodeDecodeError, CasbridgeError):
        body, _, checksum = path.read_text(encoding="utf-8").rstrip("\n").rpartition("\n")
        if checksum == _digest(body):
            return read_basis(body, renaming)
    return None
