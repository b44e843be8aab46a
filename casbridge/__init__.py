"""Small, verified forms of large rational functions, by partial fractions.

>>> import casbridge
>>> result = casbridge.apart("(2*y-x)/(y*(x+y)*(y-x))")
>>> print(result)
-1/(2*(x-y)*y) + 3/(2*y*(x+y))
>>> result.evaluate(x=3, y=1)
Fraction(1, 8)

`casbridge.read("table.m").shrink().write("short.m")` makes a whole file small. `Table` has the
other operations on files; here is one made from text:

>>> table = casbridge.Table("{a -> (x^2+2*x*y+y^2)/(x*z+y*z), b -> 1/x - 1/x}")
>>> print(table.shrink(), end="")
{a -> (x+y)/z, b -> 0}

The names in `__all__` are the public interface. Subpackages are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from casbridge.errors import (
    CasbridgeError,
    EngineError,
    InputError,
    TimeLimitError,
    VerificationError,
)

if TYPE_CHECKING:
    from casbridge.api.apart import abbreviate_denominators, apart
    from casbridge.api.decomposition import Decomposition, Term
    from casbridge.api.denominator_set import DenominatorSet
    from casbridge.api.engines import engine_versions
    from casbridge.api.evaluator import Evaluator
    from casbridge.api.exports import collect
    from casbridge.api.formula import Formula
    from casbridge.api.ibp import Reduction, reduce_integrals
    from casbridge.api.leinartas import leinartas_violations
    from casbridge.api.reconstruction import (
        Reconstruction,
        ReconstructionError,
        guess_denominator,
        reconstruct,
        reconstruct_program,
    )
    from casbridge.api.shrink import ShortForm, shrink
    from casbridge.api.single_fraction import SingleFraction
    from casbridge.api.table import Check, Table, read
    from casbridge.api.table_items import Item

__version__ = "0.1.0"

__all__ = [
    "CasbridgeError",
    "Check",
    "Decomposition",
    "DenominatorSet",
    "EngineError",
    "Evaluator",
    "Formula",
    "InputError",
    "Item",
    "Reconstruction",
    "ReconstructionError",
    "Reduction",
    "ShortForm",
    "SingleFraction",
    "Table",
    "Term",
    "TimeLimitError",
    "VerificationError",
    "abbreviate_denominators",
    "apart",
    "collect",
    "engine_versions",
    "guess_denominator",
    "leinartas_violations",
    "read",
    "reconstruct",
    "reconstruct_program",
    "reduce_integrals",
    "shrink",
]

# The modules of casbridge.api. Each is imported on first use, because start-up time counts.
_NAMES_IN = {
    "apart": ["abbreviate_denominators", "apart"],
    "decomposition": ["Decomposition", "Term"],
    "denominator_set": ["DenominatorSet"],
    "engines": ["engine_versions"],
    "evaluator": ["Evaluator"],
    "exports": ["collect"],
    "formula": ["Formula"],
    "ibp": ["Reduction", "reduce_integrals"],
    "leinartas": ["leinartas_violations"],
    "reconstruction": [
        "Reconstruction",
        "ReconstructionError",
        "guess_denominator",
        "reconstruct",
        "reconstruct_program",
    ],
    "shrink": ["ShortForm", "shrink"],
    "single_fraction": ["SingleFraction"],
    "table": ["Check", "Table", "read"],
    "table_items": ["Item"],
}

if not TYPE_CHECKING:  # Else type checkers would accept any name.

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_IN.items():
            if name in names:
                globals()[name] = getattr(import_module(f"casbridge.api.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'casbridge' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
