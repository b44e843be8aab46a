"""Files with definitions are read with their values, and each entry carries only what it needs."""

import pytest
from table_samples import saved

from casbridge.algebra.expression import children
from casbridge.errors import InputError
from casbridge.formats.reading import open_document, text_document

from support import same_value


def texts(text, syntax=None):
    return [entry.standalone_text() for entry in text_document(text, syntax).entries()]


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("With[{a = x+1}, With[{b = a^2}, b/a^3]]", ["1/(x+1)"]),
        ("With[{x = y, y = x}, x - 2 y]", ["y-2*x"]),
        ("With[{x = x+1}, With[{x = 2 x}, x]]", ["2*x+2"]),
        ("With[{a = x}, With[{x = 5}, a x]]", ["5*x"]),
        ("{With[{a = 2}, a], a, With[{a := 3}, {a}]}", ["2", "a", "3"]),
        ("a + 2 With[{a = 1/x}, a + 1]/a", ["a+2*(1/x+1)/a"]),
        ("With[{a = 2}, {b = a x}, b + a]", ["2*x+2"]),
        ("With[{m = {x, y}}, m]", ["x", "y"]),
        ("With[{a = 1/x}, u = a\n + 1; v = a;]\nw = a", ["1/x+1", "1/x", "a"]),
        ("(q1*q2*x*y + q2^2) /. {q1 -> (x - y)^(-1), q2 -> y^(-1)}", ["x/(x-y)+1/y^2"]),
        ("q1 //. {q1 -> q2/x, q2 -> y}", ["y/x"]),
        ("{q1 x, q2} /. Dispatch[{q1 -> 1/y, q2 -> 2, q2 -> 3}]", ["x/y", "2"]),
        ("{q1 x, {q1 -> 1/y}}", ["x/y"]),
        ("let a = x+1, b = a^2;\n1/b", ["1/(x+1)^2"]),
        ("use a = x+1 in use b = a^2 in c := b; end use end use: d := a;", ["(x+1)^2", "a"]),
        ("q1 := 1/x:\nr := q1^2:", ["1/x^2"]),
    ],
)
def test_names_stand_for_their_values(text, meanings):
    found = texts(text)
    assert len(found) == len(meanings)
    assert all(map(same_value, found, meanings))


def test_names_are_replaced_in_arguments_and_left_sides(cli):
    run = cli("convert", "-e", "With[{n = 2, a = x}, {f[n] -> Log[a]}]", "--inline")
    assert run.out == "{f[2] -> Log[x]}\n"


@pytest.mark.parametrize(
    "text", ["amplitude/x /. y -> 1", "D[f[x], x]/x /. x -> 1", "x /. x -> x+1"]
)
def test_rules_that_act_on_a_value_are_kept(cli, text):
    left, rules = text.split(" /. ")
    out = cli("apart", "-e", text).out
    assert out.endswith(f" /. {rules}\n")
    assert texts(out) == texts(cli("apart", "-e", left, "--from", "mathematica").out, "mathematica")


def test_a_file_with_kept_rules_equals_its_result(cli, tmp_path):
    source = saved(tmp_path, "in.m", "b = (y/x + y) /. y -> z;")
    for command in "apart", "shrink":
        assert cli(command, source, "-o", tmp_path / "out.m").status == 0
        assert cli("check", source, tmp_path / "out.m").status == 0


def test_an_entry_carries_only_the_definitions_that_it_needs():
    document = text_document("With[{a=x,b=y,c=z},With[{d=a+1},{d,b,f[1]->+m[1]*(c)+m[2]*(7)}]]")
    needed = [[name for name, _ in entry.definitions] for entry in document.entries()]
    assert needed == [["a", "d"], ["b"], ["c"], []]


def test_entries_share_the_tree_of_a_definition():
    first, second = text_document("With[{a=1/(x+y)},{a*Log[x], Log[y]+a}]").entries()
    assert set(children(first.parse())) & set(children(second.parse()))


def test_one_name_in_two_files_keeps_two_values():
    found = [texts(f"With[{{a={value}}},With[{{b=a+1}},b]]")[0] for value in "xy"]
    assert found == ["x+1", "y+1"]


def test_definitions_that_double_each_other_are_checked_but_not_written_out(cli, tmp_path):
    levels = "".join(f"With[{{a{n + 1}=a{n}*(a{n}+1)}}," for n in range(60))
    path = saved(tmp_path, "in.m", f"{levels}a60{']' * 60}")
    assert cli("check", path, path).status == 0
    assert "CASBRIDGE_MAX_EXPANSION_BYTES" in cli("convert", path, "--inline").err


def test_rules_beside_are_found_or_named(cli, tmp_path):
    rules = saved(tmp_path, "rules.m", "{b -> a^2, a -> 1/(x+1)}")
    named = saved(tmp_path, "named.m", "(* definitions in rules.m *)\n{b x}")
    bare, plain = saved(tmp_path, "bare.m", "{b x}"), saved(tmp_path, "plain.m", "{x/(x+1)^2}")
    assert cli("check", named, plain).status == 0
    assert cli("check", bare, plain).status == 1
    assert cli("check", bare, plain, "--with-definitions", rules).status == 0
    assert "definitions in" not in cli("convert", named).out
    rules.unlink()
    assert "rules.m is missing" in cli("apart", named).err


def test_rules_that_never_end_are_refused(tmp_path):
    rules = saved(tmp_path, "rules.m", "{a -> b + 1, b -> a}")
    with pytest.raises(InputError, match="in terms of itself"):
        open_document(str(saved(tmp_path, "in.m", "a")), rules=str(rules))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("With[{a = 1}, a", "'With[' is never closed"),
        ("use a = 1 in b := a;", "has no 'end use'"),
        ("With[{a = 1 + }, a]", "in the definition of a"),
    ],
)
def test_broken_definitions_are_refused(cli, text, message):
    run = cli("convert", "-e", text)
    assert run.status == 2
    assert message in run.err
