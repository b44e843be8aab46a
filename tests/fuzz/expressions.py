"""Fuzz target for the expression parser: `python tests/fuzz/expressions.py CORPUS`, with atheris.

Any input must give an `InputError` or a tree. The fast paths must agree with the general parser,
and the tree must survive printing and cancelling.
"""

import os
import sys
from unittest import mock


def check(data):
    from casbridge import InputError
    from casbridge.algebra.expression_text import expression_text, unknown_names
    from casbridge.algebra.fraction_sum import fraction_expression
    from casbridge.algebra.together import together
    from casbridge.decompose.verification import agree
    from casbridge.formats.parsing.parser import parse, parse_as_written
    from casbridge.formats.parsing.source import Syntax

    def same(first, second):
        return agree(lambda at: at.expression(first), lambda at: at.expression(second))

    def is_unordered(name):
        """The terms in a symbolic power may come in any order, and that changes its name."""
        return name.startswith("(") and "^" in name

    syntax = list(Syntax)[data[0] % len(Syntax)] if data else Syntax.PLAIN
    text = data[1:].decode(errors="replace")
    try:
        tree = parse(text, syntax)
        # Cancelling is exercised only where factoring is sure to be quick.
        small = len(text) < 40 and text.count("^") + text.count("**") < 2
        if small:
            assert same(tree, fraction_expression(together(tree)))
        if any(map(is_unordered, unknown_names(tree))) or not same(tree, tree):
            return
    except InputError:
        return
    try:
        assert same(tree, parse_as_written(text, syntax))
        with (
            mock.patch("casbridge.formats.parsing.arithmetic._TERMS_BEFORE_COLLECTING", 1),
            mock.patch("casbridge.formats.parsing.explicit._LONGEST_TEXT", 0),
        ):
            assert same(tree, parse(text, syntax))
        assert same(tree, parse(expression_text(tree), syntax))
    except InputError as error:
        assert "past the limit" in str(error)


if __name__ == "__main__":
    import atheris

    os.environ["CASBRIDGE_MAX_EXPONENT"] = "30"
    os.environ["CASBRIDGE_MAX_EXPANSION_BYTES"] = "100000"
    with atheris.instrument_imports(include=["casbridge"]):
        import casbridge.formats.parsing.long_sums
        import casbridge.formats.parsing.parser  # noqa: F401
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()
