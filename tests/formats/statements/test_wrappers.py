"""Fractions inside wrappers are decomposed, and the rest keeps its meaning."""

import re

import pytest
from table_samples import saved

import casbridge
from casbridge.formats.extensions import EXTENSIONS

from mathics_judge import evaluate_in_mathics

FRACTION, DECOMPOSED = "1/(x*(1+x))", "1/x - 1/(x+1)"
# Each F is decomposed, and each K must stay as it is.
MATHEMATICA = [
    "Last[{{1}, {f[1] -> F}}]",
    "m = ep*{{F, 0}, {0, 1/x}};",
    "{f[1] -> x*SeriesData[ep, 0, {F}, -2, 1, 1]}",
    "ok = x>0 && F <= 2;",
    "{F, 2} // MatrixForm",
    "Piecewise[{{F, x>0}}, 0]",
    "Transpose[{{F}}].{y}",
    "{f[1] -> F /. f[n_] :> g[n]}",
    "{b == F && c}",
    "{f[n_] :> F /; n > 0}",
    "{u, v} = {F, 2}",
    "a = 1; a += F",
    "{f[1] \\[Rule] F, f[2] \\[RuleDelayed] F, g \\[Equal] F}",
    '<|"a" -> 2*{F}|>',
    "{a -> K // g}",
    "{a -> K &}",
    "K /. 1/x -> y",
    "Numerator[K]",
    "g @@ {K, 1}",
    "f[x_] := Module[{t}, t = K; t]",
]


def filled(template, decomposed):
    texts = {"F": decomposed, "K": FRACTION, "D": DECOMPOSED}
    return re.sub(r"\b[FKD]\b", lambda mark: texts[mark[0]], template)


@pytest.mark.parametrize("template", MATHEMATICA)
def test_only_the_fractions_change(cli, tmp_path, caplog, template):
    source = saved(tmp_path, "in.m", filled(template, FRACTION))
    run = cli("apart", source)
    assert run.out == filled(template, DECOMPOSED) + "\n"
    assert ("1 fraction left alone" in caplog.text) == ("K" in template)
    assert cli("check", source, saved(tmp_path, "out.m", run.out)).status == 0


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("a = Together[F];", "a = D;"),
        ("{F} // Simplify", "{D}"),
        ("{1, y}/x/(1+x)", "(D)*{1, y}"),
        ("2 SeriesData[e, 0, {F}, 0, 1, 1] Gamma[e]", "2*Gamma[e]*SeriesData[e, 0, {D}, 0, 1, 1]"),
        ("{y} - F", "{y} - (D)"),
    ],
)
def test_a_new_sum_gets_the_brackets_that_it_needs(cli, text, result):
    run = cli("apart", "-e", text.replace("F", FRACTION), "--from", "mathematica")
    assert run.out == filled(result, "") + "\n"


@pytest.mark.parametrize(
    ("wrapped", "plain"),
    [
        ("m = ep {{x, 0}, {1, y - 1}};", "m = {{ep x, 0}, {ep, ep y - ep}};"),
        ("-{1, 2}/x + y - {x, -1}/(x+1)", "{-1/x + y - x/(x+1), -2/x + y + 1/(x+1)}"),
        ("Last[{{1}, {f[1] -> x}}]", "{f[1] -> x}"),
        ("MatrixForm[2 (First[{{x}, 1}])]", "{2 x}"),
        ("M := Matrix(2, 2, {(1, 2) = x}):", "M = {{0, x}, {0, 0}};"),
        ("V := ep*Vector[row]([x, y]);", "V = {ep x, ep y};"),
    ],
)
def test_a_wrapper_that_can_be_worked_out_converts_and_compares(cli, tmp_path, wrapped, plain):
    source, expected = (
        saved(tmp_path, "in.mpl" if ":=" in wrapped else "in.m", wrapped),
        saved(tmp_path, "plain.m", plain),
    )
    assert cli("check", source, expected).status == 0
    for to in "json", "form", "maple":
        result = tmp_path / f"out{EXTENSIONS[to][0]}"
        assert cli("apart", source, "--to", to, "-o", result).status == 0
        assert cli("check", result, expected).status == 0
    assert casbridge.read(source).keys() == casbridge.read(expected).keys()


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("ep {x}", "2 {x}"),
        ("First[{x, y}]", "Last[{x, y}]"),
        ("Inverse[{{x}}]", "Transpose[{{x}}]"),
        ("a = x > y", "a = x < y"),
        ("a = x /. r; b = y /. r", "a = y /. r; b = x /. r"),
        ("a += x", "a -= x"),
    ],
)
def test_check_sees_a_difference_in_a_wrapper(cli, tmp_path, first, second):
    files = saved(tmp_path, "a.m", first), saved(tmp_path, "b.m", second)
    assert cli("check", *files).status == 1


@pytest.mark.parametrize("text", ["Inverse[{{x}}]", "a = x /. r", "Do[a = i, {i, 2}]", "a += x"])
def test_what_cannot_be_converted_is_refused_and_not_dropped(cli, tmp_path, text):
    source = saved(tmp_path, "in.m", f"b = 1/x;\n{text}\n")
    for command in ["convert", "--to", "form"], ["codegen", "--language", "c"]:
        run = cli(command[0], source, *command[1:])
        assert (run.status, run.out) == (2, "")
        assert "in.m:2:" in run.err
    assert text in cli("convert", source, "--to", "mathematica").out


def test_a_large_file_may_end_in_an_operator(cli, tmp_path):
    source = saved(tmp_path, "in.m", "{x," + " " * (1 << 21) + "y}/2")
    assert cli("check", source, saved(tmp_path, "plain.m", "{x/2, y/2}")).status == 0


@pytest.mark.slow
def test_mathics_agrees(cli, tmp_path):
    commands = []
    for number, template in enumerate(MATHEMATICA):
        source = saved(tmp_path, f"{number}.m", filled(template, FRACTION).rstrip(";"))
        cli("apart", source, "-o", tmp_path / f"{number}-apart.m")
        commands += [f'Get["{number}{end}.m"] /. x -> 3' for end in ("", "-apart")]
    results = evaluate_in_mathics(*commands, folder=tmp_path)
    # A delayed right side shows its form.
    pairs = [
        pair for pair in zip(results[0::2], results[1::2], strict=True) if "\u29f4" not in pair[0]
    ]
    assert len(pairs) > 15
    assert [(old, new) for old, new in pairs if old != new or "$Failed" in old] == []


@pytest.mark.parametrize("text", ["{G[1] :> 1/y}*", "x - *SeriesData[e, 0, {1/x}, 1]"])
def test_a_missing_factor_is_refused(cli, text):
    assert "a factor is missing" in cli("apart", "-e", text).err


@pytest.mark.parametrize("text", ["{1/x/(x+1) == 0}", "2 (1/x/(x+1) /. rules)", "f @ (1/x)"])
def test_a_fraction_outside_all_entries_is_counted(cli, tmp_path, caplog, text):
    assert cli("apart", saved(tmp_path, "in.m", text)).status == 0
    assert "1 fraction left alone" in caplog.text
