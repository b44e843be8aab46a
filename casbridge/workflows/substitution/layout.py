"""Which pieces of a document are substituted together, and how its left sides change."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from casbridge.algebra.expression import Symbol
from casbridge.errors import InputError
from casbridge.formats.documents.document import (
    Entry,
    Label,
    ListEnd,
    ListStart,
    Operation,
    Piece,
    Unread,
    WrapperStart,
    WrapperText,
    excerpt,
)
from casbridge.formats.documents.flattening import flattened_pieces
from casbridge.formats.parsing.source import Place
from casbridge.workflows.substitution.arguments import inner_words, with_new_words
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.right_sides import MasterSum, Wrapped, grouped
from casbridge.workflows.substitution.tables import has_patterns

_PATTERN_VARIABLE = re.compile(r"([^\W_]+)_")
# A series of these is not made by expanding the values inside them one by one.
_NONLINEAR = (Operation.TIMES, Operation.OTHER)


class Unit(NamedTuple):
    """The sum of `entries`, each times its master if it has one. The result replaces `model`.

    `barrier` is a wrapper around it that forbids expanding it.
    """

    entries: Sequence[Entry]
    model: Entry
    replaces_masters: bool = False
    barrier: WrapperStart | None = None


def units(
    pieces: Iterable[Piece], resolver: Resolver, barrier: WrapperStart | None = None
) -> Iterator[Piece | Unit]:
    """A sum over masters keeps its layout if its masters stay."""
    labels: dict[str, str] = {}

    def relabelled(entry: Entry) -> Entry:
        return entry._replace(label=labels[entry.label]) if entry.label in labels else entry

    def alone(piece: Piece) -> Piece | Unit:
        if not isinstance(piece, Entry):
            return piece
        coefficient = piece._replace(master="") if piece.master else piece
        return Unit([coefficient], relabelled(piece), False, barrier)

    for piece in grouped(pieces):
        if isinstance(piece, MasterSum):
            entries = piece.entries()
            if any(resolver.is_replaced(entry.master) for entry in entries):
                yield Unit(entries, relabelled(entries[0])._replace(master=""), True, barrier)
            else:
                yield from map(alone, piece.pieces)
        elif isinstance(piece, Wrapped):
            yield from _wrapped_units(piece, resolver, barrier)
        elif isinstance(piece, Label):
            label = _new_label(piece, resolver)
            labels = {piece.name: label.name} if label is not piece else {}
            yield label
        else:
            if isinstance(piece, Unread):
                _check_copied(piece, piece.place, resolver)
            yield alone(piece)


def _wrapped_units(
    wrapped: Wrapped, resolver: Resolver, barrier: WrapperStart | None
) -> Iterator[Piece | Unit]:
    start, inside, end = wrapped
    if any(map(resolver.is_expansion_variable, wrapped.series_variables() or ())):
        yield Unit(entries := wrapped.entries(), entries[0], False, barrier)
        return
    if resolver.series and start.operation is Operation.TIMES:
        flat = list(flattened_pieces(wrapped.pieces))
        if not any(isinstance(piece, WrapperStart) for piece in flat):
            yield from units(_with_brackets(flat, inside), resolver, barrier)
            return
    copied = [start, *(piece for piece in inside if isinstance(piece, WrapperText)), end]
    for text in map(str, copied):
        if start.operation is not Operation.SAME or "->" in text:
            _check_copied(text, start.place, resolver)
    yield start
    if wrapped.is_series_data:
        yield from _coefficient_units(inside, resolver, barrier)
    else:
        is_barrier = start.operation in _NONLINEAR and not start.startswith("Normal[")
        yield from units(inside, resolver, start if is_barrier else barrier)
    yield end


def _with_brackets(pieces: Iterable[Piece], models: Iterable[Piece]) -> Iterator[Piece]:
    """Give nested lists that have no text the brackets of those in `models`."""
    has_braces = any(isinstance(piece, ListStart) and "{" in piece for piece in models)
    opening, closing = ("{", "}") if has_braces else ("[", "]")
    follows_item = False
    for piece in pieces:
        if isinstance(piece, ListEnd):
            yield ListEnd(closing)
        else:
            yield "," * follows_item
            yield ListStart(opening) if isinstance(piece, ListStart) else piece
        follows_item = not isinstance(piece, ListStart)


def _coefficient_units(
    arguments: Sequence[Piece], resolver: Resolver, barrier: WrapperStart | None
) -> Iterator[Piece | Unit]:
    """Of a `SeriesData` in another variable than that of the expansion."""
    variable = next(piece for piece in arguments if isinstance(piece, Entry))
    if resolver.text(variable.parse()) is not None:
        raise InputError(
            f"{variable.place}: {variable.text} is the variable of a SeriesData and cannot be"
            " replaced; apply Normal to it first"
        )
    marks = [at for at, piece in enumerate(arguments) if isinstance(piece, ListStart | ListEnd)]
    first, last = (marks[0], marks[-1]) if marks else (0, 0)
    yield from arguments[:first]
    yield from units(arguments[first:last], resolver, barrier)
    yield from arguments[last:]


def _check_copied(text: str, place: Place, resolver: Resolver) -> None:
    """With a name replaced in the entries and not here, the file would be wrong."""
    for word in inner_words(f" {text}"):
        if resolver.starts_a_left_side(word) or (resolver.series and word == resolver.series[0]):
            raise InputError(
                f"{place}: '{excerpt(text)}' can only be copied, so nothing can be done about the"
                f" {word} in it; take it out of the file, or work it out first"
            )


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
