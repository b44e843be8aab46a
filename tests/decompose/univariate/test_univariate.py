"""Partial fractions in one variable. In[n] are the examples of section 3.1 of "LinApart"."""

import cmath
import pickle
import random
from fractions import Fraction

import pytest
import sympy

from casbridge import InputError, TimeLimitError, VerificationError, apart
from casbridge.algebra import factored_sum
from casbridge.decompose.methods import decompose
from casbridge.decompose.options import Options
from casbridge.decompose.univariate import residues
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax

from support import EXAMPLES, need_engine, random_polynomial, real_input, same_value, value

x = sympy.Symbol("x")

IN_10 = (
    "2/((1+x)*(2+x)) + 1/((1-a)*(1+x)*(2+x)) + a/((1+x)*(2+x)) - a/((1-a)*(1+x)*(2+x))"
    " - b/((1+a)*(1+x)*(2+x)) - (a*b)/((1+a)*(1+x)*(2+x))"
)


def as_sympy(text):
    return sympy.sympify(str(text).replace("^", "**"), rational=True)


def assert_decomposed(result, variable="x"):
    """Each term is a polynomial, or has one pole and a numerator of lower degree."""
    symbol = sympy.Symbol(variable)
    degrees = {factor: sympy.degree(as_sympy(factor), symbol) for factor in result.factors}
    for term in result.terms:
        poles = [degrees[factor] for factor, _ in term.denominator if degrees[factor]]
        assert len(poles) <= 1
        if poles and variable in term.numerator:
            assert sympy.degree(as_sympy(term.numerator), symbol) < poles[0]


def decomposed(text, variable="x", **options):
    result = apart(text, var=variable, **options)
    assert same_value(result, text)
    assert_decomposed(result, variable)
    return result


def complex_value(text):
    names = {"x": 0.3 + 0.2j, "a": 1.7, "b": -0.6, "p": 0.37, "I": 1j, "Sqrt": cmath.sqrt}
    return eval(str(text).replace("^", "**").replace("[", "(").replace("]", ")"), names)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("1/((1 + x)(2 + x)(3 + x))", {}, "1/(2*(x+1)) - 1/(x+2) + 1/(2*(x+3))"),
        (
            "x^p Log[x]/((1 + x) (2 + x) (3 + x) (1 + x^2))",
            {"keep_nonlinear": True},
            "(x^p)*Log[x]/(2*(x+1)*(x^2+1)) - (x^p)*Log[x]/((x+2)*(x^2+1))"
            " + (x^p)*Log[x]/(2*(x+3)*(x^2+1))",
        ),
        ("1/((1 - a^2) (1 - x^2))", {}, "1/(2*(a-1)*(a+1)*(x-1)) - 1/(2*(a-1)*(a+1)*(x+1))"),
        (
            "1/((1 + x) (1 + x^2))",
            {"gaussian": True},
            "(I+1)/(4*(I-x)) + 1/(2*(x+1)) + (I-1)/(4*(I+x))",
        ),
        ("1/((1 + x) (1 + x^2))", {}, "1/(2*(x+1)) - (x-1)/(2*(x^2+1))"),
        (IN_10, {}, "(a-b+3)/(x+1) - (a-b+3)/(x+2)"),
        (IN_10, {"coefficients": "factor"}, "(a-b+3)/(x+1) - (a-b+3)/(x+2)"),
        (IN_10, {"coefficients": sympy.factor}, "(a-b+3)/(x+1) - (a-b+3)/(x+2)"),
    ],
    ids=["In3", "In4", "In5", "In6", "In7", "In10-13-17", "In16", "In16-function"],
)
def test_the_papers_examples(text, options, expected):
    assert str(apart(text, var="x", **options)) == expected


def test_in_8_splits_the_exponents():
    text = "1/((1+x)*(2+x)^(1/2)*(3+x)^(1/3+p))"
    rest = "((x+2)^(1/2))*((x+3)^(-p+2/3))"
    result = apart(text, var="x")
    assert str(result) == f"{rest}/(2*(x+1)) - {rest}/(x+2) + {rest}/(2*(x+3))"
    assert complex_value(result) == pytest.approx(complex_value(text))


