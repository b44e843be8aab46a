"""Where statements end in Mathematica, Maple and plain text."""

import pytest
from table_samples import saved

from casbridge.formats.reading import text_document


def entries(text, syntax):
    found = text_document(text, syntax).entries()
    return [(entry.label, "".join(entry.text.split())) for entry in found]


@pytest.mark.parametrize(
    ("syntax", "text", "expected"),
    [
        ("mathematica", "a = x\n-1/x", [("a", "x"), ("", "-1/x")]),
        ("mathematica", "a = x -\n1/x", [("a", "x-1/x")]),
        ("mathematica", "a = (x\n-1)\n(y)", [("a", "(x-1)"), ("", "(y)")]),
        ("mathematica", "a = x \\\n-1", [("a", "x\\-1")]),
        ("mathematica", "a = x \\[Times]\ny", [("a", "x\\[Times]y")]),
        ("mathematica", "a = n! (* ; *)\nb = f'\n+c", [("a", "n!"), ("b", "f'"), ("", "+c")]),
        ("mathematica", "{x}\n-y", [("", "x"), ("", "-y")]),
        ("mathematica", "f[1] ->\n + x\n + y", [("f[1]", "+x+y")]),
        ("plain", "a = x\n-1/x", [("a", "x-1/x")]),
        ("plain", "x # one\ny", [("", "x"), ("", "y")]),
        ("maple", "a := ln\n(z)\n-1: b := 2;", [("a", "ln(z)-1"), ("b", "2")]),
        ("maple", "a := `x;y`: # b := 2;\n", [("a", "`x;y`")]),
        ("maple", "L := [\n# one, ]\nx, # two\ny];", [("", "x"), ("", "y")]),
        ("maple", "f := proc(x) if x then a := 1; fi; end proc; b := 2;", [("b", "2")]),
        ("maple", "for i to 2 do a := 1; end do: with(plots): b := 2;", [("b", "2")]),
    ],
)
def test_each_language_ends_statements_in_its_own_way(syntax, text, expected):
    assert entries(text, syntax) == expected


def test_a_line_that_starts_with_a_sign_is_pointed_out(cli, tmp_path, caplog):
    run = cli("apart", saved(tmp_path, "sign.m", "a = 1/(x*(x+1))\n-1/x\n"))
    assert run.out == "a = 1/x - 1/(x+1)\n(-1/x)\n"
    assert "is a new statement" in caplog.text


@pytest.mark.parametrize(
    "template",
    [
        "L := [\n# comment\nF];",
        "M := Matrix(2, 2, {(1, 1) = F, (1, 2) = 0});",
        "restart;\nh := x -> F:\nA := <<F,0>|<0,1>>;",
        "T := table([(1) = F]);",
    ],
)
def test_maple_keeps_its_layout(cli, tmp_path, template):
    source = saved(tmp_path, "in.mpl", template.replace("F", "1/x/(1+x)"))
    assert cli("apart", source).out == template.replace("F", "1/x - 1/(x+1)") + "\n"


def test_maple_assigns_its_abbreviations(cli, tmp_path):
    source = saved(tmp_path, "in.mpl", "a := 1/x/(1+x);")
    out = cli("apart", source, "--abbreviate").out
    assert out == "q1 := 1/x:\nq2 := 1/(x+1):\na := q1 - q2;\n"
    assert cli("check", source, saved(tmp_path, "out.mpl", out)).status == 0


def test_a_table_goes_to_maple_and_back(cli, tmp_path):
    source = saved(tmp_path, "in.m", "r = {f[1] -> + g[1]*(Log[x])};\n{{1/x}}")
    out = cli("convert", source, "--to", "maple").out
    assert out == "r := [f(1) = g(1)*(ln(x))]:\n[[1/x]];\n"
    back = cli("convert", saved(tmp_path, "out.mpl", out), "--to", "mathematica").out
    assert back == "r = {f[1] -> g[1]*Log[x]};\n{{1/x}}\n"


@pytest.mark.parametrize("command", ["apart", "shrink", "convert"])
def test_an_approximate_number_keeps_its_digits(cli, command):
    number = "0.1234567890123456789012345`25."
    assert cli(command, "-e", f"{{{number}, x+x+x}}").out.startswith(f"{{{number},")
