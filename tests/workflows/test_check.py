import pytest
from table_samples import FIRE, KIRA_FORM, KIRA_MATHEMATICA, MATRIX, saved

from support import EXAMPLES, real_input, run_process


@pytest.fixture
def check(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda a, b: cli("check", saved(tmp_path, "a", a).name, saved(tmp_path, "b", b).name)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (KIRA_MATHEMATICA, KIRA_FORM),
        (KIRA_MATHEMATICA, "\n\n".join(KIRA_FORM.split("\n\n")[::-1])),
        (FIRE, KIRA_FORM.replace("box(", "G(5,")),
        (MATRIX, f"m = {MATRIX};"),
        ("rules = {f[1] -> x};", "id f(1) = x;"),
        ("{b -> 2, a -> 1}", "a = 1; b = 2;"),
        ("a = {x, y};", "id a(2) = y;\nid a(1) = x;"),
        ("x\ny", "{x, y}"),
        ("{f[1] -> g[1]*(x) + g[1]*(y)}", "{f[1] -> (x+y) g[1]}"),
        ("I^3*Log[1-x]*Sqrt[y]", "L F = -i_*ln_( - x + 1)*sqrt_(y);"),
        (r"\[Epsilon]", "ϵ"),
        ("(1-x)^(2*eps+1)", "(-x+1)^(1+eps+eps)"),
        ("(x+y+z)^100000*(x-y)^2", "(x+y+z)^100000*(x^2-2*x*y+y^2)"),
    ],
)
def test_equal(check, first, second):
    for run in (check(first, second), check(second, first)):
        assert (run.status, run.out[:6]) == (0, "equal:")


@pytest.mark.parametrize(
    ("first", "second", "line"),
    [
        (MATRIX, MATRIX.replace(" 0,", " 1/10^99,"), "entry[2,2]: differs (a:1:62 and b:1:62)"),
        (
            KIRA_MATHEMATICA,
            KIRA_FORM.replace("d-4", "d-5"),
            "box[1,2,-1]: differs in the coefficient of box[0,1,0] (a:3:16 and b:2:16)",
        ),
        (KIRA_MATHEMATICA, KIRA_FORM.split("\n\n")[0], "box[0,0,1]: only in a"),
        ("{x}", "{x, 0}", "entry[2]: only in b"),
        ("{{x}, {y}}", "{{x, y}}", "entry[2,1]: only in a"),
        ("a = x;", "b = x;", "a: only in a"),
        ("{f[1] -> x, f[1] -> y}", "{f[1] -> x}", "f[1]: only in a"),
        ('{a -> "x"}', '{a -> "y"}', "a: differs"),
        ("G[{1},{2,3}]", "G[{1,2},{3}]", "entry[1]: differs"),
        ("x^y", "y^x", "entry[1]: differs"),
        ("I^2", "L F = I^2;", "entry[1]: differs"),
        ("x", f"x + {2**61 - 1}", "entry[1]: differs"),
    ],
)
def test_differences_are_named(check, first, second, line):
    status, out, _ = check(first, second)
    assert status == 1
    assert f"\n{line}" in f"\n{out}"
    assert out.splitlines()[-1].startswith("different: ")


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("{x, y+}", "{x, y}", "a:1:7: expected"),
        ("x", "1/(x-x)", "b:1:1: division by zero"),
        ("G[{1},{2,3}] - G[{1,2},{3}]", "L F = 0;", "cannot be told apart"),
    ],
)
def test_what_cannot_be_compared_is_status_2(check, first, second, message):
    status, _, err = check(first, second)
    assert status == 2
    assert message in err


@pytest.mark.slow
def test_workers_share_their_points(tmp_path):
    rules = [f"f[{n}] -> (x+I)^2/(y+{n}) + g[{n}]" for n in range(3000)]
    first = saved(tmp_path, "a", "{" + ",".join(rules) + "}")
    rules[2000] += "+1"
    second = saved(tmp_path, "b", "{" + ",".join(rules[::-1]) + "}")
    status, out, _ = run_process("check", first, second, "--jobs", 2)
    assert (status, out[:16], out.count("\n")) == (1, "f[2000]: differs", 2)


def test_the_published_decomposition_of_c107(cli):
    assert cli("check", EXAMPLES / "c107.m", EXAMPLES / "c107-decomposed.m").status == 0


@pytest.mark.slow
def test_one_digit_in_a_megabyte(check):
    text = real_input("tables/coeff_prop_4l").read_text()
    assert check(text, text.replace("^", "**")).status == 0
    assert check(text, text.replace("831979165027663872", "831979165027663873")).status == 1
