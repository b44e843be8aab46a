"""The quick way through Kira's tables gives the same pieces as the general one."""

import random

import pytest

from casbridge.formats.dialects import form_files
from casbridge.formats.parsing import text_source
from casbridge.formats.reading import text_document
from casbridge.formats.statements import splitter

COEFFICIENTS = ["1", "-(d-4)/(s*(t+1))", "a)*(b", "((((((x))))))", "x + 1", "x)+y*(2", "den(x)"]


def random_table(rng, is_form):
    def integral():
        return ("f({},-1)" if is_form else "f[{},-1]").format(rng.randint(0, 9))

    def rule():
        terms = (f" + {integral()}*({rng.choice(COEFFICIENTS)})\n" for _ in range(rng.randrange(3)))
        right = "".join(terms) or rng.choice([" + 0\n", " 0", " + 0*x\n", " x"])
        return f"id {integral()} = \n{right};\n\n" if is_form else f"{integral()} -> \n{right},\n"

    text = "".join(rule() for _ in range(600))
    return text if is_form else f"{{\n{text[:-2]}}}\n"


def stripped(piece):
    return piece.strip() if isinstance(piece, str) else piece


def described(text, syntax):
    pieces = text_document(text, syntax).pieces
    marks = [
        (type(x), stripped(x), getattr(x, "name", ""))
        for x in pieces
        if type(x) is not str and x != ""
    ]
    return marks, "".join(x if isinstance(x, str) else x.text for x in pieces)


@pytest.mark.parametrize(("module", "syntax"), [(splitter, "mathematica"), (form_files, "form")])
def test_both_ways_agree(monkeypatch, module, syntax):
    monkeypatch.setattr(text_source, "BLOCK", 5000)
    text = random_table(random.Random(1), syntax == "form")
    quick_way, taken = module.kira_rules, []
    monkeypatch.setattr(module, "kira_rules", lambda *x: taken.append(1) or quick_way(*x))
    quick = described(text, syntax)
    monkeypatch.setattr(module, "kira_rules", lambda *_: iter(()))
    assert taken
    assert quick == described(text, syntax)
    assert quick[1] == text
