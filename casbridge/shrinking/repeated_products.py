"""Finding powers and pairs of factors that repeat, so that they can be given names.

This is Re-Pair (Larsson and Moffat, "Off-line dictionary-based compression") for products whose
factors commute: the pair that saves most becomes one factor, again and again.
"""

from collections import Counter
from heapq import heapify, heappop, heappush
from itertools import combinations

from casbridge.shrinking.graph import Item
from casbridge.shrinking.listing import Listing, Product
from casbridge.shrinking.settings import Names

_Part = tuple[Item, ...]
_WIDEST_PRODUCT = 12


def share_products(listing: Listing, names: Names, may_invert: bool) -> None:
    """With `may_invert`, `a*b` and `1/a/b` are the same pair.

    `a/b` and `b/a` never are: dividing by a name for `a/b` would fail wherever `b` is zero.
    """
    nodes = listing.nodes
    products = [
        product
        for node, terms in nodes.items()
        if not isinstance(terms, str) and node not in listing.inverses
        for _, product in terms
    ]
    uses = Counter([node for product in products for node, _ in product])
    holders: dict[_Part, set[int]] = {}
    parts_of = [_parts(product, may_invert) for product in products]
    for place, parts in enumerate(parts_of):
        for part in parts:
            if part in holders:
                holders[part].add(place)
            else:
                holders[part] = {place}
    # New nodes will take about half of the shortest names.
    ranked = sorted(uses.values(), reverse=True)
    frequent = ranked[names.counts[0] // 2] if len(ranked) > names.counts[0] // 2 else 0
    rare_width = names.width(len(nodes) // 20 + names.counts[0])

    def width(count: int) -> int:
        return (1 if count > frequent else rare_width) + names.per_use

    def price(item: Item) -> int:
        content, named = nodes[item[0]], width(uses[item[0]])
        own = min(len(content), named) if isinstance(content, str) else named
        return own + (1 if abs(item[1]) == 1 else 3)

    def gain(part: _Part) -> int:
        count, size = len(holders[part]), sum(map(price, part))
        return (count - 1) * size - (count + 1) * (width(count) + 1) - names.per_definition + 2

    queue = [(-gain(part), part) for part, own in holders.items() if len(own) > 2]
    heapify(queue)
    while queue and queue[0][0] < 0:
        loss, part = heappop(queue)
        if (now := gain(part)) < -loss:
            heappush(queue, (-now, part))
            continue
        node = listing.add([(False, list(part))])
        uses[node] = len(holders[part])
        fresh = set()
        for place in sorted(holders[part]):
            product = products[place]
            for old in parts_of[place]:
                holders[old].discard(place)
            sign = 1 if part[0] in product else -1
            at = sorted([product.index((child, sign * power)) for child, power in part])
            product[at[0]] = node, sign
            if len(at) > 1:
                del product[at[1]]
            parts_of[place] = _parts(product, may_invert)
            for new in parts_of[place]:
                if new not in holders:
                    holders[new] = set()
                    fresh.add(new)
                holders[new].add(place)
        for new in fresh:
            if len(holders[new]) > 2:
                heappush(queue, (-gain(new), new))


def _parts(product: Product, may_invert: bool) -> list[_Part]:
    parts: list[_Part] = [
        ((node, abs(n) if may_invert else n),) for node, n in product if n > 1 or n < -1
    ]
    if 1 < len(product) <= _WIDEST_PRODUCT:
        for first, second in combinations(sorted(product), 2):
            if first[1] > 0 or second[1] > 0 or not may_invert:
                parts.append((first, second))
            else:
                parts.append(((first[0], -first[1]), (second[0], -second[1])))
    return parts
