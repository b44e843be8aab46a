"""`--set`: numbers, crossings and changes of variables."""

import random
import re

import pytest
from printed_values import right_side, same

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, random_fraction


def settings(*texts):
    return [word for text in texts for word in ("--set", text)]


@pytest.mark.parametrize(
    "values",
    [
        {"x": "y", "y": "z", "z": "x"},
        {"x": "-x-y-7*z"},
        {"x": "3/7", "z": "-5"},
        {"x": "(1+w)^2/w", "y": "1/w-1/(3+x)"},
        {"x": "Log[w]+3", "z": "7*x/Log[w]"},
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_settings_act_at_once(substitute, values, seed):
    rng = random.Random(seed)
    fractions = [random_fraction(rng, LINEAR_FACTORS + NONLINEAR_FACTORS, 2) for _ in range(2)]
    text = f"{fractions[0]}*f[x,{{1,y/z}}] + {fractions[1]}"
    run = substitute(text, *settings(*map("=".join, values.items())))
    assert same(run, re.sub(r"[xyz]", lambda name: f"({values.get(name[0], name[0])})", text))


def test_functions_that_a_crossing_makes_equal_are_collected(substitute):
    assert right_side(substitute("Log[s+t]/s - Log[s+u]/s", *settings("u=t"))) == "0"
    assert (
        right_side(substitute("Log[s+t] - Log[t+s]/t", *settings("s=t", "t=s"))).count("Log") == 1
    )


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        ("x^n", ["n=2"], "x^2"),
        ("x^(d/2-2)", ["d=4-2*eps"], "x^(-eps)"),
        ("Sqrt[x]+x^(3/2)", ["x=4"], "10"),
        ("x^eps", ["x=1"], "1"),
        ('f["x",g[x]]', ["x=y"], 'f["x",g[y]]'),
        ("f[x][x]", ["x=2"], "f[2][2]"),
        ("f[x->0]", ["x=y"], "f[y->0]"),
        ("Local F = p1.p3;", ["p1=p2"], "p2.p3"),
        ("Local F = p1.p2;", ["p1.p2=s"], "s"),
        ("SP[p,q]", ["SP[p,q]=s"], "s"),
        ("Local F = f([m_t]);", ["[m_t]=2"], "f(2)"),
        ("Local F = [1-x];", ["x=2"], "[1-x]"),
        ("\\[Epsilon]", ["ϵ=3"], "3"),
        ("x^2+2", ["x=I"], "1"),
    ],
)
def test_unknowns_of_every_kind(substitute, text, values, expected):
    assert right_side(substitute(text, *settings(*values))) in (expected, f"({expected})")


def test_rules_come_first_and_a_crossing_is_applied_once(substitute):
    rules = ["{f[1] -> s/t^2, M[t] -> t^3*d}"]
    run = substitute("f[1] + M[s]", *settings("s=t", "t=s", "d=5"), rules=rules)
    assert same(run, "t/s^2 + 5*t^3")


def test_a_left_side_changes_with_its_right_side(substitute):
    run = substitute("{f[s,t] -> s, s -> t}", *settings("s=t", "t=s"))
    assert re.sub(r"\s", "", run.out) == "{f[t,s]->t,s->s}"


@pytest.mark.parametrize(
    ("text", "values", "named"),
    [
        ("1/(d^2-16)", ["d=4"], "d-4"),
        ("x/(y*(s-t))", ["s=t"], "s-t"),
        ("x/x", ["x=0"], "x"),
        ("1/(1/x+y)", ["x=0"], "x"),
        ("1/(x^2+1)", ["x=I"], "x^2+1"),
        ("1/(x*y-1)", ["x=1/y"], "x*y-1"),
        ("1/(Log[s]-Log[t])", ["s=t"], "Log[s]-Log[t]"),
        ("1/(Sqrt[x]^2-y)", ["y=x"], "x-y"),
        ("f[1]", ["d=3"], "d-3"),
        ("1/f[0]", [], "f[0]"),
    ],
)
def test_a_denominator_that_becomes_zero_is_named(substitute, text, values, named):
    run = substitute(text, *settings(*values), rules=["{f[1] -> 1/(d-3), f[0] -> 0}"])
    assert (run.status, run.out) == (2, "")
    assert f"input:1:1: the denominator {named} becomes zero" in run.err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("x", ["--set", "x"], "NAME=EXPR"),
        ("x", ["--set", "x+1=2"], "must be one name"),
        ("x", ["--set", "x=1+"], "expected a number"),
        ("x", ["--set", "I=2"], "imaginary unit"),
        ("x", settings("x=1", "x=2"), "twice"),
        ("x", ["--series", "x"], "such as eps:0"),
        ("x", ["--series", "2:1"], "must be one name"),
        ("1/(1-x)", ["--series", "x:10000000000"], "past the limit"),
        ("Local F = p.q;", ["--set", "p=k+l"], "set p.q itself"),
        ("f[x_] := x", ["--set", "x=1"], "is a pattern"),
        ("SeriesData[x,0,{1},0,1,1]", ["--set", "x=2"], "apply Normal"),
    ],
)
def test_mistakes(substitute, text, options, message):
    run = substitute(text, *options)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_name_that_does_not_occur_is_reported(substitute):
    run = substitute("1/(d-4)", "--set", "D=4-2*eps", "--series", "eps:0")
    assert "D does not occur" in run.err
    assert "is --set d=4-2*eps missing?" in run.err
