"""Files with definitions load with the input's value in real FORM and in Mathics3."""

import pytest
from form_programs import printed
from table_samples import saved

from casbridge.formats.reading import open_document
from casbridge.formats.writing import write_document
from casbridge.formats.writing_definitions import naming_style
from casbridge.workflows.comparison import Comparison

from mathics_judge import evaluate_in_mathics

AT_A_POINT = "Multiply replace_(x,3,y,7);\n.sort\n"


def with_names(folder, name, text, to=None, beside=None, shift=1):
    """Writes `name`, where nested definitions stand for (x+shift) and (y+2), and `in-name`."""
    document = open_document(str(saved(folder, f"in-{name}", text)))
    style = naming_style(document, to, bool(beside))
    a, b, c, d = (each for each, _ in zip(style.names(), range(4), strict=False))
    definitions = [(a, f"x+{shift}-y"), (b, f"{a}+y"), (c, "y+1"), (d, f"{c}+{b}-x+1-{shift}")]
    texts = (
        [entry.text.replace(f"(x+{shift})", b).replace("(y+2)", d)]
        if style.may_use_names(entry)
        else None
        for entry in document.entries()
    )
    path, beside = str(folder / name), beside and str(folder / beside)
    with open(path, "w") as file:
        options = {"definitions": definitions, "beside": beside, "compact": True}
        write_document(document, texts, file, to, path=path, **options)
    assert f"(x+{shift})" not in (folder / name).read_text().partition("n_")[0]
    assert not list(Comparison(document, open_document(path), 1).differences())


@pytest.mark.parametrize(
    ("name", "text", "to"),
    [
        ("a.txt", "1/(x+1)", None),
        ("a.txt", "u = f(2)/(x+1);\nv = m_t*(y+2);", None),
        ("a.mpl", "restart;\nu := [1/(x+1)]:\nprint(u);\nv := f(1)*(y+2);", None),
        ("a.json", "{f[1] -> + g[1]*(1/(x+1))}", "json"),
    ],
)
def test_what_is_written_reads_back(tmp_path, name, text, to):
    with_names(tmp_path, name, text, to)
    if not to:
        with_names(tmp_path, name, text, beside="rules")


def test_form_keeps_the_variables_of_the_user_and_of_another_file(tmp_path):
    table = "id f({0}) = + m(1)*((y+2)/(x+{0})) + m(2)*((x+{0}));\n"
    with_names(tmp_path, "one.h", table.format(1))
    with_names(tmp_path, "two.h", table.format(5), shift=5)
    with_names(tmp_path, "bare.h", "den(2)*(y+2)/(x+1)")
    program = """Symbols x, y; CFunctions f, m, den;
#define a "1000"
#define I "20"
#procedure load(b, prefix)
Local `prefix'F = f(1) + f(5) + `a' + `b' + `I' +
#include `prefix'bare.h
+ `a';
#include `prefix'one.h
#include `prefix'two.h
Multiply `a' + `b';
#endprocedure
#call load(300,{})
id den(x?) = 1/x;
"""
    for name in "one.h", "two.h", "bare.h":
        (tmp_path / f"in{name}").write_text((tmp_path / f"in-{name}").read_text())
    new, old = (printed(tmp_path, program.format(prefix) + AT_A_POINT) for prefix in ("", "in"))
    assert new["F"] == old["inF"] != "0"


def test_a_form_program_with_procedures_and_loops_runs(tmp_path):
    text = (
        "Symbols x, y;\nCFunction f;\n#procedure p\nid f(1) = 1/(x+1);\n#endprocedure\n"
        "Local F = f(1)*(y+2);\n.sort\n#do i = 1, 2\nLocal G`i' = (x+1)*F;\n#enddo\n#call p\n"
    )
    with_names(tmp_path, "a.frm", text)
    new, old = (printed(tmp_path, f"#include {x}a.frm\n{AT_A_POINT}") for x in ("", "in-"))
    assert new == old == {"F": "9/4", "G1": "9", "G2": "9"}


def test_form_applies_the_rules_beside(tmp_path):
    with_names(tmp_path, "a.h", "{f[1] -> (y+2)/(x+1)^2 + 1/((x+1)+y)}", "form", "rules.h")
    program = "Symbols x, y; CFunction f;\n#include rules.h\nLocal F = f(1);\n#include a.h\n"
    assert printed(tmp_path, f"{program}#call definitions\n{AT_A_POINT}") == {"F": "115/176"}


MATHEMATICA_FILES = [
    ("{f[1] -> + g[1]*(1/(x+1)) + g[2]*(-(y+2)), f[2] :> (y+2)}", "{f[1], f[2]} /. Get[FILE]"),
    ("{h[1] :> (x+1), f[n_] :> n/(x+1)}", "{h[1], f[4]} /. Get[FILE]"),
    ("u = 1/(x+1) (* c *)\nv = {(y+2)};\nu = 2 u (x+1)^2\nw := (y+2)", "u = 9; Get[FILE]; {u,v,w}"),
    ("(x+1)^2/(y+2)", "Get[FILE]"),
    (
        'BeginPackage["P`"]\nresult = (x+1)\nEndPackage[]',
        'Get[FILE]; {P`result /. {P`x -> 3, P`y -> 7}, Names["P`a"], Names["P`b"]}',
    ),
]


@pytest.mark.slow
def test_mathics_gets_the_value_of_the_input_and_no_name_is_set_or_captured(tmp_path):
    commands = []
    for number, (text, use) in enumerate(MATHEMATICA_FILES):
        with_names(tmp_path, f"{number}.m", text)
        for name in f"in-{number}.m", f"{number}.m":
            loaded = use.replace("FILE", f'"{name}"')
            commands.append(f"a = 77; {{({loaded}) /. {{x -> 3, y -> 7}}, a, b, c, d}}")
    results = evaluate_in_mathics(*commands, folder=tmp_path)
    assert results[0::2] == results[1::2]
    assert not any("$Failed" in result or "Get" in result for result in results)


@pytest.mark.slow
def test_mathics_loads_two_files_at_once_and_rules_beside(cli, tmp_path):
    with_names(tmp_path, "one.m", "{f[1] :> 1/(x+1)}")
    with_names(tmp_path, "two.m", "{f[2] :> 1/(x+5)}", shift=5)
    with_names(tmp_path, "three.m", "{(y+2)/(x+1)}", beside="rules.m")
    for name, text in ("A", "{f[1] :> 1/(x*(1+x))}"), ("B", "{g[1] :> 1/(y*(2+y))}"):
        cli("apart", "-e", text, "--abbreviate", "-o", tmp_path / f"{name}.m")
    results = evaluate_in_mathics(
        'r = Join[Get["one.m"], Get["two.m"]]; {f[1], f[2]} /. r /. x -> 3',
        'Get["three.m"] //. Get["rules.m"] /. {x -> 3, y -> 7}',
        'r = Join[Get["A.m"], Get["B.m"]]; {f[1], g[1], q1} /. r /. {x -> 3, y -> 7}',
        folder=tmp_path,
    )
    assert ["".join(x.split()) for x in results] == ["{1/4,1/8}", "{9/4}", "{1/12,1/63,q1}"]
