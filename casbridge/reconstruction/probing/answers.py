"""One call of the black box, and the kinds of numbers that it may answer with."""

from array import array
from collections.abc import Callable, Sequence
from operator import index
from time import perf_counter
from typing import Any, NamedTuple

from flint import fmpq, fmpz_mod, nmod

from casbridge.errors import InputError

Coordinates = tuple[int, ...]
BlackBox = Callable[[Coordinates, int | None], Any]
Probe = tuple[Coordinates, int | None]
Values = Sequence[Any]
"""One value for each entry: ints modulo a prime, or exact `fmpq`s. A pole has none."""


class Answer(NamedTuple):
    values: Values
    is_vector: bool
    seconds: float


def ask(black_box: BlackBox, probe: Probe) -> Answer:
    started = perf_counter()
    try:
        answer = black_box(*probe)
    except Exception as error:
        if _means_pole(error):
            return Answer((), False, perf_counter() - started)
        error.add_note(f"The black box was asked for its value at {place(probe)}.")
        raise
    seconds = perf_counter() - started
    answer = answer.tolist() if hasattr(answer, "tolist") else answer
    is_vector = isinstance(answer, list | tuple)
    if is_vector and not answer:
        raise InputError("the black box returned an empty list")
    items, modulus = answer if is_vector else [answer], probe[1]
    if modulus is None:
        return Answer([_rational(item) for item in items], is_vector, seconds)
    return Answer(residues(items, modulus), is_vector, seconds)


def residues(items: Values, prime: int) -> Values:
    """None of them, if the prime divides a denominator."""
    try:
        return array("Q", [_residue(item, prime) for item in items])
    except ZeroDivisionError:
        return ()


def place(probe: Probe) -> str:
    point, modulus = probe
    return f"{point} modulo {modulus}" if modulus else str(point)


def _means_pole(error: Exception) -> bool:
    """`pow(0, -1, modulus)`, Python's way to divide modulo a prime, raises a ValueError."""
    return isinstance(error, ZeroDivisionError) or (
        isinstance(error, ValueError) and "not invertible" in str(error)
    )


def _rational(value: Any) -> fmpq:
    if isinstance(value, fmpq):
        return value
    try:
        return fmpq(index(value.numerator), index(value.denominator))
    except (AttributeError, TypeError):
        raise InputError(
            f"the black box returned the {type(value).__name__} {str(value)[:40]},"
            " not an int or a Fraction"
        ) from None


def _residue(value: Any, prime: int) -> int:
    if isinstance(value, int):
        return value % prime
    if isinstance(value, nmod | fmpz_mod):
        if (modulus := int(value * 0 - 1) + 1) != prime:
            raise InputError(f"the black box answered modulo {modulus}, not modulo {prime}")
        return int(value)
    exact = _rational(value)
    return int(nmod(exact.p, prime) / nmod(exact.q, prime))
