import pickle
from fractions import Fraction

import pytest
import sympy

from casbridge import DenominatorSet, InputError, Term, abbreviate_denominators, apart

A, B = "(2*y-x)/(y*(x+y)*(y-x))", "x/((x+y)*(x-1))"
x, y = sympy.symbols("x y", positive=True)


def test_terms_and_factors():
    result = apart("(x+2)/(x^2*(x+1)*y)")
    assert result.factors == ("x", "x+1", "y")
    assert Term("2", (("x", 2), ("y", 1)), "2/(x^2*y)") in result.terms
    assert len(result.terms) == 3


def test_abbreviations_avoid_the_names_of_the_input():
    assert apart("q1/(x+1)").text(abbreviate=True) == "qq1 = 1/(x+1);\nq1*qq1"
    text, denominators = abbreviate_denominators("q1/(x+1)")
    assert (text, denominators.definitions) == ("q1*qq1", {"qq1": "1/(x+1)"})
    assert denominators.reduce(text).definitions == {"qq1": "1/(x+1)"}
    assert str(apart("q1/x", denominators=DenominatorSet(["x"]))) == "q1/x"


def test_sympy_objects_come_back_as_they_went_in():
    rider = sympy.log(x) + sympy.pi * sympy.sqrt(y) + sympy.Function("G")(1, -1) + sympy.I
    expression = rider / (x * (x + 1)) + sympy.Float("0.9") / y
    result = apart(expression).to_sympy()
    assert sympy.simplify(result - (rider / x - rider / (x + 1) + 9 / (10 * y))) == 0


def test_text_becomes_sympy_functions():
    s = sympy.Symbol("s")
    assert apart("Log[s]*G[1,-1]/s").to_sympy() == sympy.log(s) * sympy.Function("G")(1, -1) / s


def test_nested_lists_keep_their_shape():
    for nested in ("{{1/x, 0}, {}, {y}}", "[[1/x, 0], [], [y]]", [("1/x", 0), [], [y]]):
        assert [list(map(str, row)) for row in apart(nested)] == [["1/x", "0"], [], ["y"]]
    assert str(apart(sympy.Matrix([[1, x / y]]))[0][1]) == "x/y"


def test_latex():
    assert apart("1/(x*(x+1))")._repr_latex_() == r"$\displaystyle \frac{1}{x} - \frac{1}{x+1}$"


def test_exact_evaluation():
    result = apart("G[1, 2]/(x*(x+1))")
    assert result.evaluate({"G[1, 2]": 3, x: "1/2"}) == Fraction(4)
    with pytest.raises(ZeroDivisionError):
        result.evaluate({"G[1,2]": 1}, x=-1)
    with pytest.raises(InputError, match=r"no value was given for G\[1,2\]"):
        result.evaluate(x=1)


def test_a_denominator_of_the_set_that_is_not_used_is_no_pole():
    assert DenominatorSet(["x", "y"]).reduce("1/x").evaluate(x=2) == Fraction(1, 2)


@pytest.mark.parametrize("denominators", [None, ["x-y", "y", "x+y", "x-1", "y+1"]])
def test_arithmetic_stays_decomposed(denominators):
    def decomposed(text):
        return apart(text, denominators=denominators)

    a, b = decomposed(A), decomposed(B)
    derivative = sympy.diff(sympy.sympify(A), sympy.Symbol("x"))
    for result, expected in [
        (a + b, f"{A}+{B}"),
        (a - b, f"{A}-{B}"),
        (a * b, f"({A})*({B})"),
        (2 - a * Fraction(1, 2), f"2-{A}/2"),
        (y * a + "x", f"y*{A}+x"),
        (a + b - a, B),
        (a.derivative("x"), derivative),
    ]:
        assert str(result) == str(decomposed(expected))


def test_equality_is_by_value():
    assert apart(A) == DenominatorSet(["x-y", "y", "x+y", "x"]).reduce(A)
    assert apart(A) != apart(B)
    assert apart(A) - apart(A) == 0


def test_no_wrong_derivative_of_a_function_call():
    assert str(apart("Log[y]/x").derivative(x)) == "-Log[y]/x^2"
    with pytest.raises(InputError, match=r"derivative of Log\[x\]"):
        apart("Log[x]/x").derivative("x")


def test_a_denominator_set_can_be_sent_to_another_process():
    denominators = pickle.loads(pickle.dumps(DenominatorSet(["x-y", "y", "x+y"])))
    assert str(denominators.reduce(A)) == str(apart(A))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"denominators": ["x"]}, r"not among the given denominators: x\+y"),
        ({"denominators": ["1/x"]}, "must be a nonzero polynomial"),
        ({"denominators": ["x", "x+y"], "blocks": [["x"]]}, r"lack x\+y"),
        ({"blocks": [["x", "x"], ["x+y"]]}, "stands twice"),
        ({"blocks": ["x", "x+y"]}, "list of lists"),
        ({"timeout": 0}, "positive"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        apart("1/(x*(x+y))", **arguments)
