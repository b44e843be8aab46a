"""The types of the public functions' arguments. Only type checkers import this module."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar

from casbridge.api.denominator_set import DenominatorSet
from casbridge.api.formula import Formula


class SympyExpression(Protocol):
    def as_numer_denom(self) -> Any: ...


class Array(Protocol):
    """A sympy matrix or a NumPy array."""

    def tolist(self) -> Any: ...


class DaskClient(Protocol):
    """A client or a cluster of `distributed`."""

    @property
    def dashboard_link(self) -> Any: ...


Scheduler: TypeAlias = str | DaskClient
FilePath: TypeAlias = str | PathLike[str]
Variable: TypeAlias = str | SympyExpression
Variables: TypeAlias = Variable | Sequence[Variable]
ExpressionLike: TypeAlias = str | int | float | Fraction | Formula | SympyExpression
Expressions: TypeAlias = ExpressionLike | Array | PathLike[str] | Sequence["Expressions"]
Values: TypeAlias = Mapping[Any, ExpressionLike] | str | Sequence[str]
SeriesOrder: TypeAlias = tuple[Variable, int] | str
Candidates: TypeAlias = Expressions | Iterable[ExpressionLike]

Number: TypeAlias = int | Fraction
Answer = TypeVar("Answer")
BlackBox: TypeAlias = Callable[[Any, Any], Answer]
"""Called with a tuple of ints, and with a prime or None. Many boxes take only one of the two."""

Method: TypeAlias = Literal["groebner", "leinartas"]
Engine: TypeAlias = Literal["auto", "flint", "singular", "form", "sympy"]
BasisAlgorithm: TypeAlias = Literal["std", "slimgb"]
Runner: TypeAlias = Literal["local", "container"]
Coefficients: TypeAlias = Literal["gather", "factor"]
ReconstructionMethod: TypeAlias = Literal["finite-field", "padic"]
Dialect: TypeAlias = Literal["plain", "mathematica", "form", "maple"]
OutputFormat: TypeAlias = Literal[
    "mathematica", "form", "pfd", "json", "latex", "fire", "reduze", "maple"
]
Effort: TypeAlias = Literal[1, 2, 3]
MasterRole: TypeAlias = Literal["coefficients", "arguments"]
Language: TypeAlias = Literal["c", "python"]
NumberType: TypeAlias = Literal[
    "double", "complex", "long-double", "long-complex", "quad", "quad-complex", "ball"
]


class ApartOptions(TypedDict, total=False):
    method: Method
    keep_nonlinear: bool
    as_written: bool
    expand: bool
    gaussian: bool
    coefficients: Coefficients | Callable[[Any], Any]
    denominators: DenominatorSet | Expressions | None
    shared: bool
    eliminate: Expressions
    blocks: Expressions | None
    basis: FilePath | None
    engine: Engine
    basis_algorithm: BasisAlgorithm
    runner: Runner
    image: str | None
    memory: str | None
    timeout: float | None
    cache: bool
    verify: bool


class ShrinkOptions(TypedDict, total=False):
    effort: Effort
    inline: bool
    definitions: FilePath | None
    output: FilePath | None
    to: OutputFormat | None
    jobs: int | None
    scheduler: Scheduler | None
    checkpoint: FilePath | None
    progress: bool
    report: FilePath | None


class ProbingOptions(TypedDict, total=False):
    max_probes: int | None
    store: FilePath | None
    jobs: int | None
    seed: int
    timeout: float | None
