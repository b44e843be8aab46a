import random
from math import inf

import pytest

from casbridge.algebra.buchberger import groebner_basis
from casbridge.decompose.multivariate.groebner import abbreviate
from casbridge.decompose.options import Options
from casbridge.engines.flint.small_reduction import small_normal_form
from casbridge.formats.parsing.parser import parse
from casbridge.formats.printing.fraction_text import sum_text

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, random_fraction, same_value

FACTORS = [*LINEAR_FACTORS[:8], *NONLINEAR_FACTORS, "2*d-7", "d-4", "3*d^2+1"]


def job(text):
    return abbreviate(parse(text), Options())


@pytest.mark.parametrize("seed", range(25))
def test_it_is_the_normal_form(seed):
    rng = random.Random(seed)
    text = (
        f"(a-3*d/{10**seed})*{random_fraction(rng, FACTORS, 3)}/({rng.choice(NONLINEAR_FACTORS)})"
    )
    value, ordering = job(text)
    result = small_normal_form(value, ordering, inf)
    assert result.terms == groebner_basis(ordering).normal_form(value).terms
    assert same_value(sum_text(result), text)


def test_names_that_flint_cannot_spell():
    value, ordering = job('(f["@1 & x"]+ϵ)^3/((f["@1 & x"]*ϵ-1)*ϵ)')
    expected = groebner_basis(ordering).normal_form(value)
    assert small_normal_form(value, ordering, inf).terms == expected.terms


def test_what_is_not_small_is_left_to_the_general_division():
    assert small_normal_form(*job("x^300/(x*y+1)"), inf) is None
    assert small_normal_form(*job("x^3/(x*(x*y+1))"), 10) is None
