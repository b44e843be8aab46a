"""What each step of the search gains, on inputs that need just that step."""

import random
import re

import pytest

from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.shrinking.settings import Names, Notation, effort_level
from casbridge.shrinking.text import SLOT
from casbridge.shrinking.window import Window

from short_forms import over_one_denominator, size, values
from support import random_polynomial


def shrunk(*texts, names=None, effort=2):
    window = Window(Notation(names), effort_level(effort))
    for text in texts:
        window.add(parse(text, Syntax.MATHEMATICA), len(text))
    definitions, entries = window.texts()
    levels = "".join(f"With[{{n{n}={own}}}," for n, own in enumerate(definitions))
    text = levels + "{" + ",".join(entries) + "}" + "]" * len(definitions)
    return re.sub(f"{SLOT}([0-9]+){SLOT}", r"n\1", text), entries


def short(text, **options):
    whole, (entry,) = shrunk(text, **options)
    assert values(whole) == [values(text)]
    return entry


@pytest.mark.parametrize(
    "planted",
    [
        "(x+y)^5*(x-z)^3/(y+z+1)^2",
        "1/(x+y)^3+2/(x-z)^2+z/(y+z+1)^2",
        "(d-3)*(3*d-10)*(x+y+z)^2/(d-4)/(x-1)",
        "(x+y)^3/(d-4)/(y+z)+(y-z)^4/(d-5)/(x-1)",
        "x/(x^2+y^2-z)^2+y/(x*y*z-1)+1/(x*y+z)^2",
    ],
)
def test_a_short_form_is_found_again(planted):
    assert size(short(over_one_denominator(planted))) <= size(f"-{planted}")


@pytest.mark.parametrize("form", ["x+y-z", "2*x-3*y+1"])
def test_a_numerator_is_written_in_the_combination_that_a_denominator_shows(form):
    sparse = f"({form})^7*y^2+5*({form})^4*z^3-y^5*z+11"
    dense = over_one_denominator(sparse)
    entry = short(f"({dense})*f[1]+f[2]/({form})")
    assert size(entry) <= size(f"-({sparse})*f[1]+f[2]/({form})") < size(dense) / 4


def test_a_high_power_is_not_expanded_in_other_variables():
    text = "(x^900*y+y^800*z+z^700*x+x*y*z+w^600+x*w+1)*f[1]+f[2]/(x+y+z+w)"
    assert size(short(text)) <= size(text)


def test_an_amplitude_is_collected_through_nested_sums():
    text = "x*(f[1]/(x+y)+g[1]*(1+f[1]))+y*(f[1]/(x+y)+z)-x*g[1]*(f[1]+1)"
    assert sorted(short(text).split("+")) in (["f[1]", "y*z"], ["f[1]", "z*y"])


def test_a_long_sum_stays_in_small_terms():
    text = "+".join(f"{n}/(x^2+{n}*y+z)+x/(x^2+{n}*y+z)" for n in range(2, 60))
    assert size(short(text)) < 0.7 * size(text)


def test_a_pole_that_cancels_between_terms_is_gone():
    entry = short("1/((x-y)*(y+z))-1/((x-y)*(x+z))+d/(d+1)^7")
    assert values(entry, x=3, y=3) == values("1/((y+z)*(x+z))+d/(d+1)^7", x=3, y=3)


def test_a_product_is_not_expanded():
    assert size(short("(x+y+z+w)^40*(a+b)^30+(x+1)^50")) == 30


@pytest.mark.parametrize(
    ("text", "expected"),
    [("(Sqrt[2]^2-2)*f[1]+x", "x"), ("Sqrt[1+x]^3/(1+x)", "Sqrt[1+x]"), ("(x+I)*(x-I)-1", "x^2")],
)
def test_roots_square_to_their_argument(text, expected):
    assert shrunk(text)[1] == [expected]


def test_linear_relations_are_shared():
    rng = random.Random(1)
    a, b = (f"({random_polynomial(rng, 'xyz', 6, 25)})/(x+y+1)" for _ in range(2))
    sums = [over_one_denominator(f"{n}*{a}+{n * n + 1}*{b}") for n in range(1, 20)]
    whole, _ = shrunk(*sums, names=Names((40, 2000)))
    assert values(whole) == list(map(values, sums))
    assert size(whole) < 3 * max(map(size, sums)) + 20 * len(sums)


def test_a_relation_brings_no_pole_into_an_entry():
    pole = "(x^3+2*y^3+3*z^3+4*x*y*z+5*x*y+6*y*z+7)"
    plain = "(3*x^4+5*y^4+7*z^4+11*x*y*z+13*x^2*y+17*y^2*z+19*z^2*x+23)"
    texts = [
        "1/(x-y)",
        f"{pole}/z+1/(x-y)",
        f"{pole}/z+{plain}+x*y^2*z^2",
        f"{plain}+x*y^2*z^2+1/(x-y)",
    ]
    whole, _ = shrunk(*texts, names=Names((40, 2000)))
    third = re.sub(r"\{[^{}=]*\}(?=\]*$)", lambda body: body[0][1:-1].split(",")[2], whole)
    lazy = re.sub(r"With\[\{(n\d+)=([^}]*)\},", "", third).rstrip("]")
    for name, text in reversed(re.findall(r"With\[\{(n\d+)=([^}]*)\},", third)):
        lazy = re.sub(rf"\b{name}\b", f"({text})", lazy)
    assert values(lazy, x=2, y=2) == values(texts[2], x=2, y=2)


def test_the_lowest_effort_still_splits_and_factors():
    rng = random.Random(2)
    long = [random_polynomial(rng, "xyz", 12, 400) for _ in range(6)]
    text = over_one_denominator("+".join(f"{own}/(d-{n})/(x+y)" for n, own in enumerate(long)))
    assert size(short(text, effort=1)) < size(text) / 3
