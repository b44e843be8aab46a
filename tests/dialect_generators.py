r"""Seeded random files in each dialect. They share no code with casbridge.

Operands and operators are strung together with no regard to precedence, which is left to the
judge. Each text comes with a reference in Mathematica's language. That is the text itself, except
where it is in another dialect or uses what Mathics3 cannot read, such as `\[Sqrt]` and boxes.
"""

import random
import re
from typing import NamedTuple


class Text(NamedTuple):
    written: str
    reference: str


def filled(template, *parts):
    """A template is one string for both sides, or a pair. `§` marks the places of the parts."""
    sides = [template] * 2 if isinstance(template, str) else list(template)
    for part in parts:
        sides = [side.replace("§", text, 1) for side, text in zip(sides, part, strict=True)]
    return Text(*sides)


def joined(separator, parts):
    parts = list(parts)
    separators = [separator] * 2 if isinstance(separator, str) else separator
    return Text(*(separators[side].join(part[side] for part in parts) for side in (0, 1)))


class Generator:
    """Subclasses give lists of templates. Denominators are mostly linear, to keep runs short."""

    atoms = ("x", "y", "e", "2", "7", "13")
    denominators = ("x", "(1+x)", "(x - y)", "(2*y+1)", "(x*(1+x))", "(x^2-1)", "3", "(x+e)^2")
    powers = ("^2", "^3", "^(-1)", "^(-2)")
    operators = ("+", " + ", "-", " - ", "*", " * ")
    unusual_atoms = unusual_operators = wrappers = ()
    statements = ("§ = §;",)
    name = "a{}"

    def __init__(self, seed):
        self.rng = random.Random(seed)

    def operand(self, depth):
        choose, chance = self.rng.choice, self.rng.random()
        if depth and chance < 0.5:
            template = choose(self.wrappers) if chance < 0.3 else "(§)"
            count = filled(template).written.count("§")
            return filled(template, *(self.expression(depth - 1) for _ in range(count)))
        atom = filled(choose(self.unusual_atoms if chance > 0.75 else self.atoms))
        if self.rng.random() < 0.25 and atom.written[-1] not in "0123456789.":
            return joined("", [atom, filled(choose(self.powers))])
        return atom

    def expression(self, depth):
        rng = self.rng
        parts = [filled("-" * (rng.random() < 0.2)), self.operand(depth)]
        for _ in range(rng.randrange(4)):
            chance = rng.random()
            if chance < 0.3:
                parts += filled("/"), filled(rng.choice(self.denominators))
            else:
                is_unusual = chance > 0.75 and self.unusual_operators
                operators = self.unusual_operators if is_unusual else self.operators
                parts += filled(rng.choice(operators)), self.operand(depth)
        return joined("", parts)

    def entry(self):
        """Something is always there to decompose, so that the whole entry is written anew."""
        return filled("§*(§)/(x*(1+x)) + y", self.operand(1), self.expression(2))

    def file(self, count):
        names = (filled(self.name.format(n)) for n in range(count))
        lines = (filled(self.rng.choice(self.statements), name, self.entry()) for name in names)
        return filled("§\n", joined("\n", lines))


class Mathematica(Generator):
    extension = ".m"
    powers = (*Generator.powers, "^-1", " ^ 2", "^eps", "^(1/2)", "^2^2", "!", "'", "^-eps")
    operators = (*Generator.operators, " ", " ", "*-", " (* a (* b *) *) ", "\\[Times]")
    unusual_atoms = (
        *("p.q", "p . q", "(p.q)", "(p+k).q", "n!", "n!!", "g'[x]", "g''[x]", "v[[1]]", "$v", "I"),
        *("\\[Epsilon]", "\\:03b5", "\\[Pi]", "Pi", "G[1,0, -1]", 'GLI["a b", {1, 2}]', "h[1][y]"),
        *("2e", "3e-1", "2*^2", "16^^1f", "0.25", "Rational[1, 2]", "Complex[0, 1]", "zeta(1-x)"),
        *("y(1+x)", "2(x+y)", "(x)(y)", "Subscript[B, 2][x,y]", "a\\[Conjugate]", "w`v", "E"),
        *("H[a ** b, a $b]", "H[a - -b, 2x y, x_ y]", "H[a /. 1 -> 2]", "Sqrt[x]", "Sqrt[2]"),
        ("\\[ImaginaryI]", "I"),
        ("\\[ExponentialE]", "E"),
        ("(\\[Sqrt]y^3)", "Sqrt[y^3]"),
        ("(2\\[Sqrt](1+y) x)", "(2 Sqrt[1+y] x)"),
        ("\\!\\(\\*FractionBox[\\(y\\), \\(1 + x\\)]\\)", "(y/(1+x))"),
        ("\\!\\(\\*SuperscriptBox[\\(x\\), \\(-2\\)]\\)", "(x^(-2))"),
        ("\\!\\(\\*SubscriptBox[\\(s\\), \\(12\\)]\\)", "Subscript[s,12]"),
        (
            "\\!\\(\\*SuperscriptBox[\\(g\\), \\(\\[Prime]\\), MultilineFunction->None]\\)[x]",
            "g'[x]",
        ),
    )
    unusual_operators = (
        *(" . ", " ** ", " @ ", " /@ ", " @@ ", " <> ", " ~g~ ", "\\[CircleTimes]", "\\[Cross]"),
        *("\\[CenterDot]", "\\[CirclePlus]", "\\[Wedge]", "\\[Star]", "\\[SmallCircle]", " @* "),
    )
    wrappers = (
        *("Log[§]", "h[§, §]", "Plus[§, §, y]", "Times[§,§]", "Power[§, 2]", "Subtract[§, §]"),
        *("Minus[§]", "Together[§]", "Divide[§, 1 + x]", "(§ > §)", "(§ == §)", "(§ /. x -> §)"),
        *("(§ // g)", "(§ #^2 &)[§]", "(§ && !§)", "(§).(§)", "(§)!", "h[{§, §}]", "(§\n + §)"),
        *("(§ \\[Rule] §)", "(§ \\[LessEqual] §)", "(§; §)", "(§ ;; §)", "(§ | §)", "Power[§,a,b]"),
    )
    statements = (
        *("§ = §;", "§ = §", "§ := §;", "{§ -> §}", "{§ :> §, 0}", "§ = {{§, 0}, {1, x}};"),
        *("§ == §", "{§ \\[Rule] §}", "§ = Last[{1, §}];", "§ = eps*{§, 0};", "(* c *) § = §"),
        *("§ -> § // g", "§ == § && y > 0", "§ = (§) /. y -> z;", "{§ :> § /; y > 0}", "§ = § &;"),
    )

    @classmethod
    def for_mathics(cls, output):
        """What Mathics3 cannot read stays in copied statements, and a root sign in unknowns too."""
        for atom in map(filled, cls.unusual_atoms):
            output = output.replace(*atom)
        return re.sub(r"\\\[Sqrt\] ?(\(1\+[yz]\)|[yz]\^3)", r"Sqrt[\1]", output)


