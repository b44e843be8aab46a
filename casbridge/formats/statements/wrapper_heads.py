"""Functions whose result depends only on the values of their arguments, and not on their form.

Only inside these may a fraction be rewritten. `Numerator[...]` is not among them, and neither is
an unknown function, which must keep its arguments to stay the same unknown.
"""

from typing import NamedTuple

from casbridge.formats.documents.document import Operation
from casbridge.formats.parsing.source import Syntax
from casbridge.patterns import contains_any, lazy_pattern


class WrapperHead(NamedTuple):
    """Lists among the arguments hold values, and so do the first `scalars` arguments.

    A head that `rearranges` would undo casbridge's work on loading, and is dropped.
    """

    operation: Operation
    scalars: int = 0
    rearranges: bool = False


def _heads(names: str, head: WrapperHead) -> dict[str, WrapperHead]:
    return dict.fromkeys(names.split(), head)


MATHEMATICA_HEADS = {
    **_heads(
        "Together Simplify FullSimplify Factor Expand ExpandAll Cancel Apart",
        WrapperHead(Operation.SAME, 1, rearranges=True),
    ),
    **_heads(
        "Collect MatrixForm TableForm InputForm FullForm StandardForm TraditionalForm Column Grid"
        " Hold HoldForm HoldComplete Defer Evaluate Identity Dispatch",
        WrapperHead(Operation.SAME, 1),
    ),
    **_heads("N Normal ConditionalExpression Chop", WrapperHead(Operation.OTHER, 1)),
    **_heads(
        "Equal Unequal Less LessEqual Greater GreaterEqual If", WrapperHead(Operation.OTHER, 3)
    ),
    **_heads(
        "Rest Most Part Take Drop Flatten Join Reverse Transpose Partition ArrayFlatten Inverse"
        " DiagonalMatrix Dot Det Tr Total KroneckerProduct Piecewise Thread Append Prepend",
        WrapperHead(Operation.OTHER),
    ),
    "First": WrapperHead(Operation.FIRST),
    "Last": WrapperHead(Operation.LAST),
    "SeriesData": WrapperHead(Operation.SERIES, 6),
    "SparseArray": WrapperHead(Operation.SERIES, 4),
}

# Also sympy's and numpy's, for plain text.
MAPLE_HEADS = {
    **_heads("normal simplify factor expand", WrapperHead(Operation.SAME, 1, rearranges=True)),
    "collect": WrapperHead(Operation.SAME, 1),
    **_heads(
        "Matrix matrix Vector vector Array array ImmutableMatrix", WrapperHead(Operation.SAME)
    ),
    **_heads("table rtable Transpose DiagonalMatrix evalm op", WrapperHead(Operation.OTHER)),
}
LIST_HEADS = ("List", "Association")

_NO_INDICES = lazy_pattern(r"\{(?![-\d, ]*\}\])")
_LIST_IN_BRACKETS = lazy_pattern(r"(?<![\w\]])\[")
_SIGNS = ("<", ">", "=", "&", "|", ";", "//", "/.", "With", "SeriesData", "SparseArray")
_NAMED_SIGN = lazy_pattern(r"\\\[(?:Rule|\w*Equal|And|Or|Element|Function)")
_FIRST_NAME = lazy_pattern(r"\w+")


def heads_of(syntax: Syntax) -> dict[str, WrapperHead]:
    return MATHEMATICA_HEADS if syntax is Syntax.MATHEMATICA else MAPLE_HEADS


def may_have_wrappers(text: str, syntax: Syntax) -> bool:
    """A quick test, which lets nearly all arithmetic pass."""
    if contains_any(text, _SIGNS) or ("{" in text and _NO_INDICES.search(text)):
        return True
    if syntax is Syntax.MATHEMATICA:
        if text[0] == "[" or ("\\" in text and _NAMED_SIGN.search(text)):
            return True
    elif "[" in text and _LIST_IN_BRACKETS.search(text):
        return True
    name = _FIRST_NAME.match(text)
    return name is not None and (name[0] in heads_of(syntax) or name[0] in LIST_HEADS)
