"""The Leinartas method, on the examples of Boehm et al. and of Heller and von Manteuffel."""

import random

import pytest

import casbridge
from casbridge import InputError, apart, leinartas_violations
from casbridge.engines.singular import leinartas as singular_leinartas

from support import (
    EXAMPLES,
    LINEAR_FACTORS,
    NONLINEAR_FACTORS,
    random_fraction,
    real_input,
    run_process,
    same_value,
)

EXAMPLE_3_15 = "(-2*x1*x3+3*x3*x4+x2*x5+x3*x5-x4*x5)/(x1*x3*(-x2+x3+x4)*(x1-x5)*x5)"
EXAMPLE_A_1 = "(x^2+3*x*y-y^2)/((x+1)*(2*x+y))"
EXAMPLE_A_2 = "{{(x+y)/(x^2-x*y), -(x^2*y+1)/y, x^2}, {(x+y+1)/(y^2), 0, (x^2*y-y^3)^(-1)}}"
EQ_B_9 = "1/((x^3+y^4)*(x+y^2)*(x^2+y))"


def decomposed(text, **options):
    result = apart(text, method="leinartas", **options)
    assert same_value(result, text)
    assert leinartas_violations(result, keep_nonlinear=options.get("keep_nonlinear", False)) == []
    return result


def conditions(text, **options):
    return [line.split(": ")[1][:3] for line in leinartas_violations(text, **options)]


@pytest.mark.parametrize(
    ("text", "broken"),
    [
        ("1/(x*(x+1))", ["(1)", "(2)"]),
        ("1/(x*(x*y+1))", ["(1)"]),
        ("1/(x*y*(x+y))", ["(2)"]),
        ("1/(x*y*(x*y+x+y))+z", ["(2)"]),
        (EQ_B_9, ["(2)"]),
        ("x/(x+y)", ["(3)"]),
        ("y^3/((x^2+y)*(x*y+1))", ["(3)"]),
        ("1/y + (z/(x+y) + x/(y*(x+y))) + 1/(z*(z-1))", ["(3)", "(1)", "(2)"]),
        ("y/(x+y)^2 + x^2 + z/(x*y)", []),
        ("y/((x^2+y)*(x*y+1))", []),
    ],
)
def test_the_checker_names_each_broken_condition(text, broken):
    assert conditions(text) == broken


def test_the_checker_takes_an_order_of_the_variables():
    assert conditions("x/(x+y)", variables=["y", "x"]) == []
    assert conditions("y/(x+y)", variables=["y"]) == ["(3)"]
    with pytest.raises(InputError, match="twice"):
        leinartas_violations("1/x", variables=["x", "x"])


def test_the_checker_accepts_the_papers_results():
    q3, q4 = "(-x2+x3+x4)", "(x1-x5)"
    eq_3_30 = (
        f"2/(x1*{q3}*{q4}) - 1/(x1*x3*{q4}) - 2/({q3}*{q4}*x5)"
        f" + 3*x4/({q3}*{q4}*x5^2) - 3*x4/(x1*{q3}*x5^2)"
    )
    assert same_value(eq_3_30, EXAMPLE_3_15)
    assert leinartas_violations(eq_3_30) == []
    assert conditions(EXAMPLE_3_15) == ["(2)", "(3)"]


def test_example_3_15(engine):
    result = decomposed(EXAMPLE_3_15, engine=engine)
    assert result.engine == engine
    assert len(result.terms) <= 5


def test_example_a_1(engine):
    expected = "1/2 - (y+5)/(x+1) + 9*(y+2)/(2*(2*x+y)) - 9/((x+1)*(2*x+y))"
    assert str(decomposed(EXAMPLE_A_1, engine=engine)) == expected


def test_example_a_2(engine):
    first, second = apart(EXAMPLE_A_2, method="leinartas", engine=engine)
    assert [{str(term) for term in entry.terms} for entry in [*first, *second[:2]]] == [
        {"2/(x-y)", "-1/x"},
        {"-x^2", "-1/y"},
        {"x^2"},
        {"1/y", "(x+1)/y^2"},
        set(),
    ]
    assert same_value(second[2], "1/(y*(x+y)^2) + 2/((x-y)*(x+y)^2)")
    assert len(second[2].terms) == 2
    assert leinartas_violations([first, second]) == []


def test_c107_has_no_more_fractions_than_in_the_paper():
    assert len(decomposed((EXAMPLES / "c107.m").read_text()).terms) <= 32


def test_c107_by_the_singular_steps(singular):
    assert len(decomposed((EXAMPLES / "c107.m").read_text(), engine=singular).terms) < 40


