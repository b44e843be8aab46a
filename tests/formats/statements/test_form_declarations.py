"""FORM's comments, options and declarations count, as real FORM confirms."""

import pytest
from form_programs import printed
from table_samples import saved

TWO = "Symbols x,y;\nLocal F = 1/(x*(x+1)); * first; Local H = 1;\nLocal G = 1/(y*(y+{}));\n.end\n"
AT_A_POINT = "Multiply replace_(x,3);\n.sort\n"


def test_a_comment_after_a_statement_hides_nothing(cli, tmp_path):
    first, second = (saved(tmp_path, f"{n}.frm", TWO.format(n)) for n in (1, 2))
    assert cli("check", first, second).out.startswith("G: differs")
    out = cli("apart", first, "--to", "mathematica").out
    assert out == "F = 1/x - 1/(x+1);\nG = 1/y - 1/(y+1);\n"


@pytest.mark.parametrize(
    "left",
    ["id ifmatch->done, f(p?)", "id,once,f(?a,n?{>=1})", "repeat id x^n?!{,0}", "al f(`i')"],
)
def test_the_right_side_of_a_pattern_is_decomposed(cli, tmp_path, left):
    source = saved(tmp_path, "in.h", f"{left} = den(x)*den(x+1);\n")
    assert cli("apart", source).out == f"{left} = den(x) - den(x+1);\n"
    assert cli("apart", source, "--to", "form").out == f"{left} = den(x) - den(x+1);\n"
    assert cli("apart", source, "--to", "mathematica").status == 2


@pytest.mark.parametrize(
    "declaration", ["Functions A1,A2", "F A1,...,A2", "NFunction A1, A2", "AutoDeclare Function A"]
)
@pytest.mark.parametrize("command", ["apart", "shrink"])
def test_functions_that_do_not_commute_keep_their_order(cli, tmp_path, declaration, command):
    text = (
        f"{declaration};\nSymbol x;\nLocal F = (A1*A2 - A2*A1)/x/(1+x) + A2(1)*(A1(1)/x);\n"
        ".sort\nLocal G = F*A1 - A1*F;\n"
    )
    source = saved(tmp_path, "in.frm", text)
    assert cli(command, source, "-o", tmp_path / "out.frm").status == 0
    new, old = (printed(tmp_path, f"#include {x}.frm\n{AT_A_POINT}") for x in ("out", "in"))
    assert new == old
    assert "0" not in new.values()
    assert "does not commute" in cli("convert", source, "--to", "mathematica").err


def test_a_statement_that_computes_is_counted_and_never_dropped(cli, tmp_path, caplog):
    source = saved(tmp_path, "in.frm", "Symbol x;\nLocal F = x;\nMultiply 1/x;\n.end\nnotes (")
    assert cli("apart", source).out == source.read_text() + "\n"
    assert "3 statements copied, 1 fraction left alone" in caplog.text
    assert "in.frm:3:1: Multiply 1/x" in caplog.text
    assert "'Multiply 1/x' can only be copied" in cli("convert", source, "--to", "json").err
    other = saved(tmp_path, "other.frm", source.read_text().replace("1/x", "2/x"))
    assert cli("check", source, other).status == 1


def test_a_conversion_says_which_declarations_it_leaves_out(cli, caplog):
    assert cli("convert", "-e", "Symbol x;\nLocal F = x;", "--to", "maple").out == "F := x:\n"
    assert "1 statement without values left out" in caplog.text


def test_statements_may_share_a_line(cli):
    run = cli("apart", "-e", "Functions A,B; Local F = A/x/(x+1);")
    assert run.out == "Functions A,B; Local F = A/x - A/(x+1);\n"
