"""Generated evaluators are compiled and run, and compared with exact values."""

import random
import re
import runpy
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from table_samples import saved

from casbridge import Table

from support import EXAMPLES, LINEAR_FACTORS, random_fraction

DRIVER = r"""
#include "generated.c"
#include <complex.h>
#include <stdio.h>
int main(int count, char **words)
{
    number *x = malloc(count * sizeof *x), *out = malloc(casbridge_result_count * sizeof *out);
    if (count != 2 * casbridge_variable_count + 1) return 1;
    for (int i = 0; i < casbridge_variable_count; i++) {
        x[i] = strtold(words[2 * i + 1], NULL) + strtold(words[2 * i + 2], NULL) * I;
        printf("%s\n", casbridge_variables[i]);
    }
    if (casbridge_evaluate(x, out)) return 1;
    for (int j = 0; j < casbridge_result_count; j++)
        printf("%s\n%.30Le\n%.30Le\n", casbridge_results[j], creall(out[j]), cimagl(out[j]));
    return 0;
}
"""
STRICT = ["-std=c99", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror"]
POINT = {"x": Fraction(3, 8), "y": Fraction(-19, 16), "z": Fraction(45, 32)}


def exact(text, point):
    names = {"Fraction": Fraction, **point}
    code = re.sub(r"(?<![\w^])\d+", r"Fraction(\g<0>)", " ".join(text.split()))
    return eval(code.replace("^", "**"), names)


def run_c(folder, arguments):
    saved(folder, "main.c", DRIVER)
    subprocess.run(["cc", *STRICT, "main.c", "-o", "main"], cwd=folder, check=True, timeout=200)
    words = [repr(part) for x in map(complex, arguments) for part in (x.real, x.imag)]
    lines = subprocess.check_output([folder / "main", *words], text=True).splitlines()
    rest = lines[len(arguments) :]
    numbers = zip(map(Fraction, rest[1::3]), map(Fraction, rest[2::3]), strict=True)
    return lines[: len(arguments)], dict(zip(rest[::3], numbers, strict=True))


def run_python(folder, arguments):
    module = runpy.run_path(folder / "generated.py")
    out = module["evaluate"](*(x if isinstance(x, complex) else float(x) for x in arguments))
    numbers = [tuple(Fraction(*part.as_integer_ratio()) for part in (x.real, x.imag)) for x in out]
    return list(module["VARIABLES"]), dict(zip(module["RESULTS"], numbers, strict=True))


@pytest.fixture(params=["c", "python"])
def evaluate(request, cli, tmp_path):
    """The names of the variables, and each result's real and imaginary part by its name."""

    def run(text, arguments, *options):
        is_c = request.param == "c"
        output = tmp_path / ("generated.c" if is_c else "generated.py")
        source = saved(tmp_path, "in", text)
        done = cli("codegen", source, "--language", request.param, "-o", output, *options)
        assert done.status == 0, done.err
        return (run_c if is_c else run_python)(tmp_path, list(arguments))

    return run


def assert_close(results, expected, tolerance=1e-13):
    for (real, imaginary), wanted in zip(results.values(), expected, strict=True):
        assert abs(real - wanted) + abs(imaginary) <= Fraction(tolerance) * abs(wanted)


@pytest.mark.parametrize("form", [None, [], ["--abbreviate"], ["--abbreviate", "--to", "form"]])
def test_raw_decomposed_and_abbreviated_input(cli, evaluate, form):
    rng = random.Random(1)
    entries = [random_fraction(rng, LINEAR_FACTORS, 3) for _ in range(6)] + ["0", "-2/3"]
    text = "{" + ",".join(entries) + "}"
    text = text if form is None else cli("apart", "-e", text, *form).out
    variables, results = evaluate(text, POINT.values())
    assert variables == ["x", "y", "z"]
    assert_close(results, [exact(entry, POINT) for entry in entries], 1e-10)


def test_long_double_is_more_accurate(evaluate):
    text = "(x^2/3+y/7)/(x-z)^3+1/10"
    _, results = evaluate(text, POINT.values(), "--type", "long-double")
    assert_close(results, [exact(text, POINT)], 20 * float(np.finfo(np.longdouble).eps))


@pytest.mark.parametrize("options", [[], ["--type", "long-complex"]])
def test_complex_numbers(evaluate, options):
    _, results = evaluate("(x+I)^2/(x-2*I)", [1 + 3j], *options)
    assert complex(*results["entry[1]"]) == pytest.approx((1 + 4j) ** 2 / (1 + 1j), rel=1e-14)


def test_pi_and_roots_of_numbers_are_evaluated(evaluate):
    text = "{Pi^2*x + x^2 + 1, 7^(1/2)/(x+(2/3)^(-1/3)), Sqrt[-3]*Sqrt[x]}"
    variables, results = evaluate(text, [5, 2])
    expected = [2 * np.pi**2 + 5, 7**0.5 / (2 + 1.5 ** (1 / 3)), 5j * 3**0.5]
    assert variables == ["Sqrt[x]", "x"]
    assert [complex(*parts) for parts in results.values()] == pytest.approx(expected, rel=1e-14)


def test_each_coefficient_of_a_table_is_a_result(evaluate):
    text = "{f[2] -> + f[1]*(1/s) + f[0]*(d), f[3] -> + 0}"
    _, results = evaluate(text, [4, 9, 5], "--variables", "s,unused,d")
    assert results == {"f[2]: f[1]": (0.25, 0), "f[2]: f[0]": (5, 0), "f[3]": (0, 0)}


def test_names_stay_text(evaluate):
    names = ["int", "lambda", "w", "np", "out", "ϵ", r"\[Mu]", "G[1,0]", r'f["*/ ??/ \" %s {{x}}"]']
    text = '{"*/\'" -> ' + " + ".join(f"{n}*{name}" for n, name in enumerate(names, 1)) + "}"
    arguments = [10**n for n in range(len(names))]
    variables, results = evaluate(text, arguments, "--variables", ",".join(names))
    assert (variables, results) == (names, {'"*/\'"': (987654321, 0)})


@pytest.mark.parametrize(
    "text",
    [
        f"({7**900}*x^2+{5**1090}*y*z)/({3**1600}*x-{11**730})",
        f"({10**400}*x+{10**399}*y)^3/({10**600}*z+{3 * 10**600})^2",
        f"{2**64 + 1}*x + y/{2**70} + z^300*x^100",
    ],
    ids=["fraction", "powers", "words"],
)
def test_huge_integers(evaluate, text):
    assert_close(evaluate(text, POINT.values())[1], [exact(text, POINT)])


def test_deep_nesting(evaluate):
    expected = Fraction(1)
    for _ in range(2000):
        expected = 1 + POINT["x"] * expected
    assert_close(evaluate("1+x*(" * 2000 + "1" + ")" * 2000, [POINT["x"]])[1], [expected])


@pytest.mark.slow
def test_a_long_sum_does_not_drift(evaluate):
    """Added one by one, these terms would be wrong in the 13th digit."""
    text = "+".join(f"1/10*x^{i}*y^{j}" for i in range(200) for j in range(200))
    assert_close(evaluate(text, [1, 1])[1], [4000], 1e-15)


@pytest.mark.slow
def test_many_fractions_and_a_workspace_too_large_for_the_stack(evaluate):
    text = "+".join(f"1/((x+{n})*(x+{n + 1}))" for n in range(1, 3000))
    assert_close(evaluate(text, [1])[1], [Fraction(1, 2) - Fraction(1, 3001)])


def test_inverses_and_powers_are_computed_once(cli):
    text = "{1/(x-y)^2 + y^4/x, 1/(2*y-2*x)^2/x + y^4}"
    code = cli("codegen", "-e", text, "--language", "c").out
    assert (code.count("= 1 / "), len(re.findall(r"= (w\[\d+\])\*\1;", code))) == (2, 3)


def test_numpy_broadcasts_and_takes_names(cli, tmp_path):
    cli("codegen", "-e", "{1/x + G[1], 2}", "--language", "python", "-o", tmp_path / "f.py")
    evaluate = runpy.run_path(tmp_path / "f.py")["evaluate"]
    out = evaluate(x=[1, 2j], **{"G[1]": [[0], [1]]})
    assert out.tolist() == [[[1, -0.5j], [2, 1 - 0.5j]], [[2, 2], [2, 2]]]
    with pytest.raises(TypeError, match="one value for each"):
        evaluate(1, y=2)


def test_c107_before_and_after(evaluate):
    arguments = [Fraction(n, 16) for n in (3, 23, 57, -35, 101, 11)]
    for name in ("c107.m", "c107-decomposed.m"):
        text = (EXAMPLES / name).read_text()
        variables, results = evaluate(text, arguments)
        assert_close(results, [exact(text, dict(zip(variables, arguments, strict=True)))], 1e-10)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("I*x", ["--type", "double"], "imaginary unit"),
        ("x*y", ["--variables", "x"], "--variables lacks y"),
        ("x", ["--variables", "x,x"], "distinct names"),
        ("x", ["--prefix", "a(){}"], "--prefix takes"),
        ("10^400*x", [], "10^400 is out of range; --type quad"),
        ("{1, 1/(x-x)}", [], ":1:5: division by zero"),
        ("{}", [], "nothing to evaluate"),
        ("x", ["--type", "ball"], "needs --language python"),
        ("id f(1) = 1/x;\nid g(n?) = n/x;", [], "'id g(n?) =' has a meaning only in"),
    ],
)
def test_refusals(cli, text, options, message):
    status, out, err = cli("codegen", "-e", text, "--language", "c", *options)
    assert (status, out) == (2, "")
    assert message in err


def test_a_comment_after_a_statement_hides_no_result():
    table = Table("Symbol x;\nLocal F = 1/x; * the first\nLocal G = 2/x;\n")
    assert table.codegen().results == ("F", "G")


def test_a_string_is_left_out_with_a_notice(caplog):
    assert Table('{"name" -> "box", a -> 1/x}').codegen().results == ("a",)
    assert 'give no result: 1, first "name"' in caplog.text
