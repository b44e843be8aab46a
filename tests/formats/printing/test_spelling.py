import pytest
import sympy

from casbridge import InputError, apart
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.neutral_spelling import LooseSpelling, NeutralSpelling
from casbridge.formats.printing.program_spellings import SPELLINGS
from casbridge.notices import collecting_notices

M, FORM, MAPLE, PLAIN = Syntax.MATHEMATICA, Syntax.FORM, Syntax.MAPLE, Syntax.PLAIN

CONVERSIONS = [
    (PLAIN, "pi^2*gamma(1+e)*gamma", M, "Pi^2*Gamma[1+e]*gamma"),
    (PLAIN, "log(y(1-y))*f(2.5e-1)", M, "Log[y*(1-y)]*f[2.5*^-1]"),
    (FORM, "N(1)+E*N", M, "N$[1]+E$*N"),
    (FORM, "p.q^2*gamma(mu)*ln_(den(x))*pi_*pi", M, "(p.q)^2*gamma[mu]*Log[1/x]*Pi*pi"),
    (FORM, "[a+b]*(I)*i_", MAPLE, "`a+b`*(I_)*I"),
    (MAPLE, "GAMMA(x)*gamma*Zeta(3)*zeta[3]", M, "Gamma[x]*EulerGamma*Zeta[3]*zeta[3]"),
    (MAPLE, "D(f)(x)*H([1,0],x)*Psi(1,x)", M, "D$[f][x]*H[{1,0},x]*PolyGamma[1,x]"),
    (MAPLE, "gamma*ln(x)", FORM, "EulerGamma*ln(x)"),
    (M, "E*gamma*Log[x^-1]*Gamma[x]*D[x]", MAPLE, "exp(1)*gamma_*ln(1/x)*GAMMA(x)*D_(x)"),
    (M, r"\[Epsilon]*h[{1,2},0.5`10*^2]*(n!)", MAPLE, "Epsilon*h([1,2],0.5e2)*(n!)"),
    (M, "(p.q)^2*h[Rational[1,2],p.q,0.5]", FORM, "p.q^2*h(1/2,p.q,(1/2))"),
]


@pytest.mark.parametrize(("source", "text", "target", "expected"), CONVERSIONS)
def test_a_conversion_keeps_the_meaning(source, text, target, expected):
    assert SPELLINGS[target](source).text(text) == expected


@pytest.mark.parametrize(
    ("source", "text", "target", "converted"),
    [case for case in CONVERSIONS if "pi_*pi" not in case[1] and "zeta[3]" not in case[1]],
)
def test_a_comparison_sees_through_a_conversion(source, text, target, converted):
    first, second = LooseSpelling(source).text(text), LooseSpelling(target).text(converted)
    assert first.replace("((I))", "(I)") == second.replace("((I))", "(I)")


def test_a_new_name_is_announced():
    with collecting_notices() as notices:
        SPELLINGS[M](FORM).text("N(1)+N(2)")
    assert notices == ["N has its own meaning in Mathematica; it is written as N$"]


@pytest.mark.parametrize(
    ("source", "text", "target", "reason"),
    [
        (M, "(p.q^2)", FORM, "no such operator"),
        (M, "h[a**b]", FORM, "no such operator"),
        (M, "g'[x]", MAPLE, "means something else"),
        (MAPLE, "a[1]+a(1)", M, "and so would"),
        (M, "(n!!)", MAPLE, "means something else"),
        (MAPLE, "f(2$z)", M, "means something else"),
        (MAPLE, "(a=b)", M, "means something else"),
        pytest.param(M, "f[" * 1000 + "]" * 1000, FORM, "nested", id="deep"),
    ],
)
def test_what_a_program_cannot_hold_is_refused(source, text, target, reason):
    with pytest.raises(InputError, match=reason):
        SPELLINGS[target](source).text(text)


@pytest.mark.parametrize(
    ("first", "second"),
    [("H[a**b]", "H[a^b]"), ("h[p.q^2]", "h[(p.q)^2]"), ("(p.q)", "(q.p)"), ("log[x]", "Log[x]")],
)
def test_a_comparison_keeps_apart_what_mathematica_does(first, second):
    assert NeutralSpelling(M).text(first) != NeutralSpelling(M).text(second)


def test_known_functions_reach_sympy():
    expected = sympy.log(2) + sympy.tan(1) + sympy.pi + sympy.zeta(3)
    assert apart("ln(2) + Tan(1) + Pi + Zeta[3]").to_sympy() == expected
    assert apart("gamma[1]").to_sympy() == sympy.Function("gamma")(1)


def test_notebooks_and_files_have_the_same_latex(cli):
    text = r"Sqrt[2]/(\[Epsilon] (1 + s12))"
    latex = apart(text).latex()
    assert latex == r"\frac{\sqrt{2}}{{\epsilon} \left({s_{12}}+1\right)}"
    assert latex in cli("apart", "-e", text, "--to", "latex").out


def test_sympy_symbols_keep_their_latex():
    assert apart(1 / sympy.Symbol(r"\bar{m}")).latex() == r"\frac{1}{{\bar{m}}}"
