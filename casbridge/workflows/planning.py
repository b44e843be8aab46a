"""Choosing the denominators and the ordering of a decomposition."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.decompose.options import NO_ORDERING_IN_ONE_VARIABLE, Options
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
    if options.variable is not None:
        if listed is not None or shared or spurious or blocks is not None:
            raise InputError(NO_ORDERING_IN_ONE_VARIABLE)
        variable = options.variable
        names_used = (name for each in expressions() for name in unknown_names(each))
        if not any(name == variable or mentions(name, variable) for name in names_used):
            notify(f"{variable} is not a variable of the input; nothing is decomposed")
    if listed is None and shared:
        listed = factors_in(expressions())
    elif listed is None and blocks is not None:
        listed = read_factors(blocks, reader)
    if listed is None:
        return DecompositionPlan(replace(options, eliminate=tuple(spurious)), reader.originals, {})
    names = default_names(listed)
    ordering = shared_ordering(names, spurious, blocks, reader)
    return DecompositionPlan(replace(options, shared=ordering), reader.originals, names)


def with_basis(plan: DecompositionPlan, path: str | os.PathLike[str] | None) -> DecompositionPlan:
    """The plan with the Gröbner basis in a file, if one is named."""
    if path is None:
        return plan
    from casbridge.workflows.loaded_basis import with_loaded_basis

    return with_loaded_basis(plan, os.fspath(path))
