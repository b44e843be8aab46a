"""The short form of a single expression, in process."""

import re

from casbridge.algebra.expression import Expression, Symbol, SymbolicPower
from casbridge.algebra.expression import leaves as leaves_of
from casbridge.algebra.expression_text import expression_text, unknown_name, unknown_names
from casbridge.decompose.verification import agree
from casbridge.errors import VerificationError
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.shrinking.settings import Notation, effort_level
from casbridge.shrinking.window import Window


def short_text(expression: Expression, effort: int = 2) -> tuple[str, Expression]:
    """The shortest text without definitions that is found, and its verified tree."""
    written = expression_text(expression)
    # A name may be any text, such as that of a sympy symbol, so plain ones are read back.
    leaves: dict[str, Expression] = {name: Symbol(name) for name in unknown_names(expression)}
    leaves |= {unknown_name(x): x for x in leaves_of(expression) if isinstance(x, SymbolicPower)}
    names = sorted(leaves)
    window = Window(Notation(), effort_level(effort))
    window.add(expression, len(written))
    text = window.texts().entries[0]
    if len(text) >= len(written):
        return written, expression
    plain = {name: f"x{index}" for index, name in enumerate(names)}
    longest_first = sorted(names, key=len, reverse=True)
    renamed = re.sub("|".join(map(re.escape, longest_first)) or "$^", lambda x: plain[x[0]], text)
    tree = parse(
        renamed, Syntax.PLAIN, definitions={own: leaves[name] for name, own in plain.items()}
    )
    if not agree(lambda at: at.expression(expression), lambda at: at.expression(tree)):
        raise VerificationError("the short form differs from the input; please report this input")
    return text, tree
