"""Integer vectors by number, and linear equations that shift them, modulo a prime."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.compiling import Array, grown, helper, integers, kernel, word
from casbridge.modular.kernels.hashing import EMPTY, add_term, code_steps, locate, slots_for
from casbridge.modular.kernels.sparse import SparseRows
from casbridge.watch import tick

NO_INDEX = -1
_FIRST_CAPACITY = 1 << 14


class _Table(NamedTuple):
    """A vector's code is its scalar product with `steps`, so that a shift is one addition."""

    vectors: Array
    codes: Array
    places: Array
    slots: Array
    steps: Array
    size: Array


class _Operators(NamedTuple):
    """The terms of operator n are from `starts[n]` up to `starts[n + 1]`."""

    starts: Array
    terms: Array
    labels: Array
    moves: Array


Shift = tuple[int, int, int]


class Lattice:
    """Each vector has `width` indices and then a label. An operator turns one into an equation."""

    def __init__(self, width: int, prime: int) -> None:
        self.width = width
        self._prime = prime
        steps = code_steps(width + 1)
        empty = np.zeros(0, np.int64)
        vectors = np.zeros((0, width + 1), np.int32)
        self._table = _Table(vectors, empty, empty, empty, steps, np.zeros(1, np.int64))
        self._grow(_FIRST_CAPACITY)
        self._starts, self._labels = [0], list[int]()
        self._terms: list[Shift] = []
        self._moves: list[list[int]] = []
        self._operators: _Operators | None = None

    @property
    def vectors(self) -> Array:
        return self._table.vectors[: self._table.size[0]]

    def numbers(self, vectors: Array) -> Array:
        self._grow(len(self.vectors) + len(vectors))
        return _numbers(self._table, integers(vectors))

    def add_shifts(self, terms: Iterable[Shift]) -> int:
        """The operator for the sum of c a[i] I(a + e_i - e_j) over the terms (i, j, c).

        Where i or j is NO_INDEX, its factor and its shift are left out.
        """
        return self._add(terms, NO_INDEX, {})

    def add_substitution(self, label: int, moves: Mapping[int, int], terms: Iterable[Shift]) -> int:
        """The operator that equates a vector to its image, which has the `label`.

        A positive index i moves to `moves[i]`. Each unit of a negative index i is replaced by the
        sum over the terms (i, j, c) of c times the lowering of index j.
        """
        return self._add(terms, label, moves)

    def _add(self, terms: Iterable[Shift], label: int, moves: Mapping[int, int]) -> int:
        self._terms += terms
        self._starts.append(len(self._terms))
        self._labels.append(label)
        self._moves.append([moves.get(index, NO_INDEX) for index in range(self.width)])
        self._operators = None
        return len(self._labels) - 1

    def equations(self, seeds: Array, operators: Array) -> SparseRows:
        """One row for each pair of a vector's and an operator's number. Values may be zero."""
        if self._operators is None:
            self._operators = _Operators(
                integers(self._starts),
                integers(self._terms).reshape(-1, 3),
                integers(self._labels),
                integers(self._moves).reshape(-1, self.width),
            )
        starts, done = np.zeros(len(seeds) + 1, np.int64), 0
        columns, values = (np.zeros(16 * len(seeds), np.int64) for _ in range(2))
        while True:
            tick()
            rows = SparseRows(starts, columns, values)
            done, room = _expand(
                self._table, self._operators, seeds, operators, rows, done, self._prime
            )
            if done == len(seeds):
                return SparseRows(starts, columns[: starts[-1]], values[: starts[-1]])
            self._grow(len(self.vectors) + room)
            if (size := starts[done] + room) > len(columns):
                columns, values = grown(columns, 2 * size), grown(values, 2 * size)

    def _grow(self, size: int) -> None:
        table = self._table
        if size > len(table.codes):
            vectors, codes, places = (grown(one, 2 * size) for one in table[:3])
            slots = slots_for(codes, table.size[0])
            self._table = _Table(vectors, codes, places, slots, table.steps, table.size)


