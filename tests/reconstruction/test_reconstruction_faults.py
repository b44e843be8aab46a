"""Black boxes that misbehave, budgets, and runs that stop and resume."""

import os
import random
import sqlite3
import time
import zlib
from fractions import Fraction

import pytest
from flint import fmpz_mod_ctx, nmod

from casbridge import (
    InputError,
    ReconstructionError,
    TimeLimitError,
    guess_denominator,
    reconstruct,
)
from casbridge.reconstruction.finite_field import method as finite_field
from casbridge.reconstruction.probing.seeded_random import SeededRandom

from black_boxes import Box, reduced
from support import same_value

both_methods = pytest.mark.parametrize("method", ["finite-field", "padic"])

TEXT = "((x+2*y+3)^6+x)/(x^2*(x-y)*(y+1))"
XY = ["x", "y"]


@pytest.fixture(autouse=True)
def low_limits(monkeypatch):
    monkeypatch.setenv("CASBRIDGE_MAX_DEGREE", "500")
    monkeypatch.setenv("CASBRIDGE_MAX_PRIMES", "12")


@both_methods
def test_poles_at_probe_points_are_retried(method):
    inner, calls = Box(TEXT, XY), []

    def box(point, modulus):
        calls.append(point)
        if zlib.crc32(repr(point).encode()) % 5 == 0 or len(calls) < 4:
            raise ZeroDivisionError
        return inner(point, modulus)

    result = reconstruct(box, XY, method=method)
    assert same_value(result, TEXT)
    assert result.probes == len(calls) > len(inner.calls)


@both_methods
def test_the_value_error_of_pow_is_a_pole(method):
    inner = Box(TEXT, XY)

    def box(point, modulus):
        return pow(0, -1, modulus) if modulus and sum(point) % 3 == 0 else inner(point, modulus)

    assert same_value(reconstruct(box, XY, method=method), TEXT)


def test_another_error_of_the_box_is_passed_on_with_its_point():
    with pytest.raises(ValueError, match="invalid literal") as caught:
        reconstruct(lambda point, modulus: int("x"), XY)
    assert "modulo" in caught.value.__notes__[0]


@both_methods
@pytest.mark.parametrize("form", ["x/{}+y", "1/(x*({}*x+y))"])
@pytest.mark.parametrize("purpose", [(63, 0), (63, 1), (63, 2), (24, "voter", 0)])
def test_a_coefficient_with_one_of_the_primes_that_are_used(method, form, purpose):
    text = form.format(SeededRandom(0).prime(*purpose))
    box = Box(text, XY)
    result = reconstruct(box, XY, method=method)
    assert same_value(result, text)
    assert result.probes == len(box.calls)


@pytest.mark.parametrize("residue", [nmod, lambda value, prime: fmpz_mod_ctx(prime)(value)])
def test_residues_of_flint(residue):
    assert str(reconstruct(lambda at, prime: residue(at[0], prime) / at[1], XY)) == "x/y"
    with pytest.raises(InputError, match="answered modulo 101, not modulo"):
        reconstruct(lambda at, prime: residue(at[0], 101), XY)


@pytest.mark.parametrize("rounded", [int, lambda value: Fraction(float(value))])
def test_exact_values_that_are_rounded(rounded):
    inner = Box("(x+1)/(x-y)", XY)

    def box(point, modulus):
        return inner(point, modulus) if modulus else rounded(inner(point, None))

    with pytest.raises(ReconstructionError, match="exact value is not its modular one") as caught:
        reconstruct(box, XY, method="padic")
    assert caught.value.probes == len(inner.calls)


def test_a_guess_from_a_box_that_overflows_without_a_modulus():
    guess = guess_denominator(lambda at, prime: pow(at[0] ** 20 * at[1], -1, prime), XY, XY)
    assert guess == {"x": 20, "y": 1}


def test_a_budget_may_be_any_finite_number():
    with pytest.raises(ReconstructionError, match="budget of 10 probes"):
        reconstruct(Box(TEXT, XY), XY, max_probes=1e1)
    for budget in ("10", 0, float("nan")):
        with pytest.raises(InputError, match="budget"):
            reconstruct(Box(TEXT, XY), XY, max_probes=budget)


def test_a_box_that_is_a_list_only_at_times():
    with pytest.raises(ReconstructionError, match="a list at one point"):
        reconstruct(lambda at, modulus: [at[0] ** 9] if at[1] % 2 else at[0] ** 9, XY)


@both_methods
def test_nothing_but_poles(method):
    with pytest.raises(ReconstructionError, match="poles in a row"):
        reconstruct(Box("1/(x-x)", XY), XY, method=method)


@both_methods
def test_not_rational(method):
    def box(point, modulus):
        return reduced(Fraction(point[0] % 1000 + point[1]), modulus)

    with pytest.raises(ReconstructionError, match=r"not (look like a )?rational"):
        reconstruct(box, XY, method=method)


