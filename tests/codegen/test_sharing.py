import math
from fractions import Fraction

import pytest

from casbridge import Table, read
from casbridge.codegen.program import count_operations
from casbridge.formats.reading import text_document

from support import EXAMPLES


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


@pytest.mark.parametrize("to", [None, "json"])
def test_a_shrunk_table_gives_the_same_evaluator_with_fewer_operations(to):
    table = read(EXAMPLES / "double-box.m")
    before, after = table.codegen(type="quad"), table.shrink(to=to).codegen(type="quad")
    assert (after.variables, after.results) == (before.variables, before.results)
    assert after.operations < 0.7 * before.operations
    assert after(3.3, 1.7, -0.4) == pytest.approx(before(3.3, 1.7, -0.4), rel=1e-20)


def test_masters_can_be_arguments_and_any_function_can_have_its_coefficient():
    whole = Table("{f[2] -> f[1]*(1/s) + f[0]*(2)}").codegen(masters="arguments")
    assert (whole.variables, whole(3, 5, 2).tolist()) == (("f[0]", "f[1]", "s"), [8.5])
    parts = Table("a = (Log[s] + Pi)^2/s").codegen(masters="coefficients")
    expected = {"a: Log[s]^2": 0.5, "a: Log[s]": math.pi, "a": math.pi**2 / 2}
    assert dict(zip(parts.results, parts(s=2), strict=True)) == pytest.approx(expected)
