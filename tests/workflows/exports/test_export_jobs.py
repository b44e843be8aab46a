"""Export, run with the bare engine, collect."""

import json
import os
import shutil
import subprocess

import pytest

from casbridge.engines.registry import PROGRAMS
from casbridge.errors import CasbridgeError
from casbridge.formats.writing import OUTPUT_FORMATS
from casbridge.runners.programs import find_program
from casbridge.workflows.exports.collect import Collection

from support import EXAMPLES, need_engine, real_input, run_process

TABLE = """{G[1,1] -> G[1,0]*(2*y-x)/(y*(x+y)*(y-x)) + G[0,1]*(x+1),
 G[2,1] -> G[1,0]*x^3/(3*(x*y-1)*y) + G[0,1]*Log[x]*x^(-1/2)/(m_t*(m_t+x)),
 G[1,2] -> 0, a -> (I*x+100000*100000)/(x*(x+I)), b -> x^2/(x+y), c -> x^2/(x+y), d -> x^2-1}
"""


@pytest.fixture(params=["singular", "form"])
def target(request):
    return need_engine(request.param)


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.m").write_text(TABLE)
    return tmp_path / "table.m"


@pytest.fixture
def jobs(tmp_path):
    return tmp_path / "the 'jobs' $(touch oops)"


@pytest.fixture
def export(cli, jobs):
    def write(*words):
        run = cli("export", *words, "-o", jobs)
        assert run.status == 0, run.err

    return write


def shell(script, *words, cwd=None, **variables):
    """With only the system's programs, so without this casbridge."""
    engines = {name.upper(): find_program(name) or "" for name in ("Singular", "form")}
    environment = {"PATH": os.defpath, **engines, **variables}
    command = ["sh", script, *words]
    return subprocess.run(command, env=environment, cwd=cwd, capture_output=True, text=True)


def run_all(jobs, **variables):
    done = shell(jobs / "run.sh", **variables)
    assert done.returncode == 0, done.stderr
    return done.stdout


def same_set(target):
    return ["--global"] if target == "form" else []


@pytest.mark.parametrize("options", [[], ["--abbreviate"]])
def test_the_text_is_that_of_apart(cli, export, target, table, jobs, tmp_path, options):
    export(target, table)
    expected = cli("apart", table, *same_set(target), *options).out
    table.unlink()
    moved = jobs.rename(tmp_path / "moved")
    run_all(moved, JOBS="2")
    assert cli("collect", moved, *options)[:2] == (0, expected)


@pytest.mark.parametrize(
    "options",
    [
        ["--global"],
        ["--eliminate", "y"],
        ["--method", "leinartas"],
        ["--global", "--method=leinartas"],
    ],
    ids=" ".join,
)
def test_options_of_the_method(cli, export, singular, table, jobs, options):
    export(singular, table, "--chunks", 1, *options)
    run_all(jobs)
    assert cli("collect", jobs)[:2] == (0, cli("apart", table, "--engine", singular, *options).out)


def test_the_chosen_dialect_is_remembered(cli, export, singular, jobs):
    words = "-e", "1/((2e-1)*y*(y+1))", "--from", "mathematica"
    export(singular, *words)
    run_all(jobs)
    assert cli("collect", jobs)[:2] == (0, cli("apart", *words).out)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["entry-1.txt", "entry-7.txt", "denominator-03_089.txt"])
def test_double_pentagon(cli, export, target, jobs, name):
    path = real_input(f"double-pentagon/{name}")
    export(target, path)
    run_all(jobs)
    assert cli("collect", jobs)[:2] == (0, cli("apart", path).out)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["prop3L1topo010000100.tables", "F3_121111100.red"])
def test_other_formats(cli, export, singular, jobs, name):
    path = real_input(f"tables/{name}")
    export(singular, path, "--chunks", 3)
    run_all(jobs)
    assert cli("collect", jobs)[:2] == (0, cli("apart", path).out)


def test_every_bad_chunk_is_named_and_only_those_are_run_again(cli, export, target, jobs, tmp_path):
    text = "{" + ", ".join(f"x^2/(x+{n})" for n in range(1, 7)) + "}"
    export(target, "-e", text)
    run_all(jobs)
    results = {n: jobs / "results" / f"chunk-{n}.txt" for n in range(1, 7)}
    results[1].unlink()
    results[2].write_text(results[2].read_text()[:-5])
    results[3].write_text(results[3].read_text().replace("9*", "8*", 1))
    results[4].write_text(results[4].read_text().replace("16*", "16*?", 1))
    shutil.copy(results[6], results[5])
    status, _, err = cli("collect", jobs, "-o", tmp_path / "out.m")
    assert (status, (tmp_path / "out.m").exists()) == (1, False)
    for fault in [
        "1 is missing",
        "2 is cut short",
        "3 is wrong",
        "4 is wrong",
        "5 is from another",
    ]:
        assert f"chunk {fault}" in err
    assert "chunk 6" not in err

    results[3].unlink()
    results[4].unlink()
    log = run_all(jobs)
    assert [line for line in log.splitlines() if "skipped" in line] == [
        "chunk-6 skipped: it is finished"
    ]
    assert cli("collect", jobs)[:2] == (0, cli("apart", "-e", text).out)


