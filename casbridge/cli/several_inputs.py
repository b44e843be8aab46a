"""Several input files with an output folder: the command runs once for each file.

A command whose results have another extension than `--to` implies, or are folders, sets the
default `output_suffix` to a function of its arguments.
"""

import os
from argparse import Namespace

from casbridge.cli.usage import CommandParser
from casbridge.errors import InputError
from casbridge.formats.extensions import EXTENSIONS

# Options that name a second file for each input.
_SIDE_FILES = ("report", "definitions", "store")


def allow_several_inputs(parser: CommandParser) -> None:
    actions = parser.destinations()
    if "file" in actions and "output" in actions:
        parser.set_defaults(takes_several_inputs=True)
        actions["file"].help = f"{actions['file'].help}; several need -o FOLDER"


def runs_for(arguments: Namespace) -> list[Namespace]:
    """The arguments of each run. Makes the output folder, if there is to be one."""
    if not arguments.takes_several_inputs or arguments.file is None:
        return [arguments]
    files, folder = [arguments.file, *arguments.more_files], arguments.output or ""
    is_folder = os.path.isdir(folder) or folder.endswith(os.sep)
    if len(files) == 1 and (files == ["-"] or not is_folder or _suffix(arguments) == ""):
        return [arguments]
    may_be_folder = not (os.path.exists(folder) or os.path.splitext(folder)[1])
    if folder in ("", "-") or not (is_folder or may_be_folder):
        raise InputError("several input files need an output folder, such as -o results/")
    if "-" in files:
        raise InputError("standard input cannot be one of several inputs")
    runs = [_run_on(file, arguments) for file in files]
    _refuse_overwriting(runs)
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {error.strerror}") from None
    return runs


def _suffix(arguments: Namespace) -> str | None:
    """None if the result keeps the name of its input."""
    if hasattr(arguments, "output_suffix"):
        return str(arguments.output_suffix(arguments))
    to = getattr(arguments, "to", None)
    return EXTENSIONS[to][0] if to in EXTENSIONS else None


def _run_on(file: str, arguments: Namespace) -> Namespace:
    name = os.path.basename(os.path.normpath(file))
    stem, suffix = os.path.splitext(name.removesuffix(".gz"))[0], _suffix(arguments)
    run = Namespace(**vars(arguments))
    run.file = file
    run.output = os.path.join(arguments.output, name if suffix is None else stem + suffix)
    for option in _SIDE_FILES if arguments.more_files else ():
        if path := getattr(arguments, option, None):
            folder, own_name = os.path.split(path)
            setattr(run, option, os.path.join(folder, f"{stem}.{own_name}"))
    return run


def _refuse_overwriting(runs: list[Namespace]) -> None:
    inputs = {os.path.realpath(run.file) for run in runs}
    written: dict[str, str] = {}
    for run in runs:
        for path in filter(None, (getattr(run, name, None) for name in ("output", *_SIDE_FILES))):
            if (real := os.path.realpath(path)) in inputs:
                raise InputError(f"{path} is an input and would be replaced; name another folder")
            if real in written:
                raise InputError(f"{written[real]} and {run.file} would both be written to {path}")
            written[real] = run.file
