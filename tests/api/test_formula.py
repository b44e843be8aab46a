"""Results behave as ordinary values."""

import copy
import multiprocessing
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy

from casbridge import Decomposition, InputError, SingleFraction, Table, apart, reconstruct, shrink

from support import EXAMPLES, same_value

TEXT = "(x+2*y)/(x*(x+y)*(y-1))"
x, y = sympy.symbols("x y")
VALUE = sympy.sympify(TEXT)


def black_box(point, modulus):
    x, y = point
    above, below = x + 2 * y, x * (x + y) * (y - 1)
    return Fraction(above, below) if modulus is None else above * pow(below, -1, modulus) % modulus


KINDS = {
    "groebner": lambda: apart(TEXT),
    "leinartas": lambda: apart(TEXT, method="leinartas"),
    "shared": lambda: apart(TEXT, denominators=["x", "x+y", "y-1", "y", "x+1"]),
    "sympy": lambda: apart(VALUE),
    "var": lambda: apart(TEXT, "x"),
    "var, a function": lambda: apart(VALUE, x, coefficients=lambda c: sympy.factor(c)),
    "shrink": lambda: shrink(TEXT),
    "item": lambda: Table(TEXT)[0],
    "together": lambda: apart(TEXT).together(),
    "finite-field": lambda: reconstruct(black_box, "x y"),
    "padic": lambda: reconstruct(black_box, "x y", ["x", "x+y", "y-1"], "padic"),
}


@pytest.fixture(scope="module", params=KINDS)
def result(request):
    return KINDS[request.param]()


@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))]
)
def test_a_copy_is_the_same_result(result, copied):
    twin = copied(result)
    assert (type(twin), str(twin), twin) == (type(result), str(result), result)
    assert getattr(twin, "probes", None) == getattr(result, "probes", None)
    assert str(twin * "x") == str(result * "x")


def test_deep_results_pickle():
    text = "1+y*(" * 1500 + "1" + ")" * 1500
    for deep in apart(text, "x"), Table(text)[0] + 0:
        assert pickle.loads(pickle.dumps(deep)).evaluate(y=1) == 1501


def test_numbers_convert():
    assert (float(apart("1/x").subs(x=4)), complex(apart("1/I")), 2 ** apart("3")) == (0.25, -1j, 8)
    with pytest.raises(TypeError):
        float(apart("1/x"))


def test_results_come_back_from_fresh_processes():
    texts = [TEXT, "G[1,ϵ]/(x*(x+ϵ))"]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        results = pool.starmap(apart, [(texts[0], "x"), (texts[1], None), ("(a+b)^2/c", "x")])
    assert list(map(str, results[:2])) == [str(apart(texts[0], "x")), str(apart(texts[1]))]
    assert str(results[2]) == "(a+b)^2/c"


def test_a_list_of_reconstructions_pickles_with_its_counts():
    results = reconstruct(lambda point, modulus: [black_box(point, modulus), 1], "x y")
    twin = pickle.loads(pickle.dumps(results))
    assert (twin, twin.probes) == (results, results.probes)


def test_arithmetic(result):
    for computed, expected in [
        (result / "x", f"{TEXT}/x"),
        (result / 3, f"{TEXT}/3"),
        (result**2, f"({TEXT})^2"),
        (result**0, "1"),
        (1 - result, f"1-{TEXT}"),
        (-result - y, f"-{TEXT}-y"),
        (x * result + result, f"(x+1)*{TEXT}"),
    ]:
        assert isinstance(result, Decomposition) == isinstance(computed, Decomposition)
        assert same_value(computed, expected)


def test_subs_is_simultaneous(result):
    swapped = "(y+2*x)/(y*(y+x)*(x-1))"
    for changed in result.subs({x: y, "y": "x"}), result.subs([(x, y), (y, x)]):
        assert same_value(changed, swapped)
    assert result.subs(x, 1).subs(y=3) == result.evaluate(x=1, y=3)
    assert same_value(result.subs(y="1/t"), TEXT.replace("y", "(1/t)"))
    with pytest.raises(InputError, match="zero"):
        result.subs(y=1)


def test_series_includes_the_order_asked_for(result):
    assert result.series(x, 2) == sympy.series(VALUE, x, 0, 3).removeO()
    assert result.series("x", -2) == 0


