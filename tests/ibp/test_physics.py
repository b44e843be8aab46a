"""Reductions against closed formulas and the Kira paper."""

from fractions import Fraction
from math import gamma, isclose, prod

import pytest

from casbridge import reduce_integrals

from kira_folders import (
    BOX,
    BUBBLE,
    FOUR_POINT,
    KITE,
    TWO_POINT,
    at,
    copy_example,
    family,
    indices,
    read_rules,
    reduce_job,
    write_folder,
)
from support import same_value

D = Fraction(337, 100)


def inverse_gamma(x):
    return 0 if x <= 0 and x == int(x) else 1 / gamma(x)


def g(a, b):
    """The massless bubble at p^2 = 1. The identities do not know the sign of the metric."""
    if not inverse_gamma(a) * inverse_gamma(b):
        return 0
    above = gamma(D / 2 - a) * gamma(D / 2 - b) * gamma(a + b - D / 2)
    return above / (gamma(a) * gamma(b) * gamma(D - a - b))


def kite(a1, a2, a3, a4, a5):
    """By bubbles where a line is missing, and otherwise by the triangle rule."""
    if a5 == 0:
        return g(a1, a3) * g(a2, a4)
    if a1 == 0:
        return g(a3, a5) * g(a2, a4 + a3 + a5 - D / 2) if a2 else 0
    if a2 == 0:
        return kite(a2, a1, a4, a3, a5)
    if a3 == 0:
        return kite(a3, a4, a1, a2, a5)
    if a4 == 0:
        return kite(a4, a3, a2, a1, a5)
    first = a1 * (kite(a1 + 1, a2, a3, a4, a5 - 1) - kite(a1 + 1, a2 - 1, a3, a4, a5))
    third = a3 * (kite(a1, a2, a3 + 1, a4, a5 - 1) - kite(a1, a2, a3 + 1, a4 - 1, a5))
    return (first + third) / (D - a1 - a3 - 2 * a5)


def assert_values(reduction, targets, value, **point):
    assert targets
    for target in targets:
        terms = reduction.rule(target).items()
        total = sum(at(text, d=D, **point) * value(*indices(master)) for master, text in terms)
        assert isclose(total, value(*indices(target)), rel_tol=1e-8, abs_tol=1e-12), target


def reduced(folder, *arguments, **keywords):
    return reduce_integrals(write_folder(folder, *arguments, **keywords), jobs=1)


def assert_same_rules(first, second):
    assert first.keys() == second.keys()
    assert all(same_value(first[master], second[master]) for master in first)


def test_massless_bubble(tmp_path):
    reduction = reduced(tmp_path, [family("bub", "k", "k+p")], [reduce_job(8, 2)])
    assert reduction.masters == ("bub[1,1]",)
    assert reduction.rule("bub[3,-1]") == {}
    assert_values(reduction, reduction.targets, g, s=Fraction(1))


def test_on_shell_bubble_with_numerators(tmp_path):
    def value(a, b):
        """With k^2 and k^2 + 2 k.p, at the Euclidean p^2 = -1."""
        ratio = inverse_gamma(b) * inverse_gamma(D - a - b)
        return gamma(a + b - D / 2) * gamma(D - 2 * a - b) * ratio

    families = [family("bub", "k", ["k+p", "s"])]
    reduction = reduced(tmp_path, families, [reduce_job(6, 3)])
    assert reduction.masters == ("bub[0,1]",)
    assert_values(reduction, reduction.targets, value, s=Fraction(-1))


