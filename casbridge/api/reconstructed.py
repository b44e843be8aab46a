"""The results of a reconstruction."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Self

from casbridge.algebra.expression import Expression
from casbridge.api.decomposition import Decomposition
from casbridge.reconstruction.probing.probes import Prober


class Reconstruction:
    """What `reconstruct` returns. `str()` is the function's text.

    The method finite-field gives one fraction, with `numerator`, `denominator`, `evaluate` and
    `to_sympy`. The method padic gives a `Decomposition`. For a black box that returns a list,
    the result is a list of these, and it and its items all have the counts of the whole run.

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


class ReconstructedList(list[Reconstruction], Reconstruction):
    """The results for a black box that returns a list."""

    def __str__(self) -> str:
        return "{" + ", ".join(map(str, self)) + "}"


class ReconstructedFraction(Reconstruction):
    """The result of the method finite-field: one fraction in lowest terms."""

    def __init__(self, single_term: Decomposition) -> None:
        self._term = single_term

    @property
    def numerator(self) -> str:
        """A polynomial with rational coefficients."""
        return next((term.numerator for term in self._term.terms), "0")

    @property
    def denominator(self) -> tuple[tuple[str, int], ...]:
        """Each irreducible factor, with its power."""
        return next((term.denominator for term in self._term.terms), ())

    def evaluate(self, point: Mapping[Any, Any] | None = None, /, **values: Any) -> Fraction:
        """The exact value where the variables take rational values: `evaluate(x=1, y="1/3")`."""
        return self._term.evaluate(point, **values)

    def to_sympy(self) -> Any:
        """A sympy expression, in the symbols that were given as variables."""
        return self._term.to_sympy()

    def __str__(self) -> str:
        return str(self._term)

    def __repr__(self) -> str:
        return f"Reconstruction({str(self)!r})"

    def _as_expression(self, originals: dict[str, Any]) -> Expression:
        return self._term._as_expression(originals)


class DenominatorGuess(dict[str, int]):
    """The power of each candidate factor, by its text, as `guess_denominator` returns it.

    Attributes:
        complete: whether the denominator seems to have no other factor.
        probes: the number of calls of the black box.
    """

    complete: bool
    probes: int
