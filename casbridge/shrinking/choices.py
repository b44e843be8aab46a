"""Choosing among equal forms, where what several of them share is written only once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from casbridge.shrinking.graph import GraphTerm, SumGraph, multiplied, number_size, raised
from casbridge.shrinking.settings import Prices

_PASSES = 3


class Choices:
    """Some symbols of the graph are placeholders, each for a list of equal terms."""

    def __init__(self, graph: SumGraph, prices: Prices) -> None:
        self._graph = graph
        self._prices = prices
        self.options: dict[int, list[GraphTerm]] = {}
        self._chosen: dict[int, int] = {}
        self._uses: defaultdict[int, int] = defaultdict(int)
        self._contents: dict[int, tuple[float, list[int]]] = {}

    def placeholder(self) -> GraphTerm:
        node = self._graph.symbol(f"\0{len(self.options)}")
        self.options[node] = []
        return ((node, 1),), 1, 1

    def offer(self, placeholder: GraphTerm, option: GraphTerm) -> None:
        """The first option is the one to start from. None may lead back to the placeholder."""
        self.options[placeholder[0][0][0]].append(option)

    def _terms(self, node: int) -> Sequence[GraphTerm]:
        if node in self.options:
            return (self.options[node][self._chosen.get(node, 0)],)
        content = self._graph.nodes[node]
        return () if isinstance(content, str) else content

    def _own_size(self, terms: Iterable[GraphTerm]) -> float:
        """Without the sums and placeholders in the terms."""
        size = 0.0
        for monomial, p, q in terms:
            own: float = number_size(p, q)
            for node, power in monomial:
                content = self._graph.nodes[node]
                is_variable = isinstance(content, str) and node not in self.options
                own += self._prices.of(len(content)) if is_variable else 0
                own += 1 if abs(power) == 1 else 3
            size += max(own, 2)
        return size

    def count(self, term: GraphTerm, step: int) -> float:
        """Add or remove a use of the term, and return the size that this adds or removes."""
        uses, name = self._uses, self._prices.name
        size = self._own_size([term])
        pending = self._children([term])
        while pending:
            node = pending.pop()
            others = uses[node] - (step < 0)
            uses[node] += step
            if others and name is not None:
                size += name if others > 1 else 3 * name + self._prices.definition - 2
                continue
            own, children = self._contents.get(node) or self._content(node)
            size += own
            pending += children
        return size

    def _content(self, node: int) -> tuple[float, list[int]]:
        """A node's own size, and its children other than variables."""
        terms = self._terms(node)
        size = self._own_size(terms) + (-1 if node in self.options else 1)
        self._contents[node] = size, self._children(terms)
        return self._contents[node]

    def _children(self, terms: Iterable[GraphTerm]) -> list[int]:
        return [node for monomial, _, _ in terms for node, _ in monomial if self._terms(node)]

    def size(self, term: GraphTerm) -> float:
        """What the term would add."""
        size = self.count(term, 1)
        self.count(term, -1)
        return size

    def choose(self, roots: Sequence[GraphTerm]) -> None:
        """Change one choice at a time for as long as the whole gets shorter."""
        for root in roots:
            self.count(root, 1)
        for _ in range(_PASSES if self._prices.name is not None else 1):
            changed = False
            for node, options in self.options.items():
                if len(options) > 1 and (self._uses[node] or self._prices.name is None):
                    changed |= self._improve(node, options)
            if not changed:
                break

    def _improve(self, node: int, options: list[GraphTerm]) -> bool:
        current = best = self._chosen.get(node, 0)
        least = self.count(options[current], -1)
        for index, option in enumerate(options):
            if index != current and (size := self.size(option)) < least:
                best, least = index, size
        self.count(options[best], 1)
        self._chosen[node] = best
        self._contents.pop(node, None)
        return best != current

    def resolved(self, roots: Sequence[GraphTerm], target: SumGraph) -> list[GraphTerm]:
        """The roots in a graph without placeholders."""
        values: dict[int, GraphTerm] = {}
        pending = [node for monomial, _, _ in reversed(roots) for node, _ in reversed(monomial)]
        while pending:
            node = pending.pop()
            if node in values:
                continue
            terms = self._terms(node)
            missing = [child for own in terms for child, _ in own[0] if child not in values]
            if missing:
                pending += [node, *reversed(missing)]
            elif terms:
                values[node] = target.sum([_value(own, values) for own in terms])
            else:
                values[node] = ((target.symbol(str(self._graph.nodes[node])), 1),), 1, 1
        return [_value(root, values) for root in roots]


def _value(term: GraphTerm, values: Mapping[int, GraphTerm]) -> GraphTerm:
    return multiplied([raised(values[node], power) for node, power in term[0]], term[1], term[2])
