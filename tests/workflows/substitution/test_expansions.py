"""`--series`, judged by sympy and mpmath."""

import random
import re

import mpmath
import pytest
import sympy
from printed_values import right_side, same

from support import random_polynomial

eps, x, y = sympy.symbols("eps x y")
FACTORS = ["eps", "1-2*eps", "3+eps", "eps^2+2", "x", "x+y", "x+eps", "x*eps+y", "eps^2+x*y-1"]


def random_sum(rng):
    def fraction():
        below = "*".join(f"({f})^{rng.choice([1, 1, 2])}" for f in rng.sample(FACTORS, 3))
        return f"({random_polynomial(rng, ['eps', 'x', 'y'], 3, 4)}+x^4)/({below})"

    return rng.choice(["{} + {}/eps", "({})*({}+1/eps)", "{}/eps + 1/(eps+{})"]).format(
        fraction(), fraction()
    )


@pytest.mark.parametrize(
    "seed", [*range(4), *(pytest.param(n, marks=pytest.mark.slow) for n in range(4, 40))]
)
def test_against_sympy(substitute, seed):
    """sympy is quick only with numbers for the other variables."""
    rng = random.Random(seed)
    text, last = random_sum(rng), rng.randint(-1, 2)
    point = {x: rng.randint(5, 99), y: sympy.Rational(rng.randint(100, 999), 7)}
    ours = sympy.sympify(right_side(substitute(text, "--series", f"eps:{last}"))).subs(point)
    shifted = sympy.cancel(sympy.sympify(text).subs(point) * eps**8)
    theirs = sympy.series(shifted, eps, 0, last + 9).removeO() / eps**8
    assert sympy.expand(ours - theirs) == 0


@pytest.mark.parametrize(
    ("text", "last", "expected"),
    [
        ("x/y", -1, "0"),
        ("x/y", 0, "x/y"),
        ("eps^3/(1-eps)", 2, "0"),
        ("(1/(1-eps)-1/(1+eps))/eps^3", 0, "2/eps^2+2"),
        ("1/(1/(1-eps)-1-eps)", 0, "1/eps^2-1/eps"),
        ("1/(eps^40+eps^41)", -39, "1/eps^40-1/eps^39"),
        ("(1+eps)^1000", 1, "1+1000*eps"),
        ("1/(Log[x]+eps)", 1, "1/Log[x]-eps/Log[x]^2"),
        ("1/(1+Log[x]+eps*x)", 1, "1/(1+Log[x])-eps*x/(1+Log[x])^2"),
        ("1/(1+Sqrt[x]+eps)", 0, "1/(1+Sqrt[x])"),
        ("1/(I+eps)+1/(eps-I)", 2, "2*eps"),
        ("1/(I^2+1+eps)", 0, "1/eps"),
        ("SeriesData[eps,0,{a,0,b},-1,2,1]", 0, "a/eps"),
        ("a/eps+b+O[eps]", 0, "a/eps+b"),
    ],
)
def test_special_cases(substitute, text, last, expected):
    assert same(substitute(text, "--series", f"eps:{last}"), expected)


def gamma_rules(multiples, length):
    """Gamma(1+z) is exp(-EulerGamma*z + the sum of zeta(k)*(-z)^k/k)."""
    z = sympy.Symbol("z")
    exponent = sum(sympy.Symbol(f"z{k}") * (-z) ** k / k for k in range(1, length))
    terms = sympy.expand(sum(exponent**n / sympy.factorial(n) for n in range(length)))
    series = sum(terms.coeff(z, n) * z**n for n in range(length))
    rules = (f"Gamma[1+{n}*eps] -> {series.subs(z, n * eps)} + O[eps]^{length}" for n in multiples)
    return "{" + ", ".join(rules).replace("**", "^").replace("+-", "-") + "}"


def test_the_gamma_functions_of_a_bubble(substitute):
    text = "Gamma[3-d/2]*Gamma[d/2-1]^2/((2-d/2)*(d-3)*Gamma[d-3])"
    options = "--set", "d=4-2*eps", "--series", "eps:3"
    run = substitute(text, *options, rules=[gamma_rules([1, -1, -2], 5)])
    zetas = {f"z{k}": sympy.zeta(k) for k in range(2, 5)} | {"z1": sympy.EulerGamma}
    ours = sympy.expand(sympy.sympify(right_side(run), zetas))
    gamma = mpmath.gamma
    with mpmath.workdps(30):
        known = mpmath.taylor(lambda e: gamma(1 + e) * gamma(1 - e) ** 2 / gamma(2 - 2 * e), 0, 4)
    for order, coefficient in enumerate(known, -1):
        assert float(ours.coeff(eps, order)) == pytest.approx(float(coefficient), rel=1e-12)


