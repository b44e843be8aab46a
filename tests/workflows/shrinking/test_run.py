"""`casbridge shrink` on whole files."""

import json
import os
import re
import sys

import pytest
from form_programs import printed
from table_samples import SAMPLES, saved

from casbridge.batch import progress
from casbridge.shrinking import search, settings
from casbridge.workflows.shrinking import computing, names, tasks

from mathics_judge import evaluate_in_mathics
from short_forms import random_table, size, values
from support import run_process, value


def shrunk(cli, folder, text, *options, name="in.m"):
    run = cli("shrink", saved(folder, name, text), "--jobs", 1, *options)
    assert run.status == 0, run.err
    assert "verified" in run.err
    return run.out


@pytest.fixture
def little_work(monkeypatch):
    monkeypatch.setitem(settings._EFFORTS, 2, settings._EFFORTS[2]._replace(least_work=20_000))


@pytest.fixture
def small_windows(monkeypatch, little_work):
    effort = settings._EFFORTS[2]._replace(window_characters=300)
    monkeypatch.setitem(settings._EFFORTS, 2, effort)


@pytest.mark.parametrize("options", [(), ("--inline",), ("--effort", 1)], ids=str)
@pytest.mark.parametrize("seed", range(9))
def test_equal_never_longer_and_no_longer_again(cli, tmp_path, little_work, seed, options):
    text = random_table(seed)
    once = shrunk(cli, tmp_path, text, *options)
    twice = shrunk(cli, tmp_path, once, *options)
    assert values(once) == values(twice) == values(text)
    assert size(twice) <= size(once) < size(text)
    assert ("With" in once) == ("--inline" not in options)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("options", [(), ("--inline",)], ids=str)
def test_every_format_stays_equal_and_does_not_grow(cli, tmp_path, name, options):
    source, result = saved(tmp_path, name), tmp_path / f"short-{name}"
    assert cli("shrink", source, "-o", result, *options).status == 0
    assert cli("check", source, result).status == 0
    if not (options and "definitions" in SAMPLES[name]):
        assert size(result.read_text()) <= size(SAMPLES[name])
    assert sorted(os.listdir(tmp_path)) == sorted([name, result.name])


@pytest.mark.parametrize("to", ["mathematica", "form", "maple", "json", "pfd"])
def test_conversions_read_back(cli, tmp_path, little_work, to):
    source = saved(tmp_path, "in.txt", re.sub(r"\[\d\]", "", random_table(4)))
    assert cli("shrink", source, "--to", to, "-o", tmp_path / "out").status == 0
    assert cli("check", source, tmp_path / "out").status == 0


def test_latex_is_written(cli):
    assert "\\frac" in cli("shrink", "-e", "(x^2+2*x+1)/(x*y+y)/y", "--to", "latex").out


@pytest.mark.parametrize(
    "text", ["x", "2x y", "{1/((2e-1)(e+1))}\n", "{0.12345678901`11, 0.500}\n"]
)
def test_what_is_shortest_stays(cli, tmp_path, text):
    assert shrunk(cli, tmp_path, text).strip() == text.strip()


def test_definitions_beside(cli, tmp_path, little_work):
    text, rules, result = random_table(1), tmp_path / "rules.m", tmp_path / "out.m"
    shrunk(cli, tmp_path, text, "--definitions", rules, "-o", result)
    assert "With" not in result.read_text()
    assert "->" in rules.read_text()
    assert values(cli("convert", result, "--inline").out) == values(text)


def test_names_under_patterns_stay_written_out(cli, tmp_path):
    rules = ",".join(f"f[{k},n_]:>(n^2+{k}*n*y)/(n+y+123456)^2/(n-y+654321)" for k in range(9))
    assert "With" not in shrunk(cli, tmp_path, f"{{{rules}}}")


