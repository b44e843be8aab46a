"""A document's pieces, with those of a sum over masters, a series or a wrapper held together."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from casbridge.formats.documents.document import (
    Entry,
    ListEnd,
    ListStart,
    Operation,
    Piece,
    SumEnd,
    SumStart,
    WrapperStart,
)

_ARITHMETIC = (Operation.TIMES, Operation.PLUS)


class MasterSum(NamedTuple):
    pieces: Sequence[Piece]

    def entries(self) -> list[Entry]:
        return [piece for piece in self.pieces if isinstance(piece, Entry)]


class Wrapped(NamedTuple):
    """Values inside copied text, such as `x*{a, b}` or `SeriesData[...]`."""

    start: WrapperStart
    inside: Sequence[Piece]
    end: Piece

    @property
    def pieces(self) -> list[Piece]:
        return [self.start, *self.inside, self.end]

    @property
    def is_series_data(self) -> bool:
        return self.start.startswith("SeriesData")

    def series_variables(self) -> list[str] | None:
        """The variables of its `SeriesData`; None unless it is arithmetic on those."""
        if self.is_series_data:
            return [next(piece.text for piece in self.inside if isinstance(piece, Entry))]
        if self.start.operation not in _ARITHMETIC and not self.start.startswith("Normal["):
            return None
        variables = []
        for piece in grouped(self.inside):
            if isinstance(piece, Wrapped) and (inner := piece.series_variables()):
                variables += inner
            elif isinstance(piece, Wrapped | MasterSum | ListStart):
                return None
        return variables or None

    def entries(self) -> list[Entry]:
        """For arithmetic on `SeriesData`: all of it as one entry."""
        first = next(piece for piece in self.inside if isinstance(piece, Entry))
        return [first._replace(text=self._text(), definitions=())]

    def _text(self) -> str:
        """`Normal` is left out: it hides where a series ends, and does not make it exact."""
        entry = "{}" if self.is_series_data else "({})"
        inside = "".join(
            entry.format(piece.standalone_text())
            if isinstance(piece, Entry)
            else (f"({piece._text()})" if isinstance(piece, Wrapped) else str(piece))
            for piece in grouped(self.inside)
        )
        return inside if self.start.startswith("Normal[") else f"{self.start}{inside}{self.end}"


def grouped(pieces: Iterable[Piece]) -> Iterator[Piece | MasterSum | Wrapped]:
    remaining = iter(pieces)
    for piece in remaining:
        if type(piece) is str or not isinstance(piece, (SumStart, WrapperStart)):
            yield piece
        elif isinstance(piece, SumStart):
            held: list[Piece] = [piece]
            while not isinstance(held[-1], SumEnd):
                held.append(next(remaining))
            yield MasterSum(held)
        else:
            held, depth = [], 1
            while depth:
                held.append(next(remaining))
                depth += isinstance(held[-1], ListStart) - isinstance(held[-1], ListEnd)
            yield Wrapped(piece, held[:-1], held[-1])
