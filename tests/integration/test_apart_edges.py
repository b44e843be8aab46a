"""`apart` at its edges: roots that meet, odd arguments, deep lists, paths and closed streams."""

import json
import subprocess

import pytest
import sympy

from casbridge import (
    CasbridgeError,
    InputError,
    VerificationError,
    abbreviate_denominators,
    apart,
    leinartas_violations,
)
from casbridge.algebra.expression import integer_power
from casbridge.batch import progress
from casbridge.decompose.univariate import exponents

from support import COMMAND, same_value

x = sympy.Symbol("x")
HALF = sympy.S.Half


@pytest.mark.parametrize("expand", [False, True])
@pytest.mark.parametrize(
    "expression",
    [
        "1/((x^3-y)*(x-y^(1/3)))",
        "1/((x-Log[4])*(x-2*Log[2]))",
        "1/((x-Exp[2*a])*(x-Exp[a]^2))",
        "1/((x-Sqrt[y^2])*(x-y))",
        "1/((x^2-Sqrt[y])*(x^4-y))",
    ],
)
def test_a_root_difference_that_is_secretly_zero_is_refused(expression, expand):
    with pytest.raises(CasbridgeError, match="zero; where denominators have a root in common"):
        apart(expression, var="x", expand=expand)


@pytest.mark.parametrize("expand", [False, True])
@pytest.mark.parametrize(
    ("expression", "factored"),
    [
        ("1/((x^2-y)*(x-Sqrt[y]))", "1/((x-Sqrt[y])^2*(x+Sqrt[y]))"),
        ("1/((x+a)*(x+Sqrt[a]^2))", "1/(x+a)^2"),
        ("1/((x-Sqrt[8])*(x-2*Sqrt[2]))", "1/(x-2*Sqrt[2])^2"),
        ("1/((x-Sqrt[-1])*(x-I))", "1/(x-I)^2"),
        ("1/((Sqrt[y]*x-y)*(x-Sqrt[y]))", "1/(Sqrt[y]*(x-Sqrt[y])^2)"),
        ("x/(Sqrt[y]^2*x-y*x+1)", "x"),
        (1 / ((x**2 - 2) * (x - sympy.sqrt(2))), 1 / ((x - 2**HALF) ** 2 * (x + 2**HALF))),
    ],
)
def test_poles_that_square_roots_make_equal_are_merged(expression, factored, expand):
    results = (apart(each, var="x", expand=expand) for each in (expression, factored))
    assert len({frozenset(result.terms) for result in results}) == 1


def test_roots_that_differ_are_decomposed():
    given = 1 / ((x - sympy.sqrt(2)) ** 2 * (x + sympy.sqrt(2)) * (x**2 - 3) * (x - sympy.log(2)))
    assert abs((apart(given, var=x).to_sympy() / given).subs(x, 5).n(30) - 1) < 1e-25


@pytest.mark.parametrize("power", ["(x+a)^(5/2)", "(a-x)^(p+2)", "Sqrt[x+a]^5"])
def test_a_wrong_split_of_an_exponent_is_caught(power, monkeypatch):
    assert apart(f"{power}/(x+1)", var="x").factors == ("x+1",)
    monkeypatch.setattr(exponents, "integer_power", lambda b, n: integer_power(b, n + (n == 2)))
    with pytest.raises(VerificationError):
        apart(f"{power}/(x+1)", var="x")


def test_the_imaginary_unit_takes_no_value():
    with pytest.raises(InputError, match="imaginary unit"):
        apart("1/(x^2+1)", var="x", gaussian=True).evaluate(x=1, I=3)


@pytest.mark.parametrize("variable", ["I", "2*x", "x+1", None])
def test_a_derivative_is_by_a_variable(variable):
    with pytest.raises(InputError):
        apart("I/(x+1)").derivative(variable)


def test_unknowns_are_named_as_in_the_input():
    assert apart("x^(1/2)/(x+1)").evaluate({"x": 4, "x^(1/2)": 2}) * 5 == 2
    for name in ("I", "m_{t}"):
        symbol = sympy.Symbol(name)
        assert apart(1 / (symbol + 1)).derivative(symbol).evaluate({symbol: 1}) * 4 == -1


def test_symbols_with_other_assumptions_do_not_merge_in_arithmetic():
    with pytest.raises(InputError, match="both called x"):
        apart(1 / x) - apart(1 / sympy.Symbol("x", positive=True))


def test_one_variable_may_stand_for_an_order():
    assert leinartas_violations("y/(x+y)") == []
    assert len(leinartas_violations("y/(x+y)", variables=sympy.Symbol("y"))) == 1


def test_lists_may_be_deeper_than_recursion_goes():
    nested = "1/(x*(x+1))"
    for _ in range(3000):
        nested = [nested]
    assert leinartas_violations(nested)
    assert abbreviate_denominators(nested)[1].factors == ("x", "x+1")
    for result in apart(nested), apart("{" * 3000 + "1/(x*(x+1))" + "}" * 3000):
        for _ in range(3000):
            (result,) = result
        assert str(result) == "1/x - 1/(x+1)"


