"""What the user may choose about a decomposition."""

from collections.abc import Callable
from numbers import Real
from typing import Any, NamedTuple

from casbridge.algebra.expression import Expression
from casbridge.algebra.factor import Factor
from casbridge.algebra.ordering import Ordering
from casbridge.engines.base import EngineSettings
from casbridge.engines.registry import BASIS_ALGORITHMS, require_engine
from casbridge.errors import InputError

METHODS = ("groebner", "leinartas")
COEFFICIENT_FORMS = ("gather", "factor")
NO_ORDERING_IN_CHOSEN_VARIABLES = (
    "a decomposition in chosen variables takes no list of denominators and no ordering"
)


class _Fields(NamedTuple):
    engine: str = "auto"
    settings: EngineSettings = EngineSettings()
    shared: Ordering | None = None
    eliminate: tuple[Factor, ...] = ()
    timeout: float | None = None
    verify: bool = True
    method: str = "groebner"
    keep_nonlinear: bool = False
    variable: str | None = None
    expand: bool = False
    coefficients: str | Callable[[Expression], Expression] = "gather"
    gaussian: bool = False
    imaginary_unit: str = "I"
    variables: tuple[str, ...] = ()
    as_written: bool = False


class Options(_Fields):
    """With a `shared` ordering, all expressions use its denominators instead of their own.

    A `variable` asks for the univariate method, and the four fields after it belong to that method.
    `variables` ask for the parametric one. The fields that are not at their defaults are the
    fingerprint of a checkpoint, so their names and their `repr` must stay.
    """

    __slots__ = ()

    def changed(self, **changes: Any) -> "Options":
        """Unlike `_replace`, this checks the new combination."""
        return Options(**self._asdict() | changes)

    @property
    def chosen_variables(self) -> tuple[str, ...]:
        return self.variables if self.variable is None else (self.variable,)

    @property
    def method_name(self) -> str:
        if self.variable is not None:
            return "one variable"
        return "chosen variables" if self.variables else self.method

    def __init__(self, *_: Any, **__: Any) -> None:
        if self.method not in METHODS:
            raise InputError(f"unknown method {self.method!r}; choose {' or '.join(METHODS)}")
        if self.chosen_variables:
            self._check_chosen_variables()
        if self.variable is None and (self.gaussian or self.coefficients != "gather"):
            raise InputError("gaussian and coefficients need a variable: give var, with one name")
        if self.expand and not self.chosen_variables:
            raise InputError("expand, gaussian and coefficients need a variable: give var")
        if self.as_written and self.shared is not None:
            raise InputError("shared denominators have one form each; they cannot stay as written")
        require_engine(self.engine, self.settings)
        if self.settings.basis_algorithm not in BASIS_ALGORITHMS:
            raise InputError(f"the basis algorithm must be {' or '.join(BASIS_ALGORITHMS)}")
        if self.timeout is not None and not (isinstance(self.timeout, Real) and self.timeout > 0):
            raise InputError("the timeout must be a positive number of seconds")

    def _check_chosen_variables(self) -> None:
        if self.method != "groebner":
            raise InputError(f"give either a variable or the method {self.method}, not both")
        if self.shared is not None or self.eliminate or self.settings.basis:
            raise InputError(NO_ORDERING_IN_CHOSEN_VARIABLES)
        if self.engine not in ("auto", "flint") or self.settings.runner != "local":
            hint = "; `casbridge export form --var` writes a FORM procedure" * (
                self.engine == "form" and not self.variables
            )
            raise InputError(
                f"a decomposition in chosen variables runs in process, with the engine flint{hint}"
            )
        if not callable(self.coefficients) and self.coefficients not in COEFFICIENT_FORMS:
            raise InputError(f"coefficients must be {', '.join(COEFFICIENT_FORMS)} or a function")
