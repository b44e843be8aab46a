"""Gröbner bases, kept in memory and on disk under a hash of their ideal and ordering."""

import os
from collections.abc import Callable
from contextlib import suppress

from casbridge.algebra.basis import Basis
from casbridge.algebra.ordering import Ordering
from casbridge.engines.base import EngineSettings
from casbridge.engines.common.renaming import Renaming
from casbridge.errors import CasbridgeError
from casbridge.formats.documents.files import atomic_output
from casbridge.system.cache import cache_folder
from casbridge.watch import activity

_FORMAT = "casbridge basis 1"
_MOST_TERMS_IN_MEMORY = 200_000


class BasisCache:
    """The disk cache is a convenience: a damaged or unwritable file costs only a computation."""

    def __init__(
        self, compute: Callable[[Ordering], Basis], settings: EngineSettings, folder: str = "bases"
    ) -> None:
        self._folder = folder
        self._compute = compute
        self._settings = settings
        self._in_memory: dict[Ordering, Basis] = {}
        self._terms_in_memory = 0

    def get(self, ordering: Ordering) -> Basis:
        basis = self.find(ordering)
        if basis is None:
            advice = _way_out(ordering, self._settings.shared)
            with activity(f"the Gröbner basis of {len(ordering.factors)} denominators", advice):
                basis = self._compute(ordering)
            self.add(basis)
        return basis

    def find(self, ordering: Ordering) -> Basis | None:
        basis = self._in_memory.get(ordering)
        if basis is None and (self._settings.basis or self._uses_disk()):
            renaming = Renaming(ordering)
            basis = read_basis(self._settings.basis, renaming) if self._settings.basis else None
            if basis is None and self._uses_disk():
                basis = _load(self._path(renaming), renaming)
            if basis is not None:
                self._remember(basis)
        return basis

    def add(self, basis: Basis) -> None:
        self._remember(basis)
        if self._uses_disk():
            path, body = self._path(Renaming(basis.ordering)), basis_text(basis)
            with suppress(OSError, CasbridgeError):
                os.makedirs(os.path.dirname(path), exist_ok=True)
                with atomic_output(path, durable=False) as file:
                    file.write(f"{body}\n{_digest(body)}\n")

    def _remember(self, basis: Basis) -> None:
        if self._terms_in_memory > _MOST_TERMS_IN_MEMORY:
            self._in_memory, self._terms_in_memory = {}, 0
        self._in_memory[basis.ordering] = basis
        self._terms_in_memory += sum(len(element.terms) for element in basis.elements)

    def _uses_disk(self) -> bool:
        return self._settings.cache and not os.environ.get("CASBRIDGE_NO_CACHE")

    def _path(self, renaming: Renaming) -> str:
        return os.path.join(cache_folder(), self._folder, f"{_digest(basis_problem(renaming))}.txt")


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
    from hashlib import sha256

    return sha256(text.encode()).hexdigest()


def _load(path: str, renaming: Renaming) -> Basis | None:
    with (
        suppress(OSError, UnicodeDecodeError, CasbridgeError),
        open(path, encoding="utf-8") as file,
    ):
        body, _, checksum = file.read().rstrip("\n").rpartition("\n")
        if checksum == _digest(body):
            return read_basis(body, renaming)
    return None