def test_a_coefficient_that_is_no_rational_number():
    with pytest.raises(ReconstructionError, match=r"CASBRIDGE_MAX_PRIMES.*terms modulo"):
        reconstruct(lambda at, prime: (at[0] + pow(3, prime // 7, prime) * at[1]) % prime, XY)


@both_methods
def test_not_deterministic(method):
    rng = random.Random(0)
    with pytest.raises(ReconstructionError, match="is not deterministic"):
        reconstruct(lambda point, modulus: rng.randrange(2**60), XY, method=method)


@both_methods
@pytest.mark.parametrize("bad_call", [0, 7, 30, 45, 60, -1])
def test_one_wrong_value_never_gives_a_wrong_result(method, bad_call):
    bad_call %= reconstruct(Box(TEXT, XY), XY, method=method).probes
    inner = Box(TEXT, XY)

    def box(point, modulus):
        return inner(point, modulus) + (len(inner.calls) == bad_call + 1)

    try:
        result = reconstruct(box, XY, method=method)
    except ReconstructionError as error:
        assert "not deterministic" in str(error)
    else:
        assert same_value(result, TEXT)


def test_the_final_check_catches_a_faulty_method(monkeypatch):
    honest = finite_field.multiply_out
    monkeypatch.setattr(finite_field, "multiply_out", lambda *arguments: honest(*arguments) + 1)
    with pytest.raises(ReconstructionError, match="fit no rational function"):
        reconstruct(Box(TEXT, XY), XY)


@both_methods
def test_the_budget_is_kept_and_the_error_says_what_was_found(method):
    needed = reconstruct(Box(TEXT, XY), XY, method=method).probes
    assert reconstruct(Box(TEXT, XY), XY, method=method, max_probes=needed).probes == needed
    box = Box(TEXT, XY)
    with pytest.raises(ReconstructionError, match="budget") as caught:
        reconstruct(box, XY, method=method, max_probes=needed - 5)
    assert caught.value.probes == len(box.calls) == needed - 5
    assert "(x)^2*(x-y)^1*(y+1)^1" in caught.value.found
    assert caught.value.found in str(caught.value)


def test_timeout():
    inner = Box(TEXT, XY)
    with pytest.raises(TimeLimitError):
        reconstruct(lambda *probe: time.sleep(0.02) or inner(*probe), XY, timeout=0.05)


def test_a_box_for_primes_only():
    def box(point, modulus):
        return point[0] * pow(point[1], -1, modulus) % modulus

    assert str(reconstruct(box, XY)) == "x/y"
    with pytest.raises(InputError, match=r"cannot give exact values.*finite-field"):
        reconstruct(box, XY, method="padic")


@pytest.mark.parametrize(("answer", "message"), [(0.5, "float"), (None, "None"), ([], "empty")])
def test_answers_of_the_wrong_type(answer, message):
    with pytest.raises(InputError, match=message):
        reconstruct(lambda point, modulus: answer, XY)


def test_a_vector_that_changes_its_length():
    with pytest.raises(ReconstructionError, match="values at one point"):
        reconstruct(lambda point, modulus: [point[0] ** 9] * (1 + point[1] % 2), XY)


@both_methods
def test_a_stopped_run_resumes_without_repeating_a_probe(method, tmp_path):
    texts = [TEXT, "1/(3*y)"]
    whole = reconstruct(Box(texts, XY), XY, method=method)
    box = Box(texts, XY)

    def stopping(point, modulus):
        if len(box.calls) == whole.probes // 2:
            raise KeyboardInterrupt
        return box(point, modulus)

    with pytest.raises(KeyboardInterrupt):
        reconstruct(stopping, XY, method=method, store=tmp_path / "probes")
    result = reconstruct(box, XY, method=method, store=tmp_path / "probes")
    assert str(result) == str(whole)
    assert len(set(box.calls)) == len(box.calls) == whole.probes
    assert result.reused_probes == whole.probes // 2 == whole.probes - result.probes


@both_methods
def test_the_store_of_another_box_is_noticed(method, tmp_path):
    reconstruct(Box(TEXT, XY), XY, method=method, store=tmp_path / "probes")
    with pytest.raises(ReconstructionError, match="another black box"):
        reconstruct(Box("x/y", XY), XY, method=method, store=tmp_path / "probes")


def test_a_newer_store_is_refused(tmp_path):
    reconstruct(Box("x", XY), XY, store=tmp_path / "probes")
    database = sqlite3.connect(tmp_path / "probes")
    database.execute("UPDATE about SET version = 2")
    database.commit()
    database.close()
    with pytest.raises(InputError, match="format version 2"):
        reconstruct(Box("x", XY), XY, store=tmp_path / "probes")


@both_methods
def test_parallel_probes_give_the_same_result_and_count(method, tmp_path):
    inner = Box(TEXT, XY)

    def box(point, modulus):
        time.sleep(0.01)
        with open(tmp_path / "calls", "a") as log:
            print(os.getpid(), file=log)
        return inner(point, modulus)

    alone = reconstruct(Box(TEXT, XY), XY, method=method)
    result = reconstruct(box, XY, method=method, jobs=2)
    callers = (tmp_path / "calls").read_text().split()
    assert (str(result), result.probes) == (str(alone), alone.probes)
    assert len(callers) == result.probes
    assert len(set(callers)) == 3
