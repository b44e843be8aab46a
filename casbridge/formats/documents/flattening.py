"""Replacing wrappers by the lists that they stand for, such as `2*{a, b}` by `{2*a, 2*b}`."""

import re
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import product

from casbridge import limits
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Label,
    ListEnd,
    ListStart,
    Operation,
    Piece,
    Quoted,
    Replay,
    SumEnd,
    SumStart,
    WrapperStart,
    WrapperText,
)
from casbridge.formats.documents.master_sums import is_product

_Item = list[Piece]
"""The pieces of one value, with its left sides."""
_Array = Entry | list["_Array"]


class _NoArrayError(Exception):
    pass


def flattened(document: Document) -> Document:
    """The same values, without the wrappers that can be worked out. The layout is not kept."""
    return document._replace(pieces=Replay(lambda: flattened_pieces(document.pieces)))


def flattened_pieces(pieces: Iterable[Piece]) -> Iterator[Piece]:
    held: list[_Item] = []  # For each open list from the outermost wrapper on.
    for piece in pieces:
        if isinstance(piece, WrapperStart) or (held and isinstance(piece, ListStart)):
            held.append([piece])
        elif not held:
            yield piece
        elif not isinstance(piece, ListEnd):
            held[-1].append(piece)
        elif len(held) > 1:
            closed = _worked_out([*held.pop(), piece])
            held[-1] += closed
        else:
            yield from _worked_out([*held.pop(), piece])


def _worked_out(pieces: _Item) -> _Item:
    start = pieces[0]
    if not isinstance(start, WrapperStart):
        return pieces
    items = _items(pieces)
    try:
        match start.operation, items:
            case Operation.SAME, [item]:
                return item
            case Operation.FIRST | Operation.LAST, [item] if type(item[0]) is ListStart:
                return (_items(item) or [pieces])[0 if start.operation is Operation.FIRST else -1]
            case Operation.TIMES, [factor, item]:
                return _pieces(_combined(_array(factor), "*", _array(item)))
            case Operation.PLUS, _:
                return _pieces(_added(pieces, items))
            case Operation.SPARSE, [item]:
                return _pieces(_dense(start, _items(item)))
    except _NoArrayError:
        pass
    return pieces


def _items(pieces: _Item) -> list[_Item]:
    """The values in a list or a wrapper."""
    items: list[_Item] = []
    depth, is_open = 0, False
    for piece in pieces[1:-1]:
        if not is_open and isinstance(piece, Entry | Label | ListStart | SumStart | Quoted):
            items.append([])
            is_open = True
        if is_open:
            items[-1].append(piece)
        depth += isinstance(piece, ListStart | SumStart) - isinstance(piece, ListEnd | SumEnd)
        is_open &= bool(depth) or not isinstance(piece, Entry | ListEnd | SumEnd | Quoted)
    return items


def _array(item: _Item) -> _Array:
    if isinstance(item[0], Entry):
        return item[0]
    if type(item[0]) is not ListStart:
        raise _NoArrayError
    return [_array(inner) for inner in _items(item)]


def _pieces(array: _Array) -> _Item:
    if isinstance(array, Entry):
        return [array]
    return [ListStart(), *(piece for item in array for piece in _pieces(item)), ListEnd()]


def _combined(left: _Array, sign: str, right: _Array) -> _Array:
    """Item by item. A single entry goes with every item of a list."""
    if isinstance(left, Entry) and isinstance(right, Entry):
        definitions = tuple(dict.fromkeys(left.definitions + right.definitions))
        return right._replace(text=_text(left.text, sign, right.text), definitions=definitions)
    count = len(right if isinstance(left, Entry) else left)
    lefts, rights = ([side] * count if isinstance(side, Entry) else side for side in (left, right))
    if len(lefts) != len(rights):
        raise _NoArrayError
    return [_combined(one, sign, other) for one, other in zip(lefts, rights, strict=True)]


def _text(left: str, sign: str, right: str) -> str:
    if right == "0":
        return "0" if sign == "*" else left
    if sign == "*" and right == "1":
        return left
    if left == "0" and sign == "+":
        return right
    left, right = (x if is_product(x) and x[0] != "-" else f"({x})" for x in (left, right))
    return f"{'' if left == '0' and sign == '-' else left}{sign}{right}"


def _added(pieces: _Item, items: list[_Item]) -> _Array:
    signs, depth = [], 0
    for piece in pieces:
        depth += isinstance(piece, ListStart) - isinstance(piece, ListEnd)
        if depth == 1 and isinstance(piece, WrapperStart | WrapperText):
            signs.append("+-"[re.sub(r"\(\*.*\*\)|#.*", "", piece).count("-") % 2])
    terms = list(zip(signs, map(_array, items), strict=True))
    return reduce(lambda total, term: _combined(total, *term), terms, _zero(pieces))


def _zero(pieces: _Item) -> _Array:
    for piece in pieces:
        if isinstance(piece, Entry):
            return Entry("0", piece.syntax, piece.place)
    raise _NoArrayError


def _dense(start: WrapperStart, equations: list[_Item]) -> _Array:
    shape = [int(size) for size in re.findall(r"(?<![\w.])(?:1\s*\.\.\s*)?(\d+)\s*,", start)]
    known: dict[tuple[int, ...], _Array] = {}
    for label, *rest in equations:
        if not isinstance(label, Label) or not re.fullmatch(r"\(?\d+(,\d+)*\)?", label.name):
            raise _NoArrayError
        value = _array([piece for piece in rest if type(piece) is not str])
        known[tuple(map(int, re.findall(r"\d+", label.name)))] = value
    if len(shape) == 1 and "atrix" in start:
        shape *= 2
    limits.EXPANSION_BYTES.check(
        200 * reduce(int.__mul__, shape, 1), "the size of a matrix in bytes"
    )
    if not shape or not known.keys() <= set(product(*(range(1, size + 1) for size in shape))):
        raise _NoArrayError
    zero = _zero([piece for item in equations for piece in item])

    def filled(index: tuple[int, ...]) -> _Array:
        if len(index) == len(shape):
            value = known.get(index, zero)
            return value._replace(label="") if isinstance(value, Entry) else value
        return [filled((*index, number + 1)) for number in range(shape[len(index)])]

    return filled(())
