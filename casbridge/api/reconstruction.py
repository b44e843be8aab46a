"""Rational functions from their values."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import Any

from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import block_ordering
from casbridge.algebra.ring import Ring, ordered_ring, sorted_ring
from casbridge.api.decomposition import Decomposition
from casbridge.api.reconstructed import (
    DenominatorGuess,
    ReconstructedDecomposition,
    ReconstructedFraction,
    ReconstructedList,
    Reconstruction,
)
from casbridge.decompose.multivariate.groebner import normal_form
from casbridge.decompose.multivariate.nonlinear import reduce_linear_part
from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.errors import InputError
from casbridge.notices import notify_once
from casbridge.reconstruction.denominators.guess import guess_powers
from casbridge.reconstruction.denominators.survey import Survey
from casbridge.reconstruction.driver import explained, reconstruct_entries
from casbridge.reconstruction.failures import ReconstructionError
from casbridge.reconstruction.finite_field.method import one_fraction
from casbridge.reconstruction.padic.method import partial_fractions
from casbridge.reconstruction.probing.answers import BlackBox
from casbridge.reconstruction.probing.dice import Dice
from casbridge.reconstruction.probing.modular import Target
from casbridge.reconstruction.probing.probes import Prober
from casbridge.watch import activity, watching
from casbridge.workflows.denominator_lists import read_factors
from casbridge.workflows.inputs import Reader

__all__ = ["Reconstruction", "ReconstructionError", "guess_denominator", "reconstruct"]

METHODS = ("finite-field", "padic")


def reconstruct(
    black_box: BlackBox,
    variables: Iterable[Any],
    denominators: Any = None,
    method: str = "finite-field",
    *,
    max_probes: int | None = None,
    store: str | PathLike[str] | None = None,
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
    candidates = [] if denominators is None else _read_candidates(denominators, reader)
    with Prober(black_box, jobs, max_probes, store, " ".join(ring.names)) as prober:
        values = find_functions(prober, ring, candidates, method, seed, timeout)
    results = []
    for value in values:
        is_linear = all(factor.degree == 1 for factor in value.factors)
        plan = DecompositionPlan(Options(keep_nonlinear=not is_linear), reader.originals, {})
        result: Reconstruction
        if method == "padic":
            result = ReconstructedDecomposition(value, "flint", plan)
        else:
            result = ReconstructedFraction(Decomposition(value, "flint", plan))
        results.append(result._counted(prober))
    return ReconstructedList(results)._counted(prober) if prober.is_vector else results[0]


def guess_denominator(
    black_box: BlackBox, variables: Iterable[Any], denominators: Any, *, seed: int = 0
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
    candidates = _usable(_read_candidates(denominators, reader), ring)
    with Prober(black_box) as prober, explained(prober):
        targets = (Target(prober, entry, ring, Dice(seed)) for entry in prober.entries())
        found = [guess_powers(target, candidates) for target in targets]
    guesses = []
    for powers, complete in found:
        guess = DenominatorGuess((factor.text, power) for factor, power in powers.items())
        guess.complete, guess.probes = complete, prober.calls
        guesses.append(guess)
    return guesses if prober.is_vector else guesses[0]


def find_functions(
    prober: Prober,
    ring: Ring,
    candidates: Sequence[Factor],
    method: str,
    seed: int,
    timeout: float | None,
) -> list[FractionSum]:
    """The checked entries of the black box, whose coordinates are the ring's variables."""
    if method not in METHODS:
        raise InputError(f"unknown method {method!r}; choose {' or '.join(METHODS)}")
    if timeout is not None and not timeout > 0:
        raise InputError("the timeout must be a positive number of seconds")
    is_padic = method == "padic"

    def find(survey: Survey, order: Sequence[int]) -> FractionSum:
        value = (partial_fractions if is_padic else one_fraction)(survey, order)
        value = value.in_ring(sorted_ring(ring.names))
        return _normal_form(value) if is_padic else value

    with watching(timeout), activity("the reconstruction"):
        return reconstruct_entries(prober, ring, _usable(candidates, ring), find, is_padic, seed)


def read_variables(variables: Iterable[Any], reader: Reader) -> Ring:
    if isinstance(variables, str):
        variables = re.findall(r"[^\s,]+", variables)
    if not isinstance(variables, Iterable) or isinstance(variables, set | frozenset):
        raise InputError("the variables must be a list, in the order of the point's coordinates")
    names = tuple(reader.variable(variable) for variable in variables)
    if not names:
        raise InputError("a black box needs at least one variable")
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"the variable {repeated[0]} stands twice")
    return ordered_ring(names)


def _read_candidates(denominators: Any, reader: Reader) -> list[Factor]:
    is_loose = isinstance(denominators, Iterable) and not isinstance(denominators, str)
    return read_factors(list(denominators) if is_loose else denominators, reader)


def _usable(candidates: Sequence[Factor], ring: Ring) -> list[Factor]:
    """An alphabet may serve a whole family of functions, and so have variables that one lacks."""
    strangers = {name for factor in candidates for name in factor.variables} - set(ring.names)
    if strangers:
        listed = ", ".join(sorted(strangers))
        notify_once(f"candidates with {listed} are left out: the black box has no such variable")
    return [factor for factor in candidates if strangers.isdisjoint(factor.variables)]


def _normal_form(value: FractionSum) -> FractionSum:
    """The terms come in a basis that the probes chose. This is the one that `apart` uses."""
    ordering = block_ordering(value.factors)
    ordered = FractionSum.of(value.ring, ordering.factors, value.fractions())
    options = Options(engine="flint")
    return reduce_linear_part(
        ordered, ordering, lambda part, linear: normal_form(part, linear, options)
    ).value
