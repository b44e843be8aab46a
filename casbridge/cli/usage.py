"""Parsing a command line, with advice where it has a mistake."""

import os
import re
from argparse import (
    Action,
    ArgumentError,
    ArgumentParser,
    HelpFormatter,
    Namespace,
    RawDescriptionHelpFormatter,
    _SubParsersAction,
)
from collections.abc import Iterable
from typing import Any, NoReturn

from casbridge.errors import InputError

_TAKE_EXPRESSIONS = ("-e", "--expression", "--eliminate")


class CommandParser(ArgumentParser):
    """Raises an InputError that points to the help of the command that was called."""

    def _get_formatter(self) -> HelpFormatter:
        """argparse makes one for each option, and would import shutil to find the width."""
        columns = os.environ.get("COLUMNS", "")
        if not columns.isdecimal():
            columns = str(os.get_terminal_size(1).columns if os.isatty(1) else 0)
        return RawDescriptionHelpFormatter(self.prog, width=(int(columns) or 80) - 2)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")

    def subcommands(self) -> dict[str, "CommandParser"]:
        groups = (action for action in self._actions if isinstance(action, _SubParsersAction))
        return {name: parser for group in groups for name, parser in group.choices.items()}

    def destinations(self) -> dict[str, Action]:
        return {action.dest: action for action in self._actions}

    def parse(self, words: list[str]) -> Namespace:
        """The arguments. Input files after the first are in `more_files`."""
        words = _with_expressions_attached(words)
        try:
            arguments, extra = self.parse_known_args(words)
        except InputError:
            # A misspelt flag also makes a required one missing. The misspelling is the cause.
            self._refuse_unknown_flags(words)
            raise
        if extra:
            command = self._refuse_unknown_flags(words)
            if not arguments.takes_several_inputs or arguments.file is None:
                command.error(f"unrecognized arguments: {' '.join(extra)}")
        arguments.more_files = [word for word in extra if word != "--"]
        return arguments

    def _refuse_unknown_flags(self, words: list[str]) -> "CommandParser":
        """Returns the parser of the innermost command."""
        for at, word in enumerate(words):
            if word == "--":
                break
            if subcommands := self.subcommands():
                if word in subcommands:
                    return subcommands[word]._refuse_unknown_flags(words[at + 1 :])
                if not word.startswith("-"):
                    break
            flag = word.partition("=")[0] if word.startswith("--") else word[:2]
            is_value = word == "-" or " " in word or re.fullmatch(r"-[0-9.]+", word)
            if word.startswith("-") and not is_value and flag not in self._option_string_actions:
                self.error(f"unrecognized arguments: {word}{self._advice_on(word)}")
        return self

    def _advice_on(self, word: str) -> str:
        flags = self._option_string_actions
        if "-e" in flags and not word.startswith("--") and looks_like_expression(word):
            return expression_hint(word)
        names = {flag.lstrip("-"): flag for flag in flags if flag.startswith("--")}
        nearest = _nearest(word.lstrip("-").partition("=")[0], names)
        return f"; did you mean {names[nearest]}?" if nearest else ""

    def _check_value(self, action: Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            choices = [str(choice) for choice in action.choices]
            nearest = _nearest(str(value), choices)
            if isinstance(action, _SubParsersAction):
                if nearest:
                    raise InputError(
                        f"there is no command {value!r}; did you mean {nearest}?"
                        f" (see `{self.prog} {nearest} --help`)"
                    )
                self.error(f"there is no command {value!r}; choose from {', '.join(choices)}")
            advice = f"did you mean {nearest}?" if nearest else f"choose from {', '.join(choices)}"
            raise ArgumentError(action, f"invalid choice: {value!r}; {advice}")


def looks_like_expression(word: str) -> bool:
    """Whether a word that names no file is more like arithmetic than like a path."""
    if os.path.lexists(word) or re.search(r"\.[A-Za-z]\w*$", word):
        return False
    is_quotient = re.fullmatch(r"-?\w+/[-\w]+", word) and not os.path.isdir(os.path.dirname(word))
    return bool(is_quotient or re.search(r"[+*^()\[\]{}]", word))


def expression_hint(word: str) -> str:
    from shlex import quote

    return f"; to give an expression, write -e {quote(word if len(word) < 60 else 'EXPR')}"


def _nearest(word: str, names: Iterable[str]) -> str | None:
    from difflib import get_close_matches

    names = list(names)
    completions = [name for name in names if name.startswith(word)] if len(word) > 2 else []
    return next(iter(completions or get_close_matches(word.lower(), names, 1, 0.65)), None)


def _with_expressions_attached(words: list[str]) -> list[str]:
    """argparse would take an expression with a leading minus for an option."""
    attached: list[str] = []
    for word in words:
        if attached and attached[-1] in _TAKE_EXPRESSIONS and word[:1] == "-":
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached
