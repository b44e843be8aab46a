import sys

import pytest

from casbridge.cli.commands import COMMANDS, build_parser


@pytest.mark.parametrize(
    ("words", "advice", "help_of"),
    [
        ("aprat x.m", "did you mean apart?", "apart"),
        ("recon x.m", "did you mean reconstruct?", "reconstruct"),
        ("export from x.m", "did you mean form?", "export form"),
        ("apart x.m --abreviate", "did you mean --abbreviate?", "apart"),
        ("apart x.m --ouptut=y.m", "did you mean --output?", "apart"),
        ("apart x.m --method grobner", "did you mean groebner?", "apart"),
        ("apart x.m --method zzz", "choose from groebner, leinartas", "apart"),
        ("codegen x.m --langauge c", "did you mean --language?", "codegen"),
        ("export singular x.m -o jobs --chunk 3", "did you mean --chunks?", "export singular"),
        ("check a b c", "unrecognized arguments: c", "check"),
        ("apart -y/x", "write -e -y/x", "apart"),
        pytest.param(
            "apart -1/x",
            "write -e -1/x",
            "apart",
            marks=pytest.mark.skipif(sys.version_info >= (3, 14), reason="parsed as a file name"),
        ),
    ],
)
def test_a_mistake_gets_advice_and_the_help_of_its_command(cli, words, advice, help_of):
    status, out, err = cli(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert advice in err
    assert f"`casbridge {help_of} --help`" in err


@pytest.mark.parametrize("word", ["1/(x*(x+1))", "1/x", "-1/x", "{a,b}", "G[1]"])
def test_an_expression_in_place_of_a_file(cli, word):
    assert "to give an expression, write -e" in cli("apart", word).err


@pytest.mark.parametrize("word", ["table", "a+b.m", "*.m", "/tmp/absent", "run(1)/table.m"])
def test_a_missing_file_is_not_taken_for_an_expression(cli, word):
    assert cli("apart", word).err == f"casbridge: error: {word}: No such file or directory\n"


def test_quiet_keeps_the_result_and_the_errors(cli):
    assert cli("apart", "-q", "-e", "x/(x+1)") == (0, "1 - 1/(x+1)\n", "")
    assert cli("--quiet", "apart", "-e", "x/(x+1)") == (0, "1 - 1/(x+1)\n", "")
    assert "division by zero" in cli("apart", "-q", "-e", "1/0").err


def test_verbose_shows_each_entry(cli, caplog):
    caplog.set_level("DEBUG")
    cli("apart", "-e", "{f[1] -> x/(x+1)}")
    assert not caplog.text
    cli("apart", "-v", "-e", "{f[1] -> x/(x+1)}")
    assert "the dialect mathematica" in caplog.text and "f[1]: 7 -> 11 characters" in caplog.text


def test_verbose_shows_where_an_error_arose(cli):
    assert "Traceback" in cli("apart", "-v", "-e", "1/0").err
    assert "Traceback" not in cli("apart", "-e", "1/0").err


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_the_common_flags(name):
    command = build_parser([name]).subcommands()[name]
    for parser in command.subcommands().values() or [command]:
        flags = parser._option_string_actions
        assert {"-q", "--quiet", "-v", "--verbose"} <= flags.keys()
        assert flags.get("-j") is flags.get("--jobs")
