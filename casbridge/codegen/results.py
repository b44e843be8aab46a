"""Which values of a document an evaluator computes, and what they are called."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from casbridge.algebra.collecting import collect, is_function, monomial_text
from casbridge.algebra.expression import Expression, Number, Symbol
from casbridge.codegen.constants import as_constant
from casbridge.errors import InputError
from casbridge.formats.documents.definitions import ABBREVIATION
from casbridge.formats.documents.document import Document
from casbridge.formats.documents.left_alone import plain_values
from casbridge.formats.documents.values import Value, path_name, values
from casbridge.formats.parsing.source import Place
from casbridge.notices import notify

MASTER_ROLES = ("coefficients", "arguments")
_INTEGRAL = re.compile(r"([^\W\d]\w*)[\[(].*[0-9].*[\])]")


class NamedResult(NamedTuple):
    name: str
    place: Place | None
    expression: Expression


def named_results(document: Document, masters: str | None = None) -> Iterator[NamedResult]:
    """Each value is a result, but in an IBP table each master's coefficient is one.

    `masters` asks for the "coefficients" of the functions in any document, or for whole values,
    with the functions as "arguments".
    """
    if masters not in (None, *MASTER_ROLES):
        raise InputError(f"masters must be {' or '.join(MASTER_ROLES)}, not {masters!r}")
    document = plain_values(document)
    if masters is None and _is_shrunk_reduction(document):
        masters = "coefficients"
    strings = []
    for value in values(document):
        if value.string is None:
            yield from _results_of(value, masters)
        else:
            strings.append(path_name(value.path))
    if strings:
        notify(f"strings have no value and give no result: {len(strings):,}, first {strings[0]}")


def _results_of(value: Value, masters: str | None) -> Iterator[NamedResult]:
    name, place = path_name(value.path), value.terms[0].place if value.terms else None
    if masters != "arguments" and any(entry.master for entry in value.terms):
        yield from (NamedResult(f"{name}: {x.master}", x.place, x.parse()) for x in value.terms)
    elif masters == "coefficients":
        for monomial, coefficient in collect(value.expression(), _is_supplied).items():
            own_name = f"{name}: {monomial_text(monomial)}" if monomial else name
            yield NamedResult(own_name, place, coefficient)
    else:
        yield NamedResult(name, place, value.expression())


def _is_supplied(name: str) -> bool:
    """Whether it is a function whose value the caller would have to give."""
    is_root = re.fullmatch(r"[-0-9/^()]+", name)
    return is_function(name) and not is_root and not as_constant(Symbol(name))


def _is_shrunk_reduction(document: Document) -> bool:
    """Whether the rules are linear in integrals, which the short form no longer shows.

    So the evaluator has the same arguments and results as that of the table before it was shrunk.
    """
    defined = (name for entry in document.entries() for name, _ in entry.definitions)
    if all(map(ABBREVIATION.fullmatch, defined)):
        return False
    families, of_masters = set(), set()
    for value in values(document):
        if not (left := _INTEGRAL.fullmatch(str(value.path[-1]))):
            return False
        families.add(left[1])
        for monomial, coefficient in collect(value.expression(), _is_supplied).items():
            master = _INTEGRAL.fullmatch(monomial_text(monomial))
            if master and len(monomial) == 1:
                of_masters.add(master[1])
            elif monomial or not isinstance(coefficient, Number):
                return False
    return not families.isdisjoint(of_masters)
