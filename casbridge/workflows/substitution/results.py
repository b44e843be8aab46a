"""From the terms of a finished sum to its text, unless a series was too short for it."""

from collections.abc import Iterable, Sequence

from casbridge.algebra.expression import Product, Symbol
from casbridge.algebra.expression_text import expression_text
from casbridge.errors import InputError
from casbridge.formats.printing.fraction_text import join_terms
from casbridge.notices import notify_once
from casbridge.workflows.substitution.remainders import Remainder, is_remainder, remainder_named
from casbridge.workflows.substitution.tasks import Term


def result_text(terms: Sequence[Term], series: tuple[str, int] | None) -> str:
    """By monomial, and within each by order."""
    _judge_remainders(_lowest_orders(terms), series)
    return join_terms(
        expression_text(Product([Symbol(f"({term.coefficient})"), *factors]))
        if (factors := term.factors(series))
        else term.coefficient
        for term in sorted(terms)
        if not any(is_remainder(name) for name, _ in term.monomial)
    )


def _lowest_orders(terms: Iterable[Term]) -> dict[Remainder, int]:
    lowest: dict[Remainder, int] = {}
    for monomial, order, _ in terms:
        for remainder in (remainder_named(name) for name, _ in monomial if is_remainder(name)):
            lowest[remainder] = min(order, lowest.get(remainder, order))
    return dict(sorted(lowest.items()))


def _judge_remainders(lowest: dict[Remainder, int], series: tuple[str, int] | None) -> None:
    problems = []
    for (owner, variable, end, stated), order in lowest.items():
        if series is None:
            if stated:
                raise InputError(
                    f"{owner} is given as a series in {variable}, so it can only be used with"
                    f" --series {variable}:N, and not inside the arguments of a function"
                )
            continue
        needed = f"{variable}^{end + series[1] - order}"
        if stated:
            problems.append(f"{owner} ends with O({variable}^{end}) and is needed through {needed}")
        else:
            notify_once(
                f"the rule for {owner} has no O term, so it is taken as exact; if it is a series,"
                f" it is too short, and is needed through {needed}"
            )
    if series and problems:
        subject = "a series is" if len(problems) == 1 else f"{len(problems)} series are"
        raise InputError(
            f"{subject} too short for a result through {series[0]}^{series[1]}: "
            + "; ".join(problems)
        )
