"""Fractions go back into the PolyRatFun, so that FORM finds the difference to be zero."""

import random

import pytest
from form_programs import printed
from table_samples import saved

FACTORS = ["ep", "ep+1", "2*ep-1", "ep+x", "x", "x^2+ep+1"]


def random_table(rng, name):
    def fraction():
        above = "*".join(f"({rng.choice(FACTORS)}+{rng.randint(0, 3)})" for _ in range(2))
        return f"{name}({above},{'*'.join(f'({f})' for f in rng.choices(FACTORS, k=3))})"

    shared = [fraction() for _ in range(3)]

    def term():
        outside = rng.choice(["", "s*", "s^-1*", "(s+2)*", "1/3*"])
        return f"m({rng.randint(1, 2)})*{outside}{rng.choice([*shared, f'{name}(2,1)'])}"

    return "".join(f"id f({n}) = {' - '.join(term() for _ in range(4))};\n" for n in range(8))


@pytest.mark.parametrize(
    "command",
    [
        ["apart"],
        ["apart", "--abbreviate"],
        ["apart", "--var", "ep"],
        ["apart", "--to", "form"],
        ["shrink", "--to", "form"],
        ["convert", "--to", "form"],
    ],
)
@pytest.mark.parametrize("name", ["rat", "prf"])
def test_form_finds_no_difference(cli, tmp_path, name, command):
    source = saved(tmp_path, "in.h", random_table(random.Random(f"{name} {command}"), name))
    assert cli(command[0], source, *command[1:], "-o", tmp_path / "out.h").status == 0
    assert cli("check", source, tmp_path / "out.h").status == 0
    program = f"""Symbols ep, x, s; CFunctions {name}, f, g, m, den;
PolyRatFun {name};
Local F = <f(0)*m(10)>+...+<f(7)*m(17)> - <g(0)*m(10)>-...-<g(7)*m(17)>;
#include in.h
id g(x?) = f(x);
#include out.h
id den(s) = 1/s;
"""
    assert printed(tmp_path, program) == {"F": "0"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("PolyRatFun acc;\nid f(1) = acc(1,x^2+x) + m(1);", []),
        ("Local F = acc(1,x^2+x) + m(1);\n.sort\npolyratfun acc, inv;", []),
        ("PolyRatFun acc, inv;\nid f(1) = inv(x^2+x,1) + m(1);", []),
        ("id f(1) = acc(1,x^2+x) + m(1);", ["--polyratfun", "acc"]),
    ],
)
def test_any_name_can_be_declared(cli, tmp_path, caplog, text, options):
    out = cli("apart", saved(tmp_path, "in.h", text), *options).out
    assert "acc(1,x)-acc(1,x+1)" in out
    assert "is read as the PolyRatFun" not in caplog.text


@pytest.mark.parametrize(
    ("right", "is_taken"),
    [
        ("m(1)*acc(1,x^2+x) + m(2)*(acc(x,2) - s*acc(1,1))", True),
        ("m(1)*acc(1,x^2+x) + m(2)", False),
        ("x*acc(1,x^2+x)", False),
        ("acc(1,m(x))", False),
        ("acc(x,y)", False),
        ("G(0,1-x)*s", False),
        ("prop(p+k,m)/(s+1)", False),
    ],
)
def test_an_undeclared_one_must_multiply_every_term(cli, tmp_path, caplog, right, is_taken):
    assert cli("apart", saved(tmp_path, "in.h", f"id f(1) = {right};")).status == 0
    assert ("is read as the PolyRatFun" in caplog.text) == is_taken


@pytest.mark.parametrize("command", ["apart", "shrink", "convert"])
def test_another_format_can_be_written_with_one(cli, tmp_path, command):
    source = saved(tmp_path, "in.m", r"{f[1] -> + m[1]*(I Log[s]/(\[Mu] (\[Mu]+s)))}")
    run = cli(command, source, "--to", "form", "--polyratfun", "prf", "-o", tmp_path / "out.h")
    assert run.status == 0, run.err
    program = """Symbols Mu, s; CFunctions prf, f, m, Log;
PolyRatFun prf;
Local F = f(1)*prf(Mu^2+Mu*s,1);
#include out.h
id ln_(s) = Log(s);
"""
    assert printed(tmp_path, program) == {"F": "m(1)*Log(s)*i_*prf(1,1)"}
