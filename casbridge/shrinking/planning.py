"""Sharing a window's work among its searches. Sizes are numbers of terms."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

# The work that a search needs only to nest its input, and that naming and checking then need.
_WORK_PER_SEARCH = 300
_WORK_PER_TERM = 40
# Where pieces are shared, this much work on them gains more than any optional search.
_PEELING_PER_TERM = 50
# A coefficient with more terms than this for each of its pieces is always shorter in pieces.
_TERMS_PER_PIECE = 30


class Planned(NamedTuple):
    """A search for the whole coefficient, or else the piece, at `position`."""

    is_whole: bool
    position: int
    work: int


def writing_work(sizes: Iterable[int]) -> int:
    return sum(_WORK_PER_SEARCH + _WORK_PER_TERM * size for size in sizes)


def affordable_rank(sizes: Sequence[int], work: float) -> int:
    """The number of points at which these pieces can be evaluated and eliminated."""
    return int(work / (len(sizes) + sum(sizes) / 20 + 1))


def planned_searches(
    pieces: Sequence[int],
    relations: Mapping[int, int],
    wholes: Sequence[int],
    piece_counts: Sequence[int],
    work: float,
    pieces_are_shared: bool,
) -> list[Planned]:
    """The largest first. A piece without a relation needs a search. Pieces with a long relation,
    and small coefficients, get one while half of the spare work lasts."""
    chosen = [(size, False, index) for index, size in enumerate(pieces) if index not in relations]
    optional = [
        (pieces[index] / length, pieces[index], False, index)
        for index, length in relations.items()
        if length**2 > pieces[index]
    ]
    optional += [
        (size / count, size, True, index)
        for index, (size, count) in enumerate(zip(wholes, piece_counts, strict=True))
        if count > 1 and size < _TERMS_PER_PIECE * count
    ]
    left = work - writing_work(size for size, _, _ in chosen)
    peeling = _PEELING_PER_TERM * sum(size for size, _, _ in chosen) * pieces_are_shared
    kept_back = (left + peeling) / 2
    for _, size, is_whole, index in sorted(optional):
        if left - (needed := writing_work([size])) >= kept_back:
            left -= needed
            chosen.append((size, is_whole, index))
    rate = max(left, 0) / max(1, sum(size for size, _, _ in chosen))
    chosen.sort(key=lambda item: -item[0])
    return [Planned(is_whole, index, int(rate * size)) for size, is_whole, index in chosen]
