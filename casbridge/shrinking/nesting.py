"""Taking common factors out of groups of terms, as Horner's scheme does."""

from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heapreplace

from flint import fmpq_mpoly

from casbridge.shrinking.graph import ZERO, GraphTerm, Item, SumGraph, number_size
from casbridge.shrinking.settings import Prices

_DEEPEST = 100
_LEAST_GAIN = 2


class Nester:
    """Builds terms of a graph. It takes a factor out wherever that saves characters."""

    def __init__(self, graph: SumGraph, prices: Prices) -> None:
        self.graph = graph
        self._prices = prices
        self._sizes: list[float] = []

    def polynomial(self, polynomial: fmpq_mpoly, variables: Sequence[int]) -> GraphTerm:
        """`variables` are the nodes of the polynomial's variables."""
        is_sorted = list(variables) == sorted(variables)
        terms = []
        for powers, number in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            items = [(node, int(n)) for node, n in zip(variables, powers, strict=True) if n]
            monomial = tuple(items if is_sorted else sorted(items))
            terms.append((monomial, int(number.p), int(number.q)))
        return self.nested(terms)

    def nested(self, terms: Sequence[GraphTerm], depth: int = 0) -> GraphTerm:
        if len(terms) < 3 or depth > _DEEPEST:
            return self.graph.sum(terms) if terms else ZERO
        holders: dict[Item, set[int]] = {}
        for place, term in enumerate(terms):
            for item in term[0]:
                if item in holders:
                    holders[item].add(place)
                else:
                    holders[item] = {place}
        prices = {
            item: self._item_size(item)
            for item, own in holders.items()
            if 1 < len(own) < len(terms)
        }
        left = dict.fromkeys(range(len(terms)))
        groups = []
        for item in _by_gain(prices, holders):
            places = sorted(holders[item])
            for place in places:
                del left[place]
                for own in terms[place][0]:
                    holders[own].discard(place)
            groups.append(self.nested([terms[place] for place in places], depth + 1))
        return self.graph.sum(groups + [terms[place] for place in left])

    def term_size(self, term: GraphTerm) -> float:
        return max(2, number_size(term[1], term[2]) + sum(map(self._item_size, term[0])))

    def _item_size(self, item: Item) -> float:
        """The characters of a factor in a product, if it is used all over the file."""
        node, power = item
        while len(self._sizes) <= node:
            content = self.graph.nodes[len(self._sizes)]
            if isinstance(content, str):
                size = self._prices.of(len(content))
            else:
                size = self._prices.name or 1 + sum(map(self.term_size, content))
            self._sizes.append(size)
        return self._sizes[node] + (1 if -1 <= power <= 1 else 3)


def _by_gain(prices: Mapping[Item, float], holders: Mapping[Item, set[int]]) -> Iterator[Item]:
    """The item that saves most, again and again, while the caller takes terms from `holders`."""
    queue = [((1 - len(holders[item])) * price, item) for item, price in prices.items()]
    heapify(queue)
    while queue and -queue[0][0] > _LEAST_GAIN:
        loss, item = queue[0]
        now = (1 - len(holders[item])) * prices[item]
        if now == loss:
            heappop(queue)
            yield item
        else:
            heapreplace(queue, (now, item))
