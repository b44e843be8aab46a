"""Tables of rules, in every format and spelling."""

import gzip
import re

import pytest
from printed_values import same

from casbridge.workflows.substitution import tables

from support import real_input

FIRE = """{{{1000000000021, {{1000000000011, "(d-3)/s"}}}, {1000000000011, {{1000000000011, "1"}}},
  {1000000000010, {}}},
 {{1000000000021, {1, {2, 1}}}, {1000000000011, {1, {1, 1}}}, {1000000000010, {1, {1, 0}}}}}"""
REDUZE = "box 2 3 3 0 2 1\n 2*s\n  box 2 3 2 0 1 1\n   2*(d-3)\n;\n"


@pytest.mark.parametrize(
    "table",
    [
        "{box[2,1] -> (d-3)/s*box[1,1]}",
        "{\nbox[2,1] -> \n + box[1,1]*((d-3)/s)\n}",
        "box[2, 1] = (d-3) box[1, 1]/s;",
        "id box(2,1) = + box(1,1)*(num(d-3)*den(s));",
        "Fill box(2,1) = box(1,1)*rat(d-3,s);",
        '{GLI["box", {2, 1}] -> (d-3)*GLI["box", {1, 1}]/s}',
        "{j[box, 2, 1] -> (d-3)*j[box, 1, 1]/s}",
        "{box[2,1] -> With[{q = 1/s}, (d-3)*q*box[1,1]]}",
        REDUZE,
    ],
)
@pytest.mark.parametrize(
    ("text", "master"),
    [
        ("x*box[2,1] + box[1,1]", "box[1,1]"),
        ("Local F = x*box(2,1) + box(1,1);", "box(1,1)"),
        ("x*box(2,1) + box(1,1)", "box(1,1)"),
        ('x GLI["box", {2, 1}] + GLI["box", {1, 1}]', 'GLI["box",{1,1}]'),
    ],
)
def test_any_table_goes_into_any_input_in_the_spelling_of_the_input(
    substitute, table, text, master
):
    run = substitute(text, rules=[table])
    assert same(run, f"(x*(d-3)/s+1)*{master}")
    assert master in run.out


@pytest.mark.parametrize(
    ("call", "master"), [("G[1,{2,1}]", "G[1,{1,1}]"), ("G(1,2,1)", "G(1,1,1)")]
)
def test_a_fire_table_brings_masters_that_are_spelled_like_the_input(substitute, call, master):
    run = substitute(f"x*{call}", rules=[FIRE])
    assert same(run, f"x*(d-3)/s*{master}")
    assert f"no rule for 1 integral on right sides: {master}" in run.err


def test_a_master_that_equals_itself_can_have_a_rule_in_a_later_table(substitute):
    run = substitute("G[1,{2,1}] + G[1,{1,0}]/x", rules=[FIRE, "G[1,{1,1}] -> Log[s]"])
    assert same(run, "(d-3)/s*Log[s]")


def test_tables_chain_in_any_order_and_the_first_rule_counts(substitute):
    rules = [
        "{f[2] -> x*f[1], f[2] -> 7}",
        "{f[3] -> f[2]^2 + 1/f[2], f[2] -> 8, f[1] -> y+c}",
        "c->2",
    ]
    assert same(substitute("f[3]", rules=rules), "(x*(y+2))^2 + 1/(x*(y+2))")


@pytest.mark.parametrize("name", ["f[{}]", "c{}"])
def test_a_long_chain(substitute, name):
    rules = ", ".join(f"{name.format(n + 1)} -> 1 + {name.format(n)}" for n in range(1200))
    run = substitute(f"{name.format(1200)}+g[1]", rules=[f"{{{rules}}}"])
    assert same(run, f"1200+{name.format(0)}+g[1]")


@pytest.mark.parametrize(
    ("rules", "cycle"),
    [
        (["f[1] -> x*f[2]", "id f(2) = 1+f(1);"], r"f\[2\] -> f\(1\) -> f\[2\]"),
        (["f[1] -> 2*f[1]"], r"f\[1\] -> f\[1\]"),
        (["f[1] -> Log[f[1]]"], r"f\[1\] -> Log\[f\[1\]\] -> f\[1\]"),
    ],
)
def test_a_cycle_is_an_error(substitute, rules, cycle):
    run = substitute("f[1]", rules=rules)
    assert (run.status, run.out) == (2, "")
    assert re.search(f"cycle: {cycle}", run.err)


