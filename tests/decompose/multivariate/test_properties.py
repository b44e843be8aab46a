"""The wish list of MultivariateApart, section 2.3, on seeded random input."""

import random

import pytest
import sympy

from casbridge import DenominatorSet, apart

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, random_fraction, same_value, value


@pytest.fixture(params=range(20))
def rng(request):
    return random.Random(request.param)


@pytest.fixture
def factors(rng):
    return rng.sample(LINEAR_FACTORS, 4) + rng.sample(NONLINEAR_FACTORS, rng.randint(0, 1))


def test_equal_in_value_with_no_new_denominator(rng, factors):
    text = random_fraction(rng, factors, len(factors))
    result = apart(text)
    assert same_value(result, text)
    assert {abs(value(f)) for f in result.factors} <= {abs(value(f)) for f in factors}


def test_one_result_however_the_input_is_written(rng, factors):
    text = random_fraction(rng, factors, 3)
    expected = str(apart(text))
    top, bottom = (sympy.expand(part) for part in sympy.fraction(sympy.sympify(text)))
    spurious = random_fraction(rng, LINEAR_FACTORS, 2)
    for other in [
        f"({top})/({bottom})",
        top / bottom,
        f"({-3 * top})*(x+7)*den({sympy.expand(-3 * bottom)})*den(x+7)",
        f"{spurious}+{text}-{spurious}",
        expected,
        apart(text).text(abbreviate=True),
    ]:
        assert str(apart(other)) == expected


def test_commutes_with_sums_over_one_set(rng, factors):
    denominators = DenominatorSet(factors)
    texts = [random_fraction(rng, factors, 3) for _ in range(3)]
    by_denominator = {}
    for result in denominators.reduce(texts):
        for term in result.terms:
            known = by_denominator.get(term.denominator, 0)
            by_denominator[term.denominator] = known + value(term.numerator)
    whole = denominators.reduce(sympy.together(sympy.sympify("+".join(texts))))
    assert {term.denominator: value(term.numerator) for term in whole.terms} == {
        denominator: total for denominator, total in by_denominator.items() if total
    }


@pytest.mark.parametrize("options", [{}, {"method": "leinartas"}, {"var": "ζ"}])
def test_names_that_flint_cannot_take_keep_the_value(rng, factors, options):
    greek = dict(zip("xyz", rng.sample("ζμϵ", 3), strict=True))
    text = random_fraction(rng, factors[-2:], rng.randint(1, 2)).translate(str.maketrans(greek))
    assert same_value(apart(text, verify=False, **options), text)


def test_the_ordering_depends_on_the_polynomials_alone(rng):
    factors = rng.sample(LINEAR_FACTORS + NONLINEAR_FACTORS, 12)

    def blocks(polynomials):
        denominators = DenominatorSet(polynomials)
        return [[denominators.definitions[q] for q in block] for block in denominators.order[:-1]]

    assert blocks(factors) == blocks([f"-2*({factor})" for factor in rng.sample(factors, 12)])
