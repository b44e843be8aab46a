from flint import fmpq

from casbridge.algebra.budget import Budget
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.shrinking.relations import linear_relations
from casbridge.shrinking.small_terms import small_terms


def relations(*texts, longest=10, most=100):
    values = [small_terms(parse(text, Syntax.PLAIN), Budget(1e6)) for text in texts]
    return linear_relations(values, range(len(values)), lambda piece: longest, most)


def test_later_pieces_are_written_in_earlier_ones():
    found = relations(
        "1/x", "1/(x+y)", "z", "(5*x+2*y)/(7*x^2+7*x*y)", "1/y", "1/(x*y)-(x+y)/(x*y*(x+y))"
    )
    assert found == {3: {0: fmpq(2, 7), 1: fmpq(3, 7)}, 5: {}}


def test_long_coefficients_take_more_primes():
    above, below = 10**17 + 3, 10**15 + 37
    assert relations("x", "y", f"{above}*x/{below}-y") == {2: {0: fmpq(above, below), 1: -1}}


def test_a_relation_that_holds_only_modulo_the_first_prime_is_dropped():
    assert relations("x", f"3*x+{2**31 - 1}*y") == {}


def test_long_relations_are_not_wanted():
    assert relations("x", "y", "z", "x+y+z", "x+y", longest=2) == {4: {0: 1, 1: 1}}


def test_too_few_points_give_no_false_relations():
    powers = [f"x^{n}" for n in range(12)]
    assert relations(*powers, "x+2", most=3) == {12: {0: 2, 1: 1}}
