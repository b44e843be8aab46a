"""Sparse Gauss-Jordan elimination modulo a prime, one row at a time."""

from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.arithmetic import inverse, multiply, plus_product
from casbridge.modular.kernels.compiling import Array, grown, helper, integers, kernel
from casbridge.modular.kernels.hashing import add_term
from casbridge.watch import tick

NO_PIVOT = -1
_ROWS_A_CALL = 4096
# The places in `_Rules.counts`.
_USED, _RULES = 0, 1


class SparseRows(NamedTuple):
    """Row r has the columns and the values from `starts[r]` up to `starts[r + 1]`."""

    starts: Array
    columns: Array
    values: Array

    @staticmethod
    def of(rows: list[dict[int, int]]) -> "SparseRows":
        return SparseRows(
            _starts(integers([len(row) for row in rows])),
            integers([column for row in rows for column in row]),
            integers([value for row in rows for value in row.values()]),
        )

    @staticmethod
    def joined(parts: list["SparseRows"]) -> "SparseRows":
        parts = [SparseRows.of([]), *parts]
        return SparseRows(
            _starts(np.concatenate([np.diff(part.starts) for part in parts])),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
        )

    @staticmethod
    def of_entries(count: int, rows: Array, columns: Array, values: Array) -> "SparseRows":
        order = np.argsort(rows, kind="stable")
        starts = _starts(np.bincount(rows, minlength=count))
        return SparseRows(starts, integers(columns[order]), integers(values[order]))

    @property
    def height(self) -> int:
        return len(self.starts) - 1

    def row_of_entries(self) -> Array:
        return np.repeat(np.arange(self.height), np.diff(self.starts))

    def take(self, rows: Array) -> "SparseRows":
        return _gathered(self.starts[rows], np.diff(self.starts)[rows], self.columns, self.values)

    def keeping(self, is_kept: Array) -> "SparseRows":
        """With only some of the entries."""
        return SparseRows(
            _starts(is_kept)[self.starts], self.columns[is_kept], self.values[is_kept]
        )

    def descending(self, ranks: Array) -> tuple["SparseRows", Array]:
        """Each row sorted by the `ranks` of its entries, and those ranks in the new order."""
        order = np.argsort((self.row_of_entries() << 32) - ranks)
        return SparseRows(self.starts, self.columns[order], self.values[order]), ranks[order]


def _starts(lengths: Array) -> Array:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])


def _gathered(firsts: Array, lengths: Array, columns: Array, values: Array) -> SparseRows:
    starts = _starts(lengths)
    places = np.repeat(firsts - starts[:-1], lengths) + np.arange(starts[-1])
    return SparseRows(starts, columns[places], values[places])


class _Rules(NamedTuple):
    """By column: where its rule is in `columns` and `values`, and scratch space.

    `checked` has the number of rules at the time when the column's own was last up to date.
    """

    first: Array
    length: Array
    checked: Array
    places: Array
    stack: Array
    cursor: Array
    columns: Array
    values: Array
    counts: Array


class GaussJordan:
    """Rules that express a column through lower ones. Each is updated only when it is used.

    The order of the columns is that of their `keys`: rows of unsigned words, compared from the
    left. Columns may be added between calls.
    """

    def __init__(self, prime: int) -> None:
        self._prime = prime
        self._rules = _Rules(*(np.zeros(size, np.int64) for size in [0] * 8 + [2]))

    def insert(self, rows: SparseRows, keys: Array) -> Array:
        """The pivot that each row gave, or NO_PIVOT if it follows from earlier rows."""
        pivots = np.full(rows.height, NO_PIVOT, np.int64)
        done = 0
        while done < rows.height:
            tick()
            self._make_room(len(keys))
            last = min(done + _ROWS_A_CALL, rows.height)
            done = _insert(self._rules, rows, keys, pivots, done, last, self._prime)
        return pivots

    def reduced(self, columns: Array, width: int) -> SparseRows:
        """Each of these columns, out of `width`, in terms of those that have no rule."""
        done = 0
        self._make_room(width)
        while (done := _update_all(self._rules, columns, done, self._prime)) < len(columns):
            tick()
            self._make_room(width)
        rules = self._rules
        is_free = rules.first[columns] < 0
        # A column with no rule stands for itself. There is room for that after the last rule.
        spare = rules.counts[_USED] + columns[is_free]
        rules.columns[spare], rules.values[spare] = columns[is_free], 1
        firsts = np.where(is_free, rules.counts[_USED] + columns, rules.first[columns])
        lengths = np.where(is_free, 1, rules.length[columns])
        return _gathered(firsts, lengths, rules.columns, rules.values)

    def _make_room(self, width: int) -> None:
        """Outdated rules are dropped, so that at least one row of full width fits."""
        rules = self._rules
        if len(rules.first) < width:
            size = width + width // 2
            by_column = [grown(rules.first, size, -1), *(grown(one, size) for one in rules[1:6])]
            rules = _Rules._make([*by_column, *rules[6:]])
        if _is_full(rules):
            live = np.flatnonzero(rules.first >= 0)
            kept = _gathered(rules.first[live], rules.length[live], rules.columns, rules.values)
            rules.first[live], rules.counts[_USED] = kept.starts[:-1], kept.starts[-1]
            size = 2 * len(kept.columns) + 4 * len(rules.first)
            rules = rules._replace(
                columns=grown(kept.columns, size), values=grown(kept.values, size)
            )
        self._rules = rules