@pytest.mark.parametrize(
    ("text", "poles"),
    [
        ("(x+a)^(5/2)/(x-1)", ("x-1",)),
        ("x^(p-2)/(x+1)", ("x", "x+1")),
        ("1/(x^p*(x+1)*(x+2))", ("x+1", "x+2")),
        ("1/(Sqrt[x+2]^3*(x+1))", ("x+1", "x+2")),
        ("((1-x)^(1/2))^(-2)/x", ("x-1", "x")),
        ("(2*x-a)^(-3/2)/x + (x^2+1)^(-1/2)/x", ("a", "a-2*x", "x")),
    ],
)
def test_fractional_and_symbolic_exponents(text, poles):
    result = apart(text, var="x")
    assert complex_value(result) == pytest.approx(complex_value(text))
    assert {factor for factor in result.factors if "(" not in factor} == set(poles)


def test_denominators_that_are_not_rational_ride_along():
    result = apart("1/(x*(x+Log[x])*(x+1))", var="x")
    assert str(result) == "1/(x*(Log[x]+x)) - 1/((x+1)*(Log[x]+x))"


@pytest.mark.parametrize(
    ("text", "variable", "expected"),
    [
        ("a*(-t+(1-t)*(2*t-1))/(2*t-1)", "t", "-t*a+1/2*a - a/(2*(2*t-1))"),
        ("z^2/(z-0.9)^2", "z", "1 + 18/(10*z-9) + 81/(10*z-9)^2"),
        ("x/(2*x+a^2)", "x", "1/2 - a^2/(2*(a^2+2*x))"),
        ("(x^2+2*x*y-y)/(x-2)", "x", "x+2*y+2 + (3*y+4)/(x-2)"),
        (
            "1/(x^2*(a+b*x)^10)",
            "x",
            "-10*b/(a^11*x) + 1/(a^10*x^2) + 10*b^2/(a^11*(a+b*x)) + "
            + " + ".join(f"{11 - n}*b^2/(a^{12 - n}*(a+b*x)^{n})" for n in range(2, 10))
            + " + b^2/(a^2*(a+b*x)^10)",
        ),
        ("1/((x-a)*(2*a-2*x)*(b*x-a*b))", "x", "1/(2*b*(a-x)^3)"),
        ("1/(x*(x+1)) + 1/(x+1)", "x", "1/x"),
        ("(a+b)^5*(x+c)^2/(x+1)", "x", "(a+b)^5*(x+2*c-1) + (a+b)^5*(c-1)^2/(x+1)"),
        ("(x^2-1)/(x-1) - x", "x", "1"),
    ],
)
def test_by_value_and_by_form(text, variable, expected):
    assert str(decomposed(text, variable)) == expected


def random_input(rng, names, highest_degree):
    factors = [
        f"({random_polynomial(rng, names, 1, 1)}*x^{degree}+{random_polynomial(rng, names, 1, 1)}"
        f"*x^{rng.randrange(degree)}+{rng.randint(5, 9)})^{rng.choice([1, 1, 2, 3])}"
        for degree in rng.choices(range(1, highest_degree + 1), k=rng.randint(1, 3))
    ]
    numerator = f"{random_polynomial(rng, ['x', *names], 3, 3)}+x^{rng.randrange(8)}"
    return f"({numerator})/({'*'.join(factors)})"


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_sympy_term_by_term(seed):
    rng = random.Random(seed)
    text = random_input(rng, ["1"], 3) if seed % 2 else random_input(rng, ["a"], 1)
    ours, theirs = decomposed(text, expand=True), sympy.apart(as_sympy(text), x)

    def values(terms):
        poles = [term for term in terms if as_sympy(term).as_numer_denom()[1].has(x)]
        return sorted(value(term) for term in poles)

    assert values(ours.terms) == values(sympy.Add.make_args(theirs))
    assert decomposed(text) == ours


