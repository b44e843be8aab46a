"""Expanded polynomials with integer coefficients, in the text that FLINT prints for them."""

from collections.abc import Sequence

import numpy as np
from flint import fmpz

from casbridge.modular.kernels.arithmetic import add, multiply, power
from casbridge.modular.kernels.compiling import Array, integers, kernel

_PLUS, _MINUS, _TIMES, _POWER, _ZERO, _ONE, _NINE, _SPACE = b"+-*^019 "


def _bytes(text: str) -> Array:
    return np.frombuffer(bytearray(text.encode()), np.uint8)


def polynomial_text(exponents: Array, coefficients: list[int], names: Sequence[str]) -> str:
    """In lexicographic order. This is five times quicker than building the polynomial in FLINT."""
    order = np.lexsort(exponents.T[::-1])[::-1]
    ordered = [coefficients[term] for term in order.tolist()]
    try:
        numbers = " ".join(map(str, ordered))
    except ValueError:  # Python refuses to print very long integers.
        numbers = " ".join(str(fmpz(number)) for number in ordered)
    words = _bytes("".join(f"{name} " for name in names))
    text = np.empty(len(numbers) + len(order) * (len(words) + 21 * len(names) + 1), np.uint8)
    end = _write(integers(exponents[order]), _bytes(f"{numbers} "), words, text)
    return text[:end].tobytes().decode().removeprefix("+")


@kernel
def _write(exponents: Array, numbers: Array, names: Array, text: Array) -> int:
    end = read = 0
    for term in range(len(exponents)):
        if numbers[read] != _MINUS:
            text[end], end = _PLUS, end + 1
        while numbers[read] != _SPACE:
            text[end], end, read = numbers[read], end + 1, read + 1
        is_bare, read, name = text[end - 1] == _ONE and text[end - 2] < _ZERO, read + 1, 0
        for variable in range(exponents.shape[1]):
            exponent = exponents[term, variable]
            if exponent and is_bare:
                end, is_bare = end - 1, False
            elif exponent:
                text[end], end = _TIMES, end + 1
            while names[name] != _SPACE:
                if exponent:
                    text[end], end = names[name], end + 1
                name += 1
            name, scale = name + 1, 1
            if exponent > 1:
                text[end], end = _POWER, end + 1
                while 10 * scale <= exponent:
                    scale *= 10
                while scale:
                    text[end], end, scale = _ZERO + exponent // scale % 10, end + 1, scale // 10
    return end


class TextEvaluator:
    """Values at one point. It shares no code with the writer."""

    def __init__(self, names: Sequence[str], point: Sequence[int], p: int) -> None:
        self._codes = integers([int.from_bytes(name.encode()) % p for name in names])
        self._point, self._prime = integers(point), p

    def __call__(self, text: str) -> int:
        value = _text_value(_bytes(f"{text}+"), self._codes, self._point, self._prime)
        if value < 0:
            raise ValueError(f"not a polynomial in these variables: {text[:60]}")
        return value


@kernel
def _text_value(data: Array, codes: Array, point: Array, p: int) -> int:
    """Numbers are read in base 10 and names in base 256. Gives -1 at an unknown name."""
    total, term, base, word, length, is_number, is_exponent = 0, 1, 1, 0, 0, True, False
    for byte in data:
        if byte != _PLUS and byte != _MINUS and byte != _TIMES and byte != _POWER:
            is_digit = _ZERO <= byte <= _NINE
            is_number = is_number if length else is_digit
            if is_number and not is_digit:
                return -1
            digit = int(byte) - (_ZERO if is_number else 0)
            word, length = add(multiply(word, 10 if is_number else 256, p), digit, p), length + 1
            continue
        if length:
            if not is_number:
                variable = 0
                while variable < len(codes) and codes[variable] != word:
                    variable += 1
                if variable == len(codes):
                    return -1
                word = point[variable]
            base, is_exponent = power(base, word, p) if is_exponent else word, byte == _POWER
            if not is_exponent:
                term = multiply(term, base, p)
        if byte in (_PLUS, _MINUS):
            total = add(total, term, p) if length else total
            term = 1 if byte == _PLUS else p - 1
        word = length = 0
    return total
