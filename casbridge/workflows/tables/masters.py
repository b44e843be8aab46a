"""Splitting an entry by masters and other functions, and joining the results again."""

import re
from collections.abc import Iterable, Iterator

from casbridge.algebra.amplitudes import by_functions, times_monomial
from casbridge.algebra.collecting import Collected, Monomial, collect, is_function
from casbridge.algebra.expression import Expression, Sum
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.known_functions import CONSTANT_NAMES
from casbridge.decompose.options import Options
from casbridge.decompose.verification import agree
from casbridge.errors import VerificationError
from casbridge.formats.documents.document import Entry
from casbridge.patterns import lazy_pattern

# An integral is a call that ends in integer indices: `G[1,0,-1]`, `GLI["box",{1,1,0}]`.
_INTEGRAL = lazy_pattern(r"([^(\[]+)[(\[](?:.*[,{(\[])?-?[0-9]+[)\]}]+", re.S)
_CONSTANT_HEADS = lazy_pattern(
    r"(?i:zeta|log|ln|sqrt|exp|gamma|polygamma|polylog|li[0-9]*|mzv|root|complex|rational)"
)
_CALL = lazy_pattern(r"[(\[](?<=\w.)")
# A call, a symbolic power or a constant. Most entries have none, and this is faster than a tree.
_MAY_HOLD_FUNCTION = lazy_pattern(
    r"\[|\((?<=[\w\s].)|\^(?![0-9])|\*\*|" + "|".join(map(re.escape, sorted(CONSTANT_NAMES)))
)
# A longer text is mostly polynomials, so its tree is the faster to search.
_LONGEST_SEARCHED = 3000

Parts = dict[str | None, Expression]
"""Coefficients by the text of what they multiply; None stands for 1."""


def is_integral(name: str) -> bool:
    call = _INTEGRAL.fullmatch(name)
    return call is not None and not _CONSTANT_HEADS.fullmatch(call[1])


def parts_to_decompose(entry: Entry, options: Options) -> Parts:
    """Calls and symbolic powers may be chosen variables, or depend on them. Then they stay in."""
    if not options.chosen_variables:
        return amplitude_parts(entry, options.verify)
    if any(map(is_integral, options.chosen_variables)):
        return {None: entry.parse()}
    return entry_parts(entry, options.verify)


def amplitude_parts(entry: Entry, verify: bool = True) -> Parts:
    """The coefficient of each master, or else of each product of functions if there are several.

    Square roots, and functions in denominators, stay in the coefficients.
    """
    expression = entry.parse()
    if not _may_hold_function(entry, expression):
        return {None: expression}
    parts = _by_masters(entry, expression)
    if not parts and len(parts := by_functions(expression)) < 2:
        return {None: expression}
    return _named(expression, parts, verify)


def _may_hold_function(entry: Entry, expression: Expression) -> bool:
    if entry.definitions:
        return True
    if len(entry.text) > _LONGEST_SEARCHED:
        return any(map(is_function, unknown_names(expression)))
    return _MAY_HOLD_FUNCTION.search(entry.text) is not None


def entry_parts(entry: Entry, verify: bool = True) -> Parts:
    """The coefficient of each master, or the whole entry if it is not linear in masters.

    Stored job folders and probes refer to these parts, so the rule must not change.
    """
    expression = entry.parse()
    parts = _by_masters(entry, expression) if _CALL.search(entry.text) else {}
    return _named(expression, parts, verify) if parts else {None: expression}


def _by_masters(entry: Entry, expression: Expression) -> Collected:
    """A single integral counts only on the right of a rule for another."""
    if not any(map(is_integral, unknown_names(expression))):
        return {}
    parts = collect(expression, is_integral)
    fewest = 1 if _CALL.search(entry.label) else 2
    is_sum = len(parts.keys() - {()}) >= fewest and all(map(_is_linear, parts.items()))
    return parts if is_sum else {}


def _is_linear(part: tuple[Monomial, Expression]) -> bool:
    monomial, coefficient = part
    powers = [power for _, power in monomial]
    return powers in ([], [1]) and not any(map(is_integral, unknown_names(coefficient)))


def _named(expression: Expression, parts: Collected, verify: bool) -> Parts:
    if verify:
        joined = Sum([times_monomial(own, monomial) for monomial, own in parts.items()])
        if not agree(lambda at: at.expression(expression), lambda at: at.expression(joined)):
            raise VerificationError("collecting the entry by its functions changed the value")
    return {_text(monomial): own for monomial, own in parts.items()}


def _text(monomial: Monomial) -> str | None:
    """Integrals come first, as in Kira's tables."""
    ordered = sorted(monomial, key=lambda item: not is_integral(item[0]))
    return "*".join(name if n == 1 else f"{name}^{n}" for name, n in ordered) or None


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
