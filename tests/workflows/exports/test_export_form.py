"""The include file, in users' own programs and real FORM."""

import random
import re
import subprocess

import pytest

from casbridge import DenominatorSet
from casbridge.runners.programs import find_program

from support import EXAMPLES, LINEAR_FACTORS, NONLINEAR_FACTORS, random_fraction, same_value

ALL_STEPS = "#call apartfromden(F)\n#call apartreduce(F)\n#call aparttoden(F)\n"


@pytest.fixture
def export(cli, tmp_path):
    def write(text, *options):
        run = cli("export", "form", "-e", text, "-o", tmp_path, *options)
        assert run.status == 0, run.err
        return run.err

    return write


@pytest.fixture
def run_form(form, tmp_path):
    def run(*arguments):
        command = [find_program("form"), "-q", *arguments]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)

    return run


@pytest.fixture
def program(run_form, tmp_path):
    """Runs a program and returns its expressions by name, or else the log of its failure."""

    def run(body, include="apartreduce.h"):
        text = f"#-\nOff statistics;\n#include {include}\n{body}\nPrint;\n.end\n"
        (tmp_path / "own.frm").write_text(text)
        done = run_form("own.frm")
        if done.returncode:
            return done.stdout + done.stderr
        return dict(re.findall(r"(\w+)=([^;]*);", re.sub(r"[\s\\]", "", done.stdout)))

    return run


def test_the_example(export, run_form):
    export("{x-y, y, x+y}")
    done = run_form(EXAMPLES / "amplitude.frm")
    assert done.returncode == 0, done.stdout
    text = done.stdout.partition("=")[2].partition(";")[0]
    expected = "A*(2*y-x)/(y*(x+y)*(y-x)) + B*(ep*x/(2*x+2*y) + y/(x^2-y^2))"
    assert same_value(text.replace("Int(1,1)", "A").replace("Int(2,1)", "B"), expected)
    assert max(line.count("den") for line in text.splitlines()) == 2


@pytest.mark.parametrize("seed", range(4))
def test_the_normal_form_is_that_of_the_other_engines(export, program, seed):
    rng = random.Random(seed)
    factors = rng.sample(LINEAR_FACTORS, 4) + rng.sample(NONLINEAR_FACTORS, seed % 2)
    export("{" + ", ".join(factors) + "}")
    text = "+".join(random_fraction(rng, factors, 3) for _ in range(3))
    expected = DenominatorSet(factors).reduce(text).text(abbreviate=True, definitions=False)
    body = f"Symbols x,y,z;\nLocal F = {text};\nLocal G = {expected};\n"
    found = program(body + "#call apartfromden(F)\n#call apartreduce(F)")
    assert found["F"] == found["G"]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("den(y-x)", "-q1"),
        ("den(6*x-6*y)^2", "1/36*q1^2"),
        ("den(-x/3-y/3)", "-3*q3"),
        ("den(y^3-x^2*y)", "-q1*q2*q3"),
        ("den(2-2*x*y)", "-1/2*q4"),
        ("den(1+x/y)", "q3*y"),
        ("den(-4)*num(x+1)", "-1/4-1/4*x"),
        ("1/(2*x+2*y)/y^2", "1/2*q2^2*q3"),
        ("den(num(x+y))/den(y)", "q3*y"),
        ("den(x+y)^-2", "(x+y)^2"),
        ("den(num(x+y)*num(y))", "q2*q3"),
        ("den(1/(x+y))", "x+y"),
        ("den(1+x*den(y))", "q3*y"),
        ("den(i_*x-i_*y)", "-i_*q1"),
    ],
)
def test_denominators_of_any_sign_and_scale(export, program, written, expected):
    export("{x-y, y, x+y, x*y-1}")
    found = program(f"Local F = {written};\nLocal G = {expected};\n#call apartfromden(F)")
    assert found["F"] == found["G"]


def nested_fraction(rng, depth):
    if not depth:
        return f"{rng.choice([1, -1, 2, -6])}*{rng.choice('xy')}+{rng.randint(1, 3)}"
    inner, outer = nested_fraction(rng, depth - 1), nested_fraction(rng, rng.randrange(depth))
    inverse = rng.choice(["den({})", "1/({})", "1/num({})", "den(-2*x*({}))^2"]).format(inner)
    return f"{outer}+{rng.choice(['1', 'y', 'num(x-1)'])}*{inverse}"


@pytest.mark.parametrize("seed", range(6))
def test_every_denominator_of_the_exported_expression_is_converted(export, program, seed):
    text = nested_fraction(random.Random(seed), 2 + seed % 2)
    export(text, "--timeout", "20")
    found = program(f"Symbols x,y;\nLocal F = {text};\n#call apartfromden(F)")
    assert "(" not in found["F"]
    found = program(f"Symbols x,y;\nLocal F = {text};\n#call apartfromden(F)\n#call aparttoden(F)")
    assert same_value(found["F"], text)


def test_a_misspelt_expression_stops_the_program(export, program):
    export("{x, x+1}")
    assert "no expression f" in program("Local F = x*q2;\n#call apartreduce(F,f)")


def test_a_power_restriction_stops_the_program(export, program):
    export("{ep, x+ep}")
    body = "Symbol {}(:2);\nLocal F = x*ep*den(x+ep)*den(ep);\n" + ALL_STEPS
    assert "no power restriction" in program(body.format("ep"))
    assert same_value(program(body.format("other"))["F"], "x/(x+ep)")


