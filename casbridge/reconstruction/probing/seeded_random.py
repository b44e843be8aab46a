"""Random numbers that depend only on a seed and on their purpose, not on earlier choices.

So all entries of a vector ask for the same points, and a resumed run asks for the stored ones.
"""

from functools import lru_cache
from hashlib import shake_256
from typing import NamedTuple

from casbridge.modular.primes import prime_below


class SeededRandom(NamedTuple):
    seed: int
    attempt: int = 0

    def numbers(self, count: int, bound: int, *purpose: object) -> tuple[int, ...]:
        """Numbers from 1 to `bound` - 1."""
        return _numbers(count, bound, (*self, *purpose))

    def number(self, bound: int, *purpose: object) -> int:
        return self.numbers(1, bound, *purpose)[0]

    def prime(self, bits: int, *purpose: object) -> int:
        """A prime in the top quarter of the numbers with so many bits."""
        return prime_below((1 << bits) - self.number(1 << (bits - 3), "prime", *purpose))


@lru_cache(maxsize=16384)
def _numbers(count: int, bound: int, purpose: tuple[object, ...]) -> tuple[int, ...]:
    size = bound.bit_length() // 8 + 5
    data = shake_256(repr((bound, purpose)).encode()).digest(size * count)
    words = (int.from_bytes(data[start : start + size]) for start in range(0, len(data), size))
    return tuple(word % (bound - 1) + 1 for word in words)
