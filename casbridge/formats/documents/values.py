"""The values of a document and where they stand, without its layout."""

from collections.abc import Iterator
from typing import NamedTuple

from casbridge.algebra.expression import Expression, Symbol, product, total
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Label,
    ListEnd,
    ListStart,
    Quoted,
    SumEnd,
    SumStart,
)

Path = tuple[str | int, ...]
"""Left sides, and positions from 1 among the items that have none."""


class Value(NamedTuple):
    """The sum of `terms`, each times its master if it has one; or else a `string`."""

    path: Path
    terms: list[Entry]
    is_assigned: bool = False
    string: str | None = None

    def expression(self) -> Expression:
        terms = ([Symbol(x.master), x.parse()] if x.master else [x.parse()] for x in self.terms)
        return total([product(factors) for factors in terms])


def path_name(path: Path) -> str:
    """Such as `m[1,2]`, `entry[3]`, `f[1,0]` or `rules: f[1,0]`."""
    parts: list[tuple[str, list[str]]] = []
    for step in path:
        if isinstance(step, str):
            parts.append((step, []))
        elif parts:
            parts[-1][1].append(str(step))
        else:
            parts.append(("entry", [str(step)]))
    return ": ".join(f"{name}[{','.join(at)}]" if at else name for name, at in parts)


def from_last_label(path: Path) -> Path:
    """What is left of a path in FORM, where rules stand in no lists."""
    labelled = [at for at, step in enumerate(path) if isinstance(step, str)]
    return path[max(labelled, default=0) :]


def values(document: Document) -> Iterator[Value]:
    """A list that opens the document adds nothing to the paths, so `{a -> 1}` is like `a -> 1`.

    A value `is_assigned` if its path starts with the left side of an assignment.
    """
    paths: list[Path] = [()]
    counts = [0]
    labels: list[str] = []
    is_assigned, is_first = False, True
    open_sum: Value | None = None
    for piece in document.pieces:
        if type(piece) is str:
            continue
        if isinstance(piece, Label):
            if not paths[-1] and not labels:
                is_assigned = not piece.is_rule
            labels.append(piece.name)
        elif isinstance(piece, ListEnd):
            del paths[-1], counts[-1]
        elif open_sum:
            if isinstance(piece, Entry):
                open_sum.terms.append(piece)
            elif isinstance(piece, SumEnd):
                yield open_sum
                open_sum = None
        elif isinstance(piece, Entry | ListStart | SumStart | Quoted):
            counts[-1] += not labels
            path = (*paths[-1], *(labels or counts[-1:]))
            is_assigned &= isinstance(path[0], str)
            if isinstance(piece, Entry):
                yield Value(path, [piece], is_assigned)
            elif isinstance(piece, ListStart):
                paths.append(() if is_first and not labels else path)
                counts.append(0)
            elif isinstance(piece, SumStart):
                open_sum = Value(path, [], is_assigned)
            else:
                yield Value(path, [], is_assigned, string=str(piece))
            labels, is_first = [], False
