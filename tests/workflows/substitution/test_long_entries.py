"""Cutting an entry's text must give what parsing it whole gives."""

import pytest

from casbridge.workflows.substitution import shares, splitting

RULES = ['{z[1,0] -> 0, GLI["z",{2,-1}] -> 0, f[1,1] -> 1/x, a[1,1] -> 2}']


@pytest.fixture
def cut(monkeypatch):
    def start():
        monkeypatch.setattr(shares, "LONG_ENTRY_CHARACTERS", 0)
        monkeypatch.setattr(splitting, "PART_CHARACTERS", 12)

    return start


@pytest.mark.parametrize(
    "text",
    [
        "x*z[1,0] - y*f[1,1] + z[1,0]/y - a[1,1] + 3",
        'y - (x*GLI["z", {2, -1}])/(1+y) - (y*f[1,1])/x',
        "y - (x+z[1,0])/y + (x*z[1,0]+1)/y + x*z[1,0]^2",
        "y*f[1,1] + x^-2*a[1,1] + x*-f[1,1] + 2*^-1*y",
        "y*f[1,1] - -a[1,1] + x*+y",
        "f[1,1]*y + x^z[1,0] + g[x*z[1,0]]",
        "y*f[1,1] (* - ) x*z[1,0] *) + a[1,1]",
        "y*f(1,1) + 2e-1*a(1,1) + z(1,0)",
        "y*f[1,1] + x y a[1,1] + y(1+x)",
        "Local F = f(1,1)*den(x+y) - z(1,0)*den(x) + a(1,1);",
        "Local F = + f(1,1)*(y) + z(1,0)*(x) + a(1,1)*(1);",
        "y*f[1,1] + -x*a[1,1] + (1+-x)*z[1,0]",
        "y*f(1,1)**2 + x**z(1,0) - x**2*z(1,0) + x**-1*a(1,1)",
        "z[1,0]*x",
    ],
)
def test_the_value_is_the_same(substitute, cut, cli, tmp_path, text):
    assert substitute(text, "-o", tmp_path / "whole", rules=RULES).status == 0
    cut()
    assert substitute(text, "-o", tmp_path / "cut", rules=RULES).status == 0
    assert cli("check", tmp_path / "whole", tmp_path / "cut").status == 0
    assert "z" not in (tmp_path / "cut").read_text()


@pytest.mark.parametrize(
    "term", ["x/z[1,0]", "1/(x*z[1,0])", "(x*z[1,0])^-1", "x*z[1,0]^-1", "x*z[1,0]**-1"]
)
def test_a_vanishing_denominator_is_not_dropped(substitute, cut, term):
    cut()
    assert "z[1,0] becomes zero" in substitute(f"y + {term}", rules=RULES).err


def test_a_dropped_term_is_not_parsed_and_a_mistake_is_found_in_its_place(substitute, cut):
    cut()
    assert substitute("y + z[1,0]*(1/)", rules=RULES).out.strip() == "y"
    assert "input:2:12:" in substitute("y*f[1,1] +\n a[1,1]*(1/)", rules=RULES).err
