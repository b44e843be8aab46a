import random

import pytest
import sympy

from casbridge import InputError, apart

from support import random_polynomial, same_value

PROPAGATORS = "1/(k2*(k2+2*kp+p2)*(k2-2*kp+p2))"
LINEAR = [
    *("x", "y", "z", "x-a", "y-b", "x+2*y+a", "x-2*y+a", "a*x+b*y", "x+y+z-b", "a*z-x+1"),
    *("z+y", "(a+b)*x-z", "a+b", "b-1"),
]
NONLINEAR = ["x*y-a", "x^2+a*y", "a*y^2-z", "x^2+b"]


def poles(term, variables):
    factors = (sympy.sympify(text) for text, _ in term.denominator)
    return [factor for factor in factors if factor.has(*variables)]


def fraction(rng, factors):
    powers = "*".join(f"({factor})^{rng.choice([1, 1, 2])}" for factor in factors)
    return f"({random_polynomial(rng, 'xyza', 3, 3)}+x^4)/({powers})"


def test_dependent_propagators_are_split(cli):
    run = cli("apart", "-e", PROPAGATORS, "--var", "k2,kp")
    assert run.out == (
        "1/(2*k2*p2*(k2-2*kp+p2)) + 1/(2*k2*p2*(k2+2*kp+p2)) - 1/(p2*(k2-2*kp+p2)*(k2+2*kp+p2))\n"
    )
    for variables in "k2, kp", ["k2", "kp"], sympy.symbols("k2 kp"):
        assert f"{apart(PROPAGATORS, variables)}\n" == run.out


@pytest.mark.parametrize("seed", range(15))
def test_each_term_has_independent_denominators_and_a_numerator_free_of_them(seed):
    rng = random.Random(seed)
    text = fraction(rng, rng.sample(LINEAR, 6))
    result = apart(text, "x,y,z")
    assert same_value(result, text)
    variables = sympy.symbols("x y z")
    for term in result.terms:
        if own := poles(term, variables):
            _, pivots = sympy.Matrix(own).jacobian(variables).rref()
            assert len(pivots) == len(own)
            assert not sympy.sympify(term.numerator).has(*(variables[n] for n in pivots))
    assert str(apart(str(result), "x,y,z")) == str(result)


@pytest.mark.parametrize("seed", range(8))
def test_nonlinear_denominators_of_a_term_have_a_common_zero(seed):
    rng = random.Random(seed)
    text = fraction(rng, rng.sample(LINEAR, 2) + rng.sample(NONLINEAR, 2))
    result = apart(text, "x,y,z")
    assert same_value(result, text) and not result.fell_back
    variables = sympy.symbols("x y z")
    for own in {tuple(poles(term, variables)) for term in result.terms} - {()}:
        assert sympy.groebner(own, *variables, domain="QQ(a,b)", order="grevlex") != [1]


@pytest.mark.parametrize("seed", range(8))
def test_without_constants_it_is_the_default_method(seed):
    rng = random.Random(seed)
    text = fraction(rng, rng.sample(LINEAR[:-2], 4) + rng.sample(NONLINEAR, seed % 2))
    text = text.replace("a", "2").replace("b", "3")
    assert str(apart(text, "x,y,z")) == str(apart(text))


def test_nonlinear_denominators_stay_on_request_or_past_the_budget(monkeypatch):
    text, kept = "1/(x*(x+a)*(x*y+1))", "1/(a*x*(x*y+1)) - 1/(a*(a+x)*(x*y+1))"
    assert str(apart(text, "x,y", keep_nonlinear=True)) == kept
    monkeypatch.setenv("CASBRIDGE_BUDGET", "0")
    assert (str(result := apart(text, "x,y")), result.fell_back) == (kept, True)
    assert str(apart(text, "x,y", engine="flint")) != kept


def test_scalar_products_are_variables_however_they_are_spelled(cli):
    for k2, kp in ("sp[k,k]", "sp[k,p]"), ("s[1,1]", "s[1,2]"):
        text = f"Log[m]*{kp}/({k2}*({k2}+2*{kp}))"
        run = cli("apart", "-e", text, "--var", f"{k2},{kp}")
        assert run.out == f"Log[m]/(2*{k2}) - Log[m]/(2*({k2}+2*{kp}))\n"


def test_a_dependence_through_the_imaginary_unit_or_a_root_is_found():
    for text in "1/((x+I*y)*(y-I*x+1))", "1/((x+Sqrt[a]*y)*(Sqrt[a]*x+a*y+1))":
        assert [len(term.denominator) for term in apart(text, "x,y").terms] == [1, 1]


@pytest.mark.parametrize(
    ("variables", "options"),
    [("x,x", {}), ([], {}), ("x,y+1", {}), ("x,y", {"gaussian": True}), ("x,y", {"shared": True})],
)
def test_senseless_choices_are_refused(variables, options):
    with pytest.raises(InputError):
        apart("1/(x*y)", variables, **options)
