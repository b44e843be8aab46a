"""Pickling deep trees, and FLINT's polynomials, which importing this module enables."""

import copyreg
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from casbridge.algebra.expression import Expression, Power, Product, Sum, children

# A leaf, or the class of a node with the positions of its children and any exponent.
_FlatNode = Expression | tuple[Any, list[int], int]


class Flattened:
    """Is pickled as a list of nodes and comes back as the tree, which may be of any depth."""

    def __init__(self, tree: Expression) -> None:
        self._tree = tree

    def __reduce__(self) -> tuple[Any, ...]:
        nodes: list[_FlatNode] = []
        position: dict[Expression, int] = {}
        pending = [self._tree]
        while pending:
            node = pending.pop()
            if node in position:
                continue
            if waiting := [child for child in children(node) if child not in position]:
                pending += [node, *waiting]
                continue
            position[node] = len(nodes)
            if isinstance(node, Sum | Product | Power):
                exponent = node.exponent if isinstance(node, Power) else 1
                nodes.append((type(node), [position[x] for x in children(node)], exponent))
            else:
                nodes.append(node)
        return _tree_of, (nodes,)


def _tree_of(nodes: list[_FlatNode]) -> Expression:
    built: list[Expression] = []
    for node in nodes:
        if isinstance(node, tuple):
            kind, positions, exponent = node
            below = [built[at] for at in positions]
            node = Power(below[0], exponent) if kind is Power else kind(below)
        built.append(node)
    return built[-1]


def _reduced(polynomial: fmpq_mpoly) -> tuple[Any, ...]:
    context = polynomial.context()
    terms = {tuple(map(int, powers)): number for powers, number in polynomial.terms()}
    return _restored, (context.names(), context.ordering().value, terms)


def _restored(names: tuple[str, ...], order: str, terms: dict[tuple[int, ...], fmpq]) -> fmpq_mpoly:
    return fmpq_mpoly_ctx.get(names, order).from_dict(terms)


copyreg.pickle(fmpq_mpoly, _reduced)
