"""Rewriting the unknowns in a text for another program: `f[1,2]` and `f(1,2)`, `I` and `i_`.

`Spelling` takes a text apart. Each program has a subclass that writes the parts.
"""

import re
from contextlib import suppress
from functools import cache
from typing import NoReturn

from casbridge.algebra.expression_text import expression_text
from casbridge.algebra.known_functions import CONSTANTS, Known, constant_named, function_named
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.parser import arithmetic_heads, parse_as_written
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.tokens import ASCII_NAME, NAME, STRING
from casbridge.formats.printing.greek import with_named_letters
from casbridge.notices import notify_once

_DEEPEST_CALL = 64
_NUMBERS = re.compile(r"[-0-9,]*")
_LIST_OF_INDICES = re.compile(r"\[[-0-9,\s]*\]")


@cache
def _idiom_pattern(syntax: Syntax) -> re.Pattern[str]:
    """Arithmetic that some dialect lacks or reads otherwise."""
    heads = rf"\b(?:{'|'.join(arithmetic_heads(syntax))})[(\[]"
    unstarred = r"|\w\(|\.\w+\^" * (syntax is Syntax.PLAIN)
    return re.compile(rf"[-+*/^][-+]|\^[^-+*/,]*\^|\\\[Sqrt\]|{heads}{unstarred}")


@cache
def _token_pattern(syntax: Syntax, is_ascii: bool) -> re.Pattern[str]:
    word = ASCII_NAME if is_ascii else NAME
    dotted = rf"{word}(?:\.{word})++"
    dot_product = {
        Syntax.FORM: dotted,
        Syntax.MAPLE: rf"\({dotted}\)",
    }.get(syntax, rf"\({dotted}\)|(?<![\^.\])@]){dotted}(?![\^\[.'!(@])")
    name = r"`[^`]*`|[^\W\d]\w*" if syntax is Syntax.MAPLE else word
    scale = r"(?:\*\^|[eE])[-+]?[0-9]+"
    digits = rf"[0-9]+\.(?!\.)[0-9]*|(?<![\w\])])\.[0-9]+|[0-9]+(?=`|{scale})"
    number = rf"(?:{digits})(?:`+[0-9.]*)?(?:{scale})?"
    return re.compile(
        rf"(?P<dots>{dot_product})|(?P<name>{name})|(?P<string>{STRING})|(?P<number>{number})"
        r"|(?P<other>->|!!|\*\*|\+\+|--|//|/\*|[^-+*/^()0-9,\s])",
        re.S,
    )