@helper
def _keep_draft(table: _Table) -> int:
    """The number of the vector that was drafted after the last one."""
    draft, code = table.size[0], 0
    for index in range(len(table.steps)):
        code += table.vectors[draft, index] * table.steps[index]
    slot = locate(table.slots, table.codes, code)
    if table.slots[slot] == EMPTY:
        table.slots[slot], table.codes[draft] = draft, code
        table.size[0] += 1
    return int(word(table.slots[slot]))


@helper
def _shifted(table: _Table, number: int, up: int, down: int) -> int:
    code = table.codes[number]
    code += (table.steps[up] if up >= 0 else 0) - (table.steps[down] if down >= 0 else 0)
    found = table.slots[locate(table.slots, table.codes, code)]
    if found != EMPTY:
        return int(word(found))
    for index in range(len(table.steps)):
        change = (1 if index == up else 0) - (1 if index == down else 0)
        table.vectors[table.size[0], index] = table.vectors[number, index] + change
    return _keep_draft(table)


@kernel
def _numbers(table: _Table, vectors: Array) -> Array:
    numbers = np.empty(len(vectors), np.int64)
    for row in range(len(vectors)):
        for index in range(len(table.steps)):
            table.vectors[table.size[0], index] = vectors[row, index]
        numbers[row] = _keep_draft(table)
    return numbers


@kernel
def _expand(
    table: _Table,
    operators: _Operators,
    seeds: Array,
    chosen: Array,
    rows: SparseRows,
    first: int,
    p: int,
) -> tuple[int, int]:
    """Returns the first row that is not done, and the number of terms that it needs room for."""
    columns, values, places, terms = rows.columns, rows.values, table.places, operators.terms
    width = len(table.steps) - 1
    for row in range(first, len(seeds)):
        seed, operator = seeds[row], chosen[row]
        first_term, last_term = operators.starts[operator], operators.starts[operator + 1]
        start = end = rows.starts[row]
        room = last_term - first_term + 2
        if start + room > len(columns) or table.size[0] + room > len(places):
            return row, room
        if operators.labels[operator] == NO_INDEX:
            for term in range(first_term, last_term):
                up, down = terms[term, 0], terms[term, 1]
                if factor := (table.vectors[seed, up] if up >= 0 else 1):
                    column = _shifted(table, seed, up, down)
                    factor += p if factor < 0 else 0
                    end = add_term(
                        columns, values, places, start, end, column, factor, terms[term, 2], p
                    )
            rows.starts[row + 1] = end
            continue
        draft = table.size[0]
        for index in range(width):
            table.vectors[draft, index] = 0
        for index in range(width):
            if operators.moves[operator, index] >= 0:
                table.vectors[draft, operators.moves[operator, index]] = table.vectors[seed, index]
        table.vectors[draft, width] = operators.labels[operator]
        columns[start], values[start], end = _keep_draft(table), 1, start + 1
        for index in range(width):
            for _ in range(-table.vectors[seed, index]):
                room = (end - start) * (width + 2) + 1
                if start + room > len(columns) or table.size[0] + room > len(places):
                    return row, room + 1
                stop = end
                for term in range(first_term, last_term):
                    if terms[term, 0] == index:
                        for entry in range(start, end):
                            column = _shifted(table, columns[entry], NO_INDEX, terms[term, 1])
                            a, b = values[entry], terms[term, 2]
                            stop = add_term(columns, values, places, end, stop, column, a, b, p)
                for entry in range(stop - end):
                    columns[start + entry] = columns[end + entry]
                    values[start + entry] = values[end + entry]
                end = start + stop - end
        for entry in range(start, end):
            places[columns[entry]] = entry
        rows.starts[row + 1] = add_term(columns, values, places, start, end, seed, p - 1, 1, p)
    return len(seeds), 0
