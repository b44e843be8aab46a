"""`convert` changes the format or writes definitions out, and does no algebra."""

import json

import pytest
from table_samples import SAMPLES, saved

from support import real_input, same_value

NESTED = "With[{a = x+1, long = y^2}, With[{a = a long}, {f[1] -> a/long, f[2] -> a}]]"


@pytest.mark.parametrize("name", [name for name in SAMPLES if not name.endswith((".json", ".frm"))])
def test_without_options_a_file_is_copied(cli, tmp_path, name):
    assert cli("convert", saved(tmp_path, name)).out.rstrip() == SAMPLES[name].rstrip()


def test_nothing_is_cancelled(cli):
    assert cli("convert", "-e", "(x^2-1)/(x-1)", "--to", "form").out == (
        "Local F = (x^2-1)*den(x-1);\n"
    )


@pytest.mark.parametrize("to", ["mathematica", "form", "maple", "json"])
def test_definitions_stay_in_the_new_format_until_they_are_written_out(cli, tmp_path, to):
    source, kept, inline = saved(tmp_path, "in.m", NESTED), tmp_path / "kept", tmp_path / "inline"
    assert "3 definitions" in cli("convert", source, "--to", to, "-o", kept).err
    assert kept.read_text().count("x+1") == 1
    assert cli("convert", kept, "--inline", "-o", inline).status == 0
    assert inline.read_text().count("x+1") == 2
    assert cli("check", source, kept).status == cli("check", source, inline).status == 0


def test_inline_text_is_plain_arithmetic(cli):
    out = cli("convert", "-e", "With[{a = x+1}, With[{b = 2 a^-2}, y b - a]]", "--inline").out
    assert same_value(out, "2*y/(x+1)^2-x-1")


def test_one_name_with_two_values_becomes_two_names(cli, tmp_path):
    source = saved(tmp_path, "in.m", "u = With[{a = x+1}, a]; v = With[{a = x+2}, a];")
    table = json.loads(cli("convert", source, "--to", "json").out)
    assert (table["version"], table["definitions"]) == (2, {"a": "x+1", "b": "x+2"})


def test_nested_definitions_in_json_survive_sorting(cli, tmp_path):
    source = saved(tmp_path, "in.m", "With[{z = x+1}, With[{a = z^2}, a]]")
    table = json.loads(cli("convert", source, "--to", "json").out)
    resorted = saved(tmp_path, "out.json", json.dumps(table, sort_keys=True))
    assert cli("check", source, resorted).status == 0


def test_latex_lists_the_definitions(cli):
    assert "a ={}& x + 1" in cli("convert", "-e", "With[{a = x+1}, 1/a]", "--to", "latex").out


def test_a_mistake_is_not_copied(cli):
    assert cli("convert", "-e", "{x + * y}").status == 2


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["tables", "amplitudes", "double-pentagon", "hard-inputs"])
def test_every_real_file_reads_with_default_options(cli, tmp_path, folder):
    files = [path for path in real_input(folder).iterdir() if path.suffix != ".md"]
    runs = {path.name: cli("convert", path, "-o", tmp_path / "out") for path in files}
    assert {name: run.err for name, run in runs.items() if run.status} == {}
