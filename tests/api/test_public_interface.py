import inspect

import pytest

import casbridge
from casbridge.cli.commands import COMMANDS
from casbridge.cli.main import main


@pytest.mark.parametrize("name", casbridge.__all__)
def test_a_public_name_and_its_members_have_docstrings(name):
    public = getattr(casbridge, name)
    assert public.__doc__
    for member, value in vars(public).items():
        if not member.startswith("_") and (inspect.isfunction(value) or type(value) is property):
            assert value.__doc__, member


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_shows_an_example_in_its_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"casbridge {command}" in capsys.readouterr().out.partition("example")[2]
