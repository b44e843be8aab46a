"""Finding the parts that expressions share, such as the definitions of a shrunk file."""

from collections import Counter
from collections.abc import Sequence

from casbridge.algebra.expression import (
    Expression,
    Number,
    Power,
    Product,
    Sum,
    Symbol,
    children,
)


def cut_out_shared(
    expressions: Sequence[Expression],
) -> tuple[dict[Symbol, Expression], list[Expression]]:
    """Put a new symbol in place of each node that is used twice, as the same object.

    Returns what the symbols stand for, each after those that it uses, and the new expressions.
    The time is linear in the number of distinct nodes, however large the trees are written out.
    """
    uses: Counter[Expression] = Counter()
    inner_first = []
    pending = [(expression, False) for expression in reversed(expressions)]
    while pending:
        node, is_finished = pending.pop()
        if is_finished:
            inner_first.append(node)
        elif not isinstance(node, (Number, Symbol)):
            uses[node] += 1
            if uses[node] == 1:
                pending.append((node, True))
                pending += ((child, False) for child in reversed(children(node)))
    parts: dict[Symbol, Expression] = {}
    new: dict[Expression, Expression] = {}
    for node in inner_first:
        if any(child in new for child in children(node)):
            new[node] = _with_children(node, [new.get(child, child) for child in children(node)])
        if uses[node] > 1:
            symbol = Symbol("")
            parts[symbol], new[node] = new.get(node, node), symbol
    return parts, [new.get(expression, expression) for expression in expressions]


def _with_children(node: Expression, parts: list[Expression]) -> Expression:
    if isinstance(node, Power):
        return Power(parts[0], node.exponent)
    return Sum(parts) if isinstance(node, Sum) else Product(parts)
