"""The functions and constants whose meaning casbridge knows, and their names in each program.

Rational arithmetic treats them as independent symbols. Conversion, LaTeX, sympy, generated code
and the numerical checks look them up here.
"""

import re
from typing import NamedTuple

from casbridge.patterns import lazy_pattern


class Known(NamedTuple):
    """`name` is Mathematica's. A constant has `arity` 0, and an empty field means no such name.

    `ball` is the method of FLINT's `acb` that evaluates it.
    """

    name: str
    arity: int
    maple: str
    form: str
    sympy: str
    latex: str
    ball: str


def _trigonometric(name: str) -> tuple[Known, Known]:
    has_macro = not name.endswith("h")
    latex = f"\\arc{name}" if has_macro else f"\\operatorname{{ar{name}}}"
    return (
        Known(name.title(), 1, name, f"{name}_", name, f"\\{name}", name),
        Known(f"Arc{name.title()}", 1, f"arc{name}", f"a{name}_", f"a{name}", latex, f"a{name}"),
    )


FUNCTIONS = (
    Known("Sqrt", 1, "sqrt", "sqrt_", "sqrt", "\\sqrt", "sqrt"),
    Known("Log", 1, "ln", "ln_", "log", "\\log", "log"),
    Known("Exp", 1, "exp", "exp_", "exp", "\\exp", "exp"),
    *(f for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh") for f in _trigonometric(name)),
    Known("Cot", 1, "cot", "", "cot", "\\cot", "cot"),
    Known("Abs", 1, "abs", "abs_", "Abs", "\\operatorname{abs}", ""),
    Known("Gamma", 1, "GAMMA", "", "gamma", "\\Gamma", "gamma"),
    Known("Zeta", 1, "Zeta", "", "zeta", "\\zeta", "zeta"),
    Known("PolyLog", 2, "polylog", "lin_", "polylog", "\\operatorname{Li}", ""),
    Known("PolyGamma", 2, "Psi", "", "polygamma", "\\psi", ""),
    Known("Binomial", 2, "binomial", "binom_", "binomial", "\\operatorname{binomial}", ""),
    Known("Factorial", 1, "factorial", "fac_", "factorial", "\\operatorname{factorial}", ""),
    Known("Conjugate", 1, "conjugate", "conjg_", "conjugate", "\\operatorname{conj}", ""),
)
CONSTANTS = (
    Known("Pi", 0, "Pi", "pi_", "pi", "\\pi", "pi"),
    Known("EulerGamma", 0, "gamma", "", "EulerGamma", "\\gamma_E", ""),
    Known("Catalan", 0, "Catalan", "", "Catalan", "\\mathrm{G}", ""),
)

# Lower case makes `Log`, `log` and `LOG` one key. Maple's `Psi` is too common a name for that.
_BY_HEAD = {
    spelling.lower(): function
    for function in FUNCTIONS
    for spelling in (function.name, function.maple, function.form, function.sympy)
    if spelling not in ("", "Psi")
} | {"log_": FUNCTIONS[1]}
CONSTANT_NAMES = {name: c for c in CONSTANTS for name in (c.name, c.form) if name}
_CALL = lazy_pattern(r"([^\W\d]\w*)([(\[])(.+)[)\]]", re.S)
_POLYLOGARITHM = lazy_pattern(r"li\d*|dilog|hpl|gpl")


def function_named(head: str, arity: int) -> Known | None:
    """In the spelling of any of the programs, in any case."""
    function = _BY_HEAD.get(head.lower())
    return function if function and function.arity == arity else None


def constant_named(name: str) -> Known | None:
    """Only by a name that is a variable in no dialect: `Pi` and `pi_`, but not `pi`."""
    return CONSTANT_NAMES.get(name)


def is_function_name(name: str) -> bool:
    """Whether `name(...)` is a call wherever round brackets can make one."""
    return name.lower() in _BY_HEAD or _POLYLOGARITHM.fullmatch(name.lower()) is not None


def known_call(unknown: str) -> tuple[Known, str] | None:
    """The function that a whole unknown calls, and the text of the arguments.

    With square brackets only Mathematica's name counts: `gamma[1]` is an indexed variable.
    """
    call = _CALL.fullmatch(unknown)
    function = _BY_HEAD.get(call[1].lower()) if call else None
    if not call or not function or (call[2] == "[" and call[1] not in (function.name, "sqrt")):
        return None
    depth, arity = 0, 1
    for mark in re.findall(r"[()\[\]{},]", call[3]):
        depth += (mark in "([{") - (mark in ")]}")
        arity += mark == "," and not depth
        if depth < 0:
            return None
    return (function, call[3]) if arity == function.arity else None


def radicand_text(unknown: str) -> str | None:
    """`x+1` for `Sqrt[x+1]`, in the spelling of any of the programs."""
    call = known_call(unknown)
    return call[1] if call and call[0].name == "Sqrt" else None
