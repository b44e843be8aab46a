"""Points at which coefficients are evaluated."""

from collections.abc import Callable
from random import Random
from typing import NamedTuple

from flint import fmpq, nmod

from casbridge.ibp.coefficients import Coefficient, Field
from casbridge.modular.primes import random_prime


class ModularPoint(NamedTuple):
    prime: int
    coordinates: list[fmpq]
    value: Callable[[Coefficient], nmod]


def modular_point(field: Field, random: Random) -> ModularPoint:
    """A point modulo a prime of one word, both drawn from `random`."""
    prime = random_prime(random)
    coordinates = [fmpq(random.getrandbits(61)) for _ in field.ring.names]
    value = field.evaluator(coordinates, lambda x: nmod(x.p, prime) / nmod(x.q, prime))
    return ModularPoint(prime, coordinates, value)
