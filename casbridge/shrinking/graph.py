"""Short forms as a graph in which equal sums are one node.

A node is the name of an unknown, or a sum of terms. A term is a rational number times integer
powers of nodes. Sums that differ by a number or a monomial are the same node, so everything that
repeats in a file can be counted and given a name.
"""

from collections.abc import Iterable, Sequence
from math import gcd, lcm
from typing import NamedTuple

Item = tuple[int, int]
"""A node and its nonzero exponent."""

Monomial = tuple[Item, ...]
"""Sorted by node."""

GraphTerm = tuple[Monomial, int, int]
"""A monomial, and its coefficient's numerator and positive denominator, in lowest terms."""

Node = str | tuple[GraphTerm, ...]

ZERO: GraphTerm = ((), 0, 1)
ONE: GraphTerm = ((), 1, 1)


class Form(NamedTuple):
    """A term with the nodes that it needs, children first: a value outside any graph."""

    nodes: Sequence[Node]
    term: GraphTerm


class SumGraph:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self._symbols: dict[str, int] = {}
        # By a sum with coprime integer coefficients: its node, and the sum divided by the node.
        self._sums: dict[tuple[tuple[Monomial, int], ...], tuple[int, int, int]] = {}

    def symbol(self, name: str) -> int:
        node = self._symbols.get(name)
        if node is None:
            node = self._symbols[name] = len(self.nodes)
            self.nodes.append(name)
        return node

    def sum(self, terms: Sequence[GraphTerm]) -> GraphTerm:
        """The sum as one term. Like terms are added, and common factors are taken out."""
        if len(terms) == 1:
            return terms[0]
        terms = _like_terms_added(terms)
        if len(terms) < 2:
            return terms[0] if terms else ZERO
        common = _common_monomial(terms)
        if common:
            inverse = tuple((node, -power) for node, power in common)
            terms = [(monomial_product(monomial, inverse), p, q) for monomial, p, q in terms]
        terms.sort()
        above = gcd(*[term[1] for term in terms])
        below = lcm(*[term[2] for term in terms])
        if terms[0][1] < 0:
            above = -above
        key = tuple([(monomial, p // above * (below // q)) for monomial, p, q in terms])
        found = self._sums.get(key)
        if found is None:
            found = self._sums[key] = self._added(key, terms, above, below)
        node, p, q = found
        return scaled((monomial_product(common, ((node, 1),)), above, below), p, q)

    def _added(
        self, key: tuple[tuple[Monomial, int], ...], terms: list[GraphTerm], above: int, below: int
    ) -> tuple[int, int, int]:
        """A new node has integer coefficients, unless fractions are shorter to write."""
        whole = tuple([(monomial, p, 1) for monomial, p in key])
        best, divisor = whole, 1
        if below > 1:
            size = _coefficients_size(whole) + number_size(1, below)
            shared = gcd(*[term[2] for term in terms])
            fractions = tuple([(monomial, p // above, q // shared) for monomial, p, q in terms])
            if _coefficients_size(fractions) + number_size(1, shared) < size:
                best, divisor = fractions, below // shared
        self.nodes.append(best)
        return len(self.nodes) - 1, divisor, 1

    def reachable(self, roots: Iterable[GraphTerm]) -> list[int]:
        """The nodes that the terms need, children first."""
        seen = {node for monomial, _, _ in roots for node, _ in monomial}
        pending = list(seen)
        while pending:
            content = self.nodes[pending.pop()]
            if not isinstance(content, str):
                for monomial, _, _ in content:
                    for node, _ in monomial:
                        if node not in seen:
                            seen.add(node)
                            pending.append(node)
        return sorted(seen)

    def exported(self, term: GraphTerm) -> Form:
        order = self.reachable([term])
        number = {node: index for index, node in enumerate(order)}

        def renumbered(old: GraphTerm) -> GraphTerm:
            return tuple([(number[node], power) for node, power in old[0]]), old[1], old[2]

        contents = (self.nodes[node] for node in order)
        nodes = [own if isinstance(own, str) else tuple(map(renumbered, own)) for own in contents]
        return Form(nodes, renumbered(term))

    def imported(self, form: Form) -> GraphTerm:
        values: list[GraphTerm] = []

        def value(term: GraphTerm) -> GraphTerm:
            factors = [raised(values[node], power) for node, power in term[0]]
            return multiplied(factors, term[1], term[2])

        for content in form.nodes:
            if isinstance(content, str):
                values.append((((self.symbol(content), 1),), 1, 1))
            else:
                values.append(self.sum([value(term) for term in content]))
        return value(form.term)


def monomial_product(first: Monomial, second: Monomial) -> Monomial:
    if not first or not second:
        return first or second
    if first[-1][0] < second[0][0]:
        return first + second
    powers = dict(first)
    for node, power in second:
        powers[node] = powers.get(node, 0) + power
    return tuple(sorted([item for item in powers.items() if item[1]]))


def scaled(term: GraphTerm, above: int, below: int) -> GraphTerm:
    p, q = term[1] * above, term[2] * below
    if q != 1:
        common = gcd(p, q)
        p, q = p // common, q // common
    return (term[0], p, q) if p else ZERO


def multiplied(factors: Iterable[GraphTerm], above: int = 1, below: int = 1) -> GraphTerm:
    monomial: Monomial = ()
    for own, p, q in factors:
        monomial = monomial_product(monomial, own)
        above *= p
        below *= q
    return scaled((monomial, above, below), 1, 1)


def raised(term: GraphTerm, exponent: int) -> GraphTerm:
    if exponent == 1:
        return term
    if exponent == 0:
        return ONE
    monomial, p, q = term
    if exponent < 0:
        if not p:
            raise ZeroDivisionError
        p, q = (q, p) if p > 0 else (-q, -p)
    powers = tuple([(node, power * exponent) for node, power in monomial])
    return powers, p ** abs(exponent), q ** abs(exponent)


def digits(number: int) -> int:
    """Exact for ordinary numbers. Python is slow to print huge ones, and may refuse."""
    bits = number.bit_length()
    return len(str(abs(number))) if bits < 200 else int(bits * 0.30103) + 1


def number_size(above: int, below: int) -> int:
    """The characters that a coefficient adds to a product, its sign aside."""
    return (0 if -1 <= above <= 1 else digits(above) + 1) + (0 if below == 1 else digits(below) + 1)


def _coefficients_size(terms: Iterable[GraphTerm]) -> int:
    return sum([number_size(p, q) for _, p, q in terms])


def _like_terms_added(terms: Sequence[GraphTerm]) -> list[GraphTerm]:
    by_monomial: dict[Monomial, GraphTerm] = {}
    for term in terms:
        other = by_monomial.get(term[0])
        if other is not None:
            p, q = term[1] * other[2] + other[1] * term[2], term[2] * other[2]
            common = gcd(p, q)
            term = (term[0], p // common, q // common)
        by_monomial[term[0]] = term
    return [term for term in by_monomial.values() if term[1]]


def _common_monomial(terms: Sequence[GraphTerm]) -> Monomial:
    common = dict(terms[0][0])
    for monomial, _, _ in terms:
        if not common:
            return ()
        common = {
            node: min(power, common[node], key=abs)
            for node, power in monomial
            if common.get(node, 0) * power > 0
        }
    return tuple(common.items())
