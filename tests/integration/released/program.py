"""A user's program, written against commit a368037. It prints `stored/program.out`.

Run it in a copy of `inputs/`.
"""

import contextlib
import io
import shlex
from fractions import Fraction
from pathlib import Path

import sympy
from cases import CANDIDATES, PROBE_METHODS, black_box

import casbridge
from casbridge import DenominatorSet, apart
from casbridge.cli.main import main

EXAMPLE = "(2*y-x)/(y*(x+y)*(y-x))"
NONLINEAR = "(x^2+y)/((x*y-1)*(x+y)*(x^2+y^2+1))"
COMMAND_LINES = f"""
apart -e '{EXAMPLE}' --abbreviate --no-cache --timeout 60 --jobs 1
apart -e '{EXAMPLE}' --to latex
apart -e '{EXAMPLE}' --keep-smaller --no-verify --engine flint
apart -e '{EXAMPLE}' --blocks '{{{{y}}, {{x+y, x-y}}}}'
apart -e '{NONLINEAR}' --engine sympy
apart -e '{NONLINEAR}' --keep-nonlinear --method leinartas
apart -e '{{1/((x-y)*(x+y)), 1/x, 1/y}}' --global --eliminate x
apart -e 'Log[x]/((1+x)*(1+x^2))' --var x --gaussian
apart -e 'x/((x+a)^2*(x+b))' --var x --expand --coefficients factor
apart functions.m --to form -o functions.h
check functions.m functions.h --jobs 1
check functions.m table.m
apart -e '1/(x-x)'
apart missing.m
reconstruct functions.m --seed 3 --jobs 1
codegen functions.m --language python --variables y,x -o evaluator.py
codegen functions.m --language c --type complex --prefix mine -o evaluator.c
export form -e '{{x-y, y, x+y}}' --prefix inv -o form
export singular functions.m --chunks 1 -o jobs
collect jobs
reduce box/jobs.yaml --masters-only --all-seeds --jobs 1
"""


def decompositions():
    result = apart(EXAMPLE, engine="flint", runner="local", timeout=60, cache=False, verify=True)
    print(result, repr(result), result.engine, result.factors, result.definitions, sep="\n")
    print(result.text(abbreviate=True), result.text(abbreviate=True, definitions=False))
    for numerator, denominator, text in result.terms:
        print(numerator, denominator, text)
    print(isinstance(result, casbridge.Decomposition), isinstance(result.terms[0], casbridge.Term))
    print(repr(result.evaluate({"x": 3}, y="1/2")), result.derivative("x"), bool(result.latex()))
    print(result + "1/y", 2 * result, 1 - result, -result, result * result, sep="\n")
    print(result - result == 0, result == apart(EXAMPLE, var="x"), bool(result - EXAMPLE))
    print(apart([[EXAMPLE, 1], ["1/(x*(x+1))", Fraction(1, 2)]], shared=True))
    print(apart(NONLINEAR), apart(NONLINEAR, keep_nonlinear=True), sep="\n")
    print(apart("Log[x]/(x*(x+1))"), apart("1/((x+I)*(x-I)*x)"), sep="\n")
    print(casbridge.leinartas_violations(apart(EXAMPLE, method="leinartas"), variables=["y", "x"]))
    print(casbridge.leinartas_violations("1/(x*y*(x+y))", keep_nonlinear=True))
    x, a = sympy.symbols("x a", positive=True)
    fraction = sympy.log(a) * x / ((x + a) ** 2 * (x + 1))
    print(sympy.simplify(apart(fraction, var=x, coefficients=sympy.factor).to_sympy() - fraction))


def denominator_sets():
    shared = DenominatorSet(["x-y", "y", "x+y"], eliminate=["y"])
    print(shared, shared.factors, shared.definitions, shared.order, shared.basis(), sep="\n")
    print(shared.reduce("(x-2*y)*q1*q2*q3"), apart(EXAMPLE, denominators=shared), sep="\n")
    text, found = casbridge.abbreviate_denominators(EXAMPLE)
    print(text, found.factors)


def errors():
    for name in "EngineError", "InputError", "TimeLimitError", "VerificationError":
        print(name, issubclass(getattr(casbridge, name), casbridge.CasbridgeError))
    for text in "1/(x-x)", "1/(x+":
        try:
            apart(text)
        except casbridge.InputError:
            print("refused", text)
    try:
        casbridge.reconstruct(black_box, ["x", "y"], max_probes=2)
    except casbridge.ReconstructionError:
        print("too few probes")


def reconstructions():
    for method in PROBE_METHODS:
        result = casbridge.reconstruct(black_box, ["x", "y"], CANDIDATES, method, seed=1, jobs=1)
        print(result, isinstance(result, casbridge.Reconstruction), result.evaluate(x=2, y=1))
        print(result.probes > 0, result.reused_probes, result.overhead_seconds >= 0)
    fraction = casbridge.reconstruct(black_box, "x y")
    print(fraction.numerator, fraction.denominator, fraction.to_sympy())
    guess = casbridge.guess_denominator(black_box, ["x", "y"], ["x", *CANDIDATES])
    print(guess, guess.complete, guess.probes > 0)


def reductions():
    reduction = casbridge.reduce_integrals("box/jobs.yaml", apart=True, jobs=1)
    print(isinstance(reduction, casbridge.Reduction), reduction.masters, reduction.targets)
    print(reduction.unreduced, reduction.variables, [path.name for path in reduction.files])
    print({master: apart(text) for master, text in reduction.rule("box[2,1,1,1]").items()})
    box = reduction.black_box("box[2,1,1,1]", "box[1,1,1,1]")
    print(box((3, 5, 11), None), casbridge.reconstruct(box, reduction.variables))


def command_lines():
    for line in COMMAND_LINES.strip().splitlines():
        with contextlib.redirect_stdout(io.StringIO()) as output:
            status = main(shlex.split(line))
        print(f"$ casbridge {line}\nstatus {status}")
        if line.startswith(("apart", "reconstruct", "reduce")):
            print(output.getvalue(), end="")
    print(Path("form/apartreduce.h").is_file(), "mine_evaluate" in Path("evaluator.c").read_text())


if __name__ == "__main__":
    decompositions()
    denominator_sets()
    errors()
    reconstructions()
    reductions()
    command_lines()
