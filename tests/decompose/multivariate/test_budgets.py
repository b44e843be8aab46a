import json

import pytest

from casbridge import apart

from support import real_input, run_process, same_value

HARD = "(x+y+z+1)^6/(x*(x+1)*(x^2*y+z+1)*(y^2*z+x+2)*(z^2*x+y+3)*(x*y*z+x+y+5)*(x^2+y^2+z^2+7))"
EASY_BASIS_LONG_REDUCTION = "1/((x*y+1)^25*(x^2+y)^25*(x+y)^25)"


@pytest.fixture
def small_budget(monkeypatch):
    monkeypatch.setenv("CASBRIDGE_BUDGET", "1")


def test_many_denominators_of_high_degree_get_a_basis_that_is_cheap():
    text = "1/(x*(x+1)*" + "*".join(f"(x^3+y+{n})" for n in range(20)) + ")"
    result = apart(text)
    assert not result.fell_back
    assert same_value(result, text)
    assert max(len(term.denominator) for term in result.terms) == 2


@pytest.mark.parametrize("text", [HARD, EASY_BASIS_LONG_REDUCTION])
def test_past_the_budget_nonlinear_denominators_stay(small_budget, text, caplog):
    result = apart(text)
    assert result.fell_back
    assert "to insist" in caplog.text
    kept = apart(text, keep_nonlinear=True)
    assert (str(kept), kept.fell_back) == (str(result), False)


@pytest.mark.parametrize("options", [{"engine": "flint"}, {"engine": "singular"}, {"shared": True}])
def test_a_named_engine_and_shared_denominators_never_fall_back(monkeypatch, singular, options):
    text = "1/(x*(x*y+1))"
    monkeypatch.setenv("CASBRIDGE_BUDGET", "0")
    assert str(apart(text, **options)) == "1/x - y/(x*y+1)"
    # The basis is in the cache now, which must not change what the default does.
    assert str(apart(text)) == text


def test_the_summary_names_the_entries_with_and_without_singular(tmp_path):
    source, report = tmp_path / "table.m", tmp_path / "report.json"
    source.write_text(f"{{easy -> 1/(x*(x*y+1)),\nhard -> {HARD}}}")
    command = "apart", source, "--report", report
    run = run_process(*command, CASBRIDGE_BUDGET=1)
    assert run.status == 0
    assert "table.m:2:9 (hard)" in run.err and "easy" not in run.err
    assert "--engine singular" in run.err
    entries = json.loads(report.read_text())["entries"]
    assert [entry["fell_back"] for entry in entries] == [False, True]
    alone = run_process(*command, "--no-cache", CASBRIDGE_BUDGET=1, CASBRIDGE_SINGULAR="none")
    assert alone.out == run.out


@pytest.mark.slow
@pytest.mark.parametrize("name", ["slow-basis.m", "slow-reduction.m"])
def test_hopeless_inputs_give_a_result_and_a_note(name):
    source = real_input(f"hard-inputs/{name}")
    run = run_process("apart", source)
    assert run.status == 0 and "--engine singular" in run.err
    assert run.out == run_process("apart", source, "--keep-nonlinear").out
