"""What FORM writes is read, and what is written for FORM has the right value in FORM."""

import re

import pytest
from form_programs import run_form
from table_samples import FORM_PROGRAM, saved

DECLARATIONS = "Symbols x, y, d, s, t, [m_t], Epsilon;\nCFunctions f, box, G, INT, rat;\n"
FRACTIONS = "CFunctions den, num;\n"
# FORM does the arithmetic of the check: each expression becomes numbers times masters.
AT_A_POINT = "\n".join(
    f"multiply replace_({name},{number});"
    for name, number in zip(["x", "y", "d", "s", "t"], [3, 7, 11, 17, 29], strict=True)
)


@pytest.fixture
def form(tmp_path):
    return lambda program: run_form(tmp_path, program)


def value_in_form(form, statements, has_den=True):
    """The text of the expression F after the statements, at a point."""
    inverses = "id den(x?) = 1/x;\nid num(x?) = x;\n" * has_den
    program = f"#-\n{DECLARATIONS}{FRACTIONS * has_den}{statements}\n.sort\n{AT_A_POINT}\n.sort\n"
    log = form(f"{program}{inverses}id rat(x?,y?) = x/y;\nPrint F;\n.end\n")
    return "".join(re.search(r"F =(.*?);", log, re.S)[1].split())


@pytest.mark.parametrize("options", [[], ["--abbreviate"]])
@pytest.mark.parametrize(
    ("name", "to", "left", "masters"),
    [
        ("kira.inc", [], "box(1,2,-1) + box(0,0,1)", ["box(1,1,0)", "box(0,1,0)"]),
        ("kira.m", ["--to", "form"], "box(1,2,-1) + box(0,0,1)", ["box(1,1,0)", "box(0,1,0)"]),
        ("fire.tables", ["--to", "form"], "G(5,1,2,-1)", ["G(5,1,1,0)", "G(5,0,1,0)"]),
        (
            "reduze.red",
            ["--to", "form"],
            "INT(box,2,3,3,1,1,2,-1)",
            ["INT(box,2,3,2,0,1,1,0)", "INT(box,1,2,1,0,0,1,0)"],
        ),
    ],
)
def test_tables_load(cli, form, tmp_path, name, to, left, masters, options):
    assert cli("apart", saved(tmp_path, name), *to, *options, "-o", tmp_path / "t.inc").status == 0
    expected = f"Local F = {masters[0]}*8/(17*46) + {masters[1]}*17/(7*46*29);"
    found = value_in_form(form, f"Local F = {left};\n#include t.inc")
    assert found == value_in_form(form, expected)


@pytest.mark.parametrize("options", [[], ["--abbreviate"]])
@pytest.mark.parametrize(
    "text",
    [
        "Local F = (x+y)^3/x/(x-y)^2 + i_^3*[m_t]/(2*y);",
        "* a comment; with = signs\nL F = f(1)*rat(x+1,x^2+x*y)\n*\n  + f(2)*rat(y,y+1);",
        "G F = den(x)*den(x+y)^2*num(y-1);",
    ],
)
def test_statements_load_with_the_declarations_that_the_input_needed(
    cli, form, tmp_path, text, options
):
    assert cli("apart", "-e", text, *options, "-o", tmp_path / "t.h").status == 0
    values = [value_in_form(form, source, "den" in text) for source in (text, "#include t.h")]
    assert values[0] == values[1]


@pytest.mark.parametrize("options", [[], ["--abbreviate"]])
def test_a_written_expression_can_be_included_again(cli, form, tmp_path, options):
    statement = "Local F = (x+y+1)^5*den(x)*den(x-y);"
    form(f'{DECLARATIONS}{FRACTIONS}{statement}\n.sort\n#write <in.h> "%E", F\n.end\n')
    assert cli("apart", tmp_path / "in.h", *options, "-o", tmp_path / "out.h").status == 0
    assert cli("check", tmp_path / "in.h", tmp_path / "out.h").status == 0
    assert value_in_form(form, "Local F =\n#include out.h\n;") == value_in_form(form, statement)


@pytest.mark.parametrize("options", [[], ["--abbreviate"]])
def test_a_whole_program_still_runs(cli, form, tmp_path, options):
    log = form(cli("apart", "-e", FORM_PROGRAM, *options).out)
    assert cli("check", saved(tmp_path, "log", log), saved(tmp_path, "program.frm")).status == 0


@pytest.mark.parametrize(
    "settings",
    [
        "Print;",
        "Print +s;",
        "Print +ss;",
        "Bracket f; Print;",
        "Bracket x; Print +s;",
        "Format 40; Format nospaces; Print;",
        "Format mathematica; Print;",
        "#-\n.sort\nOff statistics;\nPrint;",
    ],
)
def test_logs_in_each_layout(cli, form, tmp_path, settings):
    statements = (
        f"* The input.\nLocal F = f(1,-2)*(x+y+i_)^3*den(x+y)/x + {'1234567890' * 12}*f(2)/(x-y)"
        " + rat(x,y+1)*f(1-x);\nLocal Z = 0;\n"
    )
    if "mathematica" in settings:  # There, rat[a,b] is a function like any other.
        statements = statements.replace("rat(x,y+1)", "x")
    log = saved(tmp_path, "log", form(f"{DECLARATIONS}{FRACTIONS}{statements}{settings}\n.end\n"))
    assert cli("apart", log, "--abbreviate", "-o", tmp_path / "out").status == 0
    for result in (log, tmp_path / "out"):
        run = cli("check", saved(tmp_path, "in", statements), result)
        assert run.out == "equal: 2 entries compared\n"


def test_only_right_sides_change(cli):
    text = (
        "Load ../a.sav;\nB+ f;\nid f(x?) = 1/x/(x+1);\nif (count(x,1) == 2) discard;\n"
        "#do i=1,2\nL F`i' = x/x;\n#enddo\n"
    )
    expected = text.replace("1/x/(x+1)", "1/x - 1/(x+1)").replace("x/x", "1")
    assert cli("apart", "-e", f"{text}L G = x/x;\n").out == f"{expected}L G = 1;\n"
