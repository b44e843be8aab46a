import random

import pytest

from casbridge import DenominatorSet, apart
from casbridge.algebra.basis import Basis
from casbridge.algebra.buchberger import groebner_basis, is_groebner_basis
from casbridge.algebra.budget import Budget, OverBudgetError
from casbridge.algebra.ordering import block_ordering
from casbridge.algebra.together import together
from casbridge.formats.parsing.parser import parse

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, random_fraction

ORDERING = block_ordering(together(parse("1/(x*(x*y-1)*(x^2+y)*(x+y))")).denominator)


@pytest.mark.parametrize("seed", range(12))
def test_bases_and_normal_forms_are_those_of_singular(singular, seed):
    rng = random.Random(seed)
    factors = rng.sample(NONLINEAR_FACTORS, 3) + rng.sample(LINEAR_FACTORS, 2)
    blocks = [[factor] for factor in factors] if seed % 3 == 0 else None
    own, other = (
        DenominatorSet(factors, blocks=blocks, engine=name, cache=False)
        for name in ("flint", "singular")
    )
    assert own.basis() == other.basis()
    text = random_fraction(rng, factors, 4)
    assert str(own.reduce(text)) == str(other.reduce(text))
    assert str(apart(text)) == str(apart(text, engine="singular", cache=False))


def test_the_criterion_misses_no_element():
    elements = groebner_basis(ORDERING).elements
    assert is_groebner_basis(Basis(ORDERING, elements))
    for gap in range(len(elements)):
        assert not is_groebner_basis(Basis(ORDERING, elements[:gap] + elements[gap + 1 :]))


def test_the_work_is_the_same_each_time():
    counted = Budget(10**9)
    groebner_basis(ORDERING, counted)
    spent = 10**9 - counted.left
    groebner_basis(ORDERING, Budget(spent))
    with pytest.raises(OverBudgetError):
        groebner_basis(ORDERING, Budget(spent - 1))
