"""The choice of primes."""

from functools import lru_cache
from typing import TYPE_CHECKING

from flint import fmpz

if TYPE_CHECKING:
    from random import Random

WORD_PRIME_BITS = 63
# The kernels reduce modulo 2^63 - c with two multiplications, which needs c below 2^30.
_OFFSET_BITS = 29


@lru_cache(maxsize=1024)
def prime_below(number: int, step: int = 1) -> int:
    """The first prime among `number`, `number - step`, `number - 2 step` and so on."""
    while not is_prime(number):
        number -= step
    return number


def is_prime(number: int) -> bool:
    return bool(fmpz(number).is_probable_prime())


def is_for_kernels(prime: int) -> bool:
    return 0 < (1 << WORD_PRIME_BITS) - prime < 2 << _OFFSET_BITS


def random_prime(random: "Random") -> int:
    """One of about six million primes just below 2^63. It is 1 modulo 4, so that i has a value."""
    return prime_below((1 << WORD_PRIME_BITS) - 3 - 4 * random.getrandbits(_OFFSET_BITS - 2), 4)
