"""Recording the solution of a sparse linear system, in as few operations as can be found.

For A x + B m = 0, the wanted rows of -A^-1 B are found in three steps:

1. Equations that cancel out of the wanted rows are dropped.
2. A is brought to block triangular form, and only its diagonal blocks are factored.
3. The substitution through the factors is a linear map from m to x. It is multiplied out from
   m, from x, or from the middle, whichever is shortest.
"""

from random import Random
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.arithmetic import inverse, multiply, plus_product
from casbridge.modular.kernels.compiling import Array, integers, kernel
from casbridge.modular.kernels.markowitz import eliminate
from casbridge.modular.kernels.recording import MINUS_ONE, ONE, Graph
from casbridge.modular.kernels.sparse import NO_PIVOT, GaussJordan, SparseRows


class Solution(NamedTuple):
    """The node for each nonzero coefficient of a master in a wanted unknown, by their places."""

    graph: Graph
    wanted: Array
    masters: Array
    nodes: Array


class _Substitution(NamedTuple):
    """A lower triangular system, with the masters in further columns.

    It has one unknown for the right side of each equation, and one for each of the old unknowns.
    """

    graph: Graph
    matrix: SparseRows
    of_equation: Array
    of_unknown: Array


def record_solution(
    graph: Graph, system: SparseRows, masters: int, wanted: Array, p: int
) -> Solution:
    """Row n is meant for the unknown n. The masters follow the unknowns, and values are nodes."""
    factored = _factored(graph, system, p)
    system, wanted, places = _without_idle_equations(factored, graph, system, masters, wanted, p)
    factored = _factored(graph, system, p)
    size = factored.matrix.height
    asked = SparseRows.of([{column: ONE} for column in factored.of_unknown[wanted].tolist()])
    bordered = SparseRows.joined([factored.matrix, asked])
    best, fewest = None, 1 << 30
    forward, backward = np.arange(size), np.arange(size)[::-1].copy()
    # The likely winner is first, so that the others can be cut short.
    for order in (backward, forward, None) if len(wanted) < 5 else (forward, backward, None):
        done = eliminate(factored.graph, bordered, size + masters, size, p, order, True, fewest)
        if done and (nodes := int(done.graph.size[0] - factored.graph.size[0])) < fewest:
            best, fewest = done, max(nodes, 1)
    assert best is not None
    is_result = (best.rows >= size) & (best.columns >= size)
    rows, columns = best.rows[is_result] - size, best.columns[is_result] - size
    return Solution(best.graph, places[rows], columns, best.nodes[is_result])


def _factored(graph: Graph, system: SparseRows, p: int) -> _Substitution:
    size, rows = system.height, system.row_of_entries()
    block = _blocks(system)
    is_inside = block[rows] == np.append(block, -1)[np.minimum(system.columns, size)]
    done = eliminate(graph, system.keeping(is_inside), size, size, p)
    assert done is not None
    # Within a block, the right sides come in the order of the steps, then the unknowns in reverse.
    steps = np.concatenate([done.row_steps, 2 * size - done.column_steps])
    place = np.argsort(np.lexsort((steps, np.tile(block, 2))))
    of_equation, of_unknown = place[:size], place[size:]
    pivot_row = np.argsort(done.row_steps)[done.column_steps]
    pivot_column = np.argsort(done.column_steps)[done.row_steps]
    is_lower = done.column_steps[done.columns] < done.row_steps[done.rows]
    lower, upper, outside = np.flatnonzero(is_lower), np.flatnonzero(~is_lower), ~is_inside
    beyond = np.arange(2 * size, size + system.columns.max(initial=0) + 1)
    parts = [
        (of_equation, of_equation, np.full(size, MINUS_ONE)),
        (
            of_equation[rows[outside]],
            np.concatenate([of_unknown, beyond])[system.columns[outside]],
            system.values[outside],
        ),
        (
            of_equation[done.rows[lower]],
            of_equation[pivot_row[done.columns[lower]]],
            done.nodes[lower],
        ),
        (of_unknown[pivot_column], of_equation, np.full(size, ONE)),
        (
            of_unknown[pivot_column[done.rows[upper]]],
            of_unknown[done.columns[upper]],
            done.nodes[upper],
        ),
    ]
    matrix = SparseRows.of_entries(2 * size, *map(np.concatenate, zip(*parts, strict=True)))
    return _Substitution(done.graph, matrix, of_equation, of_unknown)


def _without_idle_equations(
    factored: _Substitution, graph: Graph, system: SparseRows, masters: int, wanted: Array, p: int
) -> tuple[SparseRows, Array, Array]:
    """A smaller square system, the wanted unknowns in it, and their places in `wanted`."""
    size, random = system.height, Random(0)
    weights = np.zeros(2 * size + masters, np.int64)
    weights[factored.of_unknown[wanted]] = [random.randrange(1, p) for _ in wanted]
    _solve_transposed(factored.matrix, factored.graph.values, weights, p)
    kept = system.take(np.flatnonzero(weights[factored.of_equation]))
    # The equations that remain hold more unknowns than they fix. The others cancel, so they are 0.
    numbers = kept.keeping(kept.columns < size)
    numbers = numbers._replace(values=graph.values[numbers.values])
    pivots = GaussJordan(p).insert(numbers, np.arange(size, dtype=np.uint64).reshape(-1, 1))
    assert NO_PIVOT not in pivots
    renumbered = np.full(size + masters, -1, np.int64)
    renumbered[pivots] = np.arange(len(pivots))
    renumbered[size:] = len(pivots) + np.arange(masters)
    kept = kept._replace(columns=renumbered[kept.columns])
    places = np.flatnonzero(renumbered[wanted] >= 0)
    return kept.keeping(kept.columns >= 0), integers(renumbered[wanted[places]]), places


@kernel
def _solve_transposed(matrix: SparseRows, values: Array, weights: Array, p: int) -> None:
    """Turn the weights of the unknowns into those of the rows of a lower triangular matrix."""
    for row in range(len(matrix.starts) - 2, -1, -1):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            if matrix.columns[entry] == row:
                scale = p - inverse(values[matrix.values[entry]], p)
                weights[row] = multiply(weights[row], scale, p)
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            column, value = matrix.columns[entry], values[matrix.values[entry]]
            if column != row:
                weights[column] = plus_product(weights[column], weights[row], value, p)


@kernel
def _blocks(system: SparseRows) -> Array:
    """The strongly connected component of each unknown, after those that it depends on (Tarjan)."""
    size = len(system.starts) - 1
    block, visit = np.full(size, -1, np.int64), np.full(size, -1, np.int64)
    lowest, cursor = np.empty(size, np.int64), system.starts.copy()
    path, unplaced = np.empty(size, np.int64), np.empty(size, np.int64)
    visits = blocks = waiting = 0
    for root in range(size):
        depth, path[0] = 0 if visit[root] < 0 else -1, root
        while depth >= 0:
            row = path[depth]
            if visit[row] < 0:
                visit[row] = lowest[row] = visits
                unplaced[waiting] = row
                visits, waiting = visits + 1, waiting + 1
            if cursor[row] < system.starts[row + 1]:
                column = system.columns[cursor[row]]
                if column < size and visit[column] < 0:
                    depth += 1
                    path[depth] = column
                    continue
                if column < size and block[column] < 0:
                    lowest[row] = min(lowest[row], lowest[column])
                cursor[row] += 1
                continue
            if lowest[row] == visit[row]:
                while block[row] < 0:
                    waiting -= 1
                    block[unplaced[waiting]] = blocks
                blocks += 1
            depth -= 1
    return block
