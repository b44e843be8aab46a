import gzip
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys

import pytest
from table_samples import FIRE, KIRA_FORM, MATRIX, REDUZE, SAMPLES, saved

from casbridge.formats.documents.files import atomic_output
from casbridge.formats.reading import open_document, text_document
from casbridge.formats.writing import write_document
from casbridge.runners.programs import find_program

from support import need_engine, real_input, same_value

CANNOT_HOLD = {
    ("program.frm", "mathematica"),
    ("table.json", "form"),
    *((name, "pfd") for name in SAMPLES if name != "matrix.txt"),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("to", [None, "mathematica", "form", "json", "pfd"])
@pytest.mark.parametrize("options", [[], ["--abbreviate"], ["--abbreviate", "--keep-smaller"]])
def test_every_route_keeps_the_value_or_is_refused(cli, tmp_path, name, to, options):
    source, result = saved(tmp_path, name), tmp_path / "out.txt"
    run = cli("apart", source, "-o", result, *options, *(["--to", to] if to else []))
    if (name, to) in CANNOT_HOLD or (options and not to and name in ("fire.tables", "reduze.red")):
        assert (run.status, "cannot hold" in run.err, result.exists()) == (2, True, False)
        return
    assert run.status == 0, run.err
    assert cli("check", source, result).status == 0
    assert cli("apart", result, "-o", tmp_path / "again").status == 0
    assert cli("check", source, tmp_path / "again").status == 0


@pytest.mark.parametrize("name", ["kira.m", "kira.inc", "fire.tables", "reduze.red", "package.m"])
def test_only_the_entries_change(cli, tmp_path, name):
    def layout(text):
        return "".join(x if isinstance(x, str) else "#" for x in text_document(text).pieces)

    out = cli("apart", saved(tmp_path, name), "--var", "x" if name == "package.m" else "s").out
    assert out != SAMPLES[name]
    assert layout(out) == layout(SAMPLES[name])


def test_fire_and_reduze_get_each_coefficient_on_one_line_without_spaces(cli):
    assert re.search(r'\n {16}\{7001,"[^ "]*[-+][^ "]*"\}\n', cli("apart", "-e", FIRE).out)
    assert re.search(r"0 1 0\n {5}\S*[-+]\S*\n;", cli("apart", "-e", REDUZE).out)


@pytest.mark.parametrize(
    ("text", "to", "expected"),
    [
        (r'{G["a",{1,-2}] -> I*\[Epsilon]*h[x]}', "form", "id G(a,1,-2) = Epsilon*h(x)*i_;"),
        ("m = {{1/x}, {m_t}};", "form", "id m(1,1) = den(x);\nid m(2,1) = [m_t];"),
        ("a = ϵ", "form", "Local a = Epsilon;"),
        ("1/x", "form", "Local F = den(x);"),
        ("id f(1,2) = i_*den(x)*g(h(x));", "mathematica", "{f[1,2] -> I*g[h[x]]/x}"),
        ("L F = [a]*p.q^2*sqrt_(x);", "mathematica", "F = a*(p.q)^2*Sqrt[x];"),
        ("ϵ*log(x)", "mathematica", r"Log[x]*\[Epsilon]"),
        ("m = {x^2/3, 1/(3*x)};", "pfd", "{(1/3*x^2), (1/3)/((x))}"),
    ],
)
def test_conversions_respell_names(cli, text, to, expected):
    def factors(text):
        return sorted(re.split(r"[*\s;/}]", text.strip()))

    assert factors(cli("apart", "-e", text, "--to", to).out) == factors(expected)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("{1, m_t/x}", "--to mathematica", "Mathematica cannot hold m_t"),
        ("L F = I*x;", "--to mathematica", "cannot hold I: there it is the imaginary unit"),
        ("G[{1},{2,3}] + G[{1,2},{3}]", "--to form", "it would become G(1,2,3), and so would"),
        (r"Mu + \[Mu]", "--to form", "it would become Mu"),
        ("f[1][2]", "--to form", "FORM cannot hold f[1][2]"),
        ("f[a -> b]", "--to form", "'->' in a call"),
        ('f["a;b"]', "--to form", 'FORM cannot hold "a;b"'),
        ("{{x -> 1}, {x -> 2}}", "--to form", "the same left side"),
        ("{Log[x]}", "--to pfd", "no functions"),
        ("{x^y}", "--to pfd", "its powers are whole numbers"),
        ("{I/x}", "--to pfd", "its coefficients are rational"),
        ("{1/x}", "--to pfd --abbreviate", "needs -o FILE"),
        ("SeriesData[x, 0, {y}, 0, 1, 1]", "--to json", "apply Normal"),
        ("{1/x}", "--to fire", "only a file from FIRE"),
        ("f[x_] := 1/(x+1)", "--abbreviate", "would not see the values of its patterns"),
    ],
)
def test_what_a_format_cannot_hold_is_refused_before_any_output(cli, text, options, message):
    status, out, err = cli("apart", "-e", text, *options.split())
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("options", [[], ["--to", "mathematica"], ["--abbreviate"]])
def test_a_result_with_a_sign_does_not_continue_the_line_before(cli, tmp_path, options):
    source = saved(tmp_path, "in", 'Needs["A`"]\n1/(1-x)\n1/(1-y)\n{x}\n1/(1-z)\na = x\n1/(1-x)\n')
    assert cli("apart", source, "-o", tmp_path / "out", *options).status == 0
    assert cli("check", source, tmp_path / "out").out == "equal: 6 entries compared\n"


