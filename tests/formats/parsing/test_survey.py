import pytest

from casbridge import InputError
from casbridge.formats.parsing.source import detect_syntax
from casbridge.formats.parsing.survey import surveyed
from casbridge.formats.parsing.text_source import BLOCK, FileSource


def dialect(tmp_path, name, text, *choice):
    (tmp_path / name).write_text(text)
    return surveyed(FileSource(str(tmp_path / name)), *choice).syntax.value


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("in.m", "{1/((2e-1)(e+1))}", "mathematica"),
        ("in.m", "{1/((1e-1)(e+1))}", "mathematica"),
        ("in.m", "{f[(i_)?Positive] -> 1/(y (1+x))}", "mathematica"),
        ("in", "{f[i_] :> i_ num (1+x)}", "mathematica"),
        ("in.txt", "{f[1] -> 1/(zeta(1-x))}", "mathematica"),
        ("in.m", "a = log(1-x)/x;", "plain"),
        ("in.m", "a = x**2/y;", "plain"),
        ("in.m", "den(x)*den(x+1)", "form"),
        ("in.m", "(* den(x) *) 1/x", "mathematica"),
        ("in.txt", "x*rat(1,x)", "form"),
        ("in.txt", "x*rat(1+x) + garden(x)", "plain"),
        ("in.h", "y(x+y)", "form"),
        ("in.MPL", "a = G[1]*y(x+y);", "maple"),
        ("in", "a := zeta[3]*G(1-x):", "maple"),
        ("in", "a := 2 x (1 + x);", "plain"),
        ("in.wl", "a := G[1]/x;", "mathematica"),
        ("in.txt", "1/(x*(x+1))", "plain"),
    ],
)
def test_content_and_extension_decide(tmp_path, name, text, expected):
    assert dialect(tmp_path, name, text) == expected


def test_the_whole_file_counts(tmp_path):
    filler = "x+" * BLOCK
    assert dialect(tmp_path, "in", f"{filler}den(x)") == "form"
    assert dialect(tmp_path, "in", f"{filler}\\[Epsilon]") == "mathematica"
    assert dialect(tmp_path, "in", f"(* {filler} den(x) *) x") == "mathematica"


@pytest.mark.parametrize(
    "text", ["G[1]*log(1-x)", "f[1]*x**2", "{f[1] -> 1e-3*x}", "f[1]*g(x)", "a := y(x+y);"]
)
def test_typed_text_that_mixes_dialects_is_plain(text):
    assert detect_syntax(text).value == "plain"


def test_the_user_has_the_last_word(cli, tmp_path):
    assert dialect(tmp_path, "in.m", "{f[1] -> y(x+y)}", "maple") == "maple"
    with pytest.raises(InputError, match="choose from"):
        dialect(tmp_path, "in.m", "x", "matlab")
    assert cli("apart", "-e", "2e-1", "--from", "mathematica").out == "2*e-1\n"
    assert "x+1" in cli("apart", "-e", "f(1,x^2+x)", "--polyratfun", "f").out
