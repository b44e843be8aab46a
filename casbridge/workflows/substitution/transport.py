"""Sending expression trees to other processes.

FLINT's polynomials do not pickle, and a deep tree would overflow pickle's stack. So the nodes
travel as a flat list, in which each refers to its children by position.
"""

import io
import pickle
from collections.abc import Sequence
from typing import Any

from flint import fmpq_mpoly

from casbridge.algebra.expression import (
    Expression,
    Polynomial,
    Power,
    Product,
    Sum,
    SymbolicPower,
    children,
)

_Record = tuple[Any, ...]


class PickledAsFlatTrees:
    """A base class for objects with expressions anywhere in their attributes."""

    def __getstate__(self) -> tuple[list[_Record], bytes]:
        pickler = _Flattener(state := io.BytesIO())
        pickler.dump(vars(self))
        return pickler.records, state.getvalue()

    def __setstate__(self, state: tuple[list[_Record], bytes]) -> None:
        vars(self).update(_Restorer(*state).load())


class _Flattener(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.records: list[_Record] = []
        self._positions: dict[Expression, int] = {}

    def persistent_id(self, value: object) -> int | None:
        if not isinstance(value, Expression):
            return None
        positions, pending = self._positions, [value]
        while pending:
            node = pending[-1]
            if missing := [child for child in _parts(node) if child not in positions]:
                pending += missing
            elif pending.pop() not in positions:
                positions[node] = len(self.records)
                self.records.append(_record(node, [positions[child] for child in _parts(node)]))
        return positions[value]


def _parts(node: Expression) -> Sequence[Expression]:
    return (node.base, node.exponent) if isinstance(node, SymbolicPower) else children(node)


def _record(node: Expression, places: list[int]) -> _Record:
    if isinstance(node, Polynomial):
        return Polynomial, places, node.ring, node.value.str()
    if isinstance(node, Power):
        return Power, places, node.exponent
    if isinstance(node, Sum | Product | SymbolicPower):
        return type(node), places
    return None, places, node


class _Restorer(pickle.Unpickler):
    def __init__(self, records: list[_Record], state: bytes) -> None:
        super().__init__(io.BytesIO(state))
        self._nodes: list[Expression] = []
        for kind, places, *details in records:
            parts = [self._nodes[place] for place in places]
            if kind is Polynomial:
                ring, text = details
                self._nodes.append(Polynomial(ring, fmpq_mpoly(text, ring.context)))
            elif kind and issubclass(kind, Sum | Product):
                self._nodes.append(kind(parts))
            else:
                self._nodes.append(kind(*parts, *details) if kind else details[0])

    def persistent_load(self, position: int) -> Expression:
        return self._nodes[position]