@pytest.mark.parametrize(
    "hard",
    [
        "1/((x+y)^360-(x*y+1)^360)",
        "(x^300-1)/(x-1)*(y^300-1)/(y-1)*(z^300-1)/(z-1)/w",
        "x^999999/(x+1)",
        "(x^60+1)/(x+y+z+u+v+w+a+b+c)/(x-y)",
        "(" + "+".join(f"a{n}" for n in range(1500)) + ")/(x*(x+1))",
        "*".join(f"(f[{n}]+x)" for n in range(30)),
        "1/(" + "+".join(f"1/(a{n}+a{n + 1}+1)" for n in range(30)) + ")",
        "With[{a0=f[1]+y},"
        + "".join(f"With[{{a{n + 1}=x*a{n}+y*a{n}+f[2]}}," for n in range(40))
        + "a40"
        + "]" * 41,
        "1/(1+" * 1500 + "x" + ")" * 1500,
    ],
    ids=lambda text: text[:20],
)
def test_hopeless_algebra_is_not_tried(hard):
    run = run_process("shrink", "-e", f"{{{hard},(x^2+2*x+1)/(x+1)}}", timeout=60)
    assert run.status == 0, run.err
    assert run.out.strip().rstrip("]").endswith(",1+x}")


def test_division_by_zero_names_the_place(cli):
    run = cli("shrink", "-e", "{x,1/((x+1)^2-x^2-2*x-1)}")
    assert run.status == 2
    assert "1:4: division by zero" in run.err


def test_a_wrong_form_is_never_written(cli, tmp_path, monkeypatch):
    def wrong(job):
        return [own._replace(term=(own.term[0], 7, 1)) for own in search.short_forms(job)]

    monkeypatch.setattr(computing, "short_forms", wrong)
    source = saved(tmp_path, "in.m", random_table(0, entries=1))
    run = cli("shrink", source, "-o", tmp_path / "out.m", "--jobs", 1)
    assert run.status == 1
    assert "differs from the input" in run.err
    assert not (tmp_path / "out.m").exists()


def test_workers_do_not_change_the_text(cli, tmp_path, little_work, monkeypatch):
    monkeypatch.setattr(computing, "_LEAST_WORK_FOR_WORKERS", 0)
    text = random_table(5)
    assert shrunk(cli, tmp_path, text, "--jobs", 2) == shrunk(cli, tmp_path, text)


def test_long_searches_leave_the_main_process_even_with_one_job(
    cli, tmp_path, small_windows, monkeypatch
):
    def noted(search):
        (tmp_path / f"{os.getpid()}.pid").touch()
        return short_forms(search)

    text = random_table(3, entries=8)
    usual, short_forms = shrunk(cli, tmp_path, text), computing.short_forms
    monkeypatch.setattr(computing, "short_forms", noted)
    monkeypatch.setattr(computing, "_LEAST_WORK_FOR_WORKERS", 0)
    monkeypatch.setattr(computing, "_MOST_WORK_FOR_A_PROCESS", 0)
    assert shrunk(cli, tmp_path, text) == usual
    pids = {int(path.stem) for path in tmp_path.glob("*.pid")}
    assert pids
    assert os.getpid() not in pids


def test_windows_in_workers_give_the_same_text(cli, tmp_path, small_windows):
    text = random_table(3, entries=8)
    whole_windows = shrunk(cli, tmp_path, text)
    assert values(whole_windows) == values(text)
    assert shrunk(cli, tmp_path, text, "--jobs", 64) == whole_windows


def test_hash_order_does_not_change_the_text(tmp_path):
    source = saved(tmp_path, "in.m", random_table(2, entries=3))
    first, second = (run_process("shrink", source, PYTHONHASHSEED=seed).out for seed in (1, 2))
    assert first == second != ""


def test_definitions_beyond_the_bound_are_written_out(cli, tmp_path, small_windows, monkeypatch):
    text = random_table(3, entries=8)
    unbounded = shrunk(cli, tmp_path, text)
    monkeypatch.setattr(names, "MOST_CHARACTERS", 300)
    bounded = shrunk(cli, tmp_path, text)
    assert values(bounded) == values(text)
    assert bounded.count("=") <= 2 < unbounded.count("=")