def test_heavy_quark_bubble_and_its_mass_dimension(tmp_path):
    """The propagator 2 k.v + w has dimension 1, since v is a velocity."""

    def value(a, b):
        sign = (-1) ** a
        return (
            sign * gamma(D / 2 - a) * gamma(2 * a + b - D) / gamma(a) / gamma(b) / 3 ** (2 * a + b)
        )

    kinematics = {
        "incoming_momenta": ["v"],
        "kinematic_invariants": [["w", 1]],
        "scalarproduct_rules": [[["v", "v"], 1]],
        "symbol_to_replace_by_one": "w",
    }
    export = {"kira2math": {"target": [{"r": 5, "s": 0}], "reconstruct_mass": True}}
    families = [family("h", "k", {"bilinear": [["2*k", "v"], "-w"]})]
    (path,) = reduced(tmp_path, families, [reduce_job(5, 1), export], kinematics).files
    rules = {name: rule for name, rule in read_rules(path).items() if rule}
    assert len(rules) == 9
    for name, rule in rules.items():
        ratio = value(*indices(name)) / value(1, 1)
        assert isclose(at(rule["h[1,1]"], d=D, w=Fraction(3)), ratio, rel_tol=1e-10)


@pytest.mark.parametrize("ordering", [1, 2, 7])
def test_massless_two_loop_propagator(tmp_path, ordering):
    reduction = reduced(tmp_path, [KITE], [reduce_job(7, 1, integral_ordering=ordering)])
    assert len(reduction.masters) == 2
    scalar = [target for target in reduction.targets if "-" not in target]
    assert "kite[1,1,1,1,3]" in scalar
    assert_values(reduction, scalar, kite, s=Fraction(1))


def test_numerators_through_a_sector_mapping(tmp_path):
    """The second family is the first with other loop momenta, and is mapped onto it."""
    other = family("other", "k1-k2-p", "k2", "k1-k2", "k2-p", "k1-p")
    both = reduced(tmp_path / "both", [KITE, other], [reduce_job(5, 2)])
    alone = reduced(tmp_path / "alone", [KITE], [reduce_job(5, 2)])
    assert both.masters == alone.masters
    for target in alone.targets:
        assert_same_rules(both.rule(target.replace("kite", "other")), alone.rule(target))


def test_numerators_that_differ_between_families(tmp_path):
    """(k1+k2)^2 = 2 k1^2 + 2 k2^2 - (k1-k2)^2."""
    other = family("other", "k1", "k2", "k1+p", "k2+p", "k1+k2", top_level_sectors=[15])
    reduction = reduced(tmp_path, [KITE, other], [reduce_job(6, 1)])

    def value(name):
        terms = reduction.rule(name).items()
        return sum(at(x, d=D, s=Fraction(1)) * kite(*indices(master)) for master, x in terms)

    parts = 2 * value("kite[1,2,1,1,0]") + 2 * value("kite[2,1,1,1,0]") - value("kite[2,2,1,1,-1]")
    assert isclose(value("other[2,2,1,1,-1]"), parts)
    assert parts


def test_the_examples_of_the_paper(tmp_path):
    folder = copy_example("topo7", tmp_path)
    reduction = reduce_integrals(folder / "jobs.yaml", jobs=1)
    master, target = "topo7[0,1,1,1,0,0,0,0,0]", "topo7[0,1,1,1,0,0,-1,0,0]"
    assert_same_rules(reduction.rule(target), {master: "(2*s+d-2)/d"})  # Eq. 27.
    mathematica = read_rules(folder / "results/topo7/kira_seeds7.m")
    assert_same_rules(mathematica[target], {master: "((d-2)*m1^2+2*s)/d"})
    form = read_rules(folder / "results/topo7/kira_seeds7.inc")
    assert_same_rules(form["topo7[0,1,1,1,-1,0,0,0,0]"], {master: "((-d+2)*t)*den(d)"})
    crossed = read_rules(folder / "results/topo7x/kira_seeds7x.m")
    assert list(crossed.values()) == list(mathematica.values())
    assert (folder / "results/topo7x/masters.final").read_text().count("topo7[") == 3


def test_box_with_crossed_legs_and_a_cut(tmp_path):
    whole = reduced(tmp_path / "whole", [BOX], [reduce_job(6, 2)], FOUR_POINT)
    assert set(whole.masters) == {"box[1,0,1,0]", "box[0,1,0,1]", "box[1,1,1,1]"}
    assert whole.rule("box[2,1,1,1]") == whole.rule("box[1,1,2,1]")
    with_cut = BOX | {"cut_propagators": [1, 3]}
    cut = reduced(tmp_path / "cut", [with_cut], [reduce_job(6, 2)], FOUR_POINT)
    assert len(cut.masters) == 2
    for target in whole.targets:
        expected = {m: x for m, x in whole.rule(target).items() if m != "box[0,1,0,1]"}
        assert cut.rule(target) == expected


