"""Both methods recover functions exactly, and say truly what that cost."""

import random
from fractions import Fraction

import pytest
import sympy

import casbridge
from casbridge import Decomposition, InputError, apart, guess_denominator, reconstruct

from black_boxes import Box
from kira_folders import BOX, FOUR_POINT, reduce_job, write_folder
from support import (
    LINEAR_FACTORS,
    NONLINEAR_FACTORS,
    random_fraction,
    random_polynomial,
    same_value,
)

both_methods = pytest.mark.parametrize("method", ["finite-field", "padic"])


def recovered(text, variables="xyz", denominators=None, method="finite-field", **options):
    box = Box(text, variables)
    result = reconstruct(box, list(variables), denominators, method, **options)
    assert same_value(result, text)
    assert result.probes == len(box.calls)
    assert len(set(box.calls)) == len(box.calls)
    return result


@both_methods
@pytest.mark.parametrize(
    "text",
    [
        "0",
        "-7/3",
        "y",
        "1/z",
        "x^3*y/z^2",
        "x^70+y^45*z-1",
        "(x+y+z+1)^5",
        "1/(x*y*(x+y))",
        "1/(x*y*(x+y)*(x-y)*(x+2*y))^2",
        "y^3/(x*(x+1)*(x+2))",
        "(x-y)^3/(x*y*z*(x+y))",
        "(x^2+1)*(3*y-2)^2*(x+z)/((5*z^2-1)*(x^4+1)*(x-y))",
        "(x^2-y)/((x^2+y)*z^3)",
        "(x*y+z^2)/((x*y-z^2)^2*(x^2+y^2)*(x^2+y+1)^3)",
        "(3^200*x+y/7^90)/(x*(y-1))+2^300*z^2",
        "1/((3^50*x+5^40*y+1)*(7^30*z^2+x))",
        "1/(2*x+3*y-5)^3+z/((7*x-1)*(2*x+3*y-5))",
    ],
)
def test_special_shapes(text, method):
    recovered(text, method=method)


@pytest.mark.parametrize("seed", range(12))
def test_random_functions_over_finite_fields(seed):
    rng = random.Random(seed)
    recovered(random_fraction(rng, LINEAR_FACTORS + NONLINEAR_FACTORS, 1 + seed % 5), seed=seed)


@pytest.mark.parametrize("seed", range(12))
def test_random_functions_padically_give_the_text_of_apart(seed):
    rng = random.Random(seed)
    text = "+".join(random_fraction(rng, LINEAR_FACTORS, 1 + seed % 4) for _ in range(1 + seed % 2))
    result = recovered(text, "zxy", LINEAR_FACTORS, "padic", seed=seed)
    assert isinstance(result, Decomposition)
    assert str(result) == str(apart(text))


@both_methods
@pytest.mark.parametrize("seed", range(3))
def test_random_quotients_of_polynomials(seed, method):
    rng = random.Random(seed)
    above, below = (random_polynomial(rng, "abcd", 4, 8) for _ in range(2))
    recovered(f"{above}/({below}+a^5)", "abcd", method=method)


@both_methods
@pytest.mark.parametrize("candidates", [[], ["x"], ["x+5", "y*z-3", "x+y"], "{y*(y-x), w+1}"])
def test_incomplete_and_wrong_candidates(candidates, method):
    recovered("(x+y)/(x^2*(x-y)*(y*z+1))", denominators=candidates, method=method)


def test_candidates_save_probes():
    text = "(x+y^2+z)/((x*y+z^2+1)*(x^2+y*z-x))"
    without = recovered(text).probes
    assert recovered(text, denominators=["x*y+z^2+1", "x^2+y*z-x"]).probes < without / 2


def test_a_numerator_costs_about_one_probe_for_each_term():
    """The polynomial has 286 terms, and a variable less costs nothing if it is homogeneous."""
    assert recovered("((x+y+z+1)^10+x)/(x*y*(x-z))").probes < 400
    assert recovered("((x+y+z+w)^10+x^10)/(x*y*(x-z))", "xyzw").probes < 400


def test_a_factor_in_one_variable_is_split_off():
    core = "((x+y+z+1)^6+x)"
    extra = recovered(f"{core}*(w^6+w^4+w^3+w+3)", "xyzw").probes - recovered(core, "xyzw").probes
    assert extra < 20


def test_padic_probes_follow_the_size_of_the_partial_fractions():
    factors = ["x", "y", "z", "x-1", "x+y", "y-z+1", "x+y+z-2", "x-2*z"]
    text = "+".join(f"{n}/(({factors[n - 1]})^3*({factors[n]})^2)" for n in range(8))
    assert 3 * recovered(text, method="padic").probes < recovered(text).probes


