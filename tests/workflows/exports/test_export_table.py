"""A table as `id` or `Fill` statements, in real FORM."""

import gzip
import re
import subprocess

import pytest
from printed_values import right_side, with_plain_calls

from casbridge.runners.programs import find_program

from support import real_input, same_value

TABLE = """{G[1,{2,1}] -> (d-3)/((d-4)*s*(s+t))*G[1,{1,1}] + G[1,{1,2}]/(s-t+d),
 G[1,{1,2}] -> G[1,{1,1}]*t/(s*t-1) + Log[s/t]*G[1,{1,0}]/(d-2)^2,
 G[1,{1,1}] -> G[1,{1,1}], G[1,{0,1}] -> 0, GLI["box",{1,-1}] -> u/t, c -> 1/s, G[1,{0,1}] -> 1}"""
AMPLITUDE = (
    "G(1,2,1)*den(d-4)*num(d+s)/(s-1) + G(1,0,1) + G(1,5,5)*c*den(d-5) + G(1,1,2)^2"
    " + GLI(box,1,-1)*G(1,1)"
)
INSERTED = (
    "((d-3)/((d-4)*s*(s+t))*G(1,1,1) + R/(s-t+d))*(d+s)/((d-4)*(s-1)) + G(1,5,5)/(s*(d-5)) + R^2"
    " + u/t*G(1,1)"
).replace("R", "(G(1,1,1)*t/(s*t-1) + Log(s/t)*G(1,1,0)/(d-2)^2)")


@pytest.fixture
def export(cli, tmp_path):
    def write(table, *options):
        (tmp_path / "others").write_text("s-1, d-5")
        source = ["-e", table] if isinstance(table, str) else [table]
        others = "--denominators", tmp_path / "others"
        return cli("export", "form", *source, *others, "-o", tmp_path, *options)

    return write


@pytest.fixture
def in_form(form, tmp_path):
    def run(amplitude, start=""):
        (tmp_path / "own.frm").write_text(
            f"#-\nOff statistics;\n{start}\n#include aparttable.h\nLocal F = {amplitude};\n"
            "Local Other = den(s+99);\n#call apartsubstitute(F)\nPrint F;\n.end\n"
        )
        command = [find_program("form"), "-q", "own.frm"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout
        return re.search(r"F=([^;]*);", re.sub(r"[\s\\]", "", done.stdout))[1]

    return run


def same(first, second):
    return same_value(with_plain_calls(first), with_plain_calls(second))


@pytest.mark.parametrize("options", [["fill"], ["id"], ["fill", "--engine", "flint"]])
def test_form_inserts_the_table(export, in_form, tmp_path, options):
    run = export(TABLE, "--table", *options)
    assert "5 rules" in run.err
    assert same(in_form(AMPLITUDE), INSERTED)
    assert (tmp_path / "apartfills.h").exists() == (options[0] == "fill")


def test_the_statements_and_the_result_are_decomposed(export, in_form, tmp_path):
    export("{f[1] -> g[1]/(x*(x+1)), f[2] -> g[1]/(x+1)}", "--table", "id")
    assert not re.search(r"q\d\^1\*q\d", (tmp_path / "apartids.h").read_text())
    assert in_form("f(1)+f(2)") in ("den(x)*g(1)", "g(1)*den(x)")


@pytest.mark.parametrize("statements", ["fill", "id"])
@pytest.mark.parametrize("values", [["d=4-2*ep"], ["d=4-2*ep", "s=t", "t=(1+s)^2/s"]])
def test_form_expands_to_the_value_of_substitute(export, in_form, cli, statements, values):
    settings = [word for value in values for word in ("--set", value)]
    assert export(TABLE, "--table", statements, *settings, "--series", "ep:1").status == 0
    for last, start in (1, ""), (-1, '#define apartorder "-1"'):
        ours = cli("substitute", "-e", INSERTED, *settings, "--series", f"ep:{last}", "--inline")
        assert same(in_form(AMPLITUDE, start), right_side(ours))


def test_the_imaginary_unit(export, in_form):
    export("{f[1] -> I/x, f[2] -> I/(x+1)}", "--table", "fill")
    assert same(in_form("f(1)*f(2)"), "-1/(x*(x+1))")
    export("{f[1] -> 1/(x+I), f[2] -> 1/(x-I)}", "--table", "fill")
    assert in_form("f(1)*num(x+i_)") == "1"


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("{f[1] -> f[2]/x, f[2] -> f[1]}", ["--table", "id"], "cycle"),
        ("{f[1] -> 1/(1+Log[x])}", ["--table", "id"], "denominator with a function"),
        ("{f[1] -> 1/x + O[x]}", ["--table", "id"], "cannot keep track of O[x]"),
        ("{1/x, 2}", ["--table", "id"], "holds no rules"),
        ("{f[1] -> 1/x}", ["--series", "x:0"], "--series need it"),
    ],
)
def test_refusals(export, table, options, message):
    run = export(table, *options)
    assert run.status == 2
    assert message in run.err


@pytest.mark.slow
def test_a_real_table(export, in_form, cli):
    table = real_input("tables/topo7massless.m.gz")
    lefts = re.findall(r"topo7\[(\S+)\] ->", gzip.decompress(table.read_bytes()).decode())
    amplitude = "+".join(f"{n}*topo7({left})" for n, left in enumerate(lefts[::-40], 1))
    options = "--set", "d=4-2*ep", "--series", "ep:0"
    assert export(table, "--table", "fill", *options).status == 0
    ours = cli("substitute", "-e", amplitude, "--rules", table, *options, "--inline")
    assert same(in_form(amplitude), right_side(ours))
