"""Splitting an entry by master integrals, so that each coefficient is decomposed on its own."""

import re
from collections.abc import Iterable, Iterator

from casbridge.algebra.coefficients import Coefficients, coefficients
from casbridge.algebra.expression import Expression, Product, Sum, Symbol
from casbridge.decompose.verification import agree
from casbridge.errors import VerificationError
from casbridge.formats.documents.document import Entry

# An integral is a call that ends in integer indices: `G[1,0,-1]`, `GLI["box",{1,1,0}]`.
_INTEGRAL = re.compile(r"([^(\[]+)[(\[](?:.*[,{(\[])?-?[0-9]+[)\]}]+", re.S)
_CONSTANT_HEADS = re.compile(
    r"(?i:zeta|log|ln|sqrt|exp|gamma|polygamma|polylog|li[0-9]*|mzv|root|complex|rational)"
)
_CALL = re.compile(r"[(\[](?<=\w.)")


def is_integral(name: str) -> bool:
    call = _INTEGRAL.fullmatch(name)
    return call is not None and not _CONSTANT_HEADS.fullmatch(call[1])


def entry_parts(entry: Entry, verify: bool = True) -> Coefficients:
    """The coefficient of each master, or the whole entry under None if it is no such sum.

    A single integral counts only on the right of a rule for another; elsewhere it rides along.
    """
    expression = entry.parse()
    parts = coefficients(expression, is_integral) if _CALL.search(entry.text) else None
    fewest = 1 if _CALL.search(entry.label) else 2
    if parts is None or len(parts.keys() - {None}) < fewest:
        return {None: expression}
    if verify:
        joined = Sum([_times(name, coefficient) for name, coefficient in parts.items()])
        if not agree(lambda at: at.expression(expression), lambda at: at.expression(joined)):
            raise VerificationError("collecting the master integrals changed the value")
    return parts


def _times(name: str | None, coefficient: Expression) -> Expression:
    return coefficient if name is None else Product((Symbol(name), coefficient))


def joined_chunks(parts: Iterable[tuple[str | None, Iterable[str]]]) -> Iterator[str]:
    """The text of a sum over masters, given the terms of each coefficient, piece by piece."""
    empty = True
    for master, terms in parts:
        opened = False
        for term in terms:
            if master is not None and not opened:
                yield f"{'' if empty else ' + '}{master}*({term}"
            elif empty:
                yield term
            else:
                yield f" - {term[1:]}" if term[0] == "-" else f" + {term}"
            empty, opened = False, True
        if master is not None and opened:
            yield ")"
    if empty:
        yield "0"