def test_a_list_inside_an_unknown_is_pointed_out(cli, caplog):
    assert cli("apart", "-e", "Show[{{1/x}}]").out == "Show[{{1/x}}]\n"
    assert "1 fraction left alone; the first is at <expression>:1:1: Show[" in caplog.text


def test_definitions_come_after_the_header_of_a_package(cli, tmp_path):
    out = cli("apart", saved(tmp_path, "package.m"), "--abbreviate").out
    assert out.index("::usage") < out.index("q1 = ") < out.index("m = {")


def test_a_kept_entry_does_not_depend_on_the_definitions_of_the_input():
    output = io.StringIO()
    write_document(text_document("q1 = 1/(x+1);\n{2q1 y/q1^3}"), [None], output)
    assert same_value(output.getvalue().strip("{}\n"), "2*y*(x+1)^2")


def test_json_has_a_version_and_survives_reformatting(cli, tmp_path):
    source = saved(tmp_path, "kira.inc")
    table = json.loads(cli("apart", source, "--to", "json", "--abbreviate").out)
    assert (table["format"], table["version"]) == ("casbridge table", 1)
    master, coefficient = table["values"][0]["value"]["sum"][0]
    for name, text in table["definitions"].items():
        coefficient = coefficient.replace(name, f"({text})")
    assert master == "box(1,1,0)"
    assert same_value(coefficient, "(d-3)/(s^2+s*t)")
    reformatted = saved(tmp_path, "sorted", json.dumps(table, indent=2, sort_keys=True))
    assert cli("check", source, reformatted).status == 0


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "(s12^2-eps)/(2*(x-mu)^2)",
            r"\frac{-{\mathit{eps}}+{s_{12}}^{2}}{2 \left(-{\mu}+x\right)^{2}}",
        ),
        (r"a = Sqrt[x^2+1]/\[Epsilon]", r"a ={}& \frac{\sqrt{x^{2}+1}}{{\epsilon}}"),
        (KIRA_FORM, r"(1,1,0) \Bigl("),
        ('f["a_%"]', r"f(\mathrm{a\_\%})"),
    ],
)
def test_latex(text, expected):
    document, output = text_document(text), io.StringIO()
    write_document(document, [None] * len(list(document.entries())), output, "latex")
    assert expected in output.getvalue()


