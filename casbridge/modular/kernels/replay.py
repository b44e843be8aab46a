"""A recorded computation, pruned to some results and replayed at many points at once."""

from hashlib import sha256
from typing import NamedTuple

import numpy as np

from casbridge.modular.kernels.arithmetic import accumulate, inverse, multiply, power, residue
from casbridge.modular.kernels.compiling import Array, helper, integers, kernel
from casbridge.modular.kernels.recording import INPUT, INVERSE, Graph, Recorder
from casbridge.modular.primes import is_for_kernels

LANES = 16
# Cells that an instruction takes: its kind, two cells, and then the pairs of factors.
_HEAD = 3


class _Code(NamedTuple):
    """An instruction is (n, result, a) and n pairs (b, c), for a plus the sum of b c.

    Or it is (-n, 0, 0) and n pairs (result, b), for n values -1/b that share one inversion.
    """

    words: Array
    cell_of: Array
    cells: int
    multiplications: int


class Tape:
    """Functions of some variables with rational coefficients, as a program. It pickles."""

    def __init__(self, recorder: Recorder, graph: Graph, results: Array) -> None:
        operands = graph.operands[: graph.size[0]]
        is_needed, depth = _needed(operands, results), _depths(operands)
        is_needed[0] = True
        # Inversions that do not depend on each other come together, to be done as one.
        stage = np.where(operands[:, 2] == INPUT, -1, 2 * depth - (operands[:, 2] == INVERSE))
        kept = np.flatnonzero(is_needed)
        kept = kept[np.argsort(stage[kept], kind="stable")]
        renumbered = np.zeros(len(operands) + 2, np.int32)
        renumbered[kept], renumbered[[INPUT, INVERSE]] = np.arange(len(kept)), (INPUT, INVERSE)
        self._operands = renumbered[operands[kept]]
        self._results = integers(renumbered[results])
        self._constants = [
            (int(renumbered[node]), int(number.p), int(number.q))
            for node, number in recorder.constants.items()
            if is_needed[node]
        ]
        powers = [(renumbered[n], *pair) for n, pair in recorder.powers.items() if is_needed[n]]
        self._powers = integers(powers).reshape(-1, 3)
        self._last: tuple[bytes, _Code] | None = None

    def __len__(self) -> int:
        return len(self._results)

    def __getstate__(self) -> dict[str, object]:
        return {**self.__dict__, "_last": None}

    def digest(self) -> str:
        arrays = (self._operands, self._results, self._powers)
        return sha256(b"".join([*map(bytes, arrays), repr(self._constants).encode()])).hexdigest()

    def deflate(self, variables: int) -> Array:
        """Replace each variable but the last by the highest power of it that will do.

        Returns those exponents, with 0 for a variable that is not used.
        """
        strides = np.zeros(variables, np.int64)
        np.gcd.at(strides, self._powers[:, 1], self._powers[:, 2])
        strides[-1] = 1
        self._powers[:, 2] //= strides[self._powers[:, 1]]
        return strides

    def multiplications(self, results: Array) -> int:
        """What one probe of these results costs."""
        return self._code(results).multiplications

    def _code(self, results: Array) -> _Code:
        last = self._last  # Dask's threads may share the tape.
        if last is None or last[0] != results.tobytes():
            nodes = self._results[results]
            compiled = _compile(self._operands, _needed(self._operands, nodes), nodes)
            last = self._last = results.tobytes(), _Code(*compiled)
        return last[1]

    def replay(self, points: Array, results: Array, p: int) -> Array:
        """One row of values for each result. A singular point raises ZeroDivisionError."""
        if not is_for_kernels(p):
            raise ValueError(f"the kernels cannot work modulo {p}")
        code = self._code(results)
        cells = np.zeros((code.cells + 2, LANES), np.int64)  # Inversions use the last two.
        for node, numerator, denominator in self._constants:
            if code.cell_of[node] >= 0:
                if denominator % p == 0:
                    raise ZeroDivisionError("the prime divides a denominator")
                cells[code.cell_of[node]] = numerator * pow(denominator, -1, p) % p
        powers = self._powers[code.cell_of[self._powers[:, 0]] >= 0]
        powers[:, 0] = code.cell_of[powers[:, 0]]
        values = np.empty((len(results), len(points)), np.int64)
        sources = code.cell_of[self._results[results]]
        if not _replay(code.words, cells, powers, integers(points), sources, values, p):
            raise ZeroDivisionError("the equations are singular at this point")
        return values


@kernel
def _needed(operands: Array, results: Array) -> Array:
    is_needed = np.zeros(len(operands), np.bool_)
    for node in results:
        is_needed[node] = True
    for node in range(len(operands) - 1, -1, -1):
        if is_needed[node]:
            for place in range(3):
                is_needed[max(operands[node, place], 0)] = True
    return is_needed


@kernel
def _depths(operands: Array) -> Array:
    """How many inversions, one after the other, each node takes."""
    depth = np.zeros(len(operands), np.int64)
    for node in range(len(operands)):
        a, b, c = operands[node, 0], operands[node, 1], operands[node, 2]
        depth[node] = max(depth[a], depth[b], depth[max(c, 0)]) + (1 if c == INVERSE else 0)
    return depth


