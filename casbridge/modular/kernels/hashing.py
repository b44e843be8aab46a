"""Finding items by a code of one word, and adding up the terms of a sparse row."""

from functools import cache
from random import Random

import numpy as np

from casbridge.modular.kernels.arithmetic import plus_product
from casbridge.modular.kernels.compiling import Array, helper, kernel

EMPTY = -1
_SCRAMBLE = 0x2545F4914F6CDD1D


@cache
def code_steps(size: int) -> Array:
    """Random words. The scalar product of a short integer vector with them is its code."""
    random = Random(size)
    return np.array([random.getrandbits(63) | 1 for _ in range(size)], np.int64)


@helper
def locate(slots: Array, codes: Array, code: int) -> int:
    """The slot that holds the number of the item with this code, or the empty one for it."""
    mask = len(slots) - 1
    slot = code * _SCRAMBLE >> 32 & mask
    while slots[slot] != EMPTY and codes[slots[slot]] != code:
        slot = slot + 1 & mask
    return slot


def slots_for(codes: Array, count: int) -> Array:
    """A hash table of the first `count` codes, with room for all."""
    slots = np.full(1 << (3 * len(codes) // 2 + 1).bit_length(), EMPTY, np.int32)
    _enter(slots, codes, count)
    return slots


@kernel
def _enter(slots: Array, codes: Array, count: int) -> None:
    for item in range(count):
        slots[locate(slots, codes, codes[item])] = item


@helper
def add_term(
    columns: Array,
    values: Array,
    places: Array,
    start: int,
    end: int,
    column: int,
    a: int,
    b: int,
    p: int,
) -> int:
    """Add a b in one column of the row from `start` to `end`, and return its new end.

    `places` has where each column was last put. It is checked here, and so never cleared.
    """
    place = places[column]
    if not (start <= place < end and columns[place] == column):
        place = places[column] = end
        columns[place], values[place] = column, 0
        end += 1
    values[place] = plus_product(values[place], a, b, p)
    return end
