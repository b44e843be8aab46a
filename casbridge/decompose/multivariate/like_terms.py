"""Long sums as FORM writes them: countless monomials over a few products of denominators."""

from collections.abc import Iterable, Iterator

from casbridge.algebra.expression import Expression, Power, Product, Sum, product, total
from casbridge.algebra.expression_text import expression_text
from casbridge.watch import tick

# A group is handed on at this length, which bounds the memory that adding it up takes.
_LONGEST_GROUP = 2000


def by_denominator(terms: Iterable[Expression]) -> Iterator[Expression]:
    """Terms with the same sum, but one fraction for the monomials over each written denominator."""
    groups: dict[tuple[str, ...], list[Expression]] = {}
    for term in terms:
        tick()
        parts = _numerator_and_inverses(term)
        if parts is None:
            yield term
            continue
        above, inverses = parts
        key = tuple(sorted(map(expression_text, inverses)))
        group = groups.setdefault(key, [product(inverses)])
        group.append(product(above))
        if len(group) > _LONGEST_GROUP:
            yield _fraction(groups.pop(key))
    yield from map(_fraction, groups.values())


def _fraction(group: list[Expression]) -> Expression:
    inverse, *numerators = group
    return Product((total(numerators), inverse))


def _numerator_and_inverses(term: Expression) -> tuple[list[Expression], list[Expression]] | None:
    """None if the numerator holds a sum, which may hide more denominators."""
    above: list[Expression] = []
    inverses: list[Expression] = []
    pending = [term]
    while pending:
        node = base = pending.pop()
        sign = 1
        while isinstance(base, Power):
            sign = -sign if base.exponent < 0 else sign
            base = base.base
        if isinstance(node, Product):
            pending += node.factors
        elif sign < 0:
            inverses.append(node)
        elif isinstance(base, Sum | Product):
            return None
        else:
            above.append(node)
    return above, inverses
