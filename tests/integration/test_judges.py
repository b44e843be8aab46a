"""Mathics3's parser and real FORM read casbridge's input and output, which must agree.

A refusal of a generated file is a failure too. CASBRIDGE_SEEDS=FIRST:LAST tries other files.
"""

import json
import os
import random
import re
import subprocess

import mpmath
import pytest

from casbridge.runners.programs import find_program

import dialect_generators as generators
from mathics_judge import parse_in_mathics

pytestmark = pytest.mark.slow

SEEDS = range(*map(int, os.environ.get("CASBRIDGE_SEEDS", "0:8").split(":")))
STATEMENTS = 8
COMMANDS = [["apart"], ["apart", "--var", "x"], ["shrink", "--inline", "--effort", "1"]]

ARITHMETIC = {
    "Plus": lambda *terms: mpmath.fsum(terms),
    "Times": lambda *factors: mpmath.fprod(factors),
    "Power": lambda base, exponent: base**exponent,
    "Subtract": lambda a, b: a - b,
    "Minus": lambda a: -a,
    "Divide": lambda a, b: a / b,
    "Rational": lambda a, b: a / b,
    "Complex": lambda a, b: a + 1j * b,
    "Sqrt": lambda a: mpmath.sqrt(a),
    "Together": lambda a: a,
}


def generic(*key):
    rng = random.Random(repr(key))
    return mpmath.mpc(rng.uniform(0.5, 1.5), rng.uniform(0.1, 0.4))


def value(tree):
    """A number for FullForm. Other heads are smooth functions that tell their arguments apart."""
    if isinstance(tree, dict):
        whole, _, fraction = tree["digits"].partition(".")
        scale = mpmath.mpf(tree["base"]) ** (tree["scale"] - len(fraction))
        return tree["sign"] * int(whole + fraction, tree["base"]) * scale
    if isinstance(tree, str):
        return mpmath.mpc(0, 1) if tree == "I" else generic(tree)
    head, *arguments = tree
    match tree:
        case ["ReplaceAll", target, ["Rule", "y", "z"]]:
            return value(json.loads(json.dumps(target).replace('"y"', '"z"')))
    values = list(map(value, arguments))
    if isinstance(head, str) and head in ARITHMETIC and (head != "Power" or len(values) == 2):
        return ARITHMETIC[head](*values)
    weighted = (generic(at, len(values)) * x for at, x in enumerate([value(head), *values]))
    return mpmath.asinh(mpmath.fsum(weighted) * value(head) + generic())


def values(statements):
    with mpmath.workdps(100):
        return [value(without_semicolon(statement)) for statement in statements]


def without_semicolon(tree):
    is_ended = tree[0] == "CompoundExpression" and tree[2:] == ["Null"]
    return tree[1] if is_ended else tree


def written(cli, path, text, *command):
    path.write_text(text)
    run = cli(*command[:1], path, *command[1:], "--jobs", 1)
    assert run.status == 0, f"{run.err}\n{text}"
    return run.out


def assert_same_values(cases):
    """Each case is a generated text and an output in Mathematica's language."""
    trees = parse_in_mathics(*(side for text, out in cases for side in (text.reference, out)))
    for (text, out), expected, found in zip(cases, trees[::2], trees[1::2], strict=True):
        is_read = len(found) == len(expected) and "$Failed" not in str([found, expected])
        assert is_read, f"{text.written}\n{out}"
        for number, (a, b) in enumerate(zip(values(expected), values(found), strict=True)):
            assert abs(a - b) < 1e-50 * (1 + abs(a)), f"statement {number}\n{text.written}\n{out}"


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
def test_mathematica_files_keep_their_value(cli, tmp_path, command):
    texts = [generators.Mathematica(seed).file(STATEMENTS) for seed in SEEDS]
    outputs = (written(cli, tmp_path / "in.m", text.written, *command) for text in texts)
    readable = map(generators.Mathematica.for_mathics, outputs)
    assert_same_values(list(zip(texts, readable, strict=True)))


@pytest.mark.parametrize("dialect", [generators.Maple, generators.Plain, generators.Form])
def test_other_dialects_keep_their_value_in_their_own_form_and_in_mathematica(
    cli, tmp_path, dialect
):
    path, cases = tmp_path / f"in{dialect.extension}", []
    for seed in SEEDS:
        text = dialect(seed).file(STATEMENTS)
        for source in text.written, written(cli, path, text.written, "apart"):
            cases.append((text, written(cli, path, source, "apart", "--to", "mathematica")))
    assert_same_values(cases)


def printed_by_form(tmp_path, statements):
    """The expressions at a point. Functions, dot products and `i_` stay as they are."""
    (tmp_path / "judge.frm").write_text(
        f"#-\nOff statistics;\n{statements}\n.sort\nPolyRatFun;\nSymbols n1,n2;\n"
        "Multiply replace_(x,17/5,y,29/11,e,41/3,E,53/7,[m],61/13);\n.sort\n"
        "#procedure numbers\nrepeat id prf(n1?,n2?) = n1/n2;\nrepeat id den(n1?number_) = 1/n1;\n"
        "repeat id num(n1?) = n1;\n#endprocedure\n"
        "Argument;\nArgument;\n#call numbers\nEndArgument;\n#call numbers\nEndArgument;\n"
        "#call numbers\nPrint;\n.end\n"
    )
    command = [find_program("form"), "-q", "judge.frm"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert run.returncode == 0, f"{run.stdout}\n{statements}"
    expressions = re.findall(r"a\d+=[^;]*;", re.sub(r"[\s\\]", "", run.stdout))
    assert len(expressions) == STATEMENTS
    return expressions


@pytest.mark.parametrize("command", COMMANDS, ids=" ".join)
@pytest.mark.parametrize(
    "dialect", [generators.Form, generators.NoncommutingForm, generators.PolyRatFunForm]
)
def test_form_files_keep_their_value(cli, tmp_path, form, dialect, command):
    for seed in SEEDS:
        text = dialect(seed).file(STATEMENTS).written
        out = written(cli, tmp_path / "in.frm", text, *command)
        assert out != text or command[0] == "shrink"
        assert printed_by_form(tmp_path, out) == printed_by_form(tmp_path, text), f"{text}\n{out}"


def test_the_judge_tells_precedences_apart():
    wrong = [("(p.q)^2", "p.q^2"), ("1/(zeta(1-x))", "1/zeta(1-x)"), ("H[a**b]", "H[a^b]")]
    for text, out in wrong:
        with pytest.raises(AssertionError, match="statement 0"):
            assert_same_values([(generators.filled(text), out)])
