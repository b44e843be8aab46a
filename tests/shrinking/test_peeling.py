"""Peeling poles, and the local searches that follow it."""

import random
from itertools import pairwise

import pytest

from casbridge.algebra.budget import Budget
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.together import together
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.shrinking import peeling
from casbridge.shrinking.peeling import Pick, Strategy, peeled
from casbridge.shrinking.quotient_rings import QuotientRing
from casbridge.shrinking.recombining import recombined
from casbridge.shrinking.regrouping import regrouped
from casbridge.shrinking.settings import Prices
from casbridge.shrinking.workspace import Workspace

from short_forms import short_fraction
from support import LINEAR_FACTORS, NONLINEAR_FACTORS

NONLINEAR = ["x*y*z-x-y", "x*z+y^2-w", "w*x*y+z+1", "w^2*z+x*y-3*z", "x*w-y*z+w"]


def prepared(text, work=1e7):
    fraction = together(parse(text, Syntax.PLAIN))
    value = FractionSum.of(fraction.ring, tuple(fraction.denominator), [fraction])
    space = Workspace(value.ring.names, value.factors, Prices(1.5, 2), Budget(work))
    ((powers, numerator),) = space.terms_of(value).items()
    order = sorted(range(len(powers)), key=lambda index: -space.degrees[index])
    return space, powers, numerator, Strategy(order, frozenset(order), Pick.IN_ORDER)


def numerator_over(space, terms, powers):
    total = space.zero
    for own, numerator in terms.items():
        for factor, power, wanted in zip(space.factors, own, powers, strict=True):
            numerator = numerator * factor ** (wanted - power)  # Fails for a new or higher pole.
        total += numerator
    return total


@pytest.mark.parametrize("pick", Pick)
@pytest.mark.parametrize("seed", range(8))
def test_every_step_keeps_the_value(seed, pick, monkeypatch):
    monkeypatch.setattr(peeling, "_LONG_NUMERATOR", 300 if seed % 2 else 0)
    rng = random.Random(seed)
    factors = rng.sample(LINEAR_FACTORS, 3) + rng.sample(NONLINEAR_FACTORS, 3)
    text = "+".join(short_fraction(rng, factors) for _ in range(4))
    space, powers, numerator, how = prepared(text, 1e5)
    ring = QuotientRing(space.factors)
    terms = peeled(space, ring, powers, numerator, how._replace(pick=pick))
    assert len(terms) > 1
    assert numerator_over(space, terms, powers) == numerator
    space.budget = Budget(1e4)
    shorter = regrouped(space, ring, recombined(space, terms, 2), how)
    assert numerator_over(space, shorter, powers) == numerator
    assert space.sum_cost(shorter) <= space.sum_cost(terms)


@pytest.mark.parametrize("work", [0, 300, 1000, 3000, 10_000])
def test_a_budget_may_end_anywhere(work):
    text = "+".join(f"(x+{n})/(({a})*({b}))" for n, (a, b) in enumerate(pairwise(NONLINEAR)))
    space, powers, numerator, how = prepared(text, work)
    terms = peeled(space, QuotientRing(space.factors), powers, numerator, how)
    assert numerator_over(space, terms, powers) == numerator


def test_planted_terms_over_nonlinear_denominators_are_found():
    a, b, c, d, e = NONLINEAR
    text = f"(x+2)/(({a})^2*({b}))+y/(({b})*({c})*x)+(w-z)/(({d})*({e})^2)+7/(({a})*({e}))"
    space, powers, numerator, how = prepared(text)
    terms = peeled(space, QuotientRing(space.factors), powers, numerator, how)
    assert len(numerator) > 300
    assert sorted(map(len, terms.values())) == [1, 1, 2, 2]