class Spelling:
    """Rewrites the unknowns in a text that has every `*`, and whose names are in `syntax`."""

    program = ""

    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        self._spelled: dict[str, str] = {}
        self._originals: dict[str, str] = {}

    def text(self, text: str, depth: int = 0) -> str:
        """`depth` is the number of calls that hold the text."""
        if _NUMBERS.fullmatch(text):
            return text
        if spelled := self._spelled.get(text):
            return spelled
        parts, position = [], 0
        tokens = _token_pattern(self.syntax, text.isascii())
        while token := tokens.search(text, position):
            parts.append(text[position : token.start()])
            try:
                position = self._end(text, token)
                unknown = text[token.start() : position]
                parts.append(self._spelled.get(unknown) or self._spell(unknown, token, depth))
            except calls.UnbalancedError:
                self.refuse(text[token.start() :], "its brackets are unbalanced or too deep")
        return "".join(parts) + text[position:]

    def _end(self, text: str, token: re.Match[str]) -> int:
        """The end of the name, call or list that starts with the token."""
        end, is_maple = token.end(), self.syntax is Syntax.MAPLE
        is_list = token[0] == "{" or (token[0] == "[" and not _ends_operand(text, token.start()))
        if is_list:
            end = calls.closing_bracket(text, token.start(), is_maple)
        while (token["name"] or (is_list and token[0] == "[")) and text.startswith(("(", "["), end):
            end = calls.closing_bracket(text, end, is_maple)
        return end

    def _spell(self, unknown: str, token: re.Match[str], depth: int) -> str:
        if not depth and len(unknown) > _DEEPEST_CALL and _call_depth(unknown) > _DEEPEST_CALL:
            self.refuse(unknown, f"its calls are nested more than {_DEEPEST_CALL} deep")
        is_list = unknown[0] == "{" or (
            unknown[0] == "["
            and unknown[1:] != ""
            and (self.syntax is Syntax.MAPLE or bool(depth and _LIST_OF_INDICES.fullmatch(unknown)))
        )
        if is_list and calls.closing_bracket(unknown, 0) == len(unknown):
            spelled = self.listed(self._arguments(unknown[1:-1], depth))
        elif token["string"]:
            spelled = self.string(unknown)
        elif token["number"]:
            spelled = self.approximate(unknown)
        elif token["other"] == unknown:
            spelled = self.sign(unknown)
        elif token["dots"]:
            spelled = self.dot_product(list(map(self.text, calls.unenclosed(unknown).split("."))))
        else:
            spelled = self._name_or_call(unknown, token["name"], depth)
            self.note(unknown, spelled)
        self._spelled[unknown] = spelled
        return spelled

    def _name_or_call(self, unknown: str, head: str | None, depth: int) -> str:
        head = head or unknown[: calls.closing_bracket(unknown, 0)]
        if head == unknown:
            constant = self.constant_named(head)
            return self.constant(constant, head) if constant else self.name(head)
        arguments, position = [], len(head)
        while position < len(unknown):
            start, position = position, calls.closing_bracket(unknown, position)
            arguments.append(self._arguments(unknown[start + 1 : position - 1], depth))
        is_round = unknown[len(head)] == "("
        if len(arguments) == 1 and (function := self.function_named(head, arguments[0], is_round)):
            return self.function(function, head, arguments[0])
        return self.call(head, arguments, is_round)

    def _arguments(self, text: str, depth: int) -> str:
        if _idiom_pattern(self.syntax).search(text):
            text = ",".join(map(self.written_out, calls.split_arguments(text)))
        return self.text(text, depth + 1)

    def written_out(self, argument: str) -> str:
        """In arithmetic that every dialect has."""
        if argument[:1] != "{" and _idiom_pattern(self.syntax).search(argument):
            with suppress(InputError):
                return calls.unenclosed(expression_text(parse_as_written(argument, self.syntax)))
        return argument

    def constant_named(self, name: str) -> Known | None:
        """What a name means in the source."""
        if self.syntax is Syntax.MAPLE:
            return next((constant for constant in CONSTANTS if constant.maple == name), None)
        if self.syntax is Syntax.PLAIN and name == "pi":
            name = "Pi"
        return None if self.syntax is Syntax.MATHEMATICA and "_" in name else constant_named(name)

    def function_named(self, head: str, arguments: str, is_round: bool) -> Known | None:
        """What a call means in the source."""
        function = function_named(head, 1) or function_named(head, 2)
        if head == "Psi" and self.syntax is Syntax.MAPLE:
            function = function_named("PolyGamma", 2)
        if function is None or function.arity != len(calls.split_arguments(arguments)):
            return None
        if self.syntax is Syntax.MAPLE:
            return function if is_round and head in (function.maple, "log") else None
        if head == function.name:
            return function
        # In FORM programs, gamma(mu) is as a rule a Dirac matrix.
        return function if is_round and (self.syntax, head) != (Syntax.FORM, "gamma") else None

    def note(self, unknown: str, spelled: str) -> None:
        other = self._originals.setdefault(spelled, unknown)
        if other != unknown and self._meaning(other) != self._meaning(unknown):
            self.refuse(unknown, f"it would become {spelled}, and so would {other}")

    def _meaning(self, unknown: str) -> str:
        from casbridge.formats.printing.neutral_spelling import NeutralSpelling

        return NeutralSpelling(self.syntax).text(unknown)

    def refuse(self, unknown: str, reason: str) -> NoReturn:
        shown = unknown if len(unknown) < 80 else f"{unknown[:80]}..."
        raise InputError(f"{self.program} cannot hold {shown}: {reason}")

    def renamed(self, name: str, suffix: str) -> str:
        """For a name that is taken in the program."""
        notify_once(
            f"{name} has its own meaning in {self.program}; it is written as {name}{suffix}"
        )
        return name + suffix

    # What a subclass defines. Arguments, items and vectors are already spelled.

    def name(self, name: str) -> str:
        raise NotImplementedError

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        """`arguments` has the text in each pair of brackets. `is_round` is about the first pair."""
        raise NotImplementedError

    def constant(self, constant: Known, name: str) -> str:
        return constant.name

    def function(self, function: Known, head: str, arguments: str) -> str:
        return self.call(head, [arguments], True)

    def dot_product(self, vectors: list[str]) -> str:
        return f"({'.'.join(vectors)})"

    def approximate(self, number: str) -> str:
        exact = expression_text(parse_as_written(number, Syntax.PLAIN))
        return exact if exact.isdigit() else f"({exact})"

    def listed(self, items: str) -> str:
        return f"{{{items}}}"

    def string(self, string: str) -> str:
        return string

    def sign(self, sign: str) -> str:
        return sign


def _call_depth(text: str) -> int:
    """How deep calls and lists are nested."""
    depths = [0]
    deepest = 0
    for bracket in re.findall(r"[\w$`)\]]?\(|[\[{]|[)\]}]", re.sub(STRING, "", text)):
        if bracket[0] in ")]}" and len(depths) > 1:
            depths.pop()
        if bracket[-1] in "([{":
            depths.append(depths[-1] + (bracket != "("))
            deepest = max(deepest, depths[-1])
    return deepest


def _ends_operand(text: str, end: int) -> bool:
    return text[end - 1 : end] in (")", "]", "}", "'", "#", '"')


def without_escapes(name: str) -> str:
    r"""`Epsilon` for `\[Epsilon]`, and for the Greek letter."""
    return re.sub(r"\\\[(\w+)\]", r"\1", with_named_letters(name))
