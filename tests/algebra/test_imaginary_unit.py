import pytest

from casbridge import InputError, apart


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("I^2/x", "-1/x"),
        ("(1+I)*(1-I)", "2"),
        ("1/((1+I)*x)", "-(I-1)/(2*x)"),
        ("x/I", "-I*x"),
        ("(x+I^2)/(x-1)", "1"),
        ("1/(x-I^2)", "1/(x+1)"),
        ("I/(x+I) + 2*I/(x-I)", "-2*I/(I-x) + I/(I+x)"),
        ("i_^2*den(x)", "-1/x"),
        ("I^2*den(x)", "(I)^2/x"),
    ],
)
def test_its_square_is_minus_one_and_form_calls_it_otherwise(text, expected):
    assert str(apart(text)) == expected


def test_a_denominator_that_vanishes_through_it():
    with pytest.raises(InputError, match="division by zero"):
        apart("x/(I^2+1)")
