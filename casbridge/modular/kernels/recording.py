"""A computation as a graph, recorded while it runs once at a random point modulo a prime.

Nodes with equal values at that point are taken to be equal functions, and are kept once.
"""

from typing import NamedTuple

import numpy as np
from flint import fmpq

from casbridge.modular.kernels.arithmetic import inverse, plus_product
from casbridge.modular.kernels.compiling import Array, grown, helper, integers, word
from casbridge.modular.kernels.hashing import EMPTY, locate, slots_for

ZERO, ONE, MINUS_ONE = 0, 1, 2
# In place of a node's right factor.
INPUT, INVERSE = -1, -2


class Graph(NamedTuple):
    """Node n has the `operands` (a, b, c) for a + b c, or (0, b, INVERSE) for -1/b."""

    operands: Array
    values: Array
    slots: Array
    size: Array

    def with_room(self, room: int) -> "Graph":
        """A copy to which so many nodes can be added."""
        size = int(self.size[0])
        operands, values = (grown(one[:size], size + room) for one in self[:2])
        return Graph(operands, values, slots_for(values, size), self.size.copy())


@helper
def _node(graph: Graph, value: int, a: int, b: int, c: int) -> int:
    slot = locate(graph.slots, graph.values, value)
    if graph.slots[slot] == EMPTY:
        node = graph.slots[slot] = graph.size[0]
        graph.operands[node, 0], graph.operands[node, 1], graph.operands[node, 2] = a, b, c
        graph.values[node] = value
        graph.size[0] += 1
    return int(word(graph.slots[slot]))


@helper
def record_plus_product(graph: Graph, a: int, b: int, c: int, p: int) -> int:
    values = graph.values
    return _node(graph, plus_product(values[a], values[b], values[c], p), a, b, c)


@helper
def record_negated_inverse(graph: Graph, b: int, p: int) -> int:
    return _node(graph, p - inverse(graph.values[b], p), ZERO, b, INVERSE)


class Recorder:
    """Starts a graph from Python. Its inputs are rational numbers and powers of variables."""

    def __init__(self, point: list[int], prime: int) -> None:
        self.prime = prime
        self.constants: dict[int, fmpq] = {}
        self.powers: dict[int, tuple[int, int]] = {}
        self._point = point
        self._operands: list[tuple[int, int, int]] = []
        self._by_value: dict[int, Recorded] = {}
        self.zero, self.one, self.minus_one = (self.constant(fmpq(n)) for n in (0, 1, -1))

    def constant(self, number: fmpq) -> "Recorded":
        value = int(number.p) * pow(int(number.q), -1, self.prime) % self.prime
        if value not in self._by_value:
            self.constants[len(self._operands)] = number
        return self.node(value, ZERO, ZERO, INPUT)

    def power(self, variable: int, exponent: int) -> "Recorded":
        value = pow(self._point[variable], exponent, self.prime)
        if value not in self._by_value:
            self.powers[len(self._operands)] = variable, exponent
        return self.node(value, ZERO, ZERO, INPUT)

    def node(self, value: int, a: int, b: int, c: int) -> "Recorded":
        if (found := self._by_value.get(value)) is None:
            found = self._by_value[value] = Recorded(self, len(self._operands), value)
            self._operands.append((a, b, c))
        return found

    def graph(self) -> Graph:
        operands, size = np.array(self._operands, np.int32), integers([len(self._operands)])
        return Graph(operands, integers([*self._by_value]), np.zeros(0, np.int32), size)


class Recorded:
    """A number whose arithmetic is recorded."""

    __slots__ = ("node", "recorder", "value")

    def __init__(self, recorder: Recorder, node: int, value: int) -> None:
        self.recorder = recorder
        self.node = node
        self.value = value

    def __bool__(self) -> bool:
        return bool(self.value)

    def plus_product(self, b: "Recorded", c: "Recorded") -> "Recorded":
        value = (self.value + b.value * c.value) % self.recorder.prime
        return self.recorder.node(value, self.node, b.node, c.node)

    def __add__(self, other: "Recorded") -> "Recorded":
        return self.plus_product(other, self.recorder.one)

    def __mul__(self, other: "Recorded | int") -> "Recorded":
        factor = self.recorder.constant(fmpq(other)) if isinstance(other, int) else other
        return self.recorder.zero.plus_product(self, factor)

    def __neg__(self) -> "Recorded":
        return self * self.recorder.minus_one

    def inverse(self) -> "Recorded":
        value = pow(-self.value, -1, self.recorder.prime)
        return -self.recorder.node(value, ZERO, self.node, INVERSE)
