"""Finding the parts of sums that repeat, so that they can be given names."""

from collections.abc import Iterable, Iterator, Sequence
from math import gcd

from casbridge.shrinking.graph import GraphTerm, Monomial, SumGraph, number_size, scaled
from casbridge.shrinking.settings import Prices

# A sum is compared with this many earlier ones for each pair of terms that they share.
_PARTNERS = 4


def share_sums(graph: SumGraph, roots: Sequence[GraphTerm], prices: Prices) -> None:
    """Make a node of the terms that two sums have in common, up to a number.

    This changes the graph's nodes in place, so it must be the last step that uses the graph.
    """
    nodes, name = graph.nodes, prices.name or 0
    sums = {node: own for node in graph.reachable(roots) if not isinstance(own := nodes[node], str)}
    tables = {node: {term[0]: term for term in terms} for node, terms in sums.items()}
    seen: dict[tuple[Monomial, Monomial, int, int], list[int]] = {}

    def size(terms: Iterable[GraphTerm]) -> float:
        return sum(
            max(2, number_size(p, q) + sum([name + (1 if abs(n) == 1 else 3) for _, n in monomial]))
            for monomial, p, q in terms
        )

    def note(node: int) -> None:
        for key in _neighbours(tables[node]):
            holders = seen.setdefault(key, [])
            holders.append(node)
            del holders[:-_PARTNERS]

    def replace(node: int, common: Sequence[Monomial], part: int) -> None:
        table, first = tables[node], tables[part][common[0]]
        p, q = _ratio(table[common[0]], first)
        for monomial in common:
            del table[monomial]
        table[((part, 1),)] = ((part, 1),), p, q

    for node in sorted(sums, key=lambda node: len(sums[node])):
        table = tables[node]
        while len(table) > 2:
            best: tuple[float, int, list[Monomial]] = (0, 0, [])
            offers = {
                (other, _ratio(table[key[0]], tables[other][key[0]]))
                for key in _neighbours(table)
                for other in seen.get(key, ())
                if key[0] in tables[other]
            }
            for other, ratio in sorted(offers):
                known = tables[other]
                common = [m for m in known if m in table and scaled(known[m], *ratio) == table[m]]
                gain = size(table[m] for m in common) - number_size(*ratio) - name - 1
                if len(common) < len(known):
                    gain -= 2 * name + 1 + prices.definition
                elif other in sums:
                    gain -= name
                if len(common) > 1 and gain > best[0] and ((other, 1),) not in table:
                    best = gain, other, common
            gain, part, shared = best
            if not gain:
                break
            if len(shared) < len(tables[part]):
                other, part = part, len(nodes)
                nodes.append(())
                terms = [tables[other][monomial] for monomial in shared]
                above, below = gcd(*[p for _, p, _ in terms]), gcd(*[q for _, _, q in terms])
                below *= 1 if terms[0][1] > 0 else -1
                tables[part] = {term[0]: scaled(term, below, above) for term in terms}
                replace(other, shared, part)
                note(part)
            replace(node, shared, part)
        note(node)
    for node, table in tables.items():
        nodes[node] = tuple(table.values())


def _neighbours(table: dict[Monomial, GraphTerm]) -> Iterator[tuple[Monomial, Monomial, int, int]]:
    """Pairs of nearby terms with the ratio of their coefficients. Similar sums share some."""
    terms = sorted(table.values())
    for distance in 1, 2:
        for first, second in zip(terms, terms[distance:], strict=False):
            yield first[0], second[0], *_ratio(first, second)


def _ratio(first: GraphTerm, second: GraphTerm) -> tuple[int, int]:
    p, q = first[1] * second[2], first[2] * second[1]
    common = gcd(p, q) if q > 0 else -gcd(p, q)
    return p // common, q // common
