"""From a black box to checked functions, in the form that `apart` would give them."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import block_ordering
from casbridge.algebra.ring import Ring, ordered_ring, sorted_ring
from casbridge.decompose.multivariate.groebner import normal_form
from casbridge.decompose.multivariate.nonlinear import reduce_linear_part
from casbridge.decompose.options import Options
from casbridge.errors import InputError
from casbridge.notices import notify_once
from casbridge.reconstruction.denominators.survey import DenominatorSurvey
from casbridge.reconstruction.driver import reconstruct_entries
from casbridge.reconstruction.finite_field.method import one_fraction
from casbridge.reconstruction.padic.method import partial_fractions
from casbridge.reconstruction.probing.probes import Prober
from casbridge.watch import activity, watching
from casbridge.workflows.denominator_lists import read_factors
from casbridge.workflows.inputs import Reader

METHODS = ("finite-field", "padic")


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

    def find(survey: DenominatorSurvey, order: Sequence[int]) -> FractionSum:
        value = (partial_fractions if is_padic else one_fraction)(survey, order)
        value = value.in_ring(sorted_ring(ring.names))
        return _normal_form(value) if is_padic else value

    with watching(timeout), activity("the reconstruction"):
        return reconstruct_entries(
            prober, ring, usable_candidates(candidates, ring), find, is_padic, seed
        )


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


def read_candidates(denominators: Any, reader: Reader) -> list[Factor]:
    is_loose = isinstance(denominators, Iterable) and not isinstance(denominators, str)
    return read_factors(list(denominators) if is_loose else denominators, reader)


def usable_candidates(candidates: Sequence[Factor], ring: Ring) -> list[Factor]:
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