def _is_full(rules: _Rules) -> bool:
    return bool(rules.counts[_USED] + len(rules.first) > len(rules.columns))


_has_no_room = helper(_is_full)


@helper
def _substitute(rules: _Rules, columns: Array, values: Array, start: int, end: int, p: int) -> int:
    """Write a row after the last rule, with the rules put in. Returns where it ends."""
    out, sums, places = rules.columns, rules.values, rules.places
    top = stop = rules.counts[_USED]
    for entry in range(start, end):
        column, scale = columns[entry], values[entry]
        first = rules.first[column]
        if first < 0:
            stop = add_term(out, sums, places, top, stop, column, scale, 1, p)
        else:
            for term in range(first, first + rules.length[column]):
                stop = add_term(out, sums, places, top, stop, out[term], scale, sums[term], p)
    kept = top
    for entry in range(top, stop):
        if sums[entry]:
            out[kept], sums[kept] = out[entry], sums[entry]
            kept += 1
    return int(kept)


@helper
def _update(rules: _Rules, root: int, p: int) -> bool:
    """Bring a rule up to date, after those that it uses. False if there is no room for that."""
    now = rules.counts[_RULES]
    if rules.first[root] < 0 or rules.checked[root] == now:
        return True
    depth = 0
    rules.stack[0], rules.cursor[0] = root, 0
    while depth >= 0:
        column = rules.stack[depth]
        start = rules.first[column]
        end = start + rules.length[column]
        is_stale, waiting = rules.cursor[depth] > 0, -1
        for entry in range(start + rules.cursor[depth], end):
            other = rules.columns[entry]
            if rules.first[other] >= 0:
                is_stale = True
                if rules.checked[other] != now:
                    waiting, rules.cursor[depth] = other, entry - start + 1
                    break
        if waiting >= 0:
            depth += 1
            rules.stack[depth], rules.cursor[depth] = waiting, 0
            continue
        if is_stale:
            if _has_no_room(rules):
                return False
            top = rules.counts[_USED]
            stop = _substitute(rules, rules.columns, rules.values, start, end, p)
            rules.first[column], rules.length[column], rules.counts[_USED] = top, stop - top, stop
        rules.checked[column] = now
        depth -= 1
    return True


@kernel
def _update_all(rules: _Rules, columns: Array, first: int, p: int) -> int:
    for number in range(first, len(columns)):
        if not _update(rules, columns[number], p) or _has_no_room(rules):
            return number
    return len(columns)


@helper
def _is_above(keys: Array, a: int, b: int) -> bool:
    for word in range(keys.shape[1]):
        if keys[a, word] != keys[b, word]:
            return bool(keys[a, word] > keys[b, word])
    return False


