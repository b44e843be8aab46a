import copy
import gzip
import json
import os
import pickle
import subprocess

import pytest
import sympy

import casbridge
from casbridge import InputError, Table, read
from casbridge.errors import FailedEntriesWarning

from support import EXAMPLES, same_value

RULES = "{f[2, 1] -> g[0]*(1/(x*(x+1))) + g[1]*(x/(x-y)),\n f[3, 1] -> 0}\n"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "rules.m").write_text(RULES)
    return tmp_path / "rules.m"


def test_items_by_left_side_and_by_position(path):
    table = read(path)
    assert (len(table), table.keys()) == (2, ["f[2,1]", "f[3,1]"])
    assert table[0] == table["f[2,1]"] == table["f(2, 1)"] == table[sympy.Function("f")(2, 1)]
    assert table[0] == casbridge.apart("g[0]/(x*(x+1)) + g[1]*x/(x-y)")
    assert (table[-1], table[1:], list(table)[1:]) == (0, [0], [0])
    assert dict(table) == dict(table.items())
    assert same_value(table[0].coefficients["g[1]"], "x/(x-y)")
    assert "f[2,1]" in table and "f[9,9]" not in table
    with pytest.raises(KeyError, match=r"did you mean f\[2,1\]"):
        table["f[2,2]"]
    with pytest.raises(IndexError):
        table[2]


def test_matrices_and_named_lists():
    table = Table("m = {{1, x}, {y, 1/x}};\nrules = {a -> 2};")
    assert (str(table[1, 0]), str(table["m[2,1]"]), str(table[2])) == ("y", "y", "y")
    assert table["a"] == table["rules: a"] == 2


def test_an_item_is_a_formula(path):
    item = read(path)[0].coefficients["g[0]"]
    assert str(casbridge.apart(item)) == "1/x - 1/(x+1)"
    assert (item * "x").evaluate(x=3) * 4 == 1
    assert isinstance(item + casbridge.apart("1"), casbridge.Decomposition)
    assert pickle.loads(pickle.dumps([item, read(path)[0]])) == [item, read(path)[0]]


def test_the_display_is_short_and_escaped():
    table = Table("{" + ",".join(f'"<b>{n}" -> ' + "+x" * 500 for n in range(300)) + "}")
    assert repr(table) == f"<Table <expression>: 300 items, {table.size:,} characters>"
    shown = table._repr_html_()
    assert len(shown) < 4000 and "290 more" in shown and "&lt;b&gt;9" in shown


@pytest.mark.parametrize("to", [None, "form", "json"])
@pytest.mark.parametrize("abbreviate", [False, True])
def test_python_writes_what_the_command_writes(cli, path, tmp_path, to, abbreviate):
    flags = ["--to", to] * bool(to) + ["--abbreviate"] * abbreviate
    result = read(path).apart(to=to, abbreviate=abbreviate)
    result.write(tmp_path / "out.gz")
    written = gzip.decompress((tmp_path / "out.gz").read_bytes()).decode()
    assert written == str(result) == cli("apart", path, *flags).out
    assert result == read(path) == read(tmp_path / "out.gz")
    assert "verified" in result.summary


@pytest.mark.parametrize("options", [{}, {"inline": True}, {"to": "form"}, {"effort": 1}])
def test_shrink_writes_what_the_command_writes(cli, tmp_path, options):
    flags = [f"--{name}={value}".removesuffix("=True") for name, value in options.items()]
    table = read(EXAMPLES / "double-box.m")
    short = table.shrink(**options)
    short.write(tmp_path / "short")
    assert (tmp_path / "short").read_text() == cli("shrink", EXAMPLES / "double-box.m", *flags).out
    assert short.size < table.size and short == table


@pytest.mark.parametrize("output", [None, "short.m"])
def test_definitions_beside_a_table_are_not_lost(tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "elsewhere").mkdir()
    table = read(EXAMPLES / "double-box.m")
    short = table.shrink(definitions="rules.m", output=output, effort=1)
    short.write("elsewhere/copy.m")
    saved = pickle.dumps(short)
    os.unlink("rules.m")
    assert read("elsewhere/copy.m") == table == pickle.loads(saved)


def test_substitute_and_series(cli, path, tmp_path):
    amplitude = Table("f[2,1]*(x+1)/(d-4) + f[7,7]")
    result = amplitude.substitute(path, {"d": "4-2*eps", sympy.Symbol("y"): 1e-5})
    assert result == Table("-(g[0]/x + g[1]*x*(x+1)/(x-1/100000))/(2*eps) + f[7,7]")
    assert "f[7,7]" in result.without_rule
    assert amplitude.substitute([read(path)], "d=5") == amplitude.substitute({"d": 5}).substitute(
        path
    )
    table = Table("{a -> 1/(e*(1-e))}")
    assert table.series("e", 1) == table.shrink(series=("e", 1)) == Table("{a -> 1/e + 1 + e}")
    assert cli("shrink", "-e", str(table), "--series", "e:1").out == str(table.series("e", 1))


def test_a_path_gives_a_table(path):
    assert str(casbridge.shrink(path)) == str(read(path).shrink())
    assert str(casbridge.apart(path, "x")) == str(casbridge.apart(read(path), var="x"))


