"""Choosing the denominators and the ordering of a decomposition."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.decompose.options import NO_ORDERING_IN_CHOSEN_VARIABLES, Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.errors import InputError
from casbridge.formats.parsing.calls import mentions
from casbridge.notices import notify
from casbridge.workflows.denominator_lists import (
    default_names,
    factors_in,
    read_factors,
    shared_ordering,
)
from casbridge.workflows.inputs import Reader


def plan_denominators(
    options: Options,
    reader: Reader,
    expressions: Callable[[], Iterable[Expression]],
    listed: Sequence[Factor] | None,
    shared: bool,
    eliminate: Any,
    blocks: Any,
) -> DecompositionPlan:
    """Settle which denominators and which ordering the expressions are decomposed over."""
    spurious = read_factors(eliminate, reader)
    if options.chosen_variables:
        if listed is not None or shared or spurious or blocks is not None:
            raise InputError(NO_ORDERING_IN_CHOSEN_VARIABLES)
        _note_absent(options.chosen_variables, expressions())
    if listed is None and shared:
        listed = factors_in(expressions())
    elif listed is None and blocks is not None:
        listed = read_factors(blocks, reader)
    if listed is None:
        return DecompositionPlan(options.changed(eliminate=tuple(spurious)), reader.originals, {})
    names = default_names(listed)
    ordering = shared_ordering(names, spurious, blocks, reader)
    return DecompositionPlan(options.changed(shared=ordering), reader.originals, names)


def _note_absent(variables: Sequence[str], expressions: Iterable[Expression]) -> None:
    absent = list(variables)
    for name in (name for each in expressions for name in unknown_names(each)):
        if not (absent := [x for x in absent if x != name and not mentions(name, x)]):
            return
    ending = "; nothing is decomposed" if len(absent) == len(variables) else ""
    for variable in absent:
        notify(f"{variable} is not a variable of the input{ending}")


def with_basis(plan: DecompositionPlan, path: str | os.PathLike[str] | None) -> DecompositionPlan:
    """The plan with the Gröbner basis in a file, if one is named."""
    if path is None:
        return plan
    from casbridge.workflows.loaded_basis import with_loaded_basis

    return with_loaded_basis(plan, os.fspath(path))
