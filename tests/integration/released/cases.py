"""What `write_stored_files.py` and the tests of its files have in common."""

import argparse
import contextlib
import inspect
from fractions import Fraction
from unittest import mock

import casbridge
from casbridge.cli.main import main

# Each kind of option that a checkpoint's fingerprint can hold.
CHECKPOINT_OPTIONS = {
    "default": [],
    "abbreviate": ["--abbreviate"],
    "var": ["--var", "s", "--expand"],
    "global": ["--global", "--keep-nonlinear"],
    "leinartas": ["--method", "leinartas", "--eliminate", "s-t", "--engine", "sympy"],
    "form": ["--to", "form"],
}
PROBE_METHODS = ("finite-field", "padic")
CANDIDATES = ["x-y", "x+y", "y"]
COMMANDS = (
    *("apart", "check", "codegen", "collect", "engines"),
    *("export form", "export singular", "reconstruct", "reduce"),
)


def black_box(point, modulus):
    x, y = point
    above, below = x**3 + 2 * y, (x - y) ** 2 * (x + y) * y
    return Fraction(above, below) if modulus is None else above * pow(below, -1, modulus) % modulus


def flags(command):
    """Each flag of a command, with whether it takes a value, and its choices."""
    found = {}

    def record(parser, *_):
        for action in parser._actions:
            for flag in action.option_strings:
                found[flag] = [action.nargs != 0, sorted(action.choices or ())]

    patch = mock.patch.object(argparse.ArgumentParser, "print_help", record)
    with patch, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    return found


def parameters(name):
    """The name, kind and default of each parameter of a public function or method."""
    function = casbridge
    for part in name.split("."):
        function = getattr(function, part)
    return [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(function).parameters.values()
    ]
