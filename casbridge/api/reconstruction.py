"""Rational functions from their values."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Literal, overload

from casbridge.api.reconstructed import (
    DenominatorGuess,
    ReconstructedDecomposition,
    ReconstructedFraction,
    ReconstructedList,
    Reconstruction,
)
from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.result import Decomposed
from casbridge.reconstruction.denominators.guess import guess_powers
from casbridge.reconstruction.driver import explained
from casbridge.reconstruction.failures import ReconstructionError
from casbridge.reconstruction.probing.modular import UnknownFunction
from casbridge.reconstruction.probing.probes import Prober
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.workflows.inputs import Reader
from casbridge.workflows.reconstructing import (
    find_functions,
    read_candidates,
    read_variables,
    usable_candidates,
)

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence
    from typing import Unpack

    from casbridge.api.table import Table
    from casbridge.api.types import (
        BlackBox,
        Candidates,
        FilePath,
        Number,
        ProbingOptions,
        ReconstructionMethod,
        Variable,
    )

__all__ = ["Reconstruction", "ReconstructionError", "guess_denominator", "reconstruct"]


@overload
def reconstruct(
    black_box: BlackBox[Number],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: Literal["finite-field"] = "finite-field",
    **options: Unpack[ProbingOptions],
) -> ReconstructedFraction: ...
@overload
def reconstruct(
    black_box: BlackBox[Number],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: Literal["padic"] = ...,
    **options: Unpack[ProbingOptions],
) -> ReconstructedDecomposition: ...
@overload
def reconstruct(
    black_box: BlackBox[Sequence[Number]],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: Literal["finite-field"] = "finite-field",
    **options: Unpack[ProbingOptions],
) -> ReconstructedList[ReconstructedFraction]: ...
@overload
def reconstruct(
    black_box: BlackBox[Sequence[Number]],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: Literal["padic"] = ...,
    **options: Unpack[ProbingOptions],
) -> ReconstructedList[ReconstructedDecomposition]: ...
@overload
def reconstruct(
    black_box: BlackBox[Any],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: ReconstructionMethod = "finite-field",
    **options: Unpack[ProbingOptions],
) -> Reconstruction: ...
def reconstruct(
    black_box: BlackBox[Any],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: ReconstructionMethod = "finite-field",
    *,
    max_probes: int | None = None,
    store: FilePath | None = None,
    jobs: int | None = 1,
    seed: int = 0,
    timeout: float | None = None,
) -> Reconstruction:
    """Find a rational function with rational coefficients from its values, and check it.

    Args:
        black_box: `black_box(point, modulus)` gives the value at a tuple of integers, as an int
            modulo the prime `modulus`, or exactly, as a Fraction, when `modulus` is None. It
            raises ZeroDivisionError at a pole, or the ValueError of `pow(0, -1, modulus)`. It may
            return a list of values.
        variables: the names of the point's coordinates, as text or sympy symbols.
        denominators: candidate factors. They save probes, and may be incomplete or wrong.
        method: "finite-field" gives one fraction, and asks for values modulo 63-bit primes.
            "padic" gives a `Decomposition`, and asks mostly for exact values.
        max_probes: give up after so many calls.
        store: a file that keeps the probes, so that a run that is started again reuses them.
        jobs: the most processes that probe, or None for all cores. They are forked.
        seed: fixes the points that are probed, but for those of the final check.
        timeout: give up after so many seconds.

    Raises:
        ReconstructionError: the black box is not rational, not deterministic or past
            `max_probes`. The message says what was found.

    >>> def black_box(point, modulus):
    ...     x, y = point
    ...     return (x + 2 * y) * pow(x * x - y * y, -1, modulus) % modulus
    >>> print(reconstruct(black_box, ["x", "y"]))
    (x+2*y)/((x-y)*(x+y))

    The method padic follows Chawdhry, "p-adic reconstruction of rational functions in multiloop
    amplitudes".
    """
    reader = Reader()
    ring = read_variables(variables, reader)
    candidates = [] if denominators is None else read_candidates(denominators, reader)
    with Prober(black_box, jobs, max_probes, store, " ".join(ring.names)) as prober:
        values = find_functions(prober, ring, candidates, method, seed, timeout)
    results = []
    for value in values:
        result: Reconstruction
        if method == "padic":
            is_linear = all(factor.degree == 1 for factor in value.factors)
            plan = DecompositionPlan(Options(keep_nonlinear=not is_linear), reader.originals, {})
            result = ReconstructedDecomposition._of(Decomposed(value, "flint"), plan)
        else:
            result = ReconstructedFraction._of(value, reader.originals)
        results.append(result._counted(prober))
    return ReconstructedList(results)._counted(prober) if prober.is_vector else results[0]


def reconstruct_program(
    program: str | Sequence[str],
    variables: Iterable[Variable],
    denominators: Candidates | None = None,
    method: ReconstructionMethod = "finite-field",
    *,
    max_probes: int | None = None,
    store: FilePath | None = None,
    seed: int = 0,
    timeout: float | None = None,
    output: FilePath | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Table:
    """Find the functions whose values another program computes.

    `program` is a command line. It reads lines `MODULUS X1 X2 ...`, where the modulus 0 asks for
    exact values, and answers each with a line of values, or with `pole`. The other arguments are
    those of `reconstruct` and `Table.reconstruct`.
    """
    from casbridge.api.table_output import output_for
    from casbridge.workflows.reconstructing_files import (
        ReconstructionOptions,
        reconstruct_from_program,
    )

    probes = None if store is None else os.fspath(store)
    search = ReconstructionOptions(denominators, method, max_probes, probes, seed, timeout, jobs)
    with output_for(None, output, None, progress) as result:
        return result.finish(reconstruct_from_program(program, variables, search, result.path))


@overload
def guess_denominator(
    black_box: BlackBox[Number],
    variables: Iterable[Variable],
    denominators: Candidates,
    *,
    seed: int = 0,
) -> DenominatorGuess: ...
@overload
def guess_denominator(
    black_box: BlackBox[Sequence[Number]],
    variables: Iterable[Variable],
    denominators: Candidates,
    *,
    seed: int = 0,
) -> list[DenominatorGuess]: ...
def guess_denominator(
    black_box: BlackBox[Any],
    variables: Iterable[Variable],
    denominators: Candidates,
    *,
    seed: int = 0,
) -> DenominatorGuess | list[DenominatorGuess]:
    """The power of each candidate factor in the denominator, as a rule from two exact probes.

    The first three arguments are those of `reconstruct`. A black box that cannot give exact
    values is probed along a line modulo a prime instead. The result is a dict from the text of
    each irreducible factor to its power, which may be 0; or a list of them, for a black box that
    returns a list. Its `probes` counts the calls, and `complete` is false if the denominator
    has other factors too. It is a guess: nothing is checked.

    >>> from fractions import Fraction
    >>> def black_box(point, modulus):
    ...     x, y = point
    ...     return Fraction(x + 1, y * (x - y) ** 3)
    >>> guess_denominator(black_box, ["x", "y"], ["x", "y", "x-y"])
    {'x': 0, 'y': 1, 'x-y': 3}

    This is Recipe 1 of Heller and von Manteuffel, "MultivariateApart".
    """
    reader = Reader()
    ring = read_variables(variables, reader)
    candidates = usable_candidates(read_candidates(denominators, reader), ring)
    with Prober(black_box) as prober, explained(prober):
        targets = (
            UnknownFunction(prober, entry, ring, SeededRandom(seed)) for entry in prober.entries()
        )
        found = [guess_powers(target, candidates) for target in targets]
    guesses = []
    for powers, complete in found:
        guess = DenominatorGuess((factor.text, power) for factor, power in powers.items())
        guess.complete, guess.probes = complete, prober.calls
        guesses.append(guess)
    return guesses if prober.is_vector else guesses[0]