def test_gamma_functions_as_sympy_expands_them(substitute):
    def printed(expression):
        return str(expression).replace("polygamma(2, 1)", "psi2").replace("zeta(3)", "z3")

    rule = printed(sympy.series(sympy.gamma(eps), eps, 0, 3))
    run = substitute("gamma(eps)^2/(x+eps)", "--series", "eps:1", rules=[f"gamma(eps) = {rule}"])
    known = sympy.series(sympy.gamma(eps) ** 2 / (x + eps), eps, 0, 2).removeO()
    assert sympy.expand(sympy.sympify(right_side(run)) - sympy.sympify(printed(known))) == 0


@pytest.mark.parametrize(
    "rule",
    [
        "M[1] -> a/eps + b + O[eps]",
        "M[1] -> SeriesData[eps, 0, {a, b}, -1, 1, 1]",
        "M[1] -> (a + b*eps + O[eps]^2)/eps",
        "M[1] -> c*SeriesData[eps, 0, {a/c, b/c}, 0, 2, 1]/eps",
        "M[1] -> a/eps + Normal[SeriesData[eps, 0, {b}, 0, 1, 1]]",
        "Last[{{M[1] -> 0}, {M[1] -> Simplify[a/eps + b + O[eps]]}}]",
        "id M(1) = a/eps + b + O(eps);",
        "M(1) = a/eps + b + O(eps**1)",
    ],
)
def test_a_series_that_is_too_short_is_named_with_the_order_that_it_needs(substitute, rule):
    assert same(substitute("M[1]/eps", "--series", "eps:-1", rules=[rule]), "a/eps^2+b/eps")
    run = substitute("M[1]/eps", "--series", "eps:1", rules=[rule])
    assert (run.status, run.out) == (2, "")
    order = 3 if "/eps" in rule[-4:] else 2
    assert re.search(rf"M.1. ends with .* needed through eps\^{order}\n", run.err)


def test_a_series_may_end_before_order_zero(substitute):
    rules = ["M[1] -> a/eps^2 + b/eps + O[eps]^0"]
    assert same(substitute("eps*M[1]", "--series", "eps:0", rules=rules), "a/eps+b")
    assert "needed through eps^0" in substitute("M[1]", "--series", "eps:0", rules=rules).err


def test_poles_that_cancel_need_no_further_orders(substitute):
    table = "{f[1] -> M[1]/(eps^2*(x+eps)), f[2] -> M[1]*(1/x-eps/x^2)/eps^2}"
    run = substitute("f[1]-f[2]", "--series", "eps:0", rules=[table, "M[1] -> a + O[eps]"])
    assert same(run, "a/x^3")


def test_every_short_series_is_named(substitute):
    rules = ["{M[1] -> 1/eps^2 + O[eps], M[2] -> 1 + O[eps], M[3] -> 1 + O[eps]}"]
    run = substitute("M[1]*M[2] + M[3]", "--series", "eps:1", rules=rules)
    assert "3 series are too short" in run.err
    assert re.findall(r"through eps\^(\d)", run.err) == ["1", "1", "3", "1"]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1/(M[1]-1)", ["--series", "eps:0"], "M[1] is too short: it stands in a denominator"),
        ("M[1]", [], "only be used with --series eps:N"),
        ("1/(x+M[1])", [], "only be used with --series eps:N"),
        ("Log[M[1]]", ["--series", "eps:0"], "not inside the arguments"),
        ("F = 1+O[eps]", ["--series", "eps:1"], "F ends with O(eps^1)"),
        ("M[1]", ["--series", "x:0"], "only be used with --series eps:N"),
    ],
)
def test_series_that_cannot_be_used(substitute, text, options, message):
    run = substitute(text, *options, rules=["M[1] -> 1 + O[eps]"])
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_series_without_its_o_term_is_exact_but_gets_a_notice(substitute):
    rules = ["{N[1] -> 1/eps + 2, N[2] -> (1-2*eps)*N[3]}"]
    run = substitute("N[1] + N[2]/eps^3", "--series", "eps:0", rules=rules)
    assert "O term" not in run.err
    run = substitute("Log[1/(1+N[1])]", "--series", "eps:0", rules=rules)
    assert same(run, "Log[1/(3+1/eps)]")
    run = substitute("N[1]/eps", "--series", "eps:0", rules=rules)
    assert same(run, "1/eps^2+2/eps")
    assert re.search(r"N\[1\] has no O term.*needed through eps\^1", run.err)


def test_a_function_of_the_variable_stays_as_a_factor(substitute):
    run = substitute("Gamma[d]*Log[x]/(d-3)", "--set", "d=4-2*eps", "--series", "eps:1")
    assert same(run, "Gamma[4-2*eps]*Log[x]*(1+2*eps)")
    assert re.search(r"stay as factors.*: Gamma\[[^],]*eps[^],]*\]\n", run.err)
