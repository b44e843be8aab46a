"""The protocol that every engine follows."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering


class EngineSettings(NamedTuple):
    """`image` and `memory` are the container runner's. `basis` is a known one's `basis_text`.

    `shared` says that one basis serves all entries, for the advice when it takes long.
    """

    cache: bool = True
    basis_algorithm: str = "std"
    runner: str = "local"
    image: str = "casbridge-engines"
    memory: str = "8g"
    basis: str = ""
    shared: bool = False


class Engine(Protocol):
    """One ordering has one reduced basis and one normal form, so all engines agree."""

    name: str

    def version(self) -> str:
        """The version, and where the program was found."""

    def basis(self, ordering: Ordering) -> Basis:
        """The reduced Gröbner basis of the relations q*d = 1."""

    def reduce(self, value: FractionSum, ordering: Ordering) -> FractionSum:
        """The normal form of a value over `ordering.factors`, in the value's own ring."""


class BasisSource(Protocol):
    """Where an engine that computes no bases gets them."""

    def basis(self, ordering: Ordering) -> Basis: ...

    def prepare_bases(self, orderings: Iterable[Ordering]) -> None:
        """These will be asked for, and may be cheaper to compute together."""