@pytest.mark.parametrize("seed", range(12))
def test_symbolic_factors_of_any_degree(seed):
    rng = random.Random(seed)
    text = f"{random_input(rng, 'ab', 2)}*(x-b)^{rng.randrange(3)}"
    assert same_value(apart(text, var="x"), text)


def test_a_long_polynomial_part_comes_from_the_closed_formula():
    roots = "*".join(f"(x-a{n})" for n in range(12))
    result = decomposed(f"(x^30+b*x^20+1)/({roots}*(c*x-1)^2)")
    # Multiplied out, the quotient would have some hundred million terms.
    assert len(str(result)) < 50_000


def test_a_numerator_at_a_long_root_stays_in_its_powers():
    assert len(str(decomposed("(x^40+x+1)/((x-a-b-c-d)^2*(x-1)^45)"))) < 100_000


def test_coefficients_stay_products_until_they_are_expanded():
    text = "x/((x+a)^2*(x+b))"
    assert len(decomposed(text).terms) == 4
    expanded = "b/((a-b)^2*(a+x)) + a/((a-b)*(a+x)^2) - b/((a-b)^2*(b+x))"
    assert str(decomposed(text, expand=True)) == expanded


def test_numbers_collapse_to_one_term_for_each_pole():
    text = "(x^3+5)/(" + "*".join(f"(x-{n})^12" for n in range(10)) + ")"
    assert len(decomposed(text).terms) <= 120


def test_one_parameter_is_multiplied_out_where_products_would_be_countless():
    text = "1/(x^12*" + "*".join(f"(x-a-{n})" for n in range(20)) + ")"
    assert len(decomposed(text).terms) == 32


@pytest.mark.parametrize(
    ("text", "gaussian", "poles"),
    [
        ("1/((x-I)*(I*x+1)*(x^2+1))", False, {"I-x", "I+x"}),
        ("x/((x^2+a^2)^2*(x-a))", True, {"I*a-x", "I*a+x", "a-x"}),
        ("1/((x^4+1)*(x^2+2))", True, {"I-x^2", "I+x^2", "x^2+2"}),
        ("1/((x^2+2*I*x-1)*x)", False, {"I+x", "x"}),
        ("x^3/(((a+I)*x+1)*(x^2+I*b))", False, {"I-a^2*x-a-x", "I*b+x^2"}),
    ],
)
def test_gaussian_factors_and_their_common_roots(text, gaussian, poles):
    result = apart(text, var="x", gaussian=gaussian)
    assert complex_value(result) == pytest.approx(complex_value(text))
    assert {factor for factor in result.factors if "x" in factor} == poles


def test_like_terms_are_decomposed_once_and_their_coefficients_handed_over():
    seen = []

    def doubled(coefficient):
        seen.append(coefficient)
        return 2 * coefficient

    result = apart("a/(x*(x+1)) + b/(x*(x+1)) + c/x", var="x", coefficients=doubled)
    assert list(map(str, seen)) == ["a + b", "c"]
    assert same_value(result, "2*(a+b)/(x*(x+1)) + 2*c/x")
    assert same_value(result + 0, result) and len(seen) == 2


def test_factored_coefficients():
    text = "1/(a*x) + 1/(b*x)"
    assert len(apart(text, var="x").terms) == 2
    assert str(apart(text, var="x", coefficients="factor")) == "(a+b)/(a*b*x)"


def test_an_absent_variable_returns_the_input_with_a_note(cli, caplog):
    run = cli("apart", "-e", "1/(a^2-1)+b", "--var", "x")
    assert (run.status, run.out) == (0, "1/(a^2-1)+b\n")
    assert "x is not a variable" in run.err + caplog.text
    assert str(apart("y/(y+1)", var="x")) == "y/(y+1)"


