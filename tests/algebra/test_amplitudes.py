import pytest

from casbridge import apart

FIRST, SECOND = "x^3/((x^2-4*y)^2*(x+y))", "1/(y*(x+y)*(x-y))"


def test_each_function_keeps_only_the_poles_of_its_own_coefficient(cli):
    text = f"B[1,p]*{FIRST} + B[2,p]*{SECOND}"
    assert cli("apart", "-e", text).out == f"B[1,p]*({apart(FIRST)}) + B[2,p]*({apart(SECOND)})\n"
    alone = [apart(f"B[1,p]*{FIRST}"), apart(f"B[2,p]*{SECOND}")]
    assert set(apart(text).terms) == {term for result in alone for term in result.terms}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(Log[x]+Pi)*(Log[x]-Pi)/x + Pi^2/x + 1/y", "Log[x]^2*(1/x) + 1/y"),
        ("a*(f[x]/x + 2*(f[x]/(x*(x+1)) + g[x]))", "f[x]*(3*a/x - 2*a/(x+1)) + g[x]*(2*a)"),
        ("f[x]/(1+f[x]) + g[x]/Pi", "1 - 1/(f[x]+1) + g[x]*(1/Pi)"),
        ("Log[x]/(x*(x+1))", "Log[x]/x - Log[x]/(x+1)"),
        ("f[x]/x - f[x]/x + g[x] - g[x]", "0"),
    ],
)
def test_functions_are_collected_through_products_and_sums(cli, text, expected):
    assert cli("apart", "-e", text).out == f"{expected}\n"
    assert apart(text) == apart(expected)