def test_what_is_too_deep_is_bad_input():
    endless = []
    endless.append(endless)
    horner = x
    for _ in range(1500):
        horner = sympy.Add(1, sympy.Mul(x, horner, evaluate=False), evaluate=False)
    with pytest.raises(InputError, match="depth"):
        apart(endless)
    with pytest.raises(InputError, match="too deeply"):
        apart(horner)


@pytest.mark.parametrize("victim", ["in.m", "out.m"])
def test_the_report_replaces_neither_input_nor_output(victim, cli, tmp_path):
    for name in ("in.m", "out.m"):
        (tmp_path / name).write_text("1/x")
    (link := tmp_path / "link").symlink_to(victim)
    run = cli("apart", tmp_path / "in.m", "-o", tmp_path / "out.m", "--report", link)
    assert run.status == 2
    assert (tmp_path / victim).read_text() == "1/x"


def test_kept_entries_leave_no_abbreviations_behind(cli):
    run = cli("apart", "-e", "{1/(a^2-1), 1/(x*(x+1))}", "--keep-smaller", "--abbreviate")
    assert run.out == "q1 = 1/x;\nq2 = 1/(x+1);\n{1/(a^2-1), q1 - q2}\n"


def test_fractions_in_brackets_are_counted(cli, tmp_path):
    text = "1/((x+a)^4*(x+b)*(x+c)*(x+d)*(x+e))"
    run = cli("apart", "-e", text, "--var", "x", "--report", tmp_path / "report")
    assert same_value(run.out, text)
    terms = json.loads((tmp_path / "report").read_text())["total"]["terms"]
    assert terms == len(apart(text, var="x").terms)


def test_a_master_with_no_coefficient_is_dropped_in_one_variable_too(cli):
    assert cli("apart", "-e", "G[1]/x+G[2]*(a-a)", "--var", "x").out == "G[1]*(1/x)\n"


def test_progress_counts_one_and_is_silent_at_the_end(caplog, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_LINE_SECONDS", 0)
    progress.Progress("entries", total=1).advance()
    assert not caplog.text
    progress.Progress("entries", total=2).advance()
    assert "1 entry in" in caplog.text


@pytest.mark.parametrize(("closing", "status", "out"), [("2>&-", 0, "1/x\n"), (">&-", 1, "")])
def test_a_closed_stream_is_no_crash(closing, status, out):
    command = ["sh", "-c", f'"$@" {closing}', "sh", *COMMAND, "apart", "-e", "1/x"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (status, out)
    assert len(done.stderr.splitlines()) == status


def test_the_imaginary_unit_is_last_in_every_order(engine):
    result = apart("(x^2+I*y)/((x+I)*(y-x+I))", method="leinartas", engine=engine)
    assert leinartas_violations(result) == []
    assert leinartas_violations("I/(x+I)") == []
    assert apart("x/(x+I)", blocks=[["x+I"], ["x", "I"]]) == apart("1-I/(x+I)")


MANY = [f"a{n}" for n in range(300)]


@pytest.mark.parametrize(
    "text",
    [
        f"({'+'.join(MANY)})/(x*(x+1))",
        f"({'+'.join(MANY)})*x^2/((x*y+1)*(x+1))",
        "+".join(f"{name}/({name}+1)" for name in MANY),
        f"a1^2/({'*'.join(f'({name}+1)' for name in MANY)}*a7)",
    ],
    ids=["above", "nonlinear", "sum", "product"],
)
def test_hundreds_of_symbols(text):
    result = apart(text)
    assert same_value(result, text)
    for term in result.terms:
        assert "a1+1" not in dict(term.denominator) or "a1" not in term.numerator
        assert not {"x", "x+1"} <= dict(term.denominator).keys()
        assert not {"a7", "a7+1"} <= dict(term.denominator).keys()


def test_hundreds_of_functions_move_between_rings():
    numerator = "+".join(f"f[{name}]*\\[Alpha]" for name in MANY)
    result = apart(f"({numerator})*x/(x*y+1)^2/y", shared=True)
    assert result == apart(f"({numerator})*(1/(y^2*(x*y+1)) - 1/(y^2*(x*y+1)^2))")


@pytest.mark.parametrize("variables", [None, "x", "x,y"])
@pytest.mark.parametrize("text", ["x^999999/(x+1)", "x^999999/(x+y)", "1/(x^999999*(x+1))"])
def test_a_result_with_a_million_terms_is_refused(text, variables):
    with pytest.raises(CasbridgeError, match="CASBRIDGE_MAX_"):
        apart(text, variables)


def test_high_powers_are_fine_where_they_meet_nothing_or_the_limit_is_raised(monkeypatch):
    assert str(apart("x^999999/(y+1)^999999")) == "x^999999/(y+1)^999999"
    monkeypatch.setenv("CASBRIDGE_MAX_POLE_ORDER", "70000")
    assert str(apart("x^60000/(x+1)")).endswith("-x^2+x-1 + 1/(x+1)")