@kernel
def _insert(
    rules: _Rules, rows: SparseRows, keys: Array, pivots: Array, first: int, last: int, p: int
) -> int:
    """Returns the first row that is not done."""
    columns, values = rules.columns, rules.values
    for row in range(first, last):
        start, end = rows.starts[row], rows.starts[row + 1]
        for entry in range(start, end):
            if not _update(rules, rows.columns[entry], p):
                return row
        if _has_no_room(rules):
            return row
        top = rules.counts[_USED]
        stop = _substitute(rules, rows.columns, rows.values, start, end, p)
        if stop == top:
            continue
        best = top
        for entry in range(top + 1, stop):
            if _is_above(keys, columns[entry], columns[best]):
                best = entry
        pivot, scale = columns[best], p - inverse(values[best], p)
        stop -= 1
        columns[best], values[best] = columns[stop], values[stop]
        for entry in range(top, stop):
            values[entry] = multiply(values[entry], scale, p)
        rules.first[pivot], rules.length[pivot], rules.counts[_USED] = top, stop - top, stop
        rules.counts[_RULES] += 1
        rules.checked[pivot], pivots[row] = rules.counts[_RULES], pivot
    return last


def forward_needs(rows: SparseRows, row_of: Array, wanted: Array, p: int) -> tuple[Array, Array]:
    """The pivots that back substitution passes through, and those whose rows that takes.

    Columns are numbered in their order, and each row descends. `row_of` has each pivot's row,
    from which forward elimination removes only the columns above the pivot.
    """
    size = 4 * len(rows.columns) + 4 * len(row_of)
    while True:
        tick()
        is_step, first = np.zeros(len(row_of), np.bool_), np.full(len(row_of), -1, np.int64)
        if _forward(rows, row_of, wanted, is_step, first, size, p):
            return np.flatnonzero(is_step), np.flatnonzero(first >= 0)
        size *= 4


@kernel
def _forward(
    rows: SparseRows, row_of: Array, wanted: Array, is_step: Array, first: Array, size: int, p: int
) -> bool:
    """Finished rows fill the arrays from the left, and unfinished ones from the right."""
    width = len(row_of)
    columns, values = np.empty(size, np.int64), np.empty(size, np.int64)
    last, queue = np.empty(width, np.int64), np.empty(width, np.int64)
    stack, ends = np.empty(width, np.int64), np.empty(width, np.int64)
    queued = used = 0
    for column in wanted:
        if row_of[column] >= 0 and not is_step[column]:
            is_step[column], queue[queued] = True, column
            queued += 1
    while queued:
        queued -= 1
        step = queue[queued]
        top, depth, missing = size, -1, step if first[step] < 0 else -1
        while depth >= 0 or missing >= 0:
            if used + 2 * width > top:
                return False
            if missing >= 0:
                depth += 1
                stack[depth], ends[depth], row = missing, top, row_of[missing]
                for entry in range(rows.starts[row + 1] - 1, rows.starts[row] - 1, -1):
                    top -= 1
                    columns[top], values[top] = rows.columns[entry], rows.values[entry]
                missing = -1
            highest, end = columns[top], ends[depth]
            if highest == stack[depth]:
                scale, first[highest] = p - inverse(values[top], p), used
                for entry in range(top + 1, end):
                    columns[used], values[used] = columns[entry], multiply(values[entry], scale, p)
                    used += 1
                last[highest], top, depth = used, end, depth - 1
            elif first[highest] < 0:
                missing = highest
            else:
                stop = _merge(columns, values, top, end, first[highest], last[highest], used, p)
                top = end - (stop - used)
                for entry in range(stop - used):
                    columns[top + entry] = columns[used + entry]
                    values[top + entry] = values[used + entry]
        for entry in range(first[step], last[step]):
            column = columns[entry]
            if row_of[column] >= 0 and not is_step[column]:
                is_step[column], queue[queued] = True, column
                queued += 1
    return True


@helper
def _merge(
    columns: Array, values: Array, a: int, a_end: int, b: int, b_end: int, out: int, p: int
) -> int:
    """Write row a to `out`, with the rule b put in for its first entry. Returns the end."""
    scale = values[a]
    a += 1
    while a < a_end or b < b_end:
        column = max(columns[a] if a < a_end else -1, columns[b] if b < b_end else -1)
        value = 0
        if a < a_end and columns[a] == column:
            value = values[a]
            a += 1
        if b < b_end and columns[b] == column:
            value = plus_product(value, scale, values[b], p)
            b += 1
        if value:
            columns[out], values[out] = column, value
            out += 1
    return out