def test_a_cut_line_is_not_exchanged_with_an_uncut_one(tmp_path):
    cut = reduced(tmp_path, [BUBBLE | {"cut_propagators": [2]}])
    assert cut.masters == ("bub[0,1]", "bub[1,1]")
    assert cut.rule("bub[2,1]") != cut.rule("bub[1,2]")


def test_zero_sectors(tmp_path):
    reduction = reduced(tmp_path, [BUBBLE | {"zero_sectors": ["b10", 2]}])
    assert reduction.masters == ("bub[1,1]",)
    assert_same_rules(reduction.rule("bub[2,1]"), {"bub[1,1]": "(d-3)/(4*m2-s)"})


def test_symbolic_coefficients_in_momenta(tmp_path):
    """k + x p is k + p' with p'^2 = x^2 s. No shift with numbers shows this symmetry."""
    kinematics = TWO_POINT | {"kinematic_invariants": [["s", 2], ["m2", 2], ["x", 0]]}
    scaled = family("bub", ["k", "m2"], ["k^2 + 2*x*k*p + x^2*p^2 - m2", 0])
    plain = reduced(tmp_path / "plain")
    for name, one in enumerate([scaled, family("bub", ["k", "m2"], ["k+x*p", "m2"])]):
        reduction = reduced(tmp_path / str(name), [one], kinematics=kinematics)
        assert reduction.masters == plain.masters
        for target in plain.targets:
            expected = {m: x.replace("s", "(x^2*s)") for m, x in plain.rule(target).items()}
            assert_same_rules(reduction.rule(target), expected)


def test_equal_sectors_that_no_permutation_of_legs_relates(tmp_path):
    kinematics = {
        "incoming_momenta": ["p", "q"],
        "kinematic_invariants": [["s", 2]],
        "scalarproduct_rules": [[["p", "p"], "4*s"], [["q", "q"], "s"], [["p", "q"], 0]],
    }
    families = [family("tri", "k", "k+p", "k+2*q")]
    reduction = reduced(tmp_path, families, [reduce_job(4, 1)], kinematics)
    assert reduction.masters == ("tri[1,1,0]", "tri[0,1,1]", "tri[1,1,1]")
    assert reduction.rule("tri[1,0,1]") == {"tri[1,1,0]": "1"}
    assert reduction.rule("tri[1,-1,2]") == reduction.rule("tri[1,2,-1]")


def test_vacuum_integrals_without_external_momenta(tmp_path):
    def value(a, b, c):
        """Two massless lines and one of mass 1, in Euclidean space."""
        above = gamma(D / 2 - a) * gamma(D / 2 - b) * gamma(a + b - D / 2) * gamma(a + b + c - D)
        return above * prod(map(inverse_gamma, (a, b, c, D / 2)))

    families = [family("vac", "k1", "k2", ["k1+k2", "-m2"])]
    reduction = reduced(
        tmp_path, families, [reduce_job(6, 2)], {"kinematic_invariants": [["m2", 2]]}
    )
    assert reduction.masters == ("vac[1,1,1]",)
    assert_values(reduction, reduction.targets, value, m2=Fraction(1))


def test_all_seeds_give_the_same_table(tmp_path):
    sunrise = family("sun", ["k1", "m2"], ["k2", "m2"], ["k1+k2+p", "m2"], "k1+p", "k2+p")
    jobs = [reduce_job(7, 1)]
    families = [sunrise | {"top_level_sectors": [7]}]
    few = reduced(tmp_path / "few", families, jobs)
    every = reduce_integrals(write_folder(tmp_path / "all", families, jobs), all_seeds=True, jobs=1)
    assert len(few.masters) == 3
    assert all(few.rule(target) == every.rule(target) for target in every.targets)
