"""Every engine and runner gives the same text, whatever the names and numbers."""

import random

import pytest

from casbridge import DenominatorSet, apart

from support import (
    EXAMPLES,
    LINEAR_FACTORS,
    NONLINEAR_FACTORS,
    random_fraction,
    real_input,
    same_value,
)


@pytest.mark.parametrize("seed", range(12))
def test_linear_denominators(route, seed):
    text = random_fraction(random.Random(seed), LINEAR_FACTORS, 5)
    result = apart(text, **route)
    assert result.engine == route["engine"]
    assert str(result) == str(apart(text, engine="flint"))
    assert same_value(result, text)


@pytest.mark.parametrize("numerator", ["1", "e^3", "x^4+e", "w"])
def test_denominators_in_unrelated_variables(nonlinear_route, numerator):
    text = f"({numerator})/(x*y^2*(x+y-1)*(x-y)*e*(2*e-1)^2*(a+b)*a*b)"
    assert str(apart(text, **nonlinear_route)) == str(apart(text, engine="flint"))


@pytest.mark.parametrize("seed", range(8))
def test_nonlinear_denominators(nonlinear_route, seed):
    rng = random.Random(seed)
    text = random_fraction(rng, rng.sample(NONLINEAR_FACTORS, 2) + LINEAR_FACTORS[:2], 3)
    result = apart(text, **nonlinear_route)
    assert str(result) == str(apart(text, engine="sympy"))
    assert same_value(result, text)


@pytest.mark.parametrize("seed", range(6))
def test_any_blocks_and_their_basis(nonlinear_route, seed):
    rng = random.Random(seed)
    factors = [*rng.sample(LINEAR_FACTORS[:-1], 4), LINEAR_FACTORS[-1]]
    cut = rng.randint(1, 4)
    blocks = [factors[:cut], factors[cut:], rng.sample("xyz", 3)]
    ours = DenominatorSet(factors, blocks=blocks, **nonlinear_route)
    reference = DenominatorSet(factors, blocks=blocks, engine="flint")
    assert ours.basis() == reference.basis()
    text = random_fraction(rng, factors, 4)
    assert str(ours.reduce(text)) == str(reference.reduce(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("100000*100000*x/(x+1)", "10000000000 - 10000000000/(x+1)"),
        ("2^64*x/(x+1)", "18446744073709551616 - 18446744073709551616/(x+1)"),
        ("(1)/(2)*x/(x+1)", "1/2 - 1/(2*(x+1))"),
        ("x/y", "x/y"),
        ("x^2/3/y", "x^2/(3*y)"),
        ("(a^30000)^3*b*c/d", "a^90000*b*c/d"),
        ("deg/(deg+t)", "1 - t/(deg+t)"),
        ("3*x^2*y/z", "3*x^2*y/z"),
        ("1/(m_t*(m_t+1))", "1/m_t - 1/(m_t+1)"),
        ("1/(ϵ*(ϵ+1))", "1/ϵ - 1/(ϵ+1)"),
        ("q1*x1/(q2*(q2+1))", "q1*x1/q2 - q1*x1/(q2+1)"),
        ("quit/(basis*(basis+1))", "quit/basis - quit/(basis+1)"),
        ('f["\\"); quit; //"]*x/(x+1)', 'f["\\"); quit; //"] - f["\\"); quit; //"]/(x+1)'),
        ("1/(Log[x]*(Log[x]+1))", "1/Log[x] - 1/(Log[x]+1)"),
        ("f[1]/(f[2]+1)", "f[1]/(f[2]+1)"),
        ("μ*ϵ/(ϵ+1)/ζ", "μ/ζ - μ/(ζ*(ϵ+1))"),
        ("0.9/(x-0.5)", "9/(5*(2*x-1))"),
        ("(x^2-1)/(x-1)", "x+1"),
        ("1/x-1/x", "0"),
    ],
)
def test_inputs_that_engines_get_wrong_when_handed_over_as_they_are(route, text, expected):
    assert str(apart(text, **route)) == expected


def test_integers_of_ten_thousand_digits(route):
    n = "1234567891" * 1000
    assert str(apart(f"x/(x+{n})", **route)) == f"1 - {n}/(x+{n})"


def test_c107(route):
    text = (EXAMPLES / "c107.m").read_text()
    result = apart(text, **route)
    assert str(result) == str(apart(text))
    assert same_value(result, (EXAMPLES / "c107-decomposed.m").read_text())
    assert len(str(result)) < len(text) / 15


def test_double_pentagon(route):
    text = real_input("double-pentagon/entry-1.txt").read_text()
    assert str(apart(text, **route)) == str(apart(text))
