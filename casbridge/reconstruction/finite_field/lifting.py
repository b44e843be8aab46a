"""From residues to rational numbers: Chinese remainders and rational reconstruction."""

from collections.abc import Iterator, Mapping
from math import lcm
from typing import NamedTuple

from flint import fmpq, nmod

from casbridge.modular.primes import WORD_PRIME_BITS
from casbridge.reconstruction.failures import PRIMES, MismatchError, past_limit
from casbridge.reconstruction.finite_field.exponents import Exponents, Monomial
from casbridge.reconstruction.finite_field.zippel import Evaluate, Image, interpolate, refit
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.watch import tick

# A residue passes for a fraction this much shorter than the modulus about once in 2^bits / 40.
LIKELY_SPARE_BITS = 30
_SURE_SPARE_BITS = 40
_PLAUSIBLE_SPARE_BITS = 8


class Guess(NamedTuple):
    value: fmpq
    spare_bits: int


def primes(random: SeededRandom, bits: int = WORD_PRIME_BITS) -> Iterator[int]:
    """The same primes for every entry and every step, up to the limit."""
    yield from (random.prime(bits, index) for index in range(PRIMES.value))
    raise past_limit(PRIMES, "the number of primes that its coefficients take")


def simplest_fraction(residue: int, modulus: int) -> Guess:
    """Monagan's maximal quotient rational reconstruction, which needs no balance in size."""
    if not residue:
        return Guess(fmpq(0), modulus.bit_length())
    previous, remainder, previous_cofactor, cofactor = modulus, residue, 0, 1
    largest, best = 0, (0, 1)
    while remainder and previous > largest:
        quotient, rest = divmod(previous, remainder)
        if quotient > largest:
            largest, best = quotient, (remainder, cofactor)
        previous, remainder = remainder, rest
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    return Guess(fmpq(*best), largest.bit_length())


def residue_of(value: fmpq, prime: int) -> int:
    try:
        return int(nmod(value.p, prime) / nmod(value.q, prime))
    except ZeroDivisionError:
        raise MismatchError from None


class Lifter:
    """A polynomial's coefficients, over several primes. Certain ones are not solved for again."""

    def __init__(self) -> None:
        self.guesses: dict[Monomial, Guess] = {}
        self._open: dict[Monomial, int] = {}
        self._modulus = 1

    @property
    def is_sure(self) -> bool:
        return not self._open

    @property
    def is_plausible(self) -> bool:
        """Whether the guesses share a denominator. Wrong ones do not, and are slow to test."""
        return all(guess.spare_bits >= _PLAUSIBLE_SPARE_BITS for guess in self.guesses.values())

    def coefficients(self) -> dict[Monomial, fmpq]:
        return {monomial: guess.value for monomial, guess in self.guesses.items()}

    def image(self, prime: int) -> Image:
        return {
            monomial: residue_of(guess.value, prime) for monomial, guess in self.guesses.items()
        }

    def learn(
        self, evaluate: Evaluate, anchors: Coordinates, exponents: Exponents, prime: int
    ) -> Image:
        """Probe modulo one more prime, and return the polynomial's image there."""
        if self._modulus == 1:
            image = interpolate(evaluate, anchors, exponents, prime)
        else:
            sure = {m: value for m, value in self.image(prime).items() if m not in self._open}
            image = sure | refit(evaluate, anchors, list(self._open), sure, prime)
        self.add(image, prime)
        return image

    def add(self, image: Mapping[Monomial, int], prime: int) -> None:
        modulus, inverse = self._modulus, pow(self._modulus, -1, prime)
        earlier = dict.fromkeys(image, 0) if modulus == 1 else self._open
        self._modulus *= prime
        self._open = {}
        shared = 1
        for monomial, old in earlier.items():
            residue = old + modulus * ((image[monomial] - old) * inverse % prime)
            guess = self.guesses[monomial] = self._guess(residue, shared)
            if guess.spare_bits >= LIKELY_SPARE_BITS:
                shared = lcm(shared, int(guess.value.q))
            if guess.spare_bits < _SURE_SPARE_BITS:
                self._open[monomial] = residue

    def _guess(self, residue: int, shared: int) -> Guess:
        """Try the denominator of the other coefficients first, which takes fewer primes."""
        modulus = self._modulus
        numerator = (residue * shared + modulus // 2) % modulus - modulus // 2
        quick = Guess(fmpq(numerator, shared), modulus.bit_length() - numerator.bit_length() - 1)
        if quick.spare_bits >= LIKELY_SPARE_BITS:
            return quick
        tick()
        return max(quick, simplest_fraction(residue, modulus), key=lambda guess: guess.spare_bits)