def test_a_new_export_keeps_only_the_results_that_still_hold(cli, export, singular, jobs):
    export(singular, "-e", "{x/(x+1), x/(x+2), x/(x+3)}")
    run_all(jobs)
    export(singular, "-e", "{x/(x+1), x/(x+4)}")
    assert run_all(jobs).splitlines()[1:] == ["chunk-1 skipped: it is finished", "chunk-2 done"]
    assert cli("collect", jobs).out == "{1 - 1/(x+1), 1 - 4/(x+4)}\n"


def test_an_error_that_singular_shrugs_off_fails_the_chunk(export, singular, jobs):
    export(singular, "-e", "x/(x+1)")
    script = jobs / "chunks" / "chunk-1.sing"
    script.write_text(script.read_text().replace("poly top;", "poly top; top = nonsense;"))
    done = shell(jobs / "run.sh")
    assert (done.returncode, "chunk-1 failed" in done.stderr) == (1, True)
    assert not (jobs / "results" / "chunk-1.txt").exists()


def test_slurm_tasks_need_no_basis_step(cli, export, target, table, jobs, tmp_path):
    export(target, table, "--chunks", 2)
    assert "#SBATCH --array=1-2\n" in (jobs / "slurm.sh").read_text()
    spooled = shutil.copy(jobs / "slurm.sh", tmp_path / "slurm_script")
    assert shell(spooled, cwd=jobs, SLURM_ARRAY_TASK_ID="1").returncode == 0
    assert shell(spooled, jobs, cwd=tmp_path, SLURM_ARRAY_TASK_ID="2").returncode == 0
    assert cli("collect", jobs)[:2] == (0, cli("apart", table, *same_set(target)).out)


def test_user_text_stays_text(cli, export, target, jobs, tmp_path):
    call = 'f["\\"); write(\\"oops\\", 1); // `x\'\n#write <oops> \\"1\\"\n$(touch oops)"]'
    path = tmp_path / "a\n`touch oops`;.m"
    path.write_text(f"{{{call} -> quit*{call}/(deg*({call}+deg)*(basis+ϵ))}}")
    export(target, path)
    run_all(jobs)
    assert cli("collect", jobs)[:2] == (0, cli("apart", path).out)
    assert not list(tmp_path.rglob("oops"))


def test_the_papers_basis(export, singular, jobs):
    export(singular, "-e", "{x-y, y, x+y}")
    run_all(jobs)
    found = (jobs / "apartbasisout.m").read_text()
    assert found == "{q2*y-1,q1*x-q1*y-1,q3*x+q3*y-1,2*q3*q1+q3*q2-q1*q2}\n"


def test_a_basis_is_loaded_and_not_computed(cli, export, singular, jobs, tmp_path, monkeypatch):
    export(singular, "-e", "{x*y-1, m_t, x+m_t, x}")
    run_all(jobs)
    shutil.copytree(jobs, tmp_path / "first")
    text, listed = (
        "y/((x*y-1)*x*m_t*(x+m_t))",
        ["--denominators", tmp_path / "first/denominators.m"],
    )
    loaded = [*listed, "--basis", tmp_path / "first/apartbasisout.m"]
    expected = cli("apart", "-e", text, *listed, "--no-cache").out

    shutil.rmtree(jobs)
    export(singular, "-e", text, *loaded)
    assert len(list(jobs.glob("bases/*.sing"))) == 1
    run_all(jobs)
    assert cli("collect", jobs).out == expected

    monkeypatch.setattr("casbridge.engines.sympy.engine.groebner", None)
    assert cli("apart", "-e", text, *loaded, "--engine", "sympy", "--no-cache").out == expected


@pytest.mark.parametrize(
    ("basis", "message"),
    [
        ("{-1+q2 y, -1+q1 x-q1 y, -1+q3 x+q3 y, -q1 q2+2 q1 q3+q2 q3}", "verified"),
        ("{-1+q2 y, -1+q1 x-q1 y, -1+q3 x+q3 y}", "is incomplete"),
        ("{-1+q1 y}", "no relation of the denominators"),
        ("{-1+q7 y}", "no polynomial in these"),
        ("{{-1+q2 y}, {-1+q2 y}}", "not one list"),
    ],
)
def test_a_loaded_basis_is_checked(cli, tmp_path, basis, message):
    (tmp_path / "basis.m").write_text(basis)
    (tmp_path / "list.m").write_text("{x-y, y, x+y}")
    words = ["--denominators", tmp_path / "list.m", "--basis", tmp_path / "basis.m"]
    status, _, err = cli("apart", "-e", "1/(y*(x^2-y^2))", *words)
    assert (status, message in err) == (0 if message == "verified" else 2, True)