def test_an_entry_that_ends_its_worker_fails_alone(cli, tmp_path, small_windows, monkeypatch):
    add = tasks._add
    monkeypatch.setattr(
        tasks,
        "_add",
        lambda window, entry: os._exit(1) if "fatal" in entry.text else add(window, entry),
    )
    text = "{(x^2-1)/(x-1),fatal*fatal*fatal," + random_table(3, entries=8)[1:]
    run = cli("shrink", saved(tmp_path, "in.m", text), "--jobs", 1)
    assert run.status == 1
    assert "1 failed" in run.err
    assert "fatal*fatal*fatal" in run.out
    assert "(x^2-1)/(x-1)" not in run.out
    assert values(run.out) == values(text)


def test_an_interrupted_run_resumes(cli, tmp_path, little_work, monkeypatch, caplog):
    monkeypatch.setattr(computing, "_LEAST_WORK_FOR_WORKERS", 0)
    text, calls = random_table(5), []
    expected = shrunk(cli, tmp_path, text)

    def counted(job):
        calls.append(job)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return search.short_forms(job)

    monkeypatch.setattr(computing, "short_forms", counted)
    words = "shrink", tmp_path / "in.m", "-o", tmp_path / "out.m", "--jobs", 1
    assert cli(*words).status == 130
    assert (tmp_path / "out.m.checkpoint").exists()
    assert cli(*words).status == 0
    assert "resuming" in caplog.text
    assert (tmp_path / "out.m").read_text() == expected
    assert len({computing._search_key(job) for job in calls}) == len(calls) - 1
    assert not (tmp_path / "out.m.checkpoint").exists()


