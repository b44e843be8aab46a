import pytest

from casbridge import InputError
from casbridge.algebra.expression_text import expression_text
from casbridge.algebra.together import together
from casbridge.formats.parsing.parser import parse, parse_as_written, parse_name
from casbridge.formats.parsing.source import Declarations, Place, Syntax
from casbridge.formats.printing.fraction_text import fraction_text
from casbridge.notices import collecting_notices

M, FORM, MAPLE, PLAIN = Syntax.MATHEMATICA, Syntax.FORM, Syntax.MAPLE, Syntax.PLAIN
DERIVATIVE_BOX = r"""\!\(\*SuperscriptBox[
SubscriptBox[\(B\), \(1\)],
TagBox[RowBox[{"(", RowBox[{"1", ",", "0"}], ")"}], Derivative],
MultilineFunction->None]\)[x,y]"""


def cancelled(text, syntax, **arguments):
    return fraction_text(together(parse(text, syntax, **arguments)))


READINGS = [
    (M, "(p.q)^2", "(p.q)^2"),
    (M, "p.q^2", "(p.q^2)"),
    (M, "-p . q/x", "-(p.q)/x"),
    (M, "1/(p+k).q", "1/((p+k).q)"),
    (M, "2^n! x", "2^(n!)*x"),
    (M, "g''[x]^2 v[[1]]", "g''[x]^2*v[[1]]"),
    (M, "2e-1", "2*e-1"),
    (M, "2*^-1 + 16^^f.8", "157/10"),
    (M, "2 3", "6"),
    (M, "1/(zeta(1-x))", "1/(zeta*(1-x))"),
    (M, r"1/(x\[Times]y)", "1/(x*y)"),
    (M, "H[a ** b, a $b, a - -b, a /. 1 -> 2, x_. y]", "H[a**b,a*$b,a- -b,a/. 1->2,x_.*y]"),
    (M, "x a ** b", "x*(a**b)"),
    (M, r"2\[Sqrt]x^3 y", "2*Sqrt[x^3]*y"),
    (M, r"-\[Sqrt](1+x)", "-Sqrt[1+x]"),
    (M, r"(a\[Rule]b) (a\[Equal]b)", "(a->b)*(a==b)"),
    (M, r"x a\[Conjugate]", r"x*(a \[Conjugate])"),
    (M, r"x - a\[CircleTimes]b c + y", r"x-(a \[CircleTimes] b*c)+y"),
    (M, "2 (x + 1 > 0)", "2*(x+1>0)"),
    (M, "(#^2 + 1 &)[x] + (x // f)", "(#^2+1&)[x]+(x//f)"),
    (M, "Times[Power[x, -1], Plus[1, x], Rational[1, 2]]", "1/x*(1+x)/2"),
    (M, "Power[a, b, c] Plus[]", "Power[a,b,c]*Plus[]"),
    (M, r"Complex[1, 2] \[ImaginaryI] \[Pi]", "(1+2*I)*I*Pi"),
    (M, "Together[1/x] Simplify[a, b]", "1/x*Simplify[a,b]"),
    (M, "rat[1, x] den[k]", "1/x/k"),
    (M, "\\:03b5 + \N{GREEK SMALL LETTER EPSILON}", r"\[CurlyEpsilon]+\[CurlyEpsilon]"),
    (M, r"\!\(\*FractionBox[\(1\), \(x\ \((1 + x)\)\)]\)", "1/(x*(1+x))"),
    (M, r"\!\(x\^2\)", "x^2"),
    (M, DERIVATIVE_BOX, "Derivative[1,0][Subscript[B,1]][x,y]"),
    (M, r"2 \!\(\*OverscriptBox[\(a\), \(_\)]\)", r"2*\!\(\*OverscriptBox[\(a\), \(_\)]\)"),
    (M, "<|a -> 1|>[a] {a, b}.v", "<|a->1|>[a]*({a,b}.v)"),
    (FORM, "p.q^2/x", "p.q^2/x"),
    (FORM, "y(x + y)*f (1)*I", "y(x+y)*f(1)*(I)"),
    (FORM, "rat(1 + x)*rat(1, x)", "rat(1+x)/x"),
    (FORM, "[a + b]*f([a + b], x**2)", "[a + b]*f([a + b],x^2)"),
    (FORM, "den(?a)*[p+k].q", "den(?a)*[p+k].q"),
    (MAPLE, "zeta[3]*G(1-x)*D(f)(x)", "zeta[3]*G(1-x)*D(f)(x)"),
    (MAPLE, "ln\n(1-z)*polylog\n(2,ln\n(z))", "ln(1-z)*polylog(2,ln(z))"),
    (MAPLE, "2e-1*x # a comment (\n + y", "1/5*x+y"),
    (MAPLE, "`a)`*f(`a)`, i = 1 .. n)", "`a)`*f(`a)`,i=1..n)"),
    (MAPLE, "x*(a mod b) + 2*A.B", "x*(a mod b)+(2*A.B)"),
    (MAPLE, "den[1]*n!", "den[1]*(n!)"),
    (PLAIN, "y(x+y)*log (1-x)*f (a, b)", "y*(x+y)*log(1-x)*f(a,b)"),
    (PLAIN, "x**2 - -y + 1e-1", "x^2+y+1/10"),
    (PLAIN, "(p+k).q*n!", "((p+k).q)*(n!)"),
]


