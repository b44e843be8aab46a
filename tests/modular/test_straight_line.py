from flint import fmpq

from casbridge.algebra.expression import Number, Power, Product, Sum, Symbol
from casbridge.modular.straight_line import StraightLine

X, Y = Symbol("x"), Symbol("y")


def linear(a, b):
    return Sum((Product((Number(fmpq(a)), X)), Product((Number(fmpq(b)), Y))))


def test_sums_that_differ_by_a_number_are_one_step():
    program = StraightLine()
    first, second = program.product(linear(1, -1)), program.product(Power(linear(-2, 2), -3))
    assert len(program.steps) == 3
    assert (first.powers, second.powers) == (((2, 1),), ((2, -3),))
    assert first.number**3 * second.number == fmpq(-1, 8)


def test_terms_that_cancel_leave_no_step():
    program = StraightLine()
    assert program.product(Sum((X, Y, Product((Number(fmpq(-1)), X))))) == (((1, 1),), 1)
    assert program.steps == ["x", "y"]