def test_the_inverses_avoid_the_names_in_numerators(export, program):
    export("Local F = q1*x*den(x+1);")
    found = program(f"Symbol q1;\nLocal F = q1*x*den(x+1);\n{ALL_STEPS}")
    assert same_value(found["F"], "q1*x/(x+1)")


def test_declarations_outlive_a_store_after_global(export, program):
    export("{x+1}")
    found = program(f".global\nGlobal G = x*den(x+1);\n.store\nLocal F = G;\n{ALL_STEPS}")
    assert found["F"] == "1-den(1+x)"


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("den(x+1)", "den(1 + x) is not among the denominators"),
        ("den(x*y+y)", "den(1 + x) is not among the denominators"),
        ("y/x", "den(x) is not among the denominators"),
        ("den(x,y)", "den takes one argument"),
        ("den(0)", "ivision by zero"),
    ],
)
def test_a_denominator_outside_the_set_stops_the_program(export, program, written, message):
    export("{x-y, y}")
    log = program(f"Local F = {written};\n{ALL_STEPS}")
    assert isinstance(log, str)
    assert message in log


def test_other_functions_and_expressions_are_left_alone(export, program):
    export("{x, x+1}")
    found = program(
        "CFunction f;\nFunctions A, B;\nVector p;\nSymbol ep;\n"
        "Local H = x*den(x);\n.sort\nHide H;\n"
        "Local G = x*den(x+1) + den(x+2);\n"
        "Local F = f(den(x), 1/(x+2), num(x)) * B*A * p.p / ep * x*den(x+1);\n"
        "Local E = f(den(x), 1/(x+2), num(x)) * B*A * p.p / ep * (1-den(x+1));\n"
        f"{ALL_STEPS}Local K = H;\n.sort"
    )
    assert found.pop("F") == found.pop("E")
    assert found == {"G": "den(1+x)*x+den(2+x)", "K": "den(x)*x"}


def test_numerators_go_back_into_num(export, program):
    export("{x-y, y+z}")
    found = program(f"Local F = (x+z^2)*den(x-y) + 3*den(y+z);\n{ALL_STEPS}#call aparttonum(F)")
    assert "num(z^2+y)" in found["F"]
    assert same_value(found["F"], "(x+z^2)/(x-y) + 3/(y+z)")


def test_names_that_form_cannot_take_are_mapped_and_stated(export, program, tmp_path):
    hostile = 'f["\\"`x\'\n#system touch oops\n"]'
    notes = export(f"{{m_t, m_t+num, q1+ϵ, {hostile}+1}}")
    header = (tmp_path / "apartreduce.h").read_text()
    assert header.startswith("* ")
    assert '"m_t" is called [m_t]' in header
    found = program(f"Local F = [num]*den([m_t])*den([m_t]+[num]);\n{ALL_STEPS}")
    assert found == {"F": "-den([num]+[m_t])+den([m_t])"}
    assert not (tmp_path / "oops").exists()
    assert "4 denominators" in notes


def test_bracketed_names_stay(export, program):
    export("Local F = den([1-x])*den([1-x]+[1/(y+1)]);")
    found = program(f"Local F = ([1-x]+[1/(y+1)])*den([1-x]+[1/(y+1)])*den(2*[1-x]);\n{ALL_STEPS}")
    assert found == {"F": "1/2*den([1-x])"}


def test_a_prefix_frees_the_names_of_momenta(export, program):
    export("x/(x+1)", "--prefix", "inv")
    found = program("Vector q1;\nLocal F = q1.q1*x*inv1;\n#call apartreduce(F)")
    assert found == {"F": "q1.q1-q1.q1*inv1"}


def test_the_imaginary_unit(export, program):
    export("Local F = den(x+i_)*den(x);")
    found = program(f"Local F = (x+i_)*den(2*x+2*i_) + den(x+i_);\n{ALL_STEPS}")
    assert found == {"F": "1/2+den(x+i_)"}
    assert program(f"Local F = den(i_*x)*i_;\n{ALL_STEPS}") == {"F": "den(x)"}


def test_a_denominator_that_cancels_in_the_sum_is_known(export, program):
    text = "den(x)*den(x-y) - den(y)*den(x-y)"
    export(text)
    found = program(f"Local F = {text};\n{ALL_STEPS}")
    assert found == {"F": "-den(x)*den(y)"}


def test_one_variable(export, program):
    export("x/((x-a)*(x-m_b))", "--var", "x")
    found = program("Local F = x*den(x-a)*den(x-[m_b]);\n#call linapart", "linapart.h")
    assert same_value(found["F"].replace("[m_b]", "b"), "x/((x-a)*(x-b))")
    terms = re.findall(r"(?:den\([^)]*\)|[^-+])+", found["F"])
    assert [term.count("x") for term in terms] == [1, 1]
    assert program("Local F = den(x)^-2;\n#call linapart", "linapart.h") == {"F": "x^2"}


@pytest.mark.parametrize(
    "words",
    [
        ["-e", "3"],
        ["-e", "1/x", "--prefix", "a;b"],
        ["-e", "1/s1", "--prefix", "s"],
        ["-e", "s1/x", "--prefix", "s"],
    ],
)
def test_refusals(cli, tmp_path, words):
    status, _, err = cli("export", "form", *words, "-o", tmp_path)
    assert (status, err.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