def test_no_element_of_a_loaded_basis_can_be_missing(cli, export, singular, jobs, tmp_path):
    export("singular", "-e", "{x-y, y, x+y, x*y-1, x^2+y}")
    run_all(jobs)
    elements = (jobs / "apartbasisout.m").read_text().strip()[1:-1].split(",")
    words = ["apart", "-e", "1/y", "--denominators", jobs / "denominators.m"]
    statuses = []
    for gap in range(len(elements) + 1):
        (tmp_path / "cut.m").write_text("{" + ",".join(elements[:gap] + elements[gap + 1 :]) + "}")
        statuses.append(cli(*words, "--basis", tmp_path / "cut.m").status)
    assert statuses == [2] * len(elements) + [0]


def test_exporting_and_collecting_need_no_engine(singular, jobs):
    absent = {"CASBRIDGE_SINGULAR": "none", "CASBRIDGE_FORM": "none"}
    assert run_process("export", singular, EXAMPLES / "c107.m", "-o", jobs, **absent).status == 0
    run_all(jobs)
    assert "engine singular, verified" in run_process("collect", jobs, **absent).err


def test_folders_that_cannot_be_collected(cli, export, jobs):
    def refusal():
        status, _, err = cli("collect", jobs)
        assert (status, err.count("\n")) == (2, 1)
        return err

    assert "holds no jobs" in refusal()
    export("singular", "-e", "1/x")
    (jobs / "input" / "input.txt").write_text("2/x")
    assert "has changed" in refusal()
    manifest = jobs / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"version": 3}))
    assert "needs a newer casbridge" in refusal()
    manifest.write_text(manifest.read_text()[:60])
    assert "is damaged" in refusal()


@pytest.mark.parametrize("field", ["number", "entry"])
def test_an_edited_manifest_is_refused(cli, export, singular, jobs, field):
    export("singular", "-e", "x/(x+1)")
    run_all(jobs)
    manifest = jobs / "manifest.json"
    manifest.write_text(manifest.read_text().replace(f'"{field}": 1', f'"{field}": 7'))
    status, out, err = cli("collect", jobs)
    assert (status, out, "is damaged" in err) == (2, "", True)


def test_a_result_that_changes_after_its_check_is_not_written(export, singular, jobs):
    export("singular", "-e", "{x/(x+1), x/(x+2), x/(x+3)}")
    run_all(jobs)
    collection = Collection(str(jobs))
    assert not collection.faults(1)
    result = jobs / "results/chunk-1.txt"
    result.write_text(result.read_text().replace("q1", "17*q1"))
    with pytest.raises(CasbridgeError, match="chunk 1 changed"):
        collection.results(next(collection.document.entries()))


@pytest.mark.parametrize("kept", [0, 25])
def test_a_basis_that_was_cut_short_is_computed_again(cli, export, singular, jobs, kept):
    export("singular", "-e", "x^3/((x^2+y)*(x+y))")
    assert shell(jobs / "run.sh", "basis").returncode == 0
    (stored,) = jobs.glob("bases/*.sing")
    whole = stored.read_bytes()
    stored.write_bytes(whole[:kept])
    run_all(jobs)
    assert (stored.read_bytes(), cli("collect", jobs).status) == (whole, 0)


def test_relative_paths_are_those_of_the_caller(export, target, jobs, tmp_path):
    export(target, "-e", "x/(x+1)")
    program = find_program(PROGRAMS[target])
    (tmp_path / "engine").write_text(f'#!/bin/sh\nexec "{program}" "$@"\n')
    (tmp_path / "engine").chmod(0o755)
    (tmp_path / "elsewhere" / jobs.name).mkdir(parents=True)
    variables = {target.upper(): "./engine", "CDPATH": str(tmp_path / "elsewhere")}
    done = shell(f"{jobs.name}/run.sh", cwd=tmp_path, **variables)
    assert "chunk-1 done" in done.stdout, done.stderr


def test_another_programs_basis_is_not_overwritten(cli, tmp_path):
    (tmp_path / "apartbasisout.m").write_text("{-1 + q1 x}")
    status, _, err = cli("export", "singular", "-e", "1/x", "-o", tmp_path)
    assert (status, "apartbasisout.m is in the way" in err) == (2, True)


def test_other_files_are_not_overwritten(cli, tmp_path):
    (tmp_path / "run.sh").write_text("mine")
    status, _, err = cli("export", "singular", "-e", "1/x", "-o", tmp_path)
    assert (status, "in the way" in err, (tmp_path / "run.sh").read_text()) == (2, True, "mine")


@pytest.mark.parametrize("to", sorted(set(OUTPUT_FORMATS) - {"latex", "fire", "reduze"}))
def test_every_format_travels(cli, export, singular, jobs, tmp_path, to):
    text = "{{x/(x+1), 0}, {1/(x*y*(x+y)), y}}"
    if "pfd" not in to:
        text = "{G[1,1] -> G[1,0]*x/(x+1) + G[0,1]/(x*y*(x+y))}"
    path = tmp_path / "table.txt"
    assert cli("apart", "-e", text, "--to", to, "-o", path).status == 0
    export(singular, path)
    run_all(jobs)
    assert cli("collect", jobs, "-o", tmp_path / "collected.txt").status == 0
    assert cli("apart", path, "-o", tmp_path / "direct.txt").status == 0
    assert (tmp_path / "collected.txt").read_text() == (tmp_path / "direct.txt").read_text()
