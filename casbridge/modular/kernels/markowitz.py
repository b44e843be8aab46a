"""Recorded sparse elimination, with the pivots that seem to cost least.

The cost of a pivot is (r - 1)(c - 1), for r entries in its row and c in its column: Markowitz,
"The elimination form of the inverse and its application to linear programming".
"""

from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.compiling import Array, helper, kernel, word
from casbridge.modular.kernels.hashing import EMPTY, locate, slots_for
from casbridge.modular.kernels.recording import (
    ZERO,
    Graph,
    record_negated_inverse,
    record_plus_product,
)
from casbridge.modular.kernels.sparse import SparseRows
from casbridge.watch import tick

_ROW, _COLUMN, _NODE, _NEXT_IN_ROW, _NEXT_IN_COLUMN = range(5)
_NEVER = 1 << 30
_DONE, _FULL, _SINGULAR = range(3)


class _Matrix(NamedTuple):
    """Entries are in linked lists by row and by column, and in a hash table."""

    entries: Array
    codes: Array
    slots: Array
    used: Array
    row_heads: Array
    column_heads: Array
    row_sizes: Array
    column_sizes: Array
    row_steps: Array
    column_steps: Array


class Eliminated(NamedTuple):
    """`row_steps` and `column_steps` say at which step each was a pivot's, if at all.

    An entry whose column came before its row is the multiple of that step's row that was added
    to its own. Any other entry is that of the row as it finally stood.
    """

    graph: Graph
    rows: Array
    columns: Array
    nodes: Array
    row_steps: Array
    column_steps: Array


def eliminate(
    graph: Graph,
    matrix: SparseRows,
    width: int,
    size: int,
    p: int,
    order: Array | None = None,
    on_diagonal: bool = False,
    most_nodes: int = _NEVER,
) -> Eliminated | None:
    """Eliminate the first `size` columns with the first `size` rows. Values are nodes.

    `order` prescribes the sequence of the columns. With `on_diagonal`, only the rows and columns
    past `size` are meaningful afterwards. Gives None if that takes more than `most_nodes`.
    """
    room = min(8 * len(matrix.columns) + 1024, most_nodes)
    while True:
        tick()
        codes = np.zeros(room + len(matrix.columns), np.int64)
        by_line = (
            np.full(length, fill, np.int64)
            for fill in (EMPTY, 0, _NEVER)
            for length in (matrix.height, width)
        )
        entries, count = np.zeros((len(codes), 5), np.int32), np.zeros(1, np.int64)
        work = _Matrix(entries, codes, slots_for(codes, 0), count, *by_line)
        own = graph.with_room(room)
        sequence = np.zeros(0, np.int64) if order is None else order
        status = _eliminate(own, work, matrix, size, sequence, on_diagonal, p)
        if status == _SINGULAR:
            raise ZeroDivisionError("the equations are singular at this point")
        if status == _DONE:
            live = entries[: count[0]][entries[: count[0], _NODE] != ZERO].astype(np.int64)
            rows, columns, nodes = live[:, _ROW], live[:, _COLUMN], live[:, _NODE]
            return Eliminated(own, rows, columns, nodes, work.row_steps, work.column_steps)
        if room >= most_nodes:
            return None
        room = min(4 * room, most_nodes)


@helper
def _entry(work: _Matrix, row: int, column: int) -> int:
    """It is made, with the value zero, if there is none."""
    code = row << 32 | column
    slot = locate(work.slots, work.codes, code)
    if work.slots[slot] == EMPTY:
        new = work.slots[slot] = work.used[0]
        work.used[0] += 1
        work.codes[new], work.entries[new, _ROW], work.entries[new, _COLUMN] = code, row, column
        work.entries[new, _NEXT_IN_ROW], work.row_heads[row] = work.row_heads[row], new
        work.entries[new, _NEXT_IN_COLUMN] = work.column_heads[column]
        work.column_heads[column] = new
    return int(word(work.slots[slot]))


@helper
def _assign(work: _Matrix, entry: int, node: int) -> None:
    change = (1 if node != ZERO else 0) - (1 if work.entries[entry, _NODE] != ZERO else 0)
    work.entries[entry, _NODE] = node
    work.row_sizes[work.entries[entry, _ROW]] += change
    work.column_sizes[work.entries[entry, _COLUMN]] += change


