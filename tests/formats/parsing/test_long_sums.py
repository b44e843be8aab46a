import random

import pytest

from casbridge import InputError, apart
from casbridge.algebra.expression_text import expression_text
from casbridge.formats.parsing import arithmetic, explicit
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax

from support import same_value

MONOMIALS = ["7", "x", "x^2", "3*a*x^3", "2/3*y", "a * 5", "x/4/5", "y*\n  a^2", "0"]
SHARED = [
    *("", "/x", "/(x+y)", "*den(x-y)^2", "*x^-2", "*y^(-1)", "/2^3", "*2^2", "/y^2*(x+(a+1)^2)"),
    *("*num(x+1)*den(y)", "*1.5", "/(x+(y+(a+(1+x))))", "*-x", "*x**2", "/(x-y)*a", " / ( x - y )"),
]


@pytest.fixture
def collect_early(monkeypatch):
    monkeypatch.setattr(arithmetic, "_TERMS_BEFORE_COLLECTING", 1)
    monkeypatch.setattr(explicit, "_LONGEST_TEXT", 0)


def random_sum(rng):
    shared = ["/(x+a)", *rng.sample(SHARED, 2)]
    terms = (
        rng.choice(["+", "-", " + ", "\n - ", "+-"])
        + rng.choice(["1/a*", "", "", ""])
        + rng.choice(MONOMIALS)
        + rng.choices(shared, [20, 10, 1])[0]
        for _ in range(150)
    )
    return "".join(terms)


@pytest.mark.parametrize("seed", range(60))
def test_collecting_keeps_the_value(seed, collect_early):
    rng = random.Random(seed)
    text = f"x*({random_sum(rng)})/y{random_sum(rng)}"
    assert same_value(expression_text(parse(text)), text)


def test_a_long_sum_has_few_terms_once_it_is_read():
    text = "".join(f"+{n}*a^{n % 7}*den(x+{n % 3})*f[1,-2]" for n in range(20_000))
    assert len(parse(text).terms) < 1010
    expected = sum(n for n in range(20_000) if n % 3 == 0)
    assert f"{expected}*f[1,-2]/x" in str(apart(text.replace("a^", "1^")))


def test_defined_names_are_no_variables(collect_early):
    text = "1/x+1/y" + "+2*q1*q10" * 9
    read = parse(text, definitions={"q1": parse("1/(x+y)")})
    assert len(read.terms) == 2 + 1
    assert same_value(expression_text(read), "1/x+1/y+18*q10/(x+y)")


def test_a_variable_before_a_bracket_multiplies_as_in_the_whole_text(collect_early):
    read = parse("1/y+1/x" + "+2/a*y(x)" * 9, Syntax.PLAIN)
    assert same_value(expression_text(read), "1/y+1/x+18*y*x/a")


@pytest.mark.parametrize(("term", "message"), [("x/0", "division by zero"), ("1/(x+*y)", "'\\*'")])
def test_a_mistake_in_a_long_sum_is_named_in_its_place(term, message):
    lines = ["+x/(x+y)"] * 3000
    lines[2500] = f"+{term}"
    with pytest.raises(InputError, match=f"250[12].*{message}"):
        apart("\n".join(lines))
