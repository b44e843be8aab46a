"""Inputs for `shrink`, and a reader of its output that shares no code with casbridge."""

import random
import re
from fractions import Fraction

from flint import fmpz_mpoly_ctx

from support import LINEAR_FACTORS, NONLINEAR_FACTORS, random_polynomial

_DEFINITIONS = re.compile(r"\s*With\[\{(.*?)\},", re.S)


def size(text):
    return len("".join(text.split()))


def values(text, seed=0, **fixed):
    """The exact values of an expression or a list, inside any `With`, at a seeded point."""

    class Point(dict):
        def __missing__(self, name):
            return Fraction(random.Random(f"{seed} {name}").randrange(10**3, 10**6))

    point = Point({name: Fraction(number) for name, number in fixed.items()}, Fraction=Fraction)

    def evaluated(code):
        code = re.sub(r"(?<![\w^])\d+", r"Fraction(\g<0>)", "".join(code.split()))
        code = code.replace("^", "**").replace("{", "[").replace("}", "]")
        return eval(code, {"__builtins__": {}}, point)

    text = re.sub(r"(\w+)\[(\w+)\]", r"\1_\2", text).strip()
    while level := _DEFINITIONS.match(text):
        pairs = [definition.split("=") for definition in level[1].split(",")]
        point.update({name.strip(): evaluated(code) for name, code in pairs})
        text = text[level.end() : -1]
    return evaluated(text)


def over_one_denominator(text):
    """As a reduction program prints it: an expanded numerator over an expanded denominator."""
    context = fmpz_mpoly_ctx.get(("d", "x", "y", "z"), "lex")
    one = context.constant(1)
    names = {name: _Quotient(x, one) for name, x in zip("dxyz", context.gens(), strict=True)}
    code = re.sub(r"(?<![\w^])\d+", r"number(\g<0>)", text).replace("^", "**")
    fraction = eval(code, {"number": lambda n: _Quotient(n * one, one)}, names)
    return f"({fraction.above})/({fraction.below})".replace(" ", "")


class _Quotient:
    def __init__(self, above, below):
        common = above.gcd(below)
        self.above, self.below = above / common, below / common

    def __add__(self, other):
        above = self.above * other.below + other.above * self.below
        return _Quotient(above, self.below * other.below)

    def __mul__(self, other):
        return _Quotient(self.above * other.above, self.below * other.below)

    def __truediv__(self, other):
        return self * _Quotient(other.below, other.above)

    def __pow__(self, exponent):
        return _Quotient(self.above**exponent, self.below**exponent)

    def __neg__(self):
        return _Quotient(-self.above, self.below)

    def __sub__(self, other):
        return self + -other

    def __pos__(self):
        return self


def short_fraction(rng, factors):
    below = (f"({factor})^{rng.choice([1, 1, 2])}" for factor in rng.sample(factors, 2))
    return f"({random_polynomial(rng, 'xyz', 2, 2)}+5)/({'*'.join(below)})"


def random_table(seed, entries=5):
    """Entries that share pieces, in all the shapes that files have."""
    rng = random.Random(seed)
    factors = rng.sample(LINEAR_FACTORS, 4) + rng.sample(NONLINEAR_FACTORS, seed % 3)
    in_d = ["1", "d", "1/(d-4)"]
    pieces = [short_fraction(rng, factors) for _ in range(4)]

    def coefficient():
        terms = (
            f"({rng.randint(-9, 9)}/{rng.randint(1, 4)})*{rng.choice(in_d)}*{piece}"
            for piece in rng.sample(pieces, rng.randint(1, 3))
        )
        text = "+".join(terms)
        return over_one_denominator(text) if rng.random() < 0.7 else text

    def entry():
        if rng.random() < 0.6:
            return coefficient()
        return f"({coefficient()})*f[1]+x*(g[2]+f[1]/y)*({coefficient()})"

    return "{" + ",\n".join(entry() for _ in range(entries)) + "}\n"
