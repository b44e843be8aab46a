"""Denominators and orderings as users write them."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from casbridge.algebra.amplitudes import by_functions
from casbridge.algebra.expression import Expression, Symbol
from casbridge.algebra.expression_text import expression_text
from casbridge.algebra.factor import Factor
from casbridge.algebra.ordering import Ordering, block_ordering
from casbridge.algebra.roots import ring_of
from casbridge.algebra.summands import summands
from casbridge.algebra.together import irreducible_factors
from casbridge.errors import InputError
from casbridge.formats.dialects.lists import read_polynomial_list
from casbridge.formats.documents.files import read_text
from casbridge.formats.printing.fraction_text import abbreviation_prefix, abbreviations
from casbridge.notices import notify
from casbridge.workflows.inputs import Reader, flattened


def listed_factors(polynomials: Iterable[Expression]) -> list[Factor]:
    """The irreducible factors of the polynomials, in their order and without repeats."""
    found: dict[Factor, None] = {}
    for polynomial in polynomials:
        factors = irreducible_factors(polynomial)
        if factors is None:
            text = expression_text(polynomial)[:60]
            raise InputError(f"a denominator must be a nonzero polynomial, and {text} is not")
        found.update(dict.fromkeys(factors))
    return list(found)


def read_factors(polynomials: Any, reader: Reader) -> list[Factor]:
    """A file may also have one polynomial to a line. A list of factors stays as it is."""
    if isinstance(polynomials, os.PathLike):
        path = os.fspath(polynomials)
        return listed_factors(x.parse() for x in read_polynomial_list(read_text(path), path))
    if isinstance(polynomials, list) and all(isinstance(x, Factor) for x in polynomials):
        return polynomials
    return listed_factors(flattened(reader.nested(polynomials)))


def factors_in(expressions: Iterable[Expression]) -> list[Factor]:
    """The denominators that are left in any of the expressions after cancelling."""
    parts = (part for each in expressions for part in by_functions(each).values())
    fractions = (fraction for part in parts for fraction in summands(part, ring_of(part)))
    return sorted({factor for fraction in fractions for factor in fraction.denominator})


def default_names(factors: Sequence[Factor], taken: Iterable[str] = ()) -> dict[Factor, str]:
    names = [*taken, *(name for factor in factors for name in factor.variables)]
    return abbreviations(factors, abbreviation_prefix(names))


def shared_ordering(
    names: Mapping[Factor, str], eliminate: Sequence[Factor], blocks: Any, reader: Reader
) -> Ordering:
    """The ordering of the named factors: the user's `blocks`, or else that of Algorithm 3.

    A block lists polynomials or their inverses' names. Once every factor has its place, one
    more block may order the variables.
    """
    if blocks is None:
        for factor in set(eliminate).difference(names):
            notify(f"{factor.text} is not among the denominators, so there is nothing to eliminate")
        return block_ordering(names, eliminate)
    if eliminate:
        raise InputError("give either blocks or denominators to eliminate, not both")
    listed = reader.nested(blocks)
    if not isinstance(listed, list) or not all(isinstance(block, list) for block in listed):
        raise InputError("blocks must be a list of lists, such as {{x+y, x-y}, {y}}")
    by_name = {name: factor for factor, name in names.items()}
    unplaced = set(names)
    placed: list[list[Factor]] = []
    while listed and unplaced:
        placed.append([])
        for item in flattened(listed.pop(0)):
            named = by_name.get(item.name) if isinstance(item, Symbol) else None
            for factor in [named] if named else listed_factors([item]):
                if factor not in unplaced:
                    reason = "stands twice" if factor in names else "is not a denominator"
                    raise InputError(f"{factor.text} in the blocks {reason}")
                unplaced.remove(factor)
                placed[-1].append(factor)
    if unplaced:
        raise InputError(f"the blocks lack {', '.join(f.text for f in sorted(unplaced))}")
    ordering = Ordering(placed)
    if not listed:
        return ordering
    variables = [expression_text(item) for item in flattened(listed)]
    if len(listed) > 1 or sorted(variables) != sorted(ordering.variables):
        expected = ", ".join(ordering.variables)
        raise InputError(
            f"only one block, of the variables {expected}, may follow the denominators"
        )
    return Ordering(placed, variables)
