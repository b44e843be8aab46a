"""The results of a reconstruction."""

from __future__ import annotations

from typing import TYPE_CHECKING, Self, TypeVar

from casbridge.api.decomposition import Decomposition
from casbridge.api.single_fraction import SingleFraction

if TYPE_CHECKING:
    from casbridge.reconstruction.probing.probes import Prober

Item = TypeVar("Item")


class Reconstruction:
    """What `reconstruct` returns. `str()` is the function's text.

    The method finite-field gives a `SingleFraction`, and the method padic a `Decomposition`. For
    a black box that returns a list, the result is a list of these, and it and its items all have
    the counts of the whole run. `==` compares values, and not counts.

    Attributes:
        probes: the number of calls of the black box, of whatever kind and for whatever purpose.
        reused_probes: the number of values that came from the store instead.
        overhead_seconds: the time spent outside the black box.
    """

    probes: int
    reused_probes: int
    overhead_seconds: float

    def _counted(self, prober: Prober) -> Self:
        self.probes = prober.calls
        self.reused_probes = prober.reused
        self.overhead_seconds = prober.overhead_seconds
        return self


class ReconstructedDecomposition(Decomposition, Reconstruction):
    """The result of the method padic."""


class ReconstructedList(list[Item], Reconstruction):
    """The results for a black box that returns a list."""

    def __str__(self) -> str:
        return "{" + ", ".join(map(str, self)) + "}"


class ReconstructedFraction(SingleFraction, Reconstruction):
    """The result of the method finite-field."""

    def __repr__(self) -> str:
        return self._repr_as("Reconstruction")


class DenominatorGuess(dict[str, int]):
    """The power of each candidate factor, by its text, as `guess_denominator` returns it.

    Attributes:
        complete: whether the denominator seems to have no other factor.
        probes: the number of calls of the black box.
    """

    complete: bool
    probes: int
