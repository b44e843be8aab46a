"""Unknowns that are numbers, such as `7^(1/2)` and `Pi`, to more digits than any type holds."""

import re

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Number,
    Product,
    Symbol,
    SymbolicPower,
    integer_power,
)

_BITS = 160
_HIGHEST_ROOT = 64
_PI = fmpq(314159265358979323846264338327950288419716939937511, 10**50)
_SQUARE_ROOT = re.compile(r"(?:Sqrt|sqrt_?)[(\[](-?[0-9]+(?:/[1-9][0-9]*)?)[)\]]")


def constant_value(leaf: Symbol | SymbolicPower) -> Expression | None:
    """None for an unknown that the caller of the evaluator must supply."""
    match leaf:
        case Symbol("Pi" | "pi_"):
            return Number(_PI)
        case Symbol(name) if root := _SQUARE_ROOT.fullmatch(name):
            return _rational_power(fmpq(root[1]), fmpq(1, 2))
        case SymbolicPower(Number(base), Number(exponent)):
            return _rational_power(base, exponent)
    return None


def _rational_power(base: fmpq, exponent: fmpq) -> Expression | None:
    degree = int(exponent.q)
    if degree > _HIGHEST_ROOT or (base < 0 and degree != 2):
        return None
    scaled = abs(base.p) * base.q ** (degree - 1) << _BITS * degree
    root = Number(fmpq(scaled.root(degree), base.q << _BITS))
    return integer_power(Product((root, Symbol("I"))) if base < 0 else root, int(exponent.p))
