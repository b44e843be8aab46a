import random

import pytest

from casbridge import InputError, apart
from casbridge.algebra import divisibility, summands
from casbridge.algebra.roots import ring_of
from casbridge.algebra.together import together
from casbridge.formats.parsing.parser import parse

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, random_fraction, same_value


@pytest.mark.parametrize("seed", range(15))
def test_a_sum_term_by_term_gives_the_text_of_its_common_denominator(monkeypatch, seed):
    rng = random.Random(seed)
    factors = rng.sample(LINEAR_FACTORS, 4) + rng.sample(NONLINEAR_FACTORS, seed % 2)
    terms = [random_fraction(rng, factors, 2) for _ in range(4)]
    # The last two terms have a pole that their sum lacks.
    pole = rng.choice(["x+3*y+7", "x^2+3*y^2+7", "z+5"])
    text = f"x/(y+2)*({'+'.join(terms)}) + 1/(({pole})^2*({pole}+1)) + ({pole}-1)/({pole})^2"
    monkeypatch.setattr(summands, "_GROWTH_ALLOWED", 10**30)
    whole = apart(text)
    monkeypatch.setattr(summands, "_GROWTH_ALLOWED", 1)
    assert len(summands.summands(parse(text), ring_of(parse(text)))) > 1
    assert str(apart(text)) == str(whole)
    assert pole not in whole.factors


def test_a_sum_whose_common_denominator_is_out_of_reach():
    pairs = [(a, b) for a in range(40) for b in range(a)][::5]
    text = "+".join(f"{a + b}/((x{a}+x{b}+1)^2*(x{a}+2))" for a, b in pairs)
    assert same_value(apart(text), text)


def test_over_shared_denominators_a_pole_that_cancels_need_not_be_listed():
    text = "x*(1/y+a)/x^2 + 1/(1/x) + 1/(z-1) - z/(z-1) + 1/(x+y)^9 + 1/(x-y)^9"
    assert same_value(apart(text, denominators=["x", "y", "x+y", "x-y"]), text)
    with pytest.raises(InputError, match=r"denominators: x-y$"):
        apart(text, denominators=["x", "y", "x+y"])


@pytest.mark.parametrize("seed", range(10))
def test_the_quick_test_keeps_every_divisor_of_a_long_polynomial(seed):
    rng = random.Random(seed)
    factors = rng.sample([*LINEAR_FACTORS, *NONLINEAR_FACTORS, "u-3", "x*(u-3)+v-5"], 9)
    top = together(parse(f"(x+2*y+3*z+u+v+5)^5/7*({')*('.join(factors[:3])})"))
    ring, numerator, _ = top
    poles = [next(iter(together(parse(f"1/({text})")).denominator)) for text in factors]
    possible = divisibility.possible_divisors(ring, numerator, poles)
    assert set(poles[:3]) <= set(possible) < set(poles)