def test_dependent_denominators_that_the_block_ordering_leaves(nonlinear_engine):
    assert conditions(apart(EQ_B_9, engine=nonlinear_engine)) == ["(2)"]
    result = decomposed(EQ_B_9, engine=nonlinear_engine)
    assert max(len(term.denominator) for term in result.terms) == 2


def test_independent_denominators_with_no_common_zero(nonlinear_engine):
    assert str(decomposed("1/(x*(x*y+1))", engine=nonlinear_engine)) == "1/x - y/(x*y+1)"


@pytest.mark.parametrize("seed", range(8))
def test_random_linear_fractions(seed, singular):
    text = random_fraction(random.Random(seed), LINEAR_FACTORS, 5)
    ours = decomposed(text)
    assert ours.engine == "flint"
    assert len(ours.terms) <= len(apart(text).terms)
    decomposed(text, engine=singular)


@pytest.mark.parametrize("seed", range(8))
def test_random_nonlinear_fractions(seed, singular):
    factors = LINEAR_FACTORS[:10] + NONLINEAR_FACTORS * 2
    text = random_fraction(random.Random(seed), factors, 4)
    decomposed(text, engine=singular)
    decomposed(text)


def test_auto_takes_the_steps_only_for_many_nonlinear_factors(singular, monkeypatch):
    steps, jobs = singular_leinartas.leinartas_steps, []
    monkeypatch.setattr(
        singular_leinartas, "leinartas_steps", lambda *job: jobs.append(job) or steps(*job)
    )
    for count in (3, 13):
        decomposed("1/(" + "*".join(f"(x*y+{n})" for n in range(1, count + 1)) + ")")
    assert [len(ordering.factors) for _, ordering, _ in jobs] == [13]


def test_large_numbers_and_awkward_names_in_singular(singular):
    decomposed("(10^40*deg+1/3^50)/(deg*(2^70*deg+q1)*(q1*factors-1)^2)", engine=singular)


def test_results_over_shared_denominators_add_up(nonlinear_engine):
    parts = ["1/(x*y*(x*y+x+y))", "x/(y*(x*y+x+y)^2)"]
    options = {"denominators": ["x", "y", "x*y+x+y"], "engine": nonlinear_engine}
    first, second, whole = (decomposed(text, **options) for text in [*parts, "+".join(parts)])
    assert str(first + second) == str(whole)


def test_arithmetic_keeps_the_method(singular):
    product = apart("1/((x^3+y^4)*(x+y^2))", method="leinartas") * "1/(x^2+y)"
    assert same_value(product, EQ_B_9)
    assert leinartas_violations(product) == []


def test_without_singular():
    run = run_process("apart", "-e", EQ_B_9, "--method", "leinartas", CASBRIDGE_SINGULAR="none")
    assert run.status == 0 and "engine flint" in run.err
    assert same_value(run.out, EQ_B_9)
    assert leinartas_violations(run.out) == []


def test_the_checker_reads_abbreviated_output(cli):
    run = cli("apart", "-e", EXAMPLE_3_15, "--method", "leinartas", "--abbreviate")
    assert run.out.startswith("q1 = ")
    assert leinartas_violations(run.out) == []
    assert conditions("q1 = 1/x;\nq2 = 1/(x*y+1);\nq1*q2") == ["(1)"]


@pytest.mark.parametrize("method", ["groebner", "leinartas"])
def test_nonlinear_factors_stay_untouched(method, engine):
    text = "x/((x-1)*(x+1)*(x*y+1)^2)"
    result = apart(text, method=method, keep_nonlinear=True, engine=engine)
    assert str(result) == "1/(2*(x-1)*(x*y+1)^2) + 1/(2*(x+1)*(x*y+1)^2)"
    assert conditions(result, keep_nonlinear=True) == []
    assert conditions(result) == []


def test_only_nonlinear_factors_or_several_products_of_them():
    assert str(apart("x^3/(x^2+y)", keep_nonlinear=True)) == "x^3/(x^2+y)"
    text = "1/(x*(x+1)*(x^2+y)) + y/((y-1)*(x*y+1))"
    result = apart(text, keep_nonlinear=True, shared=True)
    assert same_value(result, text) and result.engine == "flint"
    assert str(apart("0", keep_nonlinear=True, denominators=["x^2+y", "x"])) == "0"
    assert conditions(result, keep_nonlinear=True) == []


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="groebner or leinartas"):
        casbridge.apart("1/x", method="fast")


@pytest.mark.slow
@pytest.mark.parametrize("engine_name", ["auto", "singular"])
def test_a_double_pentagon_entry(engine_name, singular):
    text = real_input("double-pentagon/entry-7.txt").read_text()
    result = apart(text, method="leinartas", engine=engine_name)
    assert leinartas_violations(result) == []
    assert len(str(result)) < len(text) / 10