@both_methods
def test_the_entries_of_a_vector_share_probes(method):
    texts = [f"((x+y+{n})^6+z^{n})/(x*(y-z)^2)" for n in range(1, 7)] + ["0"]
    box = Box(texts, "xyz")
    results = reconstruct(box, ["x", "y", "z"], method=method)
    assert all(same_value(*pair) for pair in zip(results, texts, strict=True))
    assert results.probes == results[0].probes == len(box.calls)
    assert results.probes < 2 * max(recovered(text, method=method).probes for text in texts)
    assert str(results) == "{" + ", ".join(map(str, results)) + "}"


def test_a_fraction_is_in_lowest_terms_and_can_be_used():
    x, y = sympy.symbols("x y", positive=True)
    result = reconstruct(Box("(x^2-y^2)/(2*(x-y)^3*y)", "xy"), [x, y], [x - y])
    assert isinstance(result, casbridge.Reconstruction)
    assert dict(result.denominator) == {"x-y": 2, "y": 1}
    assert same_value(result.numerator, "(x+y)/2")
    assert result.evaluate(x=3, y=1) == Fraction(1, 2)
    assert sympy.cancel(result.to_sympy() - (x + y) / (2 * y * (x - y) ** 2)) == 0
    assert apart(result) == apart("(x+y)/(2*y*(x-y)^2)")


def test_a_nonlinear_factor_stays_below_the_partial_fractions():
    result = recovered("1/(x*(x+1)*(y^2+x))", "xy", method="padic")
    assert [dict(term.denominator)["x+y^2"] for term in result.terms] == [1, 1]


def test_the_seed_fixes_the_points_but_for_the_final_check():
    first, second, other = (Box("(x+2*y)/(x-y)", "xy") for _ in range(3))
    for box, seed in ((first, 0), (second, 0), (other, 1)):
        reconstruct(box, "x, y", seed=seed)
    assert first.calls[:-2] == second.calls[:-2]
    assert not set(first.calls[-2:]) & set(second.calls)
    assert not set(first.calls) & set(other.calls)


@pytest.mark.parametrize(
    ("variables", "options", "message"),
    [
        ([], {}, "at least one variable"),
        (["x", "x"], {}, "stands twice"),
        (["x+y"], {}, "name of a variable"),
        ({"x", "y"}, {}, "in the order"),
        (["x"], {"method": "thiele"}, "unknown method"),
        (["x"], {"denominators": ["1/x"]}, "polynomial"),
        (["x"], {"max_probes": 0}, "at least 1"),
        (["x"], {"timeout": 0}, "positive"),
    ],
)
def test_bad_arguments(variables, options, message):
    with pytest.raises(InputError, match=message):
        reconstruct(Box("x", "x"), variables, **options)


@pytest.mark.parametrize("seed", range(10))
def test_guess_of_random_denominators(seed):
    rng = random.Random(seed)
    alphabet = LINEAR_FACTORS + NONLINEAR_FACTORS
    powers = [rng.choice([0, 0, 0, 1, 2, 5]) for _ in alphabet]
    below = "*".join(f"({factor})^{power}" for factor, power in zip(alphabet, powers, strict=True))
    box = Box(f"(x^7/1009+y*z^3+5)/(720*{below})", "xyz")
    guess = guess_denominator(box, ["x", "y", "z"], alphabet, seed=seed)
    assert list(guess.values()) == powers
    assert guess.complete
    assert guess.probes == len(box.calls) <= 3


@pytest.mark.parametrize("exact", [True, False])
def test_guess_sees_that_a_factor_is_missing(exact):
    inner = Box(["(x+y)/(x^2*(x-y))", "1/(y*(x+3))"], "xy")

    def box(point, modulus):
        if modulus is None and not exact:
            raise NotImplementedError
        return inner(point, modulus)

    first, second = guess_denominator(box, ["x", "y"], ["x*y", "y-x", "x+y"])
    assert (first, first.complete) == ({"x": 2, "y": 0, "x-y": 1, "x+y": 0}, True)
    assert (second, second.complete) == ({"x": 0, "y": 1, "x-y": 0, "x+y": 0}, False)


@both_methods
def test_an_ibp_solver_as_the_black_box(tmp_path, method):
    target = "box[2,1,2,1]"
    reduction = casbridge.reduce_integrals(
        write_folder(tmp_path, [BOX], [reduce_job(6, 2)], FOUR_POINT)
    )
    results = reconstruct(reduction.black_box(target), reduction.variables, method=method)
    rule = reduction.rule(target)
    for master, result in zip(reduction.masters, results, strict=True):
        assert same_value(result, rule[master])


def test_many_dependent_factors_with_high_powers():
    """Here the filter drops terms that are needed, and the candidates must be widened."""
    text = "1/(x^3*y^2*z^2*(x+y)^3*(y-z)^2*(x+z)^2*(x+y+z)*(x-1)^2*(x+y-z-1)^2)"
    result = recovered(text, method="padic")
    assert str(result) == str(apart(text))
    assert result.probes < 500
