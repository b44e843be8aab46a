"""The worked examples of Heller and von Manteuffel, "MultivariateApart"."""

import pytest

from casbridge import DenominatorSet, abbreviate_denominators, apart

from support import same_value

EQ_14 = "(2y-x)/(y(x+y)(y-x))"
EQ_18 = "-1/(2*(x-y)*y) + 3/(2*y*(x+y))"
EQ_19 = "1/(y*(x+y)) + 1/((y-x)*(x+y))"
EQ_20_TERMS = ["1/(y*(x+y))", "1/(2*x)*1/(y-x)", "-1/(2*x)*1/(x+y)"]
EQ_20 = "+".join(EQ_20_TERMS)
WITH_X = ["x-y", "y", "x+y", "x"]
EQ_B9 = ["x^3+y^4", "x+y^2", "x^2+y"]


def abbreviated(result):
    return result.text(abbreviate=True, definitions=False)


def test_eq_2_is_the_univariate_decomposition(engine):
    result = apart("x/((x-1)*(x+1)^2)", engine=engine)
    assert set(map(str, result.terms)) == {"-1/(4*(x+1))", "1/(2*(x+1)^2)", "1/(4*(x-1))"}


def test_eq_4_gets_no_spurious_pole(engine):
    assert str(apart("1/((x+y)*(x-y))", engine=engine)) == "1/((x-y)*(x+y))"


def test_eq_3_is_used_where_the_difference_is_a_denominator(nonlinear_engine):
    result = DenominatorSet(["x-y^2", "x-y", "y-1", "y"], engine=nonlinear_engine).reduce(
        "1/((x-y^2)*(x-y))"
    )
    assert not any({"x-y^2", "x-y"} <= dict(term.denominator).keys() for term in result.terms)
    assert same_value(result, "1/((x-y^2)*(x-y))")


def test_eqs_6_to_8_have_one_result_over_one_set(engine):
    denominators = DenominatorSet(["x", "x+y", "x-y"], engine=engine)
    eq_6, eq_7 = "(2*x-y)/(x*(x+y)*(x-y))", "1/(x*(x+y)) + 1/((x-y)*(x+y))"
    eq_8 = "1/(2*x*(x-y)) + 3/(2*x*(x+y))"
    assert [str(result) for result in denominators.reduce([eq_6, eq_7, eq_8])] == [eq_8] * 3


def test_eq_13_with_the_tie_broken_as_in_out_9():
    order = DenominatorSet(["x^2+y", "x-y", "x+1", "x^2-3", "y+1", "y"]).order
    assert order == [["q1", "q2"], ["q5", "q6"], ["q4", "q3"], ["x", "y"]]


@pytest.mark.parametrize("text", [EQ_14, EQ_19, EQ_20])
def test_out_2(engine, text):
    assert str(apart(text, engine=engine)) == EQ_18


def test_in_3():
    text = apart(EQ_14).text(abbreviate=True)
    assert text == "q1 = 1/(x-y);\nq2 = 1/y;\nq3 = 1/(x+y);\n-q1*q2/2 + 3*q2*q3/2"


def test_in_4_keeps_the_given_names():
    assert abbreviated(apart(EQ_14, denominators="{x+y, x-y, y}")) == "-q2*q3/2 + 3*q3*q1/2"


def test_out_5_to_out_8(engine):
    text, found = abbreviate_denominators(EQ_14)
    assert (text, found.factors) == ("(x-2*y)*q1*q2*q3", ("x-y", "y", "x+y"))
    denominators = DenominatorSet(found.factors, engine=engine)
    assert denominators.order == [["q3", "q1"], ["q2"], ["x", "y"]]
    assert denominators.basis() == [
        "-1 + y*q2",
        "-1 + (x-y)*q1",
        "-1 + (x+y)*q3",
        "-q1*q2 + q2*q3 + 2*q1*q3",
    ]
    assert abbreviated(denominators.reduce(text)) == "-q1*q2/2 + 3*q2*q3/2"


def test_out_9_and_out_10(engine):
    denominators = DenominatorSet(WITH_X, engine=engine)
    assert denominators.order == [["q3", "q1"], ["q2"], ["q4"], ["x", "y"]]
    assert abbreviated(denominators.reduce(EQ_20)) == "q4*q2 - q4*q1/2 - 3*q4*q3/2"


@pytest.mark.parametrize(
    "choice", [{"eliminate": ["x"]}, {"blocks": [["q4"], ["q3", "q1"], ["q2"], ["x", "y"]]}]
)
def test_out_11_to_out_13_eliminate_the_spurious_pole(engine, choice):
    denominators = DenominatorSet(WITH_X, engine=engine, **choice)
    assert str(denominators.reduce(EQ_20)) == EQ_18
    terms = denominators.reduce(EQ_20_TERMS)
    assert "x" in terms[1].factors
    assert str(sum(terms)) == EQ_18


def test_eq_b12_is_reduced_in_the_block_ordering(nonlinear_engine):
    denominators = DenominatorSet(EQ_B9, engine=nonlinear_engine)
    assert [len(block) for block in denominators.order] == [3, 2]
    (term,) = denominators.reduce("q1*q2*q3").terms
    assert term.numerator == "1"
    assert len(term.denominator) == 3


def test_eq_b13_separates_dependent_denominators(singular):
    denominators = DenominatorSet(EQ_B9, blocks=[["q1"], ["q2"], ["q3"]], engine=singular)
    result = denominators.reduce("q1*q2*q3")
    assert max(len(term.denominator) for term in result.terms) == 2
    assert same_value(result, "1/((x^3+y^4)*(x+y^2)*(x^2+y))")
