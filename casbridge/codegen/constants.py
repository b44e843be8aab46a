"""Unknowns that are numbers, such as `7^(1/2)`, `Pi` and `I`."""

import re
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Number,
    Product,
    Symbol,
    SymbolicPower,
    integer_power,
)
from casbridge.algebra.known_functions import constant_named, radicand_text

_BITS = 160
_HIGHEST_ROOT = 64
_PI = fmpq(314159265358979323846264338327950288419716939937511, 10**50)
_RATIONAL = re.compile(r"-?[0-9]+(?:/[1-9][0-9]*)?")


class Constant(NamedTuple):
    """A power of a rational number, or of pi if `base` is None."""

    base: fmpq | None
    exponent: fmpq

    @property
    def is_complex(self) -> bool:
        return self.base is not None and self.base < 0

    def approximation(self) -> Expression:
        """A rational number, perhaps times `I`, with more digits than any fixed type holds."""
        base, degree = _PI if self.base is None else self.base, int(self.exponent.q)
        scaled = abs(base.p) * base.q ** (degree - 1) << _BITS * degree
        root = Number(fmpq(scaled.root(degree), base.q << _BITS))
        value = Product((root, Symbol("I"))) if self.is_complex else root
        return integer_power(value, int(self.exponent.p))

    def ball_code(self) -> str:
        """Python code for a ball of python-flint, at the working precision."""
        base = "arb.pi()" if self.base is None else f'arb(fmpq("{abs(self.base)}"))'
        root = f"{base}.root({self.exponent.q})" if self.exponent.q > 1 else base
        value = f"acb(0, {root})" if self.is_complex else root
        return value if self.exponent.p == 1 else f"{value} ** {self.exponent.p}"


IMAGINARY_UNIT = Constant(fmpq(-1), fmpq(1, 2))


def as_constant(leaf: Symbol | SymbolicPower) -> Constant | None:
    """None for an unknown that the caller of the evaluator must supply."""
    match leaf:
        case Symbol(name) if (constant := constant_named(name)) and constant.name == "Pi":
            return Constant(None, fmpq(1))
        case Symbol(name) if root := _RATIONAL.fullmatch(radicand_text(name) or ""):
            return Constant(fmpq(root[0]), fmpq(1, 2))
        case SymbolicPower(Number(base), Number(exponent)):
            if exponent.q <= _HIGHEST_ROOT and (base >= 0 or exponent.q == 2):
                return Constant(base, exponent)
    return None
