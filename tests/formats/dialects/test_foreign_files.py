"""Files in the layouts of other programs, and text that could be read in two ways."""

import re
import subprocess
import sys

import pytest
import sympy
from table_samples import SAMPLES, saved

from casbridge import apart
from casbridge.formats.reading import text_document
from casbridge.notices import collecting_notices

FUCHSIA = "%%MatrixMarket matrix array Maple[symbolic] general\n2 2\n{}\n0\n-eps\n-1/x\n"
WILDCARDS = "id f(1) = x;\nid g(n?) = n*den(n+1);\nid ifmatch->done h = y;\nFill t(1) = x, y;\n"


@pytest.mark.parametrize(
    "layout",
    [
        "a := {}:\nb := -ln(x):\n",
        "A := Matrix(2, 1, [[{}], [0]], datatype = anything):\nb := x;\n",
        "Matrix([[{}, 0]])\n",
        "SparseArray[{{{{1, 2}} -> {}, {{2, 2}} -> 0}}]\n",
        "{{j[b, (n_)?Positive] /;  !(n == 1 || n > 5) && n != 3 -> {}, j[b, 0] -> 0}}\n",
        "f[n_] /; n == 1 := {};\n",
        "{{{}, den[p,m], num[1,2]}}\n",
        FUCHSIA,
    ],
)
def test_only_the_expression_changes_and_check_sees_it(cli, tmp_path, layout):
    source = saved(tmp_path, "in", layout.format("1/(x*(x+1))"))
    run = cli("apart", source)
    assert run.out.replace(" ", "") == layout.format("1/x-1/(x+1)").replace(" ", "")
    assert cli("check", source, saved(tmp_path, "out", run.out)).status == 0
    assert cli("check", source, saved(tmp_path, "other", layout.format("1/x"))).status == 1


def test_fuchsias_matrices_go_column_by_column(cli, tmp_path):
    source = saved(tmp_path, "m.mtx", FUCHSIA.format("x"))
    assert cli("check", source, saved(tmp_path, "a", "{{x, -eps}, {0, -1/x}}")).status == 0
    assert cli("check", source, saved(tmp_path, "b", "{{x, 0}, {-eps, -1/x}}")).status == 1
    assert "Fuchsia's files cannot hold" in cli("apart", source, "--abbreviate").err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FUCHSIA.format(""), "expected entry[2,2] but found the end"),
        (FUCHSIA.format("x\ny"), "7:1: expected the end after 2 by 2 items"),
        (FUCHSIA.format("x").replace("array", "coordinate"), "the header of a general array"),
        ("Matrix([[x]]", "this '(' is never closed"),
    ],
)
def test_refusals_name_the_cause(cli, tmp_path, text, message):
    run = cli("apart", saved(tmp_path, "in", text))
    assert run.status == 2
    assert message in run.err


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("{f[1] -> num/(den (x+1)) + I^2}", "{f[1] -> num/den/(x+1) - 1}"),
        ("f[1] gamma (1 - x)", "f[1]*gamma*(1-x)"),
        ("f[1] zeta(1 - zeta)", "f[1]*zeta*(1-zeta)"),
        ("den(x)^2*den(p + k, m)", "den(p+k,m)/x^2"),
    ],
)
def test_variables_may_be_named_like_functions(cli, tmp_path, text, meaning):
    assert cli("check", saved(tmp_path, "a", text), saved(tmp_path, "b", meaning)).status == 0


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("1/x\n-1/y", "continues the line before"),
        ("num[1]*den[2]", "rename them if they mean something else"),
        ("F[a]**F[b]", "NonCommutativeMultiply"),
        ("f[1]/m(x y)", "m(...) is read as a function call"),
        ("id f(1) = prf(1,x^2+x);", "is read as the PolyRatFun a/b"),
    ],
)
def test_a_doubtful_reading_is_announced(text, notice):
    with collecting_notices() as notices:
        next(text_document(text).entries()).parse()
    assert notice in " ".join(notices)


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("n*den", "n * den", 0),
        ("n+1", "n+2", 1),
        ("h = y", "h = x", 1),
        ("x, y", "y, x", 1),
        ("id g(n?) = n*den(n+1);\n", "", 1),
    ],
)
def test_check_compares_copied_statements_as_text(cli, tmp_path, old, new, status):
    files = saved(tmp_path, "a", WILDCARDS), saved(tmp_path, "b", WILDCARDS.replace(old, new))
    assert [cli("check", *files).status, cli("check", *files[::-1]).status] == [status] * 2


@pytest.mark.parametrize("to", ["mathematica", "maple", "json", "latex"])
def test_a_conversion_never_drops_a_copied_statement(cli, tmp_path, to):
    run = cli("apart", saved(tmp_path, "in", WILDCARDS), "--to", to)
    assert (run.status, run.out) == (2, "")
    assert "id g(n?)" in run.err


def test_a_function_with_an_underscore_converts_to_form(cli, tmp_path):
    source = saved(tmp_path, "in", "my_f(1)/(x*(x+1))")
    run = cli("apart", source, "--to", "form")
    assert "[my_f](1)" in run.out
    assert cli("check", source, saved(tmp_path, "out", run.out)).status == 0


@pytest.mark.parametrize(
    ("call", "to", "expected"),
    [
        ("Log[1-4x(1-x)(y-1)]", "mathematica", "Log[1-4*x*(1-x)*(y-1)]"),
        ("Log[1-4x(1-x)(y-1)]", "form", "Log(1-4*x*(1-x)*(y-1))"),
        (r'G["2L",s12b,2\[Mu]2,f[1]x]', "form", "G([2L],s12b,2*Mu2,f(1)*x)"),
    ],
)
def test_implicit_products_in_calls_convert(cli, tmp_path, call, to, expected):
    source = saved(tmp_path, "in", call)
    run = cli("apart", source, "--to", to)
    assert expected in run.out
    assert cli("check", source, saved(tmp_path, "out", run.out)).status == 0


def test_an_indented_form_fragment_reads_back_abbreviated(cli, tmp_path):
    source = saved(tmp_path, "in", "\n       + den(x)*den(x+1)")
    run = cli("apart", source, "--abbreviate")
    assert cli("check", source, saved(tmp_path, "out", run.out)).status == 0


def test_a_symbol_with_an_operator_in_its_name_is_bracketed():
    value = sympy.Symbol("a") / sympy.Symbol("x+y")
    assert str(apart(value)) == "a/(x+y)"
    assert apart(value).to_sympy() == value


@pytest.mark.parametrize("name", SAMPLES)
def test_latex_is_well_formed(cli, tmp_path, name):
    """Needs no TeX: every group closes in order, and no line breaks inside one."""
    text = cli("apart", saved(tmp_path, name), "--to", "latex", "--abbreviate").out
    closing = {"{": "}", r"\left": r"\right", r"\begin": r"\end"}
    expected = []
    assert r"\begin{align*}" in text
    for token in re.findall(r"\\[a-zA-Z]+|\\.|[{}&]", text):
        if token in closing:
            expected.append(closing[token])
        elif token in closing.values():
            assert expected.pop() == token
        elif token in ("&", r"\\"):
            assert expected == [r"\end"]
    assert not expected


def test_a_plain_expression_loads_no_other_format():
    script = (
        "import sys; from casbridge.cli.main import main;"
        " main(['apart', '-e', '1/(x*(x+y))']); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    loaded = {name.rpartition(".")[2] for name in run.stdout.split() if "casbridge" in name}
    assert "parser" in loaded
    assert not loaded & {"fire", "form_files", "json_table", "latex", "pfd", "reduze", "spelling"}