@pytest.mark.slow
def test_latex_compiles(cli, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("TeX is too large for CI to install; test_latex_is_well_formed runs without it")
    runs = [
        cli("apart", saved(tmp_path, name), "--to", "latex", "--abbreviate") for name in SAMPLES
    ]
    body = "".join(run.out for run in runs)
    page = (
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", saved(tmp_path, "page.tex", page)]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert [run.returncode, *{each.status for each in runs}] == [0, 0], run.stdout


def run_singular(folder, script):
    command = [find_program("Singular"), "-q", "--no-rc", saved(folder, "run.sing", script)]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert "?" not in run.stdout
    return run.stdout


def test_the_files_of_a_real_pfdmat_run_read_back(cli, tmp_path, singular):
    source = saved(tmp_path, "test.txt", MATRIX.replace("x^2/3", "x^2"))
    script = 'LIB "pfd.lib"; ring r = 0,(x,y),dp; pfdMat("test.txt",-1,1,2,0); quit;'
    run_singular(tmp_path, script)
    indexed = tmp_path / "test_pfd_indexed.txt"
    assert cli("check", source, indexed).status == 0
    assert cli("check", source, tmp_path / "test_pfd.txt").status == 0
    assert cli("apart", indexed, "--abbreviate", "-o", tmp_path / "b_pfd_indexed.txt").status == 0
    assert (tmp_path / "b_denominator_factors.txt").read_text().startswith("q1 = x;\n")
    assert cli("check", source, tmp_path / "b_pfd_indexed.txt").status == 0
    (tmp_path / "test_denominator_factors.txt").unlink()
    assert "test_denominator_factors.txt is missing" in cli("apart", indexed).err


def test_singular_gives_our_indexed_files_the_right_value(cli, tmp_path, singular):
    result = tmp_path / "out_pfd_indexed.txt"
    cli("apart", saved(tmp_path, "matrix.txt"), "--to", "pfd", "--abbreviate", "-o", result)
    factors = (tmp_path / "out_denominator_factors.txt").read_text().replace("q", "number q")
    entries = ", ".join(entry.text for entry in open_document(str(result)).entries())
    script = f"ring r = (0,x,y),z,dp; short = 0; {factors} list all = {entries};"
    found = run_singular(tmp_path, f"{script} string(all); quit;").split(",")
    for text, entry in zip(found, text_document(MATRIX).entries(), strict=True):
        assert same_value(text, entry.text)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *("F3_121111100.red", "PF_structures", "Reduction-GlGl2H.m", "VVT1DEQ.m", "STT1DEQ.m"),
        *("aajamp", "coeff_prop_4l", "pap_1.m", "prop3L1topo010000100.tables"),
    ],
)
def test_real_tables_keep_their_value(cli, tmp_path, name):
    need_engine("singular")
    source = real_input(f"tables/{name}")
    assert cli("apart", source, "-o", tmp_path / "out").status == 0
    assert cli("check", source, tmp_path / "out").status == 0


def test_compressed_output_is_reproducible(tmp_path):
    for name in ("a.gz", "b.gz"):
        with atomic_output(tmp_path / name) as output:
            output.write("ϵ\n")
    data = (tmp_path / "a.gz").read_bytes()
    assert (data, data[4:8]) == ((tmp_path / "b.gz").read_bytes(), bytes(4))
    assert gzip.decompress(data).decode() == "ϵ\n"


@pytest.mark.parametrize("nameless", [True, False])
def test_output_replaces_a_file_only_when_whole(tmp_path, monkeypatch, nameless):
    if not nameless:
        monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    path = saved(tmp_path, "out", "old")
    path.chmod(0o640)
    with pytest.raises(KeyboardInterrupt), atomic_output(path) as output:
        output.write("half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    with atomic_output(path) as output:
        output.write("new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)
    assert os.listdir(tmp_path) == ["out"]


def test_a_killed_writer_leaves_nothing(tmp_path):
    try:
        os.close(os.open(tmp_path, os.O_TMPFILE | os.O_WRONLY))
    except (AttributeError, OSError):
        pytest.skip("this file system has no nameless files")
    script = (
        "import os; from casbridge.formats.documents.files import atomic_output\n"
        "with atomic_output('out') as f: f.write('x'); f.flush(); os.kill(os.getpid(), 9)"
    )
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, timeout=60)
    assert (run.returncode, os.listdir(tmp_path)) == (-signal.SIGKILL, [])
