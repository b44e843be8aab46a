"""A document's pieces, with those of one sum over masters or of one `SeriesData` held together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from casbridge.formats.documents.document import (
    Entry,
    ListEnd,
    ListStart,
    Piece,
    SumEnd,
    SumStart,
    WrapperStart,
)


class MasterSum(NamedTuple):
    pieces: Sequence[Piece]

    def entries(self) -> list[Entry]:
        return [piece for piece in self.pieces if isinstance(piece, Entry)]


class SeriesCall(NamedTuple):
    pieces: Sequence[Piece]

    def entries(self) -> list[Entry]:
        """The whole call as one entry."""
        first = next(piece for piece in self.pieces if isinstance(piece, Entry))
        texts = (p.standalone_text() if isinstance(p, Entry) else p for p in self.pieces)
        return [first._replace(text="".join(texts), definitions=())]


def grouped(pieces: Iterable[Piece]) -> Iterator[Piece | MasterSum | SeriesCall]:
    remaining = iter(pieces)
    for piece in remaining:
        if isinstance(piece, SumStart):
            held: list[Piece] = [piece]
            while not isinstance(held[-1], SumEnd):
                held.append(next(remaining))
            yield MasterSum(held)
        elif isinstance(piece, WrapperStart) and piece.startswith("SeriesData"):
            held, depth = [piece], 1
            while depth:
                held.append(next(remaining))
                depth += isinstance(held[-1], ListStart) - isinstance(held[-1], ListEnd)
            yield SeriesCall(held)
        else:
            yield piece