class Maple(Generator):
    extension = ".mpl"
    powers = (*Generator.powers, ("**2", "^2"), "^eps", "^(1/2)")
    operators = (*Generator.operators, ("+\n", "+"), ("\n*", "*"), ("\n- ", "-"))
    unusual_atoms = (
        *("I", "Pi", "n!", "zeta[3]", "0.25", ("2e-1", "(1/5)"), ("gamma", "EulerGamma")),
        *(("G(1-x)", "G[1-x]"), ("G (1, 0)", "G[1,0]"), ("D(g)(x)", "D$[g][x]"), ("E", "E$")),
        *(("Zeta(3)", "Zeta[3]"), ("H([0,1],x)", "H[{0,1},x]"), ("`y`", "y"), ("pi", "pi")),
    )
    wrappers = (
        *(("ln(§)", "Log[§]"), ("ln\n(§)", "Log[§]"), ("polylog\n(2,§)", "PolyLog[2,§]")),
        *(("GAMMA(§)", "Gamma[§]"), ("h(§, §)", "h[§,§]"), ("(§ # a, comment; (\n)", "(§)")),
        *(("normal(§)", "(§)"), ("arctan(§)", "ArcTan[§]")),
    )
    statements = (("§ := §;", "§ = §;"), ("§ := §:", "§ = §;"), ("§ := [§, 0];", "§ = {§, 0};"))


class Plain(Generator):
    extension = ".txt"
    powers = (*Generator.powers, ("**2", "^2"), ("**(-1)", "^(-1)"), "^-1", "^eps")
    operators = (*Generator.operators, "*-", ("--", "+"))
    unusual_atoms = (
        *("I", "0.25", "x(1+x)", "2y", "(x)(y)", ("1e-1", "(1/10)"), ("2.5E1", "25"), ("pi", "Pi")),
        *(("G(1,0,-1)", "G[1,0,-1]"), ("zeta(3)", "Zeta[3]"), ("sqrt(2)", "Sqrt[2]"), "(p.q)"),
    )
    wrappers = (
        *(("log(§)", "Log[§]"), ("gamma(§)", "Gamma[§]"), ("h(§, §)", "h[§,§]")),
        *(("polylog(2, §)", "PolyLog[2,§]"), ("N(§,1)", "N$[§,1]")),
    )

    def file(self, count):
        return filled(("b = log(x);\n§", "b = Log[x];\n§"), super().file(count))


class Form(Generator):
    extension = ".frm"
    # FORM does not cancel a function against its inverse.
    atoms = (*Generator.atoms, "(x^-1)", "(y^(-2))")
    powers = ("^2", "^3", ("**2", "^2"))
    operators = (*Generator.operators, "*-", ("\n  + ", "+"), ("\n* comment; (\n  - ", "-"))
    unusual_atoms = (
        *(("i_", "I"), ("(p.q)", "(p.q)"), ("p.q*y", "(p.q)*y"), ("[m]", "m"), ("E", "E$")),
        *(("G(1,0,-1)", "G[1,0,-1]"), ("G (2)", "G[2]"), ("den(1+y)", "(1/(1+y))")),
    )
    wrappers = (("num(§)", "(§)"), ("G(§,§)", "G[§,§]"), ("N(§)", "N$[§]"))
    statements = (("Local § = §;", "§ = §;"), ("L § =\n §; * a comment", "§ = §;"))
    declarations = "Symbols x,y,e,E,[m];\nVectors p,q;\nCFunctions G,N,den,num,prf;\n"

    def file(self, count):
        return filled((self.declarations + "§", "§"), super().file(count))


class NoncommutingForm(Form):
    """Only FORM judges this, so it needs no reference."""

    unusual_atoms = ("A", "B", "A(1)", "B(x)", "(A+B)", "(A*B-B*A)", "G(1)")
    wrappers = ("(A*(§)*B)", "(§+A)^2")
    declarations = Form.declarations + "Functions A,B;\n"


class PolyRatFunForm(Form):
    unusual_atoms = ("prf(1,x^2+x)", "prf(y, x - y)", "prf(2*x+1,3)")
    wrappers = ("(§)",)
    powers = ("^2",)
    denominators = ("3", "7")
    declarations = Form.declarations + "PolyRatFun prf;\n"

    def entry(self):
        return filled("G(1)*prf(1,x*(1+x))*(§) + G(2)*(§)", self.expression(1), self.expression(1))
