"""The names that a document leaves free, what they cost, and where they may be used."""

import io
import keyword
from itertools import islice

import pytest
from table_samples import SAMPLES, saved

from casbridge.formats.documents.master_sums import compact_term
from casbridge.formats.reading import open_document, text_document
from casbridge.formats.writing import write_document
from casbridge.formats.writing_definitions import naming_style
from casbridge.workflows.comparison import Comparison

from support import same_value


def written(document, texts, to=None, **options):
    output = io.StringIO()
    write_document(document, ([text] for text in texts), output, to, **options)
    return output.getvalue()


def size(text):
    return len("".join(text.split()))


def test_names_come_shortest_first_and_are_not_in_the_file():
    document = text_document('Needs["c`"]\nb[e_] := 1; r = {f["g"] -> a/h\\\nk} (* d *)')
    names = list(islice(naming_style(document, None).names({"i"}), 5000))
    assert names[:2] == ["j", "l"]
    assert len(set(names)) == 5000
    assert names == sorted(names, key=len)
    assert not {"hk", "D", "E", "I", "N", "Pi", "If", "id", "od", *keyword.kwlist} & set(names)


def test_the_names_of_the_input_are_free_again():
    assert next(naming_style(text_document("With[{a=x},a]"), None).names()) == "a"


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.endswith((".tables", ".red"))])
def test_some_formats_hold_no_definitions(tmp_path, name):
    document = open_document(str(saved(tmp_path, name)))
    assert naming_style(document, None) is None
    assert naming_style(document, "mathematica") is not None


def test_names_are_not_used_under_patterns():
    document = text_document("{f[n_] :> {1, g[2] -> 2}, h -> 3, k[1] :> 4}")
    style = naming_style(document, None)
    assert [style.may_use_names(x) for x in document.entries()] == [False, False, True, True]


def test_a_block_ends_where_its_statements_depend_on_each_other():
    document = text_document("u = 1; v = 2; w = u; w = w + 1; Print[w]; z = 5; 6")
    style = naming_style(document, None)
    assert [style.block_of(entry) for entry in document.entries()] == [0, 0, 1, 2, 3, 4]


def test_a_table_of_assignments_is_one_block_until_it_uses_its_own_left_side():
    document = text_document("G[1,1] = G[1,0]; G[2,1] = x G[1,0]; G[3,1] = G[2, 1];")
    style = naming_style(document, None)
    assert [style.block_of(entry) for entry in document.entries()] == [0, 0, 1]


@pytest.mark.parametrize("to", ["mathematica", "maple", "form"])
@pytest.mark.parametrize("is_beside", [False, True])
def test_the_costs_are_those_of_the_written_file(tmp_path, to, is_beside):
    document, beside = text_document("x"), str(tmp_path / "r") if is_beside else None
    costs = naming_style(document, to, is_beside).costs
    definitions = [(name, "x+1") for name in "abcd"] + [("e", "a+b+c+d")]
    text = written(document, ["e"], to, definitions=definitions, beside=beside, path=f"{beside}.m")
    text += (tmp_path / "r").read_text() if is_beside else ""
    expected = sum(costs.of_definition(name, len(value)) for name, value in definitions)
    expected += size(written(document, ["e"], to)) + 5 * costs.per_use
    assert abs(size(text) - expected - 2 * costs.per_level - costs.fixed) <= 3


def test_unused_definitions_are_left_out():
    text = written(text_document("{f[x]}"), ["b"], definitions=[("a", "x"), ("b", "y")])
    assert "".join(text.split()) == "With[{b=y},{b}]"


@pytest.mark.parametrize(
    ("coefficient", "term"),
    [
        ("1", "+m"),
        ("-1", "-m"),
        ("-1/x", "-m/x"),
        ("12/x", "+m*12/x"),
        ("x^-2*(y-1)", "+m*x^-2*(y-1)"),
        ("(x)-(y)", "+m*((x)-(y))"),
        ("-x+1", "+m*(-x+1)"),
    ],
)
def test_a_compact_term_has_only_the_brackets_that_it_needs(coefficient, term):
    assert compact_term("m", coefficient, is_first=False) == term
    assert same_value(term, f"m*({coefficient})")


@pytest.mark.parametrize("to", [None, "mathematica", "form", "maple"])
def test_masters_that_repeat_get_names(to):
    rules = (f"f[{n}] -> + master[1,1,0,0,1]*({n}) + g[{n}]*(1)" for n in range(1, 20))
    document = text_document(f"{{{', '.join(rules)}}}")
    texts = [entry.text for entry in document.entries()]
    text = written(document, texts, to, definitions=[], compact=True)
    assert text.count("master") == 1
    assert not list(Comparison(document, text_document(text, to), 1).differences())
    assert written(document, texts, to, compact=True).count("master") == 19
