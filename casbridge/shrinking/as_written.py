"""An entry in the form that its author gave it, which competes with all others."""

from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, fold
from casbridge.algebra.expression_text import unknown_name
from casbridge.errors import DivisionByZeroError
from casbridge.shrinking.graph import GraphTerm, multiplied, raised
from casbridge.shrinking.nesting import Nester


def as_written(expression: Expression, nester: Nester) -> GraphTerm:
    """Nothing is multiplied out. Each sum is nested, and what repeats becomes one node."""
    symbol = nester.graph.symbol

    def leaf(node: Leaf) -> GraphTerm:
        if isinstance(node, Number):
            return (), int(node.value.p), int(node.value.q)
        if not isinstance(node, Polynomial):
            return ((symbol(unknown_name(node)), 1),), 1, 1
        return nester.polynomial(node.value, [symbol(name) for name in node.ring.names])

    try:
        return fold(expression, leaf, nester.nested, multiplied, raised)
    except ZeroDivisionError:
        raise DivisionByZeroError("division by zero") from None
