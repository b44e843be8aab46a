"""Which nodes get a name, and the text of the definitions and the entries."""

from bisect import bisect_left
from collections.abc import Collection, Sequence
from typing import NamedTuple

from casbridge.shrinking.graph import GraphTerm, SumGraph
from casbridge.shrinking.listing import Listing, Product, SignedProducts
from casbridge.shrinking.repeated_products import share_products
from casbridge.shrinking.repeated_sums import share_sums
from casbridge.shrinking.settings import Names, Notation

SLOT = "\0"
"""Stands on both sides of a definition's position. Names are given across the whole file."""

_ROUNDS = 3


class Texts(NamedTuple):
    """A definition uses only earlier ones."""

    definitions: list[str]
    entries: list[str]


def texts_of(
    graph: SumGraph, roots: Sequence[GraphTerm], notation: Notation, thorough: bool
) -> Texts:
    """`thorough` also looks for parts of sums that repeat."""
    names = notation.names
    if names and thorough:
        share_sums(graph, roots, notation.prices)
    listing = Listing(graph, roots, notation.uses_den)
    if names:
        share_products(listing, names, may_invert=not notation.is_form)
    order = listing.children_first()
    named = _worth_naming(listing, order, names) if names else set()
    return _Writer(listing).texts(order, named)


def _worth_naming(listing: Listing, order: list[int], names: Names) -> set[int]:
    """A node's size depends on the names in it, its uses on the names around it, and the length
    of its name on the uses of all others. A few rounds settle that."""
    widths: dict[int, int] = {}
    falling_uses: list[int] = []
    saved = 0
    for _ in range(_ROUNDS):
        sizes = _sizes(listing, order, widths)
        uses = dict.fromkeys(order, 0) | dict.fromkeys(listing.roots, 1)
        named, saved = [], 0
        for node in reversed(order):
            content, count = listing.nodes[node], uses[node]
            if count > 1:
                width = names.width(bisect_left(falling_uses, -count))
                brackets = 0 if isinstance(content, str) else 2 * (len(content) > 1)
                gain = (count - 1) * sizes[node] + brackets - count * (width + names.per_use)
                gain -= width * names.copies_in_definition + names.per_definition
                if gain > 0:
                    named.append(node)
                    saved, count = saved + gain, 1
            if not isinstance(content, str):
                for _, product in content:
                    for child, _ in product:
                        uses[child] += count
        named.sort(key=uses.__getitem__, reverse=True)
        widths = {node: names.width(rank) + names.per_use for rank, node in enumerate(named)}
        falling_uses = [-uses[node] for node in named]
    return set(widths) if saved > names.per_block else set()


def _sizes(listing: Listing, order: list[int], widths: dict[int, int]) -> dict[int, int]:
    """The characters of each node in a product, if it is written out there."""
    sizes: dict[int, int] = {}
    as_factor: dict[int, int] = {}
    for node in order:
        content = listing.nodes[node]
        if isinstance(content, str):
            size = len(content)
        else:
            size = (1 if len(content) > 1 else -1) + len("den()") * (node in listing.inverses)
            for _, product in content:
                for child, power in product:
                    size += as_factor[child] + (1 if -1 <= power <= 1 else 3)
                size += 0 if product else 2
        sizes[node], as_factor[node] = size, widths.get(node, size)
    return sizes


class _Writer:
    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._atoms: dict[int, str] = {}
        # The factors above the line, and those below.
        self._products: dict[int, tuple[list[str], list[str]]] = {}
        self._sums: dict[int, list[tuple[bool, str]]] = {}

    def texts(self, order: list[int], named: Collection[int]) -> Texts:
        definitions = []
        for node in order:
            content = self._listing.nodes[node]
            if isinstance(content, str):
                self._atoms[node] = content
            elif node in self._listing.inverses:
                self._atoms[node] = f"den({self._text(content[0][1][0][0])})"
            elif len(content) > 1 or content[0][0] or self._is_bare_sum(content[0][1]):
                self._sums[node] = self._terms(content)
            else:
                self._products[node] = self._factors(content[0][1])
            if node in named:
                definitions.append(self._text(node))
                self._atoms[node] = f"{SLOT}{len(definitions) - 1}{SLOT}"
        return Texts(definitions, [self._text(root) for root in self._listing.roots])

    def _text(self, node: int) -> str:
        if node in self._atoms:
            return self._atoms[node]
        if node in self._products:
            return _product_text(*self._products[node])
        terms = self._sums[node]
        # A positive term in front needs no sign.
        first = next((at for at, (negative, _) in enumerate(terms) if not negative), 0)
        ordered = [terms[first], *terms[:first], *terms[first + 1 :]]
        text = "".join([("-" if negative else "+") + own for negative, own in ordered])
        return text.removeprefix("+")

    def _terms(self, content: SignedProducts) -> list[tuple[bool, str]]:
        terms = []
        for negative, product in content:
            if self._is_bare_sum(product):
                terms += [(own != negative, text) for own, text in self._sums[product[0][0]]]
            else:
                terms.append((negative, _product_text(*self._factors(product))))
        return terms

    def _is_bare_sum(self, product: Product) -> bool:
        if len(product) != 1:
            return False
        node, power = product[0]
        return power == 1 and node in self._sums and node not in self._atoms

    def _factors(self, product: Product) -> tuple[list[str], list[str]]:
        sides: tuple[list[str], list[str]] = ([], [])
        for node, power in product:
            text = self._atoms.get(node)
            if text is None and node in self._products and abs(power) == 1:
                above, below = self._products[node]
                sides[power < 0].extend(above)
                sides[power > 0].extend(below)
            else:
                text = text or f"({self._text(node)})"
                sides[power < 0].append(text if abs(power) == 1 else f"{text}^{abs(power)}")
        return sides


def _product_text(above: list[str], below: list[str]) -> str:
    return "/".join(["*".join(above) or "1", *below])
