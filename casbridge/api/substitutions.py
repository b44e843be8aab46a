"""The arguments of `subs`, `substitute` and `series`."""

from __future__ import annotations

from collections.abc import Mapping
from operator import index
from typing import TYPE_CHECKING, Any

from casbridge.algebra.expression import Expression, Symbol
from casbridge.errors import InputError
from casbridge.workflows.inputs import Reader
from casbridge.workflows.substitution.expressions import substitute_expression
from casbridge.workflows.substitution.request import Substitution, read_series, read_values

if TYPE_CHECKING:
    from collections.abc import Sequence

    from casbridge.api.formula import Formula
    from casbridge.api.types import SeriesOrder, Values
    from casbridge.formats.documents.document import Document

Pairs = list[tuple[Any, Any]]


def pairs_in(arguments: tuple[Any, ...]) -> Pairs:
    """As sympy's `subs` takes them: an old and a new value, a dict, or a list of pairs."""
    if len(arguments) == 2:
        return [(arguments[0], arguments[1])]
    given = arguments[0] if len(arguments) == 1 else arguments
    pairs = list(given.items() if isinstance(given, Mapping) else given)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise InputError("give an unknown and its value, a dict, or a list of pairs")
    return pairs


def checked_order(order: Any) -> int:
    try:
        return index(order)
    except TypeError:
        raise InputError(f"the order of a series is a whole number, not {order!r}") from None


def substitution_for(
    document: Document, rules: Sequence[Document], values: Values, series: SeriesOrder | None
) -> Substitution:
    """Texts are in the document's dialect, and may be those of the command line."""
    syntax = document.source_syntax()
    if isinstance(values, Mapping):
        texts = (f"{old}={new if isinstance(new, str) else 0}" for old, new in values.items())
        read = read_values(texts, syntax)
        for name, new in zip(list(read), values.values(), strict=True):
            if not isinstance(new, str):
                read[name] = Reader().single(new)
    else:
        read = read_values([values] if isinstance(values, str) else values, syntax)
    if series is not None and not isinstance(series, str):
        series = f"{series[0]}:{checked_order(series[1])}"
    return Substitution(rules, read, read_series(series, syntax))


def substituted(
    formula: Formula, pairs: Pairs, series: tuple[Any, int] | None = None
) -> tuple[Expression, dict[str, Any]]:
    """The new value, and the sympy objects that it may have."""
    reader, unknowns = formula._reader(), formula._unknowns()
    values = {formula._unknown(old, unknowns): reader.single(new) for old, new in pairs}
    expansion = series and (formula._unknown(series[0], unknowns), checked_order(series[1]))
    expression, request = formula._expression(), Substitution((), values, expansion)
    originals = reader.originals
    if any(x.is_Symbol and not name.isidentifier() for name, x in originals.items()):
        return _with_plain_names(expression, request, originals), originals
    return substitute_expression(expression, request), originals


def _with_plain_names(
    expression: Expression, request: Substitution, originals: dict[str, Any]
) -> Expression:
    """The substitution works on text, in which a sympy symbol such as `m_{t}` is no name."""
    import sympy

    from casbridge.formats.parsing.sympy_objects import from_sympy, to_sympy

    awkward = (x for name, x in originals.items() if x.is_Symbol and not name.isidentifier())
    plain = {x: sympy.Symbol(f"casbridgeName{number}") for number, x in enumerate(awkward)}
    reader = Reader()

    def renamed(tree: Expression) -> Expression:
        return reader.single(to_sympy(tree, originals).xreplace(plain))

    def name(old: str) -> str:
        return reader.unknown(renamed(Symbol(old)))

    values = {name(old): renamed(new) for old, new in request.values.items()}
    series = request.series and (name(request.series[0]), request.series[1])
    result = substitute_expression(renamed(expression), Substitution((), values, series))
    restored = to_sympy(result, reader.originals).xreplace({x: y for y, x in plain.items()})
    return from_sympy(restored, originals, {})
