import inspect
import pydoc
import re
from typing import Unpack, get_args

import pytest

import casbridge
from casbridge.api import types
from casbridge.api.plans import ApartChoices
from casbridge.cli.calling import READING_OPTIONS
from casbridge.cli.commands import COMMANDS, build_parser
from casbridge.cli.main import main

from support import ROOT

NAMES = {**vars(types), "Unpack": Unpack, "Table": casbridge.Table}
FUNCTIONS = {
    "collect": [casbridge.collect],
    "engines": [casbridge.engine_versions],
    "reconstruct": [casbridge.Table.reconstruct, casbridge.reconstruct_program],
    "reduce": [casbridge.reduce_integrals],
}
"""What the commands call, if not the method of `Table` that has their name."""


@pytest.mark.parametrize("name", casbridge.__all__)
def test_a_public_name_and_its_members_have_docstrings(name):
    public = getattr(casbridge, name)
    assert public.__doc__
    for member, value in inspect.getmembers(public) if inspect.isclass(public) else ():
        if not member.startswith("_") and (inspect.isfunction(value) or type(value) is property):
            assert value.__doc__, member


@pytest.fixture(scope="module")
def internal_types():
    files = (path for path in (ROOT / "casbridge").rglob("*.py") if path.parent.name != "api")
    classes = {x for path in files for x in re.findall(r"^class (\w+)", path.read_text(), re.M)}
    return (classes | {"fmpq", "fmpq_mpoly"}) - {*casbridge.__all__, *vars(types)}


@pytest.mark.parametrize("name", casbridge.__all__)
def test_help_shows_no_internal_type(name, internal_types):
    text = pydoc.render_doc(getattr(casbridge, name), renderer=pydoc.plaintext)
    signatures = " ".join(re.findall(r"^[ |]*\w+\(.*", text, re.M))
    assert internal_types.isdisjoint(re.findall(r"\w+", signatures))
    assert internal_types.isdisjoint(re.findall(r"`(\w+)`", text))
    assert not re.search(r"casbridge\.(?!api\.|errors|reconstruction\.failures)\w+\.\w", text)


def test_help_opens_with_an_example():
    assert ">>> import casbridge" in "".join(pydoc.render_doc(casbridge).splitlines()[:10])


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_shows_an_example_in_its_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert f"casbridge {command}" in capsys.readouterr().out.partition("example")[2]


def literals_in(annotation):
    hint = eval(annotation, NAMES) if isinstance(annotation, str) else annotation
    return [value for part in get_args(hint) for value in get_args(part) or [part]]


def flags_of(command):
    parser = build_parser([command]).subcommands()[command]
    for each in parser, *parser.subcommands().values():
        for name, action in each.destinations().items():
            if action.option_strings and name not in ("help", "level", "expression"):
                yield name, action


@pytest.mark.parametrize("command", [name for name in COMMANDS if name != "completion"])
def test_every_flag_and_choice_is_one_of_python(command):
    annotations = {}
    for function in FUNCTIONS.get(command) or [getattr(casbridge.Table, command)]:
        annotations |= function.__annotations__
    if options := annotations.get("options"):
        annotations |= get_args(eval(options, NAMES))[0].__annotations__
    annotations |= {name: casbridge.read.__annotations__[name] for name in READING_OPTIONS}
    for name, action in flags_of(command):
        assert name in annotations, action.option_strings
        assert all(x in literals_in(annotations[name]) for x in action.choices or ()), name


def test_apart_has_the_same_options_for_expressions_and_for_tables():
    parameters = dict(inspect.signature(casbridge.apart).parameters)
    del parameters["expression"]
    assert {name: each.default for name, each in parameters.items()} == ApartChoices._field_defaults
    assert parameters.keys() - {"var"} == types.ApartOptions.__annotations__.keys()
