"""Helpers for the tests. `value` and `same_value` share no code with casbridge."""

import os
import random
import re
import subprocess
import sys
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import pytest

from casbridge.engines.registry import is_available

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
COMMAND = [sys.executable, "-m", "casbridge"]


class Run(NamedTuple):
    status: int
    out: str
    err: str


def need_engine(name):
    """A missing engine fails the test, unless its variable says `none` on purpose."""
    if not is_available(name):
        if os.environ.get(f"CASBRIDGE_{name.upper()}") == "none":
            pytest.skip(f"{name} is turned off")
        pytest.fail(f"{name} is not installed; `make test` installs it")
    return name


def real_input(relative):
    """A file of other projects, which is not part of this one."""
    path = Path(os.environ.get("CASBRIDGE_DATA", ROOT.parent / "shared" / "data")) / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in the folder that CASBRIDGE_DATA names")
    return path


def run_process(*words, timeout=120, **environment):
    """Run the command line as a process of its own."""
    done = subprocess.run(
        [*COMMAND, *map(str, words)],
        capture_output=True,
        text=True,
        timeout=timeout,
        env=os.environ | {name: str(value) for name, value in environment.items()},
    )
    return Run(done.returncode, done.stdout, done.stderr)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def descendants(pid):
    children = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True).stdout.split()
    return [each for child in map(int, children) for each in (child, *descendants(child))]


class _Point(dict):
    def __init__(self, seed):
        super().__init__(Fraction=Fraction, den=lambda x: 1 / x, num=lambda x: x)
        self.seed = seed

    def __missing__(self, name):
        return Fraction(random.Random(f"{self.seed} {name}").randrange(10**6, 10**9))


def value(text, seed=0):
    """The exact value of explicit arithmetic at a seeded point, by Python's own parser."""
    code = re.sub(r"(?<![\w^.])\d+(\.\d+)?", r"Fraction('\g<0>')", " ".join(str(text).split()))
    return eval(code.replace("^", "**"), {"__builtins__": {}}, _Point(seed))


def same_value(first, second):
    return all(value(first, seed) == value(second, seed) for seed in range(2))


def random_polynomial(rng, names, degree, terms):
    monomials = (
        "*".join([str(rng.randint(1, 4)), *rng.choices(names, k=rng.randint(0, degree))])
        for _ in range(terms)
    )
    return "(" + "".join(rng.choice("+-") + monomial for monomial in monomials) + ")"


LINEAR_FACTORS = [
    *("x", "y", "z", "x-1", "x+1", "y-1", "2*y+1", "z-1", "x-y", "x+y", "x+2*y", "x-y+1"),
    *("x+y-1", "y-z", "x+z", "x+y+z", "x-y-z", "x+y-z-1", "2*x-y+z"),
]
NONLINEAR_FACTORS = ["x*y-1", "x^2+y", "x^2+1", "x*y+z", "y^2-z", "x^2+y^2"]


def random_fraction(rng, factors, count):
    """A random numerator over `count` of the factors."""
    powers = (f"({factor})^{rng.choice([1, 1, 2, 3])}" for factor in rng.sample(factors, count))
    return f"({random_polynomial(rng, 'xyz', 4, 5)}+x^5)/({'*'.join(powers)})"
