"""A graph in the shape in which it is written."""

from collections.abc import Iterable, Sequence

from flint import fmpz

from casbridge.shrinking.graph import GraphTerm, Item, SumGraph

Product = list[Item]

SignedProducts = list[tuple[bool, Product]]
"""The terms of a sum, each with whether it is subtracted."""


class Listing:
    """A node is a text or a sum. Numbers are nodes too, so that they can be given names.

    With `uses_den`, the nodes in `inverses` stand for `den(...)` of their one child.
    """

    def __init__(self, graph: SumGraph, roots: Sequence[GraphTerm], uses_den: bool) -> None:
        self.nodes: dict[int, str | SignedProducts] = {}
        self.inverses: set[int] = set()
        self._uses_den = uses_den
        self._numbers: dict[int, int] = {}
        self._inverse_of: dict[int, int] = {}
        self._graph = graph
        self._count = len(graph.nodes)
        for node in graph.reachable(roots):
            content = graph.nodes[node]
            self.nodes[node] = content if isinstance(content, str) else self._signed(content)
        self.roots = [self.add(self._signed([root])) for root in roots]

    def add(self, content: str | SignedProducts) -> int:
        self.nodes[self._count] = content
        self._count += 1
        return self._count - 1

    def children_first(self) -> list[int]:
        order: list[int] = []
        is_done: dict[int, bool] = {}
        pending = self.roots[::-1]
        while pending:
            node = pending.pop()
            content = self.nodes[node]
            if node not in is_done and not isinstance(content, str):
                is_done[node] = False
                pending.append(node)
                pending += [child for _, own in content for child, _ in own if child not in is_done]
            elif not is_done.get(node):
                is_done[node] = True
                order.append(node)
        return order

    def _signed(self, terms: Iterable[GraphTerm]) -> SignedProducts:
        signed = []
        for monomial, p, q in terms:
            items = [] if p in (1, -1) else [(self._number(abs(p)), 1)]
            items += map(self._with_den, monomial) if self._uses_den else monomial
            if q != 1:
                items.append((self._number(q), -1))
            signed.append((p < 0, items))
        return signed

    def _number(self, number: int) -> int:
        if number not in self._numbers:
            self._numbers[number] = self.add(str(fmpz(number)))
        return self._numbers[number]

    def _with_den(self, item: Item) -> Item:
        node, power = item
        if power > 0 or isinstance(self._graph.nodes[node], str):
            return item
        if node not in self._inverse_of:
            self._inverse_of[node] = self.add([(False, [(node, 1)])])
            self.inverses.add(self._inverse_of[node])
        return self._inverse_of[node], -power
