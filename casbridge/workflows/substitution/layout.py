"""Which pieces of a document are substituted together, and how its left sides change."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from casbridge.algebra.expression import Expression, Symbol
from casbridge.algebra.expression_text import unknown_names
from casbridge.errors import InputError
from casbridge.formats.documents.document import Entry, Label, ListEnd, ListStart, Piece, Unread
from casbridge.notices import notify_once
from casbridge.workflows.substitution.arguments import inner_words, with_new_words
from casbridge.workflows.substitution.remainders import is_truncation, with_remainders
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.right_sides import MasterSum, SeriesCall, grouped
from casbridge.workflows.substitution.tables import has_patterns

_MAY_BE_TRUNCATED = re.compile(r"(?:O|[Oo]rder_?|SeriesData)\s*[(\[]")
_PATTERN_VARIABLE = re.compile(r"([^\W_]+)_")


class Unit(NamedTuple):
    """The sum of `entries`, each times its master if it has one. The result replaces `model`."""

    entries: Sequence[Entry]
    model: Entry
    replaces_masters: bool = False


def units(pieces: Iterable[Piece], resolver: Resolver) -> Iterator[Piece | Unit]:
    """A sum over masters keeps its layout if its masters stay."""
    labels: dict[str, str] = {}

    def relabelled(entry: Entry) -> Entry:
        return entry._replace(label=labels[entry.label]) if entry.label in labels else entry

    def alone(piece: Piece) -> Piece | Unit:
        if not isinstance(piece, Entry):
            return piece
        return Unit([piece._replace(master="") if piece.master else piece], relabelled(piece))

    for piece in grouped(pieces):
        if isinstance(piece, MasterSum):
            entries = piece.entries()
            if any(resolver.is_replaced(entry.master) for entry in entries):
                yield Unit(entries, relabelled(entries[0])._replace(master=""), True)
            else:
                yield from map(alone, piece.pieces)
        elif isinstance(piece, SeriesCall):
            yield from _series_units(piece, resolver)
        elif isinstance(piece, Label):
            label = _new_label(piece, resolver)
            labels = {piece.name: label.name} if label is not piece else {}
            yield label
        else:
            if isinstance(piece, Unread):
                notify_once("nothing is substituted in the statements that are copied")
            yield alone(piece)


def unit_expression(unit: Unit, resolver: Resolver) -> Expression:
    """O terms in the expansion variable say how far the input itself is known."""
    expression = resolver.parser.sum(unit.entries)
    if not resolver.series or not any(_MAY_BE_TRUNCATED.search(e.text) for e in unit.entries):
        return expression
    return truncated_input(expression, unit.model.label or "the input", resolver)


def truncated_input(expression: Expression, owner: str, resolver: Resolver) -> Expression:
    def is_in_the_variable(name: str) -> bool:
        return resolver.is_expansion_variable(next(inner_words(name), ""))

    if not any(map(is_truncation, unknown_names(expression))):
        return expression
    return with_remainders(expression, resolver.reading.syntax, owner, is_in_the_variable)


def _series_units(call: SeriesCall, resolver: Resolver) -> Iterator[Piece | Unit]:
    """In another variable than that of the expansion, only the coefficients change."""
    variable = next(piece for piece in call.pieces if isinstance(piece, Entry))
    if resolver.is_expansion_variable(variable.text):
        yield Unit(call.entries(), call.entries()[0])
        return
    if resolver.text(variable.parse()) is not None:
        raise InputError(
            f"{variable.place}: {variable.text} is the variable of a SeriesData and cannot be"
            " replaced; apply Normal to it first"
        )
    depth = 0
    for piece in call.pieces:
        depth += isinstance(piece, ListStart) - isinstance(piece, ListEnd)
        yield Unit([piece], piece) if isinstance(piece, Entry) and depth > 1 else piece


def _new_label(label: Label, resolver: Resolver) -> Label:
    """The arguments of a left side change with the right side, so that the equation stays true."""
    if has_patterns(label.name, resolver.reading.syntax):
        for name in _PATTERN_VARIABLE.findall(label.name):
            if resolver.text(Symbol(name)) is not None:
                raise InputError(f"{name} is a pattern of {label.name} and cannot be replaced")
    is_compound = "(" in label.name or "[" in label.name
    if not is_compound or next(inner_words(label.name), None) is None:
        return label
    name = with_new_words(label.name, resolver.text)
    if name == label.name:
        return label
    return Label.of(with_new_words(label, resolver.text), name, label.is_rule, label.options)
