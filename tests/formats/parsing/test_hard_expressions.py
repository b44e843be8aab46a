"""Files that the first release misread or refused, through the command line."""

import pytest

CASES = [
    ("in.m", "{f[1] -> (p.q)^2/(x*(1 + x))}", "{f[1] -> (p.q)^2/x - (p.q)^2/(x+1)}"),
    ("in.m", "{f[1] -> p . q/x}", "{f[1] -> (p.q)/x}"),
    ("in.m", "{1/((2e-1)(e+1))}", "{-1/(3*(e+1)) + 2/(3*(2*e-1))}"),
    ("in.m", "{f[(i_)?Positive] -> 1/(y (1+x))}", "{f[(i_)?Positive] -> 1/((x+1)*y)}"),
    ("in.m", "{f[1] -> 1/(zeta(1-x))}", "{f[1] -> -1/((x-1)*zeta)}"),
    ("in.m", r"{f[1] -> 1/(x\[Times]y)}", "{f[1] -> 1/(x*y)}"),
    ("in.m", "{f[1] -> H[a ** b, a $b]/x}", "{f[1] -> H[a**b,a*$b]/x}"),
    ("in.m", "{f[1] -> g'[x] n!/x}", "{f[1] -> (n!)*g'[x]/x}"),
    ("in.m", r"a = 1/(\[Sqrt](x (4+x)));", "a = 1/Sqrt[x*(4+x)];"),
    ("in.m", "Times[Power[x, -1], Power[Plus[1, x], -1], 2]", "2/x - 2/(x+1)"),
    ("in.m", "{f[1] -> rat[1, x + x^2]}", "{f[1] -> 1/x - 1/(x+1)}"),
    ("in.m", "a = Together[1/(x*(1+x))];", "a = 1/x - 1/(x+1);"),
    ("in.mpl", "a := zeta[3]*G(1-x)/(1+x);", "a := G(1-x)*zeta[3]/(x+1);"),
    ("in.mpl", "a := D(f)(x)/x*ln\n(1-z);", "a := D(f)(x)*ln(1-z)/x;"),
    ("in.txt", "rat(1+x)/x", "rat(1+x)/x"),
]


@pytest.mark.parametrize(("name", "text", "expected"), CASES)
def test_the_right_value_is_written(cli, tmp_path, name, text, expected):
    (tmp_path / name).write_text(text + "\n")
    assert cli("apart", tmp_path / name)[:2] == (0, expected + "\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1/((x-Rational[1,2])*(2*x-1))", "2/(2*x-1)^2"),
        (r"(Complex[0,1] \[ImaginaryI] + 2)/x", "1/x"),
    ],
)
def test_numbers_in_full_form_are_numbers(cli, text, expected):
    assert cli("apart", "-e", text, "--var", "x").out == expected + "\n"
