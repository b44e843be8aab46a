"""FORM's buffers and output, and the settings that choose a runner."""

import pytest

from casbridge import EngineError, InputError, apart
from casbridge.engines.form import process as form_process
from casbridge.engines.form.process import RESULT_FILE, run_form, statements
from casbridge.runners.base import Exit
from casbridge.runners.local import LocalRunner

from support import need_engine, run_process


class Counting(LocalRunner):
    runs = 0

    def run(self, program, arguments, folder):
        self.runs += 1
        return super().run(program, arguments, folder)


def test_buffers_grow_for_numbers_that_the_input_does_not_show(form, monkeypatch):
    monkeypatch.setattr(form_process, "_USUAL_TERM_SIZE", 2000)
    runner = Counting()
    program = (
        f'Symbol x;\nLocal F = x^100;\nid x = 10^200;\n.sort\n#write <{RESULT_FILE}> "%e", F\n'
    )
    assert run_form(runner, program) == ["1" + "0" * 20_000]
    assert runner.runs > 1


def test_buffers_are_sized_for_long_numbers_at_once(form, monkeypatch):
    monkeypatch.setattr(form_process, "_MOST_ATTEMPTS", 1)
    monkeypatch.setattr(form_process, "_USUAL_TERM_SIZE", 2000)
    n = "1234567891" * 2000
    assert str(apart(f"x/(x+{n})", engine=form)) == f"1 - {n}/(x+{n})"


def test_buffers_do_not_grow_for_ever():
    class Insatiable(Counting):
        def run(self, program, arguments, folder):
            self.runs += 1
            return Exit(1, "=== Workspace overflow.")

    runner = Insatiable()
    with pytest.raises(EngineError, match="Workspace overflow"):
        run_form(runner, "")
    assert runner.runs == 4


@pytest.mark.parametrize("program", ["Local F = m_t;\n", '#write "surprise"\n'])
def test_an_error_or_any_output_is_a_failure_and_not_retried(form, program):
    runner = Counting()
    with pytest.raises(EngineError, match=r"m_t|surprise"):
        run_form(runner, program)
    assert runner.runs == 1


def test_output_that_ends_early_is_a_failure():
    assert list(statements(["  12\\", "  34*x", " +1;", "", "0;"])) == ["1234*x+1", "0"]
    with pytest.raises(EngineError, match="in the middle"):
        list(statements(["x;", "12"]))


def test_a_long_result_is_read_in_pieces(form, monkeypatch):
    monkeypatch.setattr("casbridge.engines.common.renaming._PIECE_LENGTH", 50)
    text = "(x+y/3-z+7)^6/((x-y)*z)"
    assert str(apart(text, engine=form)) == str(apart(text, engine="flint"))


@pytest.mark.parametrize("name", ["form", "singular"])
def test_the_length_of_a_line_is_bounded(request, name, monkeypatch):
    monkeypatch.setenv("CASBRIDGE_MAX_OUTPUT_LINE", "200")
    engine = request.getfixturevalue(name)
    assert str(apart("x/(x+1)", engine=engine)) == "1 - 1/(x+1)"
    with pytest.raises(EngineError, match="set CASBRIDGE_MAX_OUTPUT_LINE"):
        apart("(x+y+z)^9/(x+1)", engine=engine)


def test_form_takes_its_basis_from_sympy_without_singular(form):
    words = ["apart", "-e", "x^2/(x^2+y)", "--engine", form, "--no-cache"]
    assert run_process(*words, CASBRIDGE_SINGULAR="none")[:2] == (0, "1 - y/(x^2+y)\n")


def test_no_daemon_is_one_line_that_says_what_to_run(tmp_path):
    address = f"unix://{tmp_path}/absent.sock"
    words = ["apart", "-e", "{1/(x*(x+1)), 1/y}", "--runner", "container"]
    status, out, err = run_process(*words, DOCKER_HOST=address)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert address in err
    assert "podman system service" in err


def test_the_docker_sdk_is_not_even_imported_unless_asked_for():
    need_engine("form")
    err = run_process("engines", PYTHONPROFILEIMPORTTIME=1).err
    assert "casbridge.engines.form.engine" in err
    assert "docker" not in err


def test_engines_that_run_in_process_take_no_container():
    with pytest.raises(InputError, match="a container takes singular or form"):
        apart("1/x", engine="flint", runner="container")


@pytest.mark.parametrize("words", [["--memory", "1g"], ["--runner", "container", "--memory", "1"]])
def test_bad_container_options(cli, words):
    status, _, err = cli("apart", "-e", "1/(x*(x+1))", *words)
    assert (status, "memory" in err) == (2, True)
