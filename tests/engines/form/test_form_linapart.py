"""The FORM procedure for one variable, in real FORM."""

import re

import pytest

from casbridge import EngineError
from casbridge.engines.form.linapart import linapart_procedure
from casbridge.engines.form.process import RESULT_FILE, run_form
from casbridge.runners.local import LocalRunner

from support import EXAMPLES, need_engine, same_value


def in_form(*expressions, variable="x", names=None):
    need_engine("form")
    program = linapart_procedure(variable, names or {name: name for name in "xabc"})
    program += "CFunction log;\n"
    program += "".join(f"Local F{n} = {text};\n" for n, text in enumerate(expressions))
    program += "#call linapart\n"
    program += "".join(f'#write <{RESULT_FILE}> "%e", F{n}\n' for n in range(len(expressions)))
    return run_form(LocalRunner(), program)


def terms(text):
    flat = re.sub(r"(?:den|num)\(([^()]*)\)", lambda match: "D" if "x" in match[1] else "1", text)
    return re.split(r"[-+]", flat)


def test_every_term_has_one_pole_and_no_other_x():
    given = [
        "x*den(x-a)^2*den(x-b)",
        "x^6*den(x-a)^2*den(b*x-1)/x",
        "den(a-x)*den(2*x-2*a)*den(b*x-a*b)*den(x)",
        "x^3/(x+1)/(a*x+b*x+1)^2",
        "den(x)^2*den(a+b*x)^10",
        "den(x^2-a^2)^3*num(x+c)*den(c)",
        "den(1+1/x)*den(x+a/b)",
        "x^4*den(x)*den(x+1) + x^2 + a",
    ]
    for text, result in zip(given, in_form(*given), strict=True):
        assert same_value(result, text)
        assert all(term.count("D") + ("x" in term) <= 1 for term in terms(result))


def test_the_papers_first_example():
    assert in_form("den(1+x)*den(2+x)*den(3+x)") == ["1/2*den(1+x)-den(2+x)+1/2*den(3+x)"]


@pytest.mark.parametrize("rider", ["den(1+x^2)", "log(x)", "den(x+log(x))"])
def test_the_rest_rides_along(rider):
    first, expected = in_form(f"{rider}*den(x)*den(x+1)", f"{rider}*(den(x)-den(x+1))")
    assert first == expected and first.count("den(x)") == 1


def test_names_in_square_brackets():
    names = {"m_t": "[m_t]", "x": "x"}
    (result,) = in_form("den([m_t]+x)*den([m_t])", variable="m_t", names=names)
    assert same_value(result.replace("[m_t]", "m"), "1/(m*x) - 1/(x*(m+x))")
    assert result.count("den(x)") == 2


def test_a_zero_denominator_ends_the_program():
    with pytest.raises(EngineError, match="division by zero"):
        in_form("den(x-x)")


@pytest.mark.slow
def test_phase_space_stays_in_products():
    text = (EXAMPLES / "phase-space.m").read_text()
    factors = re.findall(r"\(([^()]*)\)(\^\d)?", text)
    given = "*".join(f"den({factor}){power}" for factor, power in factors)
    (result,) = in_form(given, variable="y", names={name: name for name in ("y", "xa", "xb")})
    assert same_value(result, text)
    assert len(result) < 1_000_000
