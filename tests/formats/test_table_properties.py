"""Seeded round trips, and the inputs on which fuzzing once found a fault."""

import random
import runpy

import pytest
from table_samples import SAMPLES, saved

from support import LINEAR_FACTORS, ROOT, random_fraction

FUZZ = runpy.run_path(str(ROOT / "tests" / "fuzz" / "tables.py"))

ONCE_FAULTY = [
    "\x13c terms =Generated terms = 2itude",
    "Generated terms = 2",
    "id box(0, 0,1)) = 0;",
    'id f(1 y" # ,0) = x;',
    "F = n = x;",
    "u[p.q]",
    "id p.q = x;",
    "m = []",
    "m = i_*[]",
    "{(x*y-y^3)^(-y^3)^(-1k k+k)}",
    "id (1,2) = x;",
    "L F $i_ [a];",
    "Y F_a[a]",
    "Z_Z ()",
    "B$; B",
    "G[*c]",
    "L 0F = x;",
    "a b = x;",
    "L F = f(p.q, a:b);",
    "  b 1 1 0 0 1 0\n s=\n;",
]


@pytest.fixture
def check_one(monkeypatch):
    for name, value in FUZZ["LIMITS"].items():
        monkeypatch.setenv(name, value)

    def for_each_target(text):
        for padding in range(len(FUZZ["TARGETS"])):
            FUZZ["check_one"](text.encode() + b" " * padding)

    return for_each_target


@pytest.mark.parametrize("text", ONCE_FAULTY)
def test_inputs_from_fuzzing(check_one, text):
    check_one(text)


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_refused_or_survives_conversion(check_one, name):
    rng, text = random.Random(name), SAMPLES[name]
    for _ in range(15):
        start = rng.randrange(len(text))
        check_one(
            text[:start] + rng.choice(["", *'{}[](),;="*\n']) + text[start + rng.randrange(4) :]
        )


def random_item(rng, depth, is_named=False):
    gap = rng.choice(["", " ", "\n  ", " (* , } *) ", "\t"])
    if depth and rng.random() < 0.6:
        items = (random_item(rng, depth - 1) for _ in range(rng.randint(1, 3)))
        return "{" + gap + f",{gap}".join(items) + "}"
    fraction = random_fraction(rng, LINEAR_FACTORS, 2).replace(
        "z", rng.choice([r"\[Mu]", "Log[z]"])
    )
    if is_named or rng.random() < 0.5:
        return fraction
    right = rng.choice([fraction, f"+ f[0,1]*({fraction}){gap} + f[1,0]*(I/x)", "+ 0"])
    return f"f[2,{rng.randrange(10**9)}]{gap}->{gap}{right}"


@pytest.mark.parametrize("seed", range(12))
def test_a_chain_of_conversions_keeps_the_value(cli, tmp_path, seed):
    rng = random.Random(seed)
    text = "".join(f"m{n} = {random_item(rng, 3, is_named=True)};\n" for n in range(2))
    first = current = saved(tmp_path, "0", text)
    for step, to in enumerate([*rng.sample(["json", "mathematica"], 2), "form"], 1):
        options = ["--to", to, "-o", tmp_path / str(step), *["--abbreviate"] * rng.randint(0, 1)]
        assert cli("apart", current, *options).status == 0
        current = tmp_path / str(step)
        assert cli("check", first, current).status == 0
