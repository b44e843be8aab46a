"""Long sums: parts, workers, checkpoints, and the check of each result."""

import json
import random
import sqlite3
from contextlib import closing

import pytest
from printed_values import same

from casbridge.algebra.expression_text import expression_text
from casbridge.algebra.series import Expander
from casbridge.batch import workers
from casbridge.errors import CasbridgeError
from casbridge.formats.parsing.parser import parse
from casbridge.workflows.substitution import compaction, documents, splitting, tasks
from casbridge.workflows.substitution.expressions import substitute_expression
from casbridge.workflows.substitution.request import Substitution

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, same_value

SERIES = "--set", "z=2+eps", "--series", "eps:1"


@pytest.fixture(scope="module")
def job():
    """An amplitude, its table, and the two put together as text."""
    rng = random.Random(0)

    def fraction():
        return f"(x+{rng.randint(1, 9)}*y^2*z)/({rng.choice(LINEAR_FACTORS + NONLINEAR_FACTORS)})"

    rules = {f"f[{n}]": f"{fraction()}*m[1] + {fraction()}*m[2]" for n in range(4)}
    terms = [(fraction(), f"f[{n % 4}]") for n in range(10)]
    text = "x*(" + " + ".join(map("*".join, terms)) + ")/y + 1"
    inserted = "x*(" + " + ".join(f"{own}*({rules[name]})" for own, name in terms) + ")/y + 1"
    return text, "{" + ", ".join(map("->".join, rules.items())) + "}", inserted


@pytest.fixture
def small_parts(monkeypatch):
    monkeypatch.setattr(splitting, "PART_CHARACTERS", 100)
    monkeypatch.setattr(documents, "_PARTS_ADDED_AT_ONCE", 2)


@pytest.fixture
def parts_run(monkeypatch):
    """The parts with rules that ran in this process."""
    parts, original = [], tasks.Part.run

    def run(part):
        parts.extend([part] if part.replacements else [])
        return original(part)

    monkeypatch.setattr(tasks.Part, "run", run)
    return parts


def test_parts_add_up(substitute, job, small_parts, parts_run):
    text, table, inserted = job
    assert same(substitute(text, "--jobs", 1, rules=[table]), inserted)
    assert len(parts_run) > 2


def test_workers_give_the_same_text(substitute, job, small_parts, parts_run, monkeypatch):
    text, table, _ = job
    text = f"{{{text}, Log[z]^ϵ*f[1]/(ϵ+z), {'(1+x*' * 1500}f[0]{')' * 1500}*0}}"
    monkeypatch.setattr(workers, "_SECONDS_BEFORE_FORKING", -1)
    forked = substitute(text, *SERIES, "--jobs", 2, rules=[table])
    assert forked.status == 0, forked.err
    assert not [part for part in parts_run if part.series]
    assert forked.out == substitute(text, *SERIES, "--jobs", 1, rules=[table]).out


@pytest.mark.slow
def test_dask_gives_the_same_text(substitute, job, small_parts):
    import distributed

    text, table, _ = job
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as cluster:
        run = substitute(text, *SERIES, "--scheduler", cluster.scheduler_address, rules=[table])
    assert run.status == 0, run.err
    assert run.out == substitute(text, *SERIES, rules=[table]).out


def test_poles_that_cancel_between_parts_need_no_further_orders(substitute, monkeypatch):
    monkeypatch.setattr(splitting, "PART_CHARACTERS", 1)
    rules = ["M[1] -> a + O[eps]"]
    text = "M[1]/(eps*(1-eps)) + x + y - M[1]/eps + z"
    assert same(substitute(text, "--series", "eps:0", rules=rules), "a+x+y+z")


def test_an_interrupted_run_resumes(substitute, job, small_parts, parts_run, monkeypatch, tmp_path):
    text, table, _ = job
    output, checkpoint = tmp_path / "out.m", tmp_path / "out.m.checkpoint-substitute"

    def run(*options, rules=table):
        parts_run.clear()
        return substitute(text, *options, "-o", output, "--jobs", 1, rules=[rules])

    def interrupt():
        original = documents._work

        def work(job):
            if len(parts_run) == 2:
                raise CasbridgeError("stopped")
            return original(job)

        with monkeypatch.context() as patch:
            patch.setattr(documents, "_work", work)
            assert run().status == 1

    assert run().status == 0
    expected, count = output.read_text(), len(parts_run)
    assert not checkpoint.exists()
    interrupt()
    with closing(sqlite3.connect(checkpoint)) as database:
        kind, version, about = database.execute("SELECT * FROM about").fetchone()
    assert (kind, version, json.loads(about)["series"]) == ("substitution checkpoint", 1, None)
    assert "resuming" in run().err
    assert (output.read_text(), len(parts_run)) == (expected, count - 2)
    assert not checkpoint.exists()
    interrupt()
    assert "starting afresh" in run(rules=table.replace("m[2]", "m[3]")).err
    assert "m[2]" not in output.read_text()


@pytest.mark.parametrize("room", [0, documents.LAYOUT_BYTES])
def test_equal_entries_are_computed_once(substitute, parts_run, monkeypatch, room):
    monkeypatch.setattr(documents, "LAYOUT_BYTES", room)
    run = substitute("{{f[1]/x, 2}, {y, f[1]/x}}", "--jobs", 1, rules=["f[1] -> x^2"])
    assert run.out.replace(" ", "").strip() == "{{x,2},{y,x}}"
    assert len(parts_run) == 1


def test_many_denominators_get_no_common_one(substitute):
    """Over their common denominator, these have billions of terms."""
    text = "+".join(f"f[1]/(a{n}+b{n}+1)" for n in range(20))
    assert same(substitute(text, rules=["f[1] -> 1/x"]), text.replace("f[1]", "1/x"))


@pytest.mark.parametrize("spurious", ["a0+b0", "a0*b0-7"])
def test_a_pole_that_cancels_in_a_long_sum_is_removed(spurious):
    others = "+".join(f"1/(a{n}+b{n}+1)" for n in range(1, 12))
    text = f"f/(a0*({spurious})) + ({spurious}-b0)/(a0*b0*({spurious})) + {others}"
    result = substitute_expression(parse(text), Substitution(values={"f": parse("1")}))
    assert same_value(expression_text(result), f"1/(a0*b0) + {others}")
    assert spurious not in expression_text(result)


def test_a_product_of_many_sums(substitute):
    text = "*".join(f"(1/(x+{n})+f[1]/(x-{n}))" for n in range(1, 21))
    assert same(substitute(text, rules=["f[1] -> 2"]), text.replace("f[1]", "2"))


@pytest.mark.parametrize("fault", ["series", "cancelling", "printing"])
def test_a_wrong_result_is_discarded(substitute, job, monkeypatch, fault):
    text, table, _ = job
    if fault == "series":
        cut = Expander._cut
        monkeypatch.setattr(Expander, "_cut", lambda self, terms, n: cut(self, terms, n - 1))
    elif fault == "cancelling":
        monkeypatch.setattr(tasks, "compact", lambda fractions: compaction.compact(fractions)[1:])
    else:
        join = tasks.join_terms
        monkeypatch.setattr(tasks, "join_terms", lambda terms: join(terms).replace("y^2", "y^3"))
    run = substitute(text, *SERIES, "--jobs", 1, rules=[table])
    assert (run.status, run.out) == (1, "")
    assert "differs from its inputs" in run.err