def interrupt_shrink(cli, monkeypatch, *words):
    def interrupted(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(computing.SavedTexts, "__getitem__", interrupted)
        assert cli("shrink", *words, "--jobs", 1).status == 130


def test_an_interrupted_run_leaves_the_input_free_for_apart(cli, tmp_path, monkeypatch, caplog):
    source = saved(tmp_path, "in.m", "{(x^2-1)/(x-1), 1/(x*(x+1))}")
    interrupt_shrink(cli, monkeypatch, source)
    assert cli("apart", source).status == 0
    assert cli("shrink", source).status == 0
    assert "resuming" in caplog.text


def test_apart_names_and_keeps_the_checkpoint_of_shrink(cli, tmp_path, monkeypatch, caplog):
    words = saved(tmp_path, "in.m", "{(x^2-1)/(x-1), 1/(x*(x+1))}"), "-o", tmp_path / "out.m"
    interrupt_shrink(cli, monkeypatch, *words)
    refused = cli("apart", *words)
    assert refused.status == 2
    assert "shrink checkpoint" in refused.err
    assert cli("shrink", *words).status == 0
    assert "resuming" in caplog.text


def test_report(cli, tmp_path):
    text = "{0, (x^2+2*x+1)/(x+1), 2x}"
    out = shrunk(cli, tmp_path, text, "--report", tmp_path / "report.json")
    report = json.loads((tmp_path / "report.json").read_text())
    assert [entry["status"] for entry in report["entries"]] == ["kept", "shrunk", "kept"]
    assert report["total"]["input_characters"] == size(text)
    assert report["total"]["output_characters"] == size(out)


@pytest.mark.parametrize("uses_den", [True, False])
def test_real_form_loads_two_outputs_at_once(cli, tmp_path, little_work, uses_den):
    point = {"mandelstamInvariant": 17, "y": 29, "z": 43, "d": 59, "f": 61, "g": 67}
    expected = {}
    for name, seed in ("F", 1), ("G", 2):
        text = "+".join(re.sub(r"\[\d\]", "", random_table(seed, entries=9))[1:-2].split(",\n"))
        text = text.replace("x", "mandelstamInvariant")  # Long enough to be given a name.
        expected[name] = values(text, **point)
        source = saved(
            tmp_path, "in.h", f"Local {name} = {text}{'+den(y+1)-den(1+y)' * uses_den};\n"
        )
        assert cli("shrink", source, "-o", tmp_path / f"{name}.h").status == 0
        assert "#define" in (tmp_path / f"{name}.h").read_text()
    numbers = ",".join(f"{name},{number}" for name, number in point.items())
    found = printed(
        tmp_path,
        f'Symbols {",".join(point)},n;\nCFunction den;\n#define a "5"\n#include F.h\n#include G.h\n'
        f"Local A = `a';\nMultiply replace_({numbers});\nid den(n?) = 1/n;",
    )
    assert {name: value(text) for name, text in found.items()} == expected | {"A": 5}


@pytest.mark.slow
def test_mathics_loads_two_outputs_at_once_and_no_name_is_touched(cli, tmp_path):
    for seed in 1, 2:
        shrunk(
            cli, tmp_path, random_table(seed), "-o", tmp_path / f"out{seed}.m", name=f"in{seed}.m"
        )
    shrunk(
        cli,
        tmp_path,
        random_table(1),
        "-o",
        tmp_path / "main.m",
        "--definitions",
        tmp_path / "rules.m",
    )
    point = "{x->17,y->29,z->43,d->59,f[1]->61,g[2]->67}"
    differences = ",".join(f'Get["out{n}.m"]-Get["in{n}.m"]' for n in (1, 2))
    assert evaluate_in_mathics(
        f"a=5;b=x;{{Union[Flatten[{{{differences}}}/.{point}]],a,b,c}}",
        f'Union[(Get["main.m"]//.Get["rules.m"])-Get["in1.m"]/.{point}]',
        folder=tmp_path,
    ) == ["{{0}, 5, x, c}", "{0}"]


def test_no_definition_divides_by_a_numerator(cli, tmp_path, little_work):
    entries = (f"(x+y)^2/(x^3-y+54321)/(x*y+{k})^{k}+{k}" for k in range(1, 9))
    text = f"{{{','.join(entries)}}}"
    out = shrunk(cli, tmp_path, text)
    assert "With" in out
    assert values(out, x=3, y=-3) == values(text, x=3, y=-3)


@pytest.mark.parametrize("effort", [1, 2])
def test_an_entry_that_repeats_is_written_once(cli, tmp_path, effort):
    text = "{" + "(x+123456)/(y+z)," * 9 + "x}"
    out = shrunk(cli, tmp_path, text, "--effort", effort)
    assert out.count("123456") == 1
    assert values(out) == values(text)


def test_form_instructions_do_not_make_definitions_cost_more_than_they_save(cli, tmp_path):
    text = "".join(f"Local F{k} = {k}*x*x*x/(x^3-y+54321);\n#message {k}\n" for k in range(2, 20))
    out = shrunk(cli, tmp_path, text, name="in.frm")
    assert "#define" not in out
    assert size(out) < size(text)


def test_the_report_of_a_copied_input_has_no_shrunk_entry(cli, tmp_path):
    report = tmp_path / "report.json"
    text = "{q1*q2+q1^2*q2^3,{q1->1/(x^2+3*x*y+17*y^2+12345),q2->1/(x^3-y+54321)}}"
    assert shrunk(cli, tmp_path, text, "--report", report) == text
    assert [entry["status"] for entry in json.loads(report.read_text())["entries"]] == ["kept"]


def test_the_rounding_of_sum_does_not_change_the_text(cli, tmp_path, little_work, monkeypatch):
    """Python 3.12 changed it."""

    def exact_only(terms, start=0):
        terms = list(terms)
        assert all(2 * term == int(2 * term) for term in terms if isinstance(term, float))
        return sum(terms, start)

    for name, module in list(sys.modules.items()):
        if name.startswith("casbridge.shrinking."):
            monkeypatch.setattr(module, "sum", exact_only, raising=False)
    shrunk(cli, tmp_path, random_table(5))


def test_progress_within_one_entry_counts_pieces(cli, tmp_path, little_work, monkeypatch, caplog):
    monkeypatch.setattr(progress, "FIRST_LINE_SECONDS", 0)
    shrunk(cli, tmp_path, "f[1]*(x^2+y)/(x+y)/x+f[2]*(x^3+y)/(x-y)/y")
    assert "1 piece in" in caplog.text


def test_naming_the_own_format_does_not_make_a_file_longer(cli, tmp_path):
    text = "{f[1]->2x y,f[2]->3y z}"
    assert shrunk(cli, tmp_path, text, "--to", "mathematica").strip() == text
