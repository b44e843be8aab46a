import pytest

from support import EXAMPLES, run_process, same_value


def test_the_result_goes_to_standard_output_and_a_summary_to_standard_error(cli):
    status, out, err = cli("apart", "-e", "-1/(x*(x+1))")
    assert (status, out) == (0, "-1/x + 1/(x+1)\n")
    assert err.count("\n") == 1
    assert "flint" in err
    assert "verified" in err


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("m = {{x/(x+1), 0},\n {(* c *) 2}};", "m = {{1 - 1/(x+1), 0},\n {(* c *) 2}};"),
        ("{f[1] -> x/(x+1)}", "{f[1] -> 1 - 1/(x+1)}"),
        ("num(x)*den(x+1)", "1 - den(x+1)"),
        ("x/(x+1)\n2*y\n + y", "1 - 1/(x+1)\n3*y"),
    ],
)
def test_the_output_has_the_structure_of_the_input(cli, text, expected):
    assert cli("apart", "-e", text).out == expected + "\n"


def test_abbreviated_output_shares_its_names_and_reads_back(cli, tmp_path):
    text = "{1/(x*(x+1)), q1/x}"
    assert cli("apart", "-e", text, "--abbreviate", "-o", tmp_path / "out.m").status == 0
    assert (tmp_path / "out.m").read_text() == "qq1 = 1/x;\nqq2 = 1/(x+1);\n{qq1 - qq2, q1*qq1}\n"
    assert cli("apart", tmp_path / "out.m").out == cli("apart", "-e", text).out


def test_shared_denominators(cli, tmp_path):
    text = "{1/((x-y)*(x+y)), 1/y, 1/x}"
    (tmp_path / "list").write_text("x-y\n-y\nx+y\nx\n")
    over_x = "{1/(2*x*(x-y)) + 1/(2*x*(x+y)), 1/y, 1/x}\n"
    over_y = "{1/(2*(x-y)*y) - 1/(2*y*(x+y)), 1/y, 1/x}\n"
    assert cli("apart", "-e", text).out == text + "\n"
    assert cli("apart", "-e", text, "--global").out == over_x
    assert cli("apart", "-e", text, "--denominators", tmp_path / "list").out == over_x
    assert cli("apart", "-e", text, "--global", "--eliminate", "-x").out == over_y
    assert cli("apart", "-e", text, "--blocks", "{{x},{x+y,x-y},{y}}").out == over_y


def test_eliminating_what_is_no_denominator_is_noted(cli, caplog):
    assert cli("apart", "-e", "1/x", "--global", "--eliminate", "y").out == "1/x\n"
    assert "y is not among the denominators" in caplog.text


def test_c107(cli):
    decomposed = (EXAMPLES / "c107-decomposed.m").read_text()
    assert same_value(cli("apart", EXAMPLES / "c107.m").out, decomposed)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("{1,\n x+*y}", [], "in.m:2:4: expected"),
        ("{1,\n 1/(x-x)}", [], "in.m:2:2: division by zero"),
        ("", [], "in.m: the input is empty"),
        (None, [], "in.m: No such file"),
        ("x", ["--engine", "maple"], "unknown engine 'maple'"),
        ("x", ["--frobnicate"], "unrecognized arguments"),
        ("x", ["-o", "/no/such/folder/out.m"], "cannot write"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(cli, tmp_path, content, options, message):
    if content is not None:
        (tmp_path / "in.m").write_text(content)
    status, out, err = cli("apart", tmp_path / "in.m", *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_engines_lists_versions(cli, singular):
    lines = dict(line.split(maxsplit=1) for line in cli("engines").out.splitlines())
    assert lines["singular"].startswith("Singular 4.")
    assert lines["flint"].startswith("python-flint 0.")


def test_without_singular_a_shared_basis_is_computed_in_process_with_one_note():
    text = "{1/(x*(x*y+1)), 1/(y*(x*y+1))}"
    status, out, err = run_process("apart", "-e", text, "--global", CASBRIDGE_SINGULAR="none")
    assert (status, out) == (0, "{1/x - y/(x*y+1), 1/y - x/(x*y+1)}\n")
    assert err.count("Singular is faster") == 1


def test_an_engine_asked_for_by_name_is_never_replaced():
    run = run_process("apart", "-e", "1/x", "--engine", "singular", CASBRIDGE_SINGULAR="none")
    assert run.status == 2
    assert "Singular was not found" in run.err


def test_a_small_job_imports_no_heavy_library():
    err = run_process("apart", "-e", "1/(x*(x+y))", PYTHONPROFILEIMPORTTIME=1).err
    imported = {line.split("|")[-1].strip() for line in err.splitlines()}
    assert "flint" in imported
    assert imported.isdisjoint({"sympy", "jinja2", "pexpect", "docker", "distributed", "numpy"})
