import random

import pytest

from casbridge import InputError, apart
from casbridge.algebra.expression_text import expression_text
from casbridge.formats.parsing.parser import parse

from support import same_value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-x^2", "-x^2"),
        ("2^3^2", "512"),
        ("2^-1*x", "1/2*x"),
        ("x**2/-y*z", "-x^2*z/y"),
        ("x^(-2)", "1/x^2"),
        ("x^(1+1)", "x^2"),
        ("1/2/3*x + x/6", "1/3*x"),
        ("1/2^2*x+y", "1/4*x+y"),
        ("a+b*-c", "a-b*c"),
        ("a+b^-1", "a + 1/b"),
        ("a--b", "a+b"),
        ("-2*a*b*c**(2)+a*b*c*f(1,2)", "-2*a*b*c^2+a*b*c*f(1,2)"),
        ("2x y(x+y)", "2*x^2*y+2*x*y^2"),
        ("(a)(b)2", "2*a*b"),
        ("0.9 + .5 + 1. + 1e-1 + 2.5E1", "55/2"),
        ("1.5*^2 + 0.25`15.", "601/4"),
        ("num(x+1)*den(2*y)^2", "(x+1)/(4*y^2)"),
        ("rat(x+1, 2*y)*den(z)", "(x+1)/(2*y*z)"),
        ("-(x+1)^2/2*-y+x(y)*x - -1", "3/2*x^2*y+x*y+1/2*y+1"),
        ("den(x)*[m_f](1, 2)", "[m_f](1,2)/x"),
        ("den(x)*[a+b]", "[a+b]/x"),
        ("12\\\n  34*x", "1234*x"),
        ("x (* a (* nested *) comment *) + 1", "x+1"),
        ("x\N{NO-BREAK SPACE}\N{MINUS SIGN} 1", "x-1"),
        ("\\[Epsilon]^2 + $x", "$x+\\[Epsilon]^2"),
        ("G[1, 0, -1] + G[1,0,\n -1]", "2*G[1,0,-1]"),
        ("Log[2 x] + f(a, b)", "Log[2*x]+f(a,b)"),
        ('GLI["a b", {1, 2}]', 'GLI["a b",{1,2}]'),
        ("log(1-x)/x", "log(1-x)/x"),
        ("G[1]/(e(1-x))", "-G[1]/(e*(x-1))"),
        ("x^(1/2)*x^0.5 + x^eps", "(x^eps)+x"),
        ("x1*x10+x10*x1+x", "x+2*x1*x10"),
    ],
)
def test_syntax(text, expected):
    result = apart(text)
    assert str(result) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x +\n  * y", r"<expression>:2:3: expected a number, a name or '\(' but found '\*'"),
        ("(x+y", r":1:1: this '\(' is never closed"),
        ("x+y)", r":1:4: expected an operator but found '\)'"),
        ("{a,\n b +}", ":2:5: expected a number"),
        ("1\\\n2 + ?", ":2:5: expected a number"),
        ("f[x)", r":1:4: expected '\]'"),
        ("1 2", "between two numbers"),
        ("x²", "not a name"),
        ("{a,,b}", ":1:4: expected an expression"),
        ("{a,b", ":1:1: this '{' is never closed"),
        ("a,b", "outside a list"),
        ("x (* open", ":1:3: this comment is never closed"),
        (" \n", "empty"),
        ("1+(x+y)/0", "division by zero"),
        ("1+(x+y+z+1)^99999", "CASBRIDGE_MAX_EXPANSION_BYTES"),
        ("1/0", "division by zero"),
        ("x/((x+1)^2-x^2-2*x-1)", "division by zero"),
        ("1/(1/x-1/x)", "division by zero"),
        ("x // a comment", "expected an operator"),
        ("x^900000/(x+y+z)", "CASBRIDGE_MAX_EXPANSION_BYTES"),
        ("1/(x^900000-1)", "CASBRIDGE_MAX_FACTOR_DEGREE"),
        ("9^9^9^9", "CASBRIDGE_MAX_EXPONENT"),
        ("(x+y+z)^100000", "CASBRIDGE_MAX_EXPANSION_BYTES"),
        pytest.param("(" * 100_000, "CASBRIDGE_MAX_DEPTH", id="deep"),
    ],
)
def test_bad_input_names_its_cause_and_place(text, message):
    with pytest.raises(InputError, match=message):
        apart(text)


def random_text(rng, depth):
    if not depth:
        return rng.choice(["x", "y", "7", "x^2", "3/4", "2*x*y", "-x", "5*x*y*x^3"])
    a, b = random_text(rng, depth - 1), random_text(rng, rng.randrange(depth))
    forms = [f"{a}+{b}", f"{a} - {b}", f"{a}*{b}", f"({a})*({b})", f"{a}/(z+{b})", f"({a})^2"]
    return rng.choice([*forms, f"-({a})", f"(z+{a})^(-1)", f"({a})/3", f"{a}-({b})^3"])


@pytest.mark.parametrize("seed", range(200))
def test_parsing_and_printing_keep_the_value(seed):
    text = random_text(random.Random(seed), 5)
    assert same_value(expression_text(parse(text)), text)


def test_a_deep_horner_form():
    horner = "(1+x*" * 2000 + "1" + ")" * 2000
    assert apart(horner).evaluate(x=2) == 2**2001 - 1


def test_a_factored_denominator_is_never_expanded():
    assert str(apart("(a+b+c+d)^9999/(a+b+c+d)^10000/(x+y+z)^9999")) == "1/((a+b+c+d)*(x+y+z)^9999)"


def test_a_long_polynomial_evaluates_exactly():
    long = apart("(x+2*y+3*z+1)^20/w")
    assert long.evaluate(x=1, y=2, z=-1, w=3) == 3**19
    assert long.evaluate(x=2, y=0, z=-1, w=3) == 0


@pytest.mark.slow
def test_a_sum_of_a_million_terms():
    terms = (f"a^{n % 100}*b^{n // 100 % 100}*c^{n // 10000}" for n in range(10**6))
    assert apart(f"({'+'.join(terms)})/x").evaluate(a=1, b=1, c=1, x=2) == 500_000
