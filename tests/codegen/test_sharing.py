from fractions import Fraction

import pytest

from casbridge import Table
from casbridge.codegen.program import count_operations
from casbridge.formats.reading import text_document


def operations(text):
    return tuple(count_operations(text_document(text)))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x - y", (1, 0, 0)),
        ("3*x*y + 1", (1, 2, 0)),
        ("x^4", (0, 2, 0)),
        ("1 + x*(1 + x*(1 + x))", (3, 2, 0)),
        ("{y/(x+1), z/(x+1)}", (1, 2, 1)),
    ],
)
def test_operations_are_counted(text, expected):
    assert operations(text) == expected


def test_a_defined_product_is_computed_once():
    assert operations("{u*v*w*x + 1, u*v*w*y + 1}") == (2, 6, 0)
    assert operations("With[{a = u*v*w}, {a*x + 1, a*y + 1}]") == (2, 4, 0)


def test_nested_definitions_are_not_written_out():
    """Written out, this has 3^60 terms."""
    depth, expected = 60, Fraction(1, 2)
    levels = "".join(f"With[{{a{n + 1} = a{n}/(a{n} + y) + a{n}}}, " for n in range(depth))
    evaluate = Table(f"{levels}{{a{depth}}}{']' * depth}").codegen()
    for _ in range(depth):
        expected = Fraction(float(expected / (expected + 3) + expected))
    assert evaluate.operations == 4 * depth
    assert evaluate(a0=0.5, y=3)[0] == pytest.approx(expected, rel=1e-12)