def test_operations_chain_and_leave_no_files(path, tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "scratch"))
    result = read(path).apart("x").reconstruct().convert("json")
    assert os.listdir(tmp_path / "scratch") == []
    result.write(path, "mathematica")
    assert read(path) == Table(RULES) != Table(RULES.replace("x-y", "x+y"))


def test_a_table_outlives_its_file_and_pickles(path):
    table = read(path)
    table.apart(output=path, report=path.with_suffix(".json"))
    assert str(table) == RULES != path.read_text()
    assert json.loads(path.with_suffix(".json").read_text())["total"]["entries"] == 3
    for original in table, table.apart(abbreviate=True):
        for twin in copy.deepcopy(original), pickle.loads(pickle.dumps(original)):
            assert (str(twin), twin.summary) == (str(original), original.summary)
            assert twin.apart() == table


def test_latex_can_be_written_but_not_read(path):
    latex = read(path).apart(to="latex")
    latex.write(path.with_suffix(".tex"))
    assert repr(latex) == "<Table in LaTeX>" and "\\frac" in path.with_suffix(".tex").read_text()
    with pytest.raises(InputError, match="cannot be read again"):
        latex.shrink()


def test_check_names_the_differences(path):
    check = read(path).check(Table(RULES.replace("x-y", "y-x")))
    assert not check and check.compared == 2
    assert check.differences[0].startswith("f[2,1]: differs in the coefficient of g[1]")
    assert read(EXAMPLES / "c107.m").check(EXAMPLES / "c107-decomposed.m")


def test_denominators_come_as_a_set_a_list_or_a_file(tmp_path):
    listed = ["x-y", "y", "x+y"]
    (tmp_path / "list").write_text("x-y\n-y\nx+y\n")
    for given in listed, casbridge.DenominatorSet(listed), tmp_path / "list":
        result = Table("1/((x-y)*(x+y))").apart(denominators=given)
        assert str(result) == "1/(2*(x-y)*y) - 1/(2*y*(x+y))\n"


def test_a_failed_entry_warns_and_the_checkpoint_resumes(tmp_path, monkeypatch):
    from casbridge.workflows.tables import task

    real, failing = task.EntryTask._results, {"1/(y*(y+1))"}

    def results(self, entry):
        if entry.text in failing:
            raise casbridge.EngineError("broken")
        return real(self, entry)

    monkeypatch.setattr(task.EntryTask, "_results", results)
    monkeypatch.setattr("casbridge.workflows.tables.checkpoint.SECONDS_IN_MEMORY", 0)
    table, checkpoint = Table("{1/(x*(x+1)), 1/(y*(y+1))}"), tmp_path / "kept"
    with pytest.warns(FailedEntriesWarning, match="broken"):
        assert len(table.apart(checkpoint=checkpoint).failures) == 1
    failing.symmetric_difference_update({"1/(x*(x+1))", "1/(y*(y+1))"})
    assert str(table.apart(checkpoint=checkpoint)) == "{1/x - 1/(x+1), 1/y - 1/(y+1)}\n"
    assert not checkpoint.exists()


@pytest.mark.slow
def test_a_dask_client_does_the_work_and_stays_open(path):
    from distributed import Client, get_task_stream

    place = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with Client(n_workers=1, processes=False, **place) as client:
        with get_task_stream(client) as stream:
            assert str(read(path).apart(scheduler=client)) == str(read(path).apart())
        assert stream.data and client.status == "running"


def test_jobs_are_exported_and_collected(path, tmp_path, singular):
    assert "1 chunk" in read(path).export("singular", tmp_path / "jobs", chunks=1)
    with pytest.raises(casbridge.CasbridgeError, match="cannot be used") as caught:
        casbridge.collect(tmp_path / "jobs")
    assert len(caught.value.__notes__) == 1
    subprocess.run(["sh", tmp_path / "jobs/run.sh"], check=True, capture_output=True)
    assert str(casbridge.collect(tmp_path / "jobs")) == str(read(path).apart())


@pytest.mark.parametrize(
    ("name", "to", "notice"),
    [
        ("t.json", None, "t.json will not hold json: it is written as mathematica; add --to json"),
        ("t.json.gz", None, "will not hold json"),
        ("t.m", "form", "t.m will not hold mathematica: it is written as form"),
        ("t.json", "json", None),
        ("t.wl", None, None),
        ("t.out", "form", None),
    ],
)
def test_a_misleading_extension_gets_a_notice(cli, path, caplog, name, to, notice):
    read(path).apart().write(path.parent / name, to)
    cli("apart", path, "-o", path.parent / name, *["--to", to] * bool(to))
    assert caplog.text.count(notice or "will not hold") == (2 if notice else 0)


def test_local_names_set_no_global_one(cli, path):
    result = read(path).apart(local_names=True)
    assert str(result).startswith("With[{q1") and result == read(path)
    assert cli("apart", path, "--local-names").out == str(result)


def test_growth_suggests_shrink(cli, path):
    path.write_text("1/((x-1)*(x-2)*(x-3))")
    assert "`casbridge shrink`" in cli("apart", path).err


def test_bad_input_shows_at_once(path):
    with pytest.raises(InputError, match="No such file"):
        read(path.with_name("absent.m"))
    with pytest.raises(InputError, match=r"casbridge\.read takes a file"):
        Table(path)
    with pytest.raises(TypeError, match="metod"):
        read(path).apart(metod="leinartas")
