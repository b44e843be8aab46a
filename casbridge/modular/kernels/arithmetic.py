"""Arithmetic modulo p = 2^63 - c, with c below 2^30, for use inside kernels.

A sum of products is kept in two words, and reduced once at its end.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from casbridge.modular.kernels.compiling import helper

_WORD, _DOUBLE_WORD = ir.IntType(64), ir.IntType(128)
_PAIR: Any = types.UniTuple(types.int64, 2)  # type: ignore[no-untyped-call]
_LOW_BITS = (1 << 63) - 1


def _multiply_add(_context: Any, high: Any, low: Any, a: Any, b: Any) -> Any:
    """The two words of (high, low) + a b, all taken as unsigned."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        high, low, a, b = (builder.zext(word, _DOUBLE_WORD) for word in arguments)
        shift = ir.Constant(_DOUBLE_WORD, 64)
        total = builder.add(builder.or_(builder.shl(high, shift), low), builder.mul(a, b))
        words = builder.lshr(total, shift), total
        return context.make_tuple(builder, _PAIR, [builder.trunc(word, _WORD) for word in words])

    return _PAIR(*[types.int64] * 4), generate


multiply_add: Any = intrinsic(_multiply_add)


@helper
def subtract(a: int, b: int, p: int) -> int:
    difference = a - b
    return difference + (difference >> 63 & p)


@helper
def add(a: int, b: int, p: int) -> int:
    return subtract(a, p - b, p)


@helper
def accumulate(high: int, low: int, a: int, b: int, p: int) -> tuple[int, int]:
    """Add a b to a sum of two words, and keep the high one below p."""
    high, low = multiply_add(high, low, a, b)
    return subtract(high, p, p), low


@helper
def residue(high: int, low: int, p: int) -> int:
    """Two words modulo p, from 2^64 = 2 c and 2^63 = c."""
    c = _LOW_BITS - p + 1
    high, low = multiply_add(0, low, high, 2 * c)
    return subtract((low & _LOW_BITS) + (2 * high - (low >> 63)) * c, p, p)


@helper
def plus_product(total: int, a: int, b: int, p: int) -> int:
    high, low = multiply_add(0, total, a, b)
    return residue(high, low, p)


@helper
def multiply(a: int, b: int, p: int) -> int:
    high, low = multiply_add(0, 0, a, b)
    return residue(high, low, p)


@helper
def power(base: int, exponent: int, p: int) -> int:
    result = 1
    while exponent:
        if exponent & 1:
            result = multiply(result, base, p)
        base = multiply(base, base, p)
        exponent >>= 1
    return result


@helper
def inverse(a: int, p: int) -> int:
    """By Euclid's algorithm. The inverse of 0 is 0."""
    previous, cofactor, previous_cofactor = p, 1, 0
    while a:
        quotient = previous // a
        previous, a = a, previous - quotient * a
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    return previous_cofactor + (previous_cofactor >> 63 & p)