def test_only_the_rules_that_are_needed_are_parsed(substitute):
    table = "{f[1] -> x, f[2] -> 1 +* 2, f[3] -> f[3]/2}"
    assert same(substitute("f[1]", rules=[table]), "x")
    run = substitute("f[2]", rules=[table])
    assert run.status == 2
    assert "table0:1:" in run.err


def test_the_summary_lists_the_integrals_without_a_rule(substitute):
    run = substitute("f[2,1] + f[9,9] + Log[2]*Zeta[3]", rules=["f[2,1] -> f[1,1] + f[0,1]"])
    assert "1 rule used" in run.err
    assert "no rule for 2 integrals on right sides: f[0,1], f[1,1]\n" in run.err
    assert "no rule for 1 integral in no table: f[9,9]\n" in run.err


def test_rules_reach_into_arguments_and_denominators(substitute):
    run = substitute("Log[s*f[1]] + s/(1+f[1])", rules=["{s -> t, f[1] -> 2/x}"])
    assert same(run, "Log[2*t/x] + t/(1+2/x)")


def test_names_and_constants_follow_the_input(substitute):
    run = substitute("Local F = i_*f(1)*[m_t];", rules=["f[1] -> I*\\[Epsilon]"])
    assert re.fullmatch(r"Local F = -(Epsilon\*\[m_t\]|\[m_t\]\*Epsilon);\n?", run.out)


def test_arguments_match_by_value(substitute):
    assert same(substitute("Log[1-x]*y", rules=["id log(-x+1) = L;"]), "L*y")


def test_calls_that_differ_in_their_lists_stay_apart(substitute):
    run = substitute("H[{1,2},{3},x] + 2*H[{1},{2,3},x]", rules=["H[{1,2},{3},x] -> a"])
    assert same(run, "a+2*H[{1},{2,3},x]")


def test_rules_with_patterns_are_not_used_and_a_file_without_rules_is_refused(substitute):
    run = substitute("f[1]+g[1]", rules=["{f[x_] :> x, g[1] -> 2}"])
    assert same(run, "f[1]+2")
    assert "not the likes of 'f[x_]'" in run.err
    run = substitute("f[1]", rules=["{1/x, 2}"])
    assert run.status == 2
    assert "holds no rules" in run.err


def test_a_table_keeps_its_format_while_its_masters_stay(substitute):
    run = substitute(FIRE, "--set", "d=4-2*eps", "--series", "eps:0")
    assert re.sub(r"\s", "", run.out) == re.sub(r"\s", "", FIRE.replace("(d-3)/s", "1/s"))
    run = substitute(FIRE, rules=["G[1,{1,1}] -> s^2"])
    assert "for Mathematica and not for FIRE" in run.err
    assert "G[1,{1,1}]->s^2" in run.out.replace(" ", "")
    assert substitute(FIRE, "--to", "fire", rules=["G[1,{1,1}] -> s^2"]).status == 2


def test_an_entry_whose_only_rules_are_zeros(substitute):
    assert same(substitute("x*f[1] + y", rules=["f[1] -> 0"]), "y")


def test_a_result_that_is_longer_than_the_input_is_written(substitute):
    long = "+".join(f"{n}*x{n}" for n in range(2, 30))
    assert same(substitute("f[1]", rules=[f"f[1] -> {long}"]), long)


def test_long_tables_wait_on_disk(substitute, monkeypatch):
    monkeypatch.setattr(tables, "CHARACTERS_IN_MEMORY", 30)
    table = "{f[1] -> f[1], f[2] -> x*f[3], f[3] -> 1/y, f[1] -> f[2]^2, f[3] -> 0}"
    assert same(substitute("f[1]", rules=[table]), "x^2/y^2")


@pytest.mark.slow
def test_two_real_tables_of_one_reduction_agree(cli, tmp_path):
    """The second has d = 4-2*ep, calls its masters mitopo7, and wraps parts of its fractions."""
    integral = "topo7(1,1,1,1,1,1,1,-2,0)"
    text = gzip.decompress(real_input("tables/topo7massless-fill.h.gz").read_bytes()).decode()
    right = text.partition(f"Fill {integral} =")[2].partition(";")[0]
    right = right.replace("numep", "num").replace("denep", "den").replace("mitopo7", "topo7")
    table = real_input("tables/topo7massless.m.gz")
    run = cli("substitute", "-e", integral, "--rules", table, "--set", "d=4-2*ep", "--inline")
    assert same(run, right)
