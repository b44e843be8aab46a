"""Results are judged in complex floating point, with Python's own square roots."""

import cmath
import random

import pytest

from casbridge import InputError, apart

METHODS = [{}, {"method": "leinartas"}, {"shared": True}, {"keep_nonlinear": True}, {"var": "x"}]
ROOTS = [
    *("sqrt(2)", "sqrt(3)", "sqrt(6)", "sqrt(8)", "sqrt(-3)", "sqrt(1/2)", "sqrt(y)"),
    *("sqrt(4*y)", "y^(3/2)", "sqrt(-y)", "sqrt(1-y/z)", "sqrt(x+y)", "sqrt(1+sqrt(2))"),
]


def number(text):
    names = {"sqrt": cmath.sqrt, "I": 1j, "x": 0.83 + 0.4j, "y": -0.37 + 0.9j, "z": 1.7 - 0.2j}
    return eval(str(text).replace("^", "**"), names)


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(sqrt(2)^2-2)/(x*(x+1)) + 1/x", "1/x"),
        ("Sqrt[y]^3/(y*(x+y))", "Sqrt[y]/(x+y)"),
        ("1/(x*(y^(1/2))^2)", "1/(x*y)"),
        ("x*(y^(3/2) - y*Sqrt[y]) + 1/x", "1/x"),
        ("Sqrt[1-4*y/z]^2*z/((z-4*y)*x)", "1/x"),
        ("(Sqrt[2]*Sqrt[3]/Sqrt[6] + Sqrt[8]/Sqrt[2] + Sqrt[4])/x", "5/x"),
        ("Sqrt[-2]*Sqrt[-3]/(Sqrt[6]*x)", "-1/x"),
        ("Sqrt[y]^2/((x+I)*(x+2*I))", "y/((x+I)*(x+2*I))"),
        ("(x^2-y)/(x-Sqrt[y]) - Sqrt[y]", "x"),
        ("Log[y]*(Sqrt[1+Sqrt[2]]^2 - Sqrt[2] - 1) + 1/x", "1/x"),
    ],
)
def test_roots_square_to_their_argument(text, expected, options):
    assert str(apart(text, **options)) == str(apart(expected, **options))


ZEROS = [
    *("sqrt(2)^2-2", "Sqrt[x+1]^2-x-1", "(x^(1/2))^2-x", "Sqrt[4]-2", "Sqrt[-1]-I"),
    *("Sqrt[2]*Sqrt[3]-Sqrt[6]", "Sqrt[8*x]-2*Sqrt[2]*Sqrt[x]", "Sqrt[x+1]-(1+x)^(1/2)"),
    *("(x+Sqrt[y])*(x-Sqrt[y])-x^2+y", "x/Sqrt[x]-Sqrt[x]", "Sqrt[1+Sqrt[2]]^2-1-Sqrt[2]"),
]


@pytest.mark.parametrize("zero", ZEROS)
def test_a_denominator_that_is_zero_through_a_root_is_refused(zero, cli, tmp_path):
    for options in METHODS:
        with pytest.raises(InputError, match="division by zero"):
            apart(f"x + 1/({zero})", verify=False, **options)
    (source := tmp_path / "zero.m").write_text(f"x + 1/({zero})")
    for command in (
        ("check", source, source),
        ("shrink", source),
        ("substitute", source, "--set", "u=1"),
    ):
        run = cli(*command)
        assert run.status and "zero" in run.err, command


@pytest.mark.parametrize(
    ("first", "second", "status"),
    [
        *((f"z + {zero}", "z", 0) for zero in ZEROS),
        ("1/(x+Sqrt[y])", "(x-Sqrt[y])/(x^2-y)", 0),
        ("1/(x*(x+Sqrt[x^2]))", "(1/x + 1/Sqrt[x^2])/(x+Sqrt[x^2])^2*Sqrt[x^2]", 0),
        ("1/(x+Sqrt[x^2])", "1/(2*x)", 1),
        ("Sqrt[x^2]", "x", 1),
        ("Sqrt[x^2]", "-x", 1),
        ("Sqrt[x*y]", "Sqrt[x]*Sqrt[y]", 1),
        ("Sqrt[-x]", "I*Sqrt[x]", 1),
        ("Sqrt[1/x]", "1/Sqrt[x]", 1),
        ("Sqrt[2]", "-Sqrt[2]", 1),
        ("Sqrt[-2]*Sqrt[-3]", "Sqrt[6]", 1),
    ],
)
def test_check_uses_only_what_holds_on_every_branch(cli, tmp_path, first, second, status):
    (tmp_path / "a.m").write_text(first)
    (tmp_path / "b.m").write_text(second)
    assert cli("check", tmp_path / "a.m", tmp_path / "b.m").status == status


def test_roots_are_the_same_across_formats(cli, tmp_path):
    (tmp_path / "a.m").write_text("F = Sqrt[x+1]^3 + Sqrt[12]")
    (tmp_path / "b.frm").write_text("Local F = (1+x)*sqrt_(1+x) + 2*sqrt_(3);")
    assert cli("check", tmp_path / "a.m", tmp_path / "b.frm").status == 0


@pytest.mark.parametrize("seed", range(25))
def test_random_sums_keep_their_principal_value(seed):
    rng = random.Random(seed)

    def part():
        root = f"({rng.choice(ROOTS)})^{rng.choice([1, 1, 2, 3, -1, -2])}"
        return f"({rng.choice(['x', 'x+1', '2*y', 'x+z'])}+{rng.randint(1, 3)}*{root})"

    text = "+".join(f"{part()}*{part()}/({part()}*{rng.choice(['x', part()])})" for _ in range(2))
    for options in {}, {"var": "x"}:
        assert number(apart(text, **options)) == pytest.approx(number(text), rel=1e-6)


def test_a_denominator_with_many_roots_is_still_verified():
    text = "(x+1)/(x*(x+" + "+".join(f"sqrt(y+{n})" for n in range(14)) + "))"
    assert number(apart(text)) == pytest.approx(number(text))
