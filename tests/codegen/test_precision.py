"""Quadruple precision and balls, near poles where terms cancel. Fractions give the true values."""

import subprocess
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb

from casbridge import Table

# Equal to 1/(3*x^3*y^3). Near x = y its terms cancel five times the digits that x and y share.
CANCELLING = (
    "(1/x^3/(y-x)^3 - 3/x^2/(y-x)^4 + 6/x/(y-x)^5 - 1/y^3/(y-x)^3 - 3/y^2/(y-x)^4 - 6/y/(y-x)^5)/3"
)
DRIVER = r"""
#include "generated.c"
#include <stdio.h>
static void print(casbridge_real value)
{
    for (int part = 0; part < 3; part++, value -= (double) value)
        printf("%a ", (double) value);
}
int main(void)
{
    number x[] = {POINT}, out[1];
    if (casbridge_evaluate(x, out)) return 1;
    print(__real__ out[0]);
    print(__imag__ out[0]);
    return 0;
}
"""


def exactly(number):
    sign, mantissa, exponent, _ = number._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** exponent


def ends(ball):
    """As fractions, which python-flint's working precision does not round."""
    middle, radius = (
        int(mantissa) * Fraction(2) ** int(exponent)
        for mantissa, exponent in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return middle - radius, middle + radius


def in_c(folder, text, number_type, point):
    Table(text).codegen("c", type=number_type, output=folder / "generated.c")
    (folder / "main.c").write_text(DRIVER.replace("POINT", point))
    strict = ["cc", "-std=c99", "-O2", "-Wall", "-Wextra", "-Werror"]
    subprocess.run([*strict, "-pedantic", "-c", "generated.c"], cwd=folder, check=True)
    subprocess.run([*strict, "main.c", "-o", "main"], cwd=folder, check=True)
    words = subprocess.check_output([folder / "main"], text=True).split()
    parts = [Fraction(float.fromhex(word)) for word in words]
    return sum(parts[:3]), sum(parts[3:])


def test_quad_keeps_digits_where_double_has_none(tmp_path):
    y = 1 + 2**-12
    true = 1 / (3 * Fraction(y) ** 3)
    table = Table(CANCELLING)
    assert abs(table.codegen()(1, y)[0] - true) > 1e-3
    assert abs(exactly(table.codegen(type="quad")(1, y)[0]) - true) < 1e-13
    assert abs(in_c(tmp_path, CANCELLING, "quad", f"1, {y!r}")[0] - true) < 1e-13


def test_quad_has_113_bits_in_long_sums_and_complex_numbers(tmp_path):
    text = "+".join(f"x^{n}/{2 * n + 3}" for n in range(40)) + " + I/(7*x)"
    true = sum(Fraction(1, 2**n * (2 * n + 3)) for n in range(40)), Fraction(2, 7)
    [value] = Table(text).codegen(type="quad-complex")("1/2")
    in_python = exactly(value.real), exactly(value.imag)
    for parts in in_python, in_c(tmp_path, text, "quad-complex", "0.5"):
        assert all(0 < abs(x - y) < 1e-33 for x, y in zip(parts, true, strict=True))
    assert mpmath.mp.prec == 53


@pytest.mark.parametrize("digits", [3, 15, 200])
@pytest.mark.parametrize("distance", [1, 12, 40, 3000])
def test_a_ball_holds_the_true_value_to_the_digits_asked(digits, distance):
    x, y = Fraction(1, 3), Fraction(1, 3) + Fraction(1, 10**distance)
    true = 1 / (3 * x**3 * y**3)
    [ball] = Table(CANCELLING).codegen(type="ball")(x, y=y, digits=digits)
    lowest, highest = ends(ball)
    assert lowest <= true <= highest < lowest + 2 * true / 10**digits


def test_constants_and_functions_are_computed_to_any_precision():
    text = f"{{Pi^2*Sqrt[2]*7^(-2/3)*Log[2]*{CANCELLING}, (Sqrt[-3] + I)/x}}"
    y = 1 + Fraction(1, 10**50)
    real, imaginary = Table(text).codegen(type="ball")(lambda: arb(2).log(), 1, y, digits=100)
    with mpmath.workdps(3000):
        constant = mpmath.pi**2 * mpmath.sqrt(2) / mpmath.cbrt(49) * mpmath.log(2)
        expected = [
            (real, exactly(constant) / 3 / y**3),
            (imaginary.imag, exactly(mpmath.sqrt(3) + 1)),
        ]
    for ball, true in expected:
        lowest, highest = ends(ball)
        assert lowest <= true <= highest < lowest + Fraction(1, 10**98)


def test_arguments_are_exact():
    evaluate = Table("x - 1/10").codegen(type="ball")
    assert evaluate("0.1")[0].is_zero()
    assert float(evaluate(0.1)[0]) == pytest.approx(Fraction(0.1) - Fraction(1, 10), 1e-15, 0)
    assert complex(evaluate(("0.1", "1/4"))[0]) == pytest.approx(0.25j, 1e-15)
    assert isinstance(evaluate(1j)[0], acb)
    with pytest.raises(TypeError, match="one point at a time"):
        evaluate([1, 2])


def test_what_cannot_be_certain_is_an_error():
    with pytest.raises(ZeroDivisionError):
        Table(CANCELLING).codegen(type="ball")("1/3", "1/3")
    with pytest.raises(ArithmeticError, match=r"15 digits of entry\[1\] are not certain"):
        Table("1/x").codegen(type="ball")(arb(1, 1e-3))
    vanishing = Table("Pi/(x*(x+1)) - Pi/x + Pi/(x+1)").codegen(type="ball")
    with pytest.raises(ArithmeticError, match="may need a tolerance"):
        vanishing(2)
    assert all(abs(end) < 1e-90 for end in ends(vanishing(2, tolerance=1e-100)[0]))