@pytest.mark.parametrize(("syntax", "text", "expected"), READINGS)
def test_each_dialect_has_its_own_reading(syntax, text, expected):
    assert expression_text(parse_as_written(text, syntax)) == expected


@pytest.mark.parametrize(("syntax", "text"), [case[:2] for case in READINGS])
def test_what_is_written_reads_back_in_any_position(syntax, text):
    written = cancelled(text, syntax)
    assert cancelled(f"({written}) - ({text})", syntax) == "0"
    assert cancelled(cancelled(f"1/({text})^2", syntax) + f" - 1/({text})^2", syntax) == "0"


@pytest.mark.parametrize(
    ("syntax", "text", "notice"),
    [
        (M, "x +\n den[k]", "in:2:2: den[a] is read as 1/a"),
        (M, "x log(1-x)", "in:1:3: log(...) is a product in Mathematica"),
        (M, "1.5e-3", "1.5*e - 3"),
        (M, "x**2", "NonCommutativeMultiply"),
        (M, "a--b", "changes a symbol"),
        (M, "x 0.5`10", "read as exact fractions"),
        (PLAIN, "x + 2e-1", "in:1:5: 2e-1 is read as one number"),
        (PLAIN, "e + 2e-1", "is read as 2*e-1"),
        (PLAIN, "G(1-x)", "read as a function call"),
        (PLAIN, "p.q^2", "as in FORM"),
        (MAPLE, "(a+b)(c+d)", "read as a call"),
    ],
)
def test_a_doubtful_reading_is_announced_with_its_place(syntax, text, notice):
    with collecting_notices() as notices:
        parse(text, syntax, Place("in"))
    assert len(notices) == 1
    assert notice in notices[0]


@pytest.mark.parametrize(
    ("syntax", "text", "message"),
    [
        (M, "x >", "1:4: expected a number"),
        (M, "a . * b", "1:5: expected a number"),
        (M, r"x \!\(a", "1:3: this box is never closed"),
        (M, "2^^12", "not a number in base 2"),
        (M, "Rational[1, 0]", "division by zero"),
        (FORM, "(p+k).q", "1:6: expected an operator"),
        (MAPLE, "'x", "never closed"),
        (PLAIN, "x % 2", "1:3: expected an operator"),
        (PLAIN, "(x # note\n)", "1:4: expected an operator"),
        pytest.param(M, "f[" * 100_000 + "]" * 100_000, "CASBRIDGE_MAX_DEPTH", id="deep"),
    ],
)
def test_a_mistake_is_refused_with_its_place(syntax, text, message):
    with pytest.raises(InputError, match=message):
        parse(text, syntax)


def test_a_notice_is_given_once_for_a_file(cli, tmp_path, caplog):
    (tmp_path / "in.m").write_text("{den[k]/(k+1), den[n]/(n+1), a**b/(x (1+x))}")
    assert cli("shrink", tmp_path / "in.m").status == 0
    notices = caplog.text
    assert (notices.count("den[a] is read"), notices.count("NonCommutativeMultiply")) == (1, 1)


def test_unknowns_nest_deeply():
    text = "(" * 5000 + "a" + ".b+1)" * 5000
    assert expression_text(parse(text, M)).count(".b") == 5000


def test_a_declared_polyratfun_takes_the_place_of_rat():
    declared = Declarations("prf", "inv")
    assert cancelled("prf(1,2)*inv(x,1)*rat(1,2)", FORM, declarations=declared) == "rat(1,2)/(2*x)"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("A*B - B*A", "(A*B)-(B*A)"),
        ("x*A(1)*f*B(1) - A(1)*B(1)*x*f", "0"),
        ("(A+B)^2 - A*A - B*B", "(A*B)+(B*A)"),
        ("B/A*B", "(B*(1/(A))*B)"),
    ],
)
def test_noncommuting_functions_keep_their_order(text, expected):
    assert cancelled(text, FORM, declarations=Declarations(noncommuting=("A", "B"))) == expected


def test_definitions_are_replaced_inside_unknowns():
    definitions = {"a": parse("x+1"), "h": parse("g")}
    read = parse('Log[a] h[2 a, "a"] (a.b)', M, None, definitions)
    assert expression_text(read) == 'Log[x+1]*g[2*(x+1),"a"]*((x+1).b)'


@pytest.mark.parametrize("name", ["(a**b)", "(p.q^2)", "[a+b]", "G(1-x)", "H[a**b]"])
def test_a_name_reads_back_without_its_dialect(name):
    assert parse_name(name).name == name
