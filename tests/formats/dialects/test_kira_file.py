"""Kira's kira2file is a table of rules."""

import pytest
from table_samples import saved

TABLE = "box[2,1]*(-1)\nbox[1,1]*({})\nbox[0,1]*(d-4)\n\nbox[1,2]*(-1)\n\n"


@pytest.mark.parametrize("name", ["table.kira", "table"])
def test_only_the_coefficients_change(cli, tmp_path, name):
    source = saved(tmp_path, name, TABLE.format("1/(s*(s+1))"))
    assert cli("apart", source).out == TABLE.format("1/s-1/(s+1)")
    rules = "{box[1,2] -> 0, box[2,1] -> box[1,1]/s/(s+1) + (d-4)*box[0,1]}"
    assert cli("check", source, saved(tmp_path, "rules.m", rules)).status == 0


def test_the_terms_of_an_equation_add_up_to_zero(cli, tmp_path):
    source = saved(tmp_path, "system.kira", "b[2]*(d)\nb[1]*2\n")
    assert cli("convert", source, "--to", "mathematica").out == "{(-(d))*b[2] -> b[1]*(2)}\n"


def test_a_damaged_line_is_refused(cli, tmp_path):
    assert "t.kira:2:1: expected" in cli("apart", saved(tmp_path, "t.kira", "b[2]*(-1)\nb[1\n")).err
