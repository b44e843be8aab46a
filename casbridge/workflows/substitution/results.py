"""From the terms of a finished sum to its text, unless a series was too short for it."""

from collections.abc import Iterable, Sequence

from casbridge.algebra.expression import Product, Symbol
from casbridge.algebra.expression_text import expression_text
from casbridge.errors import InputError
from casbridge.formats.printing.fraction_text import join_terms
from casbridge.notices import notify_once
from casbridge.workflows.substitution.remainders import Remainder, is_remainder, remainder_named
from casbridge.workflows.substitution.tasks import ResultTerm


def result_text(terms: Sequence[ResultTerm], series: tuple[str, int] | None) -> str:
    """By monomial, and within each by order."""
    if series:
        _judge_lengths(_lowest_orders(terms), *series)
    known = (t for t in sorted(terms) if not any(is_remainder(name) for name, _ in t.monomial))
    return join_terms(_text(term, series) for term in known)


def _text(term: ResultTerm, series: tuple[str, int] | None) -> str:
    if not (factors := term.factors(series)):
        return term.coefficient
    is_sum = any(sign in term.coefficient[1:] for sign in "+-")
    coefficient = f"({term.coefficient})" if is_sum else term.coefficient
    return expression_text(Product([Symbol(coefficient), *factors]))


def _lowest_orders(terms: Iterable[ResultTerm]) -> dict[Remainder, int]:
    lowest: dict[Remainder, int] = {}
    for monomial, order, _ in terms:
        for remainder in (remainder_named(name) for name, _ in monomial if is_remainder(name)):
            lowest[remainder] = min(order, lowest.get(remainder, order))
    return dict(sorted(lowest.items()))


def _judge_lengths(lowest: dict[Remainder, int], expanded: str, last: int) -> None:
    problems = []
    for (owner, variable, end, stated), order in lowest.items():
        needed = f"{variable}^{end + last - order}"
        if stated:
            problems.append(f"{owner} ends with O({variable}^{end}) and is needed through {needed}")
        else:
            notify_once(
                f"the rule for {owner} has no O term, so it is taken as exact; if it is a series,"
                f" it is too short, and is needed through {needed}"
            )
    if problems:
        subject = "a series is" if len(problems) == 1 else f"{len(problems)} series are"
        raise InputError(
            f"{subject} too short for a result through {expanded}^{last}: {'; '.join(problems)}"
        )
