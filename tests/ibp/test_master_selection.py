"""`select_masters_reduction`, and `merge`, which joins its parts."""

import pytest

from casbridge import InputError, reduce_integrals

from kira_folders import (
    BOX,
    BUBBLE,
    FOUR_POINT,
    family,
    read_rules,
    reduce_job,
    rules_of,
    values_of,
    write_folder,
)

EXPORT = {"kira2math": {"target": [{"r": 5, "s": 1}]}}


def box(folder, *jobs, **files):
    return write_folder(folder, [BOX], jobs, FOUR_POINT, **files)


def part(*selection):
    return reduce_job(5, 1, select_masters_reduction=[*selection])


def restricted(rules, masters):
    return {name: {m: x for m, x in rule.items() if m in masters} for name, rule in rules.items()}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    job = box(tmp_path_factory.mktemp("whole"), reduce_job(5, 1), EXPORT)
    return values_of(read_rules(reduce_integrals(job).files[0]))


@pytest.mark.parametrize("solver", ["exact", "modular"])
def test_parts_add_up_in_a_folder(tmp_path, caplog, whole, solver):
    first = reduce_integrals(box(tmp_path, part(["box", [1, 3, 9]]), EXPORT), solver=solver)
    kept = first.masters[0], first.masters[2]
    assert values_of(read_rules(first.files[0])) == restricted(whole, kept)
    assert "lack 1 of their masters" in caplog.text
    assert "numbers are ignored: 9" in caplog.text
    second = reduce_integrals(box(tmp_path, part(["box", [2]]), EXPORT), solver=solver)
    assert values_of(read_rules(second.files[0])) == whole


@pytest.mark.parametrize(
    "keys", [{"select_masters_reduction": ["top"]}, {"set_zero_sectors": {"files": ["top"]}}]
)
def test_a_file_selects_the_masters_of_its_sectors(tmp_path, whole, keys):
    reduction = reduce_integrals(
        box(tmp_path, reduce_job(5, 1, **keys), EXPORT, top="box[2,1,1,1]")
    )
    assert values_of(read_rules(reduction.files[0])) == restricted(whole, ["box[1,1,1,1]"])


def test_a_selection_holds_only_for_its_family(tmp_path):
    families = [BUBBLE, family("two", ["k", "m2"], "k+p")]
    jobs = [reduce_job(select_masters_reduction=[["bub", [2]]])]
    rules = rules_of(reduce_integrals(write_folder(tmp_path, families, jobs)))
    assert set(rules["bub[2,1]"]) == {"bub[1,1]"}
    assert set(rules["two[2,1]"]) == {"two[1,1]", "bub[1,0]"}


def test_parts_from_two_folders_are_merged(tmp_path, whole):
    reduce_integrals(box(tmp_path / "odd", part(["box", [1, 3]])))
    reduce_integrals(box(tmp_path / "even", part(["box", [2]])))
    merge = {"merge": {"files2merge": ["../even/results/kira.db", "results/kira.db"]}}
    merged = reduce_integrals(box(tmp_path / "odd", EXPORT, merge))
    assert values_of(read_rules(merged.files[0])) == whole


def test_other_masters_are_not_merged(tmp_path):
    reduce_integrals(box(tmp_path / "a", reduce_job(5, 1)))
    reduce_integrals(box(tmp_path / "b", reduce_job(5, 1, preferred_masters="p"), p="box[2,0,1,0]"))
    with pytest.raises(InputError, match="has other masters"):
        reduce_integrals(box(tmp_path / "a", {"merge": {"files2merge": ["../b/results/kira.db"]}}))