@helper
def _live_in_column(work: _Matrix, column: int, found: Array) -> int:
    """List the nonzero entries in rows that remain, and unlink the rows that do not."""
    count, previous, entry = 0, EMPTY, work.column_heads[column]
    while entry != EMPTY:
        following = work.entries[entry, _NEXT_IN_COLUMN]
        if work.row_steps[work.entries[entry, _ROW]] == _NEVER:
            previous = entry
            if work.entries[entry, _NODE] != ZERO:
                found[count] = entry
                count += 1
        elif previous == EMPTY:
            work.column_heads[column] = following
        else:
            work.entries[previous, _NEXT_IN_COLUMN] = following
        entry = following
    return count


@helper
def _cheapest(
    work: _Matrix, column: int, size: int, on_diagonal: bool, scratch: Array
) -> tuple[int, int]:
    """The cost and the row of the column's best pivot. Early nodes, the simple ones, win ties."""
    best, best_key = column, work.row_sizes[column] << 32
    if not on_diagonal:
        best, best_key = EMPTY, _NEVER << 32
        for place in range(_live_in_column(work, column, scratch)):
            row, node = work.entries[scratch[place], _ROW], work.entries[scratch[place], _NODE]
            if row < size and (work.row_sizes[row] << 32 | node) < best_key:
                best, best_key = row, work.row_sizes[row] << 32 | node
    cost = ((best_key >> 32) - 1) * (work.column_sizes[column] - 1)
    return max(min(cost, _NEVER), 0), best


@kernel
def _eliminate(
    graph: Graph,
    work: _Matrix,
    matrix: SparseRows,
    size: int,
    order: Array,
    on_diagonal: bool,
    p: int,
) -> int:
    entries = work.entries
    for row in range(len(matrix.starts) - 1):
        for place in range(matrix.starts[row], matrix.starts[row + 1]):
            _assign(work, _entry(work, row, matrix.columns[place]), matrix.values[place])
    below, scratch = np.empty_like(work.row_heads), np.empty_like(work.row_heads)
    beside, costs = np.empty_like(work.column_heads), np.zeros(size, np.int64)
    heap = [column for column in range(size)]  # noqa: C416 (Numba types this form)
    for step in range(size):
        if len(order):
            column = row = order[step]
        while not len(order):
            key = heappop(heap)
            column = key & (1 << 32) - 1
            if work.column_steps[column] == _NEVER and key >> 32 == costs[column]:
                costs[column], row = _cheapest(work, column, size, on_diagonal, scratch)
                if costs[column] <= key >> 32:
                    break
                heappush(heap, costs[column] << 32 | column)
        if row == EMPTY:
            return _SINGULAR
        work.row_steps[row] = work.column_steps[column] = step
        height, length, entry = _live_in_column(work, column, below), 0, work.row_heads[row]
        while entry != EMPTY:
            if entries[entry, _NODE] and work.column_steps[entries[entry, _COLUMN]] == _NEVER:
                beside[length] = entry
                length += 1
                work.column_sizes[entries[entry, _COLUMN]] -= 1
            entry = entries[entry, _NEXT_IN_ROW]
        room = (height + 1) * (length + 1)
        if graph.size[0] + room > len(graph.values) or work.used[0] + room > len(entries):
            return _FULL
        scale = record_negated_inverse(graph, word(entries[_entry(work, row, column), _NODE]), p)
        scaled = beside[:length] if on_diagonal and length < height else below[:height]
        for entry in scaled:
            node = word(entries[entry, _NODE])
            entries[entry, _NODE] = record_plus_product(graph, word(ZERO), node, scale, p)
        for lower in below[:height]:
            other, factor = word(entries[lower, _ROW]), word(entries[lower, _NODE])
            work.row_sizes[other] -= 1
            for upper in beside[:length]:
                entry = _entry(work, other, word(entries[upper, _COLUMN]))
                old, term = word(entries[entry, _NODE]), word(entries[upper, _NODE])
                _assign(work, entry, record_plus_product(graph, old, factor, term, p))
        # Costs that rose are noticed when their columns come up. These may have fallen.
        for place in range(0 if len(order) else length + (height if on_diagonal else 0)):
            is_beside = place < length
            entry = beside[place] if is_beside else below[place - length]
            other = word(entries[entry, _COLUMN if is_beside else _ROW])
            if other < size:
                cost = _cheapest(work, other, size, on_diagonal, scratch)[0]
                if cost < costs[other]:
                    costs[other] = cost
                    heappush(heap, cost << 32 | other)
    return _DONE
