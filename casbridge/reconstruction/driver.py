"""Running a method on every entry, checking the results, and explaining a failure."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from contextlib import contextmanager, suppress

from flint import fmpq

from casbridge.algebra.evaluation import modular_point
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring
from casbridge.modular.primes import WORD_PRIME_BITS
from casbridge.reconstruction.denominators.guess import guess_from_exact_values
from casbridge.reconstruction.denominators.survey import DenominatorSurvey, survey
from casbridge.reconstruction.failures import MismatchError, OnlyPolesError, ReconstructionError
from casbridge.reconstruction.probing.answers import Coordinates, Values
from casbridge.reconstruction.probing.modular import UnknownFunction
from casbridge.reconstruction.probing.probes import Prober
from casbridge.reconstruction.probing.seeded_random import SeededRandom

Method = Callable[[DenominatorSurvey, Sequence[int]], FractionSum]

_ATTEMPTS = 2
_CHECKS = 2


def reconstruct_entries(
    prober: Prober, ring: Ring, candidates: Sequence[Factor], method: Method, exact: bool, seed: int
) -> list[FractionSum]:
    """A checked function for each entry. `exact` says that the method makes exact probes."""
    results: dict[int, FractionSum] = {}

    def attempt(random: SeededRandom) -> None:
        targets = (
            UnknownFunction(prober, n, ring, random) for n in prober.entries() if n not in results
        )
        surveys = list(_surveys(targets, candidates, exact))
        # One order for all, so that they share probes. Late variables cost least per term.
        degrees = [each.degrees for each in surveys if each.axes]
        order = sorted(range(len(ring.names)), key=lambda v: sum(d[v] for d in degrees))
        check = _Check(prober, ring)
        for each in surveys:
            prober.found = each.describe()
            with suppress(MismatchError):
                is_zero = each.generic.numerator.is_zero()
                value = FractionSum(ring, (), {}) if is_zero else method(each, order)
                if check.passes(value, each.target.entry):
                    results[each.target.entry] = value

    with explained(prober, results):
        for number in range(_ATTEMPTS):
            try:
                attempt(SeededRandom(seed, number))
            except OnlyPolesError:
                if number + 1 == _ATTEMPTS:
                    raise
                continue
            if all(entry in results for entry in prober.entries()):
                return [results[entry] for entry in prober.entries()]
            prober.audit()
        raise MismatchError


def _surveys(
    targets: Iterable[UnknownFunction], candidates: Sequence[Factor], exact: bool
) -> Iterator[DenominatorSurvey]:
    """Nonlinear factors take many probes, so those of one entry are tried on the next."""
    listed = dict.fromkeys(candidates)
    for target in targets:
        with suppress(MismatchError):
            guess = guess_from_exact_values(target, candidates).powers if exact else {}
            found = survey(target, list(listed), {factor: n for factor, n in guess.items() if n})
            listed |= dict.fromkeys(factor for factor in found.denominator if factor.degree > 1)
            yield found


@contextmanager
def explained(prober: Prober, finished: Sized = ()) -> Iterator[None]:
    """Add what was found so far to a failure."""
    try:
        yield
    except (ReconstructionError, MismatchError) as cause:
        reason = str(cause) or (
            "the values fit no rational function: the black box is not rational, or not"
            " deterministic"
        )
        found = prober.found
        if prober.width > 1:
            found = f"{len(finished):,} checked entries, and of the last one tried, {found}"
        error = ReconstructionError(f"{reason}. Found in {prober.calls:,} probes: {found}")
        error.probes, error.found = prober.calls, found
        raise error from None


class _Check:
    """Values for the final check, at points and primes that do not depend on the seed."""

    def __init__(self, prober: Prober, ring: Ring) -> None:
        self._prober = prober
        self._ring = ring
        self._probes: list[tuple[Coordinates, int, Values]] = []

    def passes(self, function: FractionSum, entry: int) -> bool:
        while len(self._probes) < _CHECKS:
            random = SeededRandom(int.from_bytes(os.urandom(16)))
            prime = random.prime(WORD_PRIME_BITS)
            point = random.numbers(len(self._ring.names), prime)
            if values := self._prober.probe_afresh(point, prime):
                self._probes.append((point, prime, values))
        return all(
            self._value(function, point, prime) == values[entry]
            for point, prime, values in self._probes
        )

    def _value(self, function: FractionSum, point: Coordinates, prime: int) -> int:
        position = self._ring.position
        return int(
            modular_point(lambda name: fmpq(point[position[name]]), prime).fraction_sum(function)
        )