@kernel
def _compile(operands: Array, is_needed: Array, results: Array) -> tuple[Array, Array, int, int]:
    """Join chains of additions into one instruction, and reuse a cell after its last reader."""
    size = len(operands)
    readers, is_summand = np.zeros(size, np.int64), np.zeros(size, np.bool_)
    cell_of, free = np.full(size, -1, np.int64), np.empty(size, np.int64)
    cells = spare = length = multiplications = 0
    for node in results:
        readers[node] += 2
    for node in range(size):
        if is_needed[node] and operands[node, 2] == INPUT:
            cell_of[node], cells, readers[node] = cells, cells + 1, readers[node] + 2
        elif is_needed[node]:
            is_summand[operands[node, 0]] = operands[operands[node, 0], 2] >= 0
            for place in range(3):
                readers[max(operands[node, place], 0)] += 1
            length += _HEAD + 2
    for node in range(size):
        is_summand[node] &= readers[node] == 1
    words, end, head, first_inverse = np.empty(length, np.int32), 0, 0, size
    for node in range(size):
        if not is_needed[node] or operands[node, 2] == INPUT or is_summand[node]:
            continue
        if spare:
            spare -= 1
            cell_of[node] = free[spare]
        else:
            cell_of[node], cells = cells, cells + 1
        if operands[node, 2] == INVERSE:
            if end == 0 or words[head] > 0 or operands[node, 1] >= first_inverse:
                head, first_inverse, end = end, node, end + _HEAD
                words[head] = 0
            # Its operand keeps its cell, because the shared inversion reads it twice.
            words[end], words[end + 1] = cell_of[node], cell_of[operands[node, 1]]
            words[head], end, multiplications = words[head] - 1, end + 2, multiplications + 3
            continue
        head, end, link = end, end + _HEAD, node
        while True:
            words[end], words[end + 1] = cell_of[operands[link, 1]], cell_of[operands[link, 2]]
            end += 2
            is_last = not is_summand[operands[link, 0]]
            for place in range(0 if is_last else 1, 3):
                operand = operands[link, place]
                readers[operand] -= 1
                if not readers[operand]:
                    free[spare], spare = cell_of[operand], spare + 1
            link = operands[link, 0]
            if is_last:
                break
        words[head], words[head + 1] = (end - head - _HEAD) // 2, cell_of[node]
        words[head + 2] = cell_of[link]
        multiplications += words[head]
    return words[:end], cell_of, cells, multiplications


@helper
def _invert(words: Array, start: int, end: int, cells: Array, p: int) -> bool:
    """Montgomery's trick: one inversion of the product of all, and three products for each."""
    running, partial = cells[len(cells) - 1], cells[len(cells) - 2]
    for lane in range(LANES):
        running[lane] = 1
    for at in range(start, end, 2):
        for lane in range(LANES):
            cells[words[at], lane] = running[lane]
            running[lane] = multiply(running[lane], cells[words[at + 1], lane], p)
    total = 1
    for lane in range(LANES):
        partial[lane], total = total, multiply(total, running[lane], p)
    if not total:
        return False
    total = p - inverse(total, p)
    for lane in range(LANES - 1, -1, -1):
        running[lane], total = multiply(total, partial[lane], p), multiply(total, running[lane], p)
    for at in range(end - 2, start - 2, -2):
        for lane in range(LANES):
            cells[words[at], lane] = multiply(cells[words[at], lane], running[lane], p)
            running[lane] = multiply(running[lane], cells[words[at + 1], lane], p)
    return True


@helper
def _run(words: Array, cells: Array, flat: Array, p: int) -> bool:
    at = 0
    while at < len(words):
        start = at + _HEAD
        end = start + 2 * abs(words[at])
        if words[at] < 0:
            if not _invert(words, start, end, cells, p):
                return False
        else:
            # Four sums at a time fit the registers. Unsigned indices spare the test for wrapping.
            for lane in range(0, LANES, 4):
                a = words[at + 2] * LANES + lane
                h0 = h1 = h2 = h3 = 0
                l0, l1 = flat[np.uint64(a)], flat[np.uint64(a + 1)]
                l2, l3 = flat[np.uint64(a + 2)], flat[np.uint64(a + 3)]
                for term in range(start, end, 2):
                    b = words[np.uint64(term)] * LANES + lane
                    c = words[np.uint64(term + 1)] * LANES + lane
                    h0, l0 = accumulate(h0, l0, flat[np.uint64(b)], flat[np.uint64(c)], p)
                    h1, l1 = accumulate(h1, l1, flat[np.uint64(b + 1)], flat[np.uint64(c + 1)], p)
                    h2, l2 = accumulate(h2, l2, flat[np.uint64(b + 2)], flat[np.uint64(c + 2)], p)
                    h3, l3 = accumulate(h3, l3, flat[np.uint64(b + 3)], flat[np.uint64(c + 3)], p)
                a = words[at + 1] * LANES + lane
                flat[np.uint64(a)], flat[np.uint64(a + 1)] = residue(h0, l0, p), residue(h1, l1, p)
                flat[np.uint64(a + 2)] = residue(h2, l2, p)
                flat[np.uint64(a + 3)] = residue(h3, l3, p)
        at = end
    return True


@kernel
def _replay(
    words: Array, cells: Array, powers: Array, points: Array, sources: Array, values: Array, p: int
) -> bool:
    flat = cells.reshape(-1)
    for first in range(0, len(points), LANES):
        for lane in range(LANES):
            point = min(first + lane, len(points) - 1)
            for row in range(len(powers)):
                base = points[point, powers[row, 1]]
                cells[powers[row, 0], lane] = power(base, powers[row, 2], p)
        if not _run(words, cells, flat, p):
            return False
        for result in range(len(sources)):
            for lane in range(min(LANES, len(points) - first)):
                values[result, first + lane] = cells[sources[result], lane]
    return True
