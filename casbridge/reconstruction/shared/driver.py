"""From a black box for many functions to each of them, with rational coefficients."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple, TypeVar

from flint import fmpq_mpoly

from casbridge.algebra.ring import Ring
from casbridge.batch.chunks import Scheduler
from casbridge.modular.kernels.compiling import Array
from casbridge.notices import detail
from casbridge.reconstruction.failures import TERMS
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.reconstruction.shared.denominators import find_denominators
from casbridge.reconstruction.shared.lifting import Lifted
from casbridge.reconstruction.shared.primes_in_turn import FunctionGroup
from casbridge.reconstruction.shared.probes import BatchBox, Probes, ProbeStore
from casbridge.reconstruction.shared.survey import NumeratorBox, NumeratorSurvey, WantedOrders

Result = TypeVar("Result")


class Found(NamedTuple):
    """The terms of the numerator, over a number and powers of irreducible factors."""

    exponents: Array
    coefficients: Lifted
    factors: list[tuple[fmpq_mpoly, int]]


class FunctionBlock(NamedTuple):
    """Functions that the caller saves together, after which their probes are dropped."""

    functions: range
    is_finished: bool = False


class Resources(NamedTuple):
    store: ProbeStore
    jobs: int | None = None
    scheduler: Scheduler | None = None


def reconstruct_all(
    box: BatchBox,
    blocks: Sequence[FunctionBlock],
    ring: Ring,
    random: SeededRandom,
    resources: Resources,
    convert: Callable[[int, Found], Result],
    expansion: WantedOrders | None = None,
) -> Iterator[tuple[int, Result | None]]:
    """The number of each function of the box, none of which is zero, with its converted value.

    A function comes once it has agreed with the box at a fresh prime. `convert` runs in the worker
    that found it. With an `expansion`, it is right through that order only, and None means zero.
    Unlucky random choices raise MismatchError or ZeroDivisionError.
    """
    # Finished blocks are surveyed too, so that a resumed run asks for the same probes.
    functions = blocks[-1].functions.stop
    with closing(Probes(box, "fractions", *resources)) as probes:
        denominators = find_denominators(probes, functions, ring, random)
    detail(f"{functions:,} functions share {len(denominators.factors)} denominator factors")

    def converted(function: int, exponents: Array, coefficients: Lifted) -> Result:
        powers = zip(denominators.factors, denominators.exponents[function].tolist(), strict=True)
        return convert(function, Found(exponents, coefficients, [one for one in powers if one[1]]))

    with closing(Probes(NumeratorBox(box, denominators), "numerators", *resources)) as probes:
        survey = NumeratorSurvey(probes, denominators, ring, random, expansion)
        missing = {one for block in blocks if not block.is_finished for one in block.functions}
        ends = {block.functions.stop for block in blocks}
        for group in _groups(survey, blocks):
            if not missing.isdisjoint(group):
                yield from (
                    (one, None) for one in group if one in missing and not survey.orders(one)
                )
                wanted = [one for one in group if survey.orders(one)]
                results = FunctionGroup(survey, wanted, converted, resources.jobs).results()
                yield from (pair for pair in results if pair[0] in missing)
                if group.stop in ends and group.stop < functions:
                    resources.store.clear()


def _groups(survey: NumeratorSurvey, blocks: Sequence[FunctionBlock]) -> Iterator[range]:
    """As many functions at a time as fit the memory, in whole blocks if those fit."""
    first = total = 0
    for functions, _ in blocks:
        sizes = []
        for one in functions:
            sizes.append(survey.size(survey.bounds[one]) * (int(survey.degrees_in_d[one]) + 1))
            TERMS.check(sizes[-1], "the number of terms that one numerator may have")
        parts = [(functions.start, sum(sizes))]
        if sum(sizes) > TERMS.value:
            parts = list(zip(functions, sizes, strict=True))
        for start, size in parts:
            if total + size > TERMS.value:
                yield range(first, start)
                first, total = start, 0
            total += size
    yield range(first, blocks[-1].functions.stop)