def test_subs_reaches_into_functions_and_keeps_sympys_symbols():
    assert apart("Log[s]*G[1,s]/s").subs(s="-t") == apart("-Log[-t]*G[1,-t]/t")
    for name in "m", "m_{t}", r"\epsilon'":
        m, s = sympy.Symbol(name, positive=True), sympy.Symbol("s", real=True)
        result = apart(sympy.log(m + x) / (m * (m + x)))
        assert result.subs(x, s).free_symbols == {m, s}
        assert result.subs(m, 2 * m) == sympy.log(2 * m + x) / (2 * m * (2 * m + x))
        assert apart(1 / (m * (m + 1))).series(m, 0).to_sympy() == 1 / m - 1


def test_inverses():
    assert str(apart("x*(x+1)") ** -1) == str(1 / apart("x^2+x")) == "1/x - 1/(x+1)"
    assert str(y / apart("x")) == "y/x"
    with pytest.raises(ZeroDivisionError):
        apart("x") / apart("y-y")


def test_equal_values_compare_and_hash_alike(result):
    assert result == apart(TEXT) == result
    assert result != result + 1
    assert len({result, apart(TEXT), apart(TEXT).together(), result + 1}) == 2
    assert {Fraction(-2, 3): "found"}[result - result - Fraction(2, 3)] == "found"
    assert result and not result - result


def test_one_fraction(result):
    fraction = result.together()
    assert isinstance(fraction, SingleFraction)
    assert (fraction.numerator, dict(fraction.denominator)) == (
        "x+2*y",
        {"x": 1, "x+y": 1, "y-1": 1},
    )
    assert isinstance(fraction + apart("1/x"), Decomposition)


def test_sympy_takes_a_result(result):
    assert result == result.to_sympy() == result
    assert result == VALUE and result != VALUE + 1 and result != sympy.oo
    assert sympy.simplify(result) == sympy.simplify(result.to_sympy())
    assert sympy.lambdify([x, y], result)(1.0, 3.0) == pytest.approx(7 / 8)
    assert sympy.cancel(sympy.Matrix([[result]])[0, 0] - VALUE) == 0
    assert sympy.cancel(sympy.diff(result, x) - VALUE.diff(x)) == 0
    assert sympy.latex(result) == result.latex()
    assert result.free_symbols == {x, y}


def test_functions_are_equal_in_either_spelling():
    result = apart("(Log[s]+G[1,t]+Exp[s]^2)/(x*(x+1))")
    assert result == result.to_sympy()
    assert result.free_symbols == set(sympy.symbols("s t x"))
    assert apart("Log[x]/x") - sympy.log(x) / x == 0


def test_matrices_come_back():
    matrix = sympy.Matrix([[1 / (x * (x + 1)), 0], [y, x / (x - 1)]])
    expected = matrix.applyfunc(lambda entry: sympy.apart(entry, x))
    assert matrix.applyfunc(apart) == sympy.Matrix(apart(matrix, x)) == expected
    assert apart("1/x") * sympy.Matrix([x, y]) == sympy.Matrix([x, y]) / apart("x")
    assert (apart("1/x") * np.array([1, 2])).tolist() == [1 / x, 2 / x]


@pytest.mark.parametrize("text", ["y/(x+2)/(x+1)", "(x^4+y)/((x^2+1)*(x-y)^2)", "x^3/(x^2+x+1)"])
def test_a_second_argument_is_the_variable_as_in_sympy(text):
    expression = sympy.sympify(text)

    def by_pole(decomposed):
        parts = {}
        for term in sympy.Add.make_args(decomposed):
            pole = sympy.Poly(sympy.denom(term), x).monic().as_expr()
            parts[pole] = sympy.cancel(parts.get(pole, 0) + term)
        return parts

    assert by_pole(apart(expression, x).to_sympy()) == by_pole(sympy.apart(expression, x))


def test_a_long_result_is_cut_in_repr_only():
    result = apart("+".join(f"1/(x+{n})" for n in range(1, 30)) + "+(a+b+c+1)^12")
    assert len(repr(result)) < 300 < 4000 < len(str(result))
    assert f"{len(str(result)):,} characters" in repr(result)
    assert result._repr_latex_() is None
    assert repr(apart("1/x")) == "Decomposition('1/x')"


def test_a_path_is_a_file_and_a_string_is_not(tmp_path, monkeypatch):
    assert apart(EXAMPLES / "c107.m") == apart((EXAMPLES / "c107-decomposed.m").read_text())
    monkeypatch.chdir(EXAMPLES.parent)
    with pytest.warns(UserWarning, match="also names a file") as caught:
        apart("examples/c107.m")
    assert caught[0].filename == __file__
    with pytest.raises(InputError, match="No such file"):
        apart(tmp_path / "absent.m")