def test_the_interface_is_that_of_any_decomposition():
    a, t = sympy.Symbol("a", positive=True), sympy.Symbol("t")
    function = t / ((t + a) ** 2 * (t + 1))
    result = apart(function, var=t)
    assert sympy.cancel(result.to_sympy() - function) == 0
    assert result.evaluate(t=1, a=2) == Fraction(1, 18)
    assert set(result.factors) == {"a-1", "a+t", "t+1"}
    assert same_value(" + ".join(map(str, result.terms)), function)
    assert result.text(abbreviate=True).startswith("q1 = 1/(a-1);")
    assert r"\frac" in result.latex()
    assert not result - result and result != -result
    for derived, expected in [
        (result * result + "1/t", function**2 + 1 / t),
        (result.derivative(t), function.diff(t)),
        (result.derivative(a), function.diff(a)),
    ]:
        assert same_value(derived, expected)
        assert_decomposed(derived, "t")


def test_arithmetic_with_many_symbolic_roots_multiplies_nothing_out():
    text = "1/(x^2*" + "*".join(f"(x-a{n})" for n in range(30)) + ")"
    result = apart(text, var="x", timeout=60)
    assert same_value(2 * result + 1, f"2*{text}+1")
    assert result + result == 2 * result


def test_a_result_too_long_to_hold_streams(monkeypatch):
    monkeypatch.setattr(factored_sum, "BATCH_SIZE", 200)
    monkeypatch.setattr(residues, "_LONGEST_BRACKET", 10)
    text = "1/(x^4*" + "*".join(f"(x-a{n})" for n in range(7)) + ")"
    result = decompose(parse(text), Options(variable="x"))
    assert same_value(" + ".join(result.term_texts(Syntax.PLAIN, None)), text)
    assert result.terms._held is None


def test_a_wrong_result_is_discarded(monkeypatch):
    right = residues.LinearPoles.difference
    monkeypatch.setattr(residues.LinearPoles, "difference", lambda *given: right(*given).scaled(2))
    with pytest.raises(VerificationError):
        apart("1/(x*(x+a))", var="x")


def test_the_time_limit_holds_without_verification():
    text = "1/(x^30*" + "*".join(f"(x-a{n})" for n in range(30)) + ")"
    with pytest.raises(TimeLimitError):
        apart(text, var="x", timeout=0.2, verify=False)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--var", "x+1"], "name of a variable"),
        (["--var", "I"], "name of a variable"),
        (["--var", "x", "--method", "leinartas"], "not both"),
        (["--var", "x", "--global"], "no list of denominators"),
        (["--var", "x", "--engine", "form"], "export form"),
        (["--var", "x", "--engine", "singular"], "flint"),
        (["--gaussian"], "need a variable"),
    ],
)
def test_senseless_options_are_refused(cli, words, message):
    if "--engine" in words:
        need_engine(words[-1])
    run = cli("apart", "-e", "1/x", *words)
    assert run.status == 2 and message in run.err


@pytest.mark.parametrize("text", ["1/(x-x)", "x/(1/(1/(x-x)))", "0/(x-x)", "1/(x*(I^2+1))"])
def test_division_by_zero(text):
    with pytest.raises(InputError, match="division by zero"):
        apart(text, var="x")


def test_options_identify_a_run():
    options = Options(variable="x", gaussian=True)
    assert pickle.loads(pickle.dumps(options)) == options
    assert repr(options) != repr(Options(variable="y", gaussian=True))


def test_form_syntax(cli, tmp_path):
    (tmp_path / "in.frm").write_text("Local F = den(x^2+1)*den(x+a)^2;\n")
    out = cli("apart", tmp_path / "in.frm", "--var", "x", "--gaussian").out
    assert "den(i_+x)" in out and "I" not in out and "/(" not in out


def test_phase_space(cli):
    run = cli("apart", EXAMPLES / "phase-space.m", "--var", "y")
    assert same_value(run.out, (EXAMPLES / "phase-space.m").read_text())
    assert_decomposed(apart((EXAMPLES / "phase-space.m").read_text(), var="y"), "y")


@pytest.mark.slow
def test_the_structures_of_a_real_calculation():
    results = apart(real_input("tables/PF_structures").read_text(), var="x2")
    assert len(results) == 121
    for result in results[::10]:
        assert_decomposed(result, "x2")
