"""Mathematica: calls have square brackets, and operands side by side are a product."""

import re
from collections.abc import Mapping
from typing import ClassVar

from flint import fmpq

from casbridge.algebra.expression import (
    Expression,
    Number,
    Symbol,
    negative,
    power,
    product,
    total,
)
from casbridge.algebra.known_functions import is_function_name
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.arithmetic import (
    COMPLEX,
    IDENTITY,
    INVERSE,
    LOOK_LIKE_FRACTIONS,
    QUOTIENT,
    ArithmeticHead,
    ArithmeticParser,
    Reach,
    decimal,
)
from casbridge.formats.parsing.grammars import mathematica_operators as operators
from casbridge.formats.parsing.source import Syntax, blank_comments, is_approximate_number
from casbridge.patterns import lazy_pattern

_OPENING_BRACKET = lazy_pattern(r"\s*+([(\[])")
_SCIENTIFIC = lazy_pattern(r"(?:1|[0-9]*+\.[0-9]*+)[eE][-+]?[0-9]")
_NO_ARGUMENTS = lazy_pattern(r"\s*+[])\[{<,]")
# These change the form of their argument and not its value.
_REWRITERS = (
    "Together Simplify FullSimplify Factor FactorTerms Expand ExpandAll ExpandNumerator"
    " ExpandDenominator Cancel Apart HornerForm Identity"
)
FRACTION_HEADS = {"den": INVERSE, "num": IDENTITY, "rat": QUOTIENT}
_HEADS = {
    "Plus": ArithmeticHead(None, total),
    "Times": ArithmeticHead(None, product),
    "Power": ArithmeticHead(2, lambda x: power(x[0], x[1])),
    "Subtract": ArithmeticHead(2, lambda x: total([x[0], negative(x[1])])),
    "Minus": ArithmeticHead(1, lambda x: negative(x[0])),
    "Divide": QUOTIENT,
    "Rational": QUOTIENT,
    "Complex": COMPLEX,
    **dict.fromkeys(_REWRITERS.split(), IDENTITY),
    **FRACTION_HEADS,
}


class Parser(ArithmeticParser):
    syntax = Syntax.MATHEMATICA
    heads = frozenset({*_HEADS, *LOOK_LIKE_FRACTIONS})
    infix = operators.INFIX
    prefix = operators.PREFIX
    postfix = operators.POSTFIX
    power_marks: ClassVar[tuple[str, ...]] = ("^",)
    round_heads: ClassVar[Mapping[str, ArithmeticHead]] = {}

    def without_comments(self, text: str) -> str:
        return blank_comments(text, self.place)

    def prepared(self, text: str) -> str:
        try:
            return input_form(text)
        except calls.UnbalancedError as error:
            raise InputError(f"{self.place_of(error.position)}: {error}") from None

    def is_mark(self, name: str) -> bool:
        return name[0] == "\\" and operators.is_operator(name)

    def name(self, name: str) -> Expression | None:
        if not name.isascii() and not re.sub(r"[^\w]", "_", name).isidentifier():
            raise InputError(f"{name!r} is not a name; write powers with '^'")
        if name.endswith("."):
            return Symbol(f"({name})")
        bracket = _OPENING_BRACKET.match(self.text, self.position)
        if not bracket or (bracket[1] == "(" and not self.is_round_call(name, bracket)):
            return self.variable(name)
        head = (_HEADS if bracket[1] == "[" else self.round_heads).get(name)
        if name == self.declarations.polyratfun:
            head = QUOTIENT
        if (
            head
            and name not in self.definitions
            and not _NO_ARGUMENTS.match(self.text, bracket.end())
        ):
            if bracket[1] == "[" and name in FRACTION_HEADS:
                self.doubt(
                    "den[a] is read as 1/a, num[a] as a and rat[a,b] as a/b;"
                    " rename them if they mean something else"
                )
            self.open_call(bracket.start(1), head)
            return None
        self.check_unknown_head(name)
        return self.call(bracket.start(1))

    def is_round_call(self, name: str, bracket: re.Match[str]) -> bool:
        """Only with several arguments, which Mathematica could not read at all."""
        if calls.has_several_arguments(self.text, bracket.start(1)):
            return True
        if bracket[0] == "(" and (is_function_name(name) or name in FRACTION_HEADS):
            self.doubt(
                f"{name}(...) is a product in Mathematica, and is read so;"
                " with --from plain it is a call"
            )
        return False

    def number(self, token: re.Match[str]) -> Expression:
        if token["base"]:
            return _number_in_base(int(token["base"][:3]), token["places"], token["scale"])
        if token["precision"] and not is_approximate_number(self.text):
            self.doubt("approximate numbers in an expression are read as exact fractions")
        elif _SCIENTIFIC.match(self.text, self.token_start):
            self.doubt(
                "in Mathematica 1.5e-3 means 1.5*e - 3, and is read so;"
                " with --from plain it is one number"
            )
        return decimal(token["digits"], token["scale"])

    def starts_operand(self, mark: str) -> bool:
        return operators.starts_operand(mark)

    def check_juxtaposition(self, token: re.Match[str], operand: Expression) -> None:
        if token["number"] and "\n" in token[0] and self.text[token.start() - 1].isdigit():
            self.doubt("a number that starts a line multiplies what ends the line before")

    def other_operand(self, mark: str) -> Expression | None:
        if mark == operators.ROOT:
            self.open_root()
            return None
        if mark == "{":
            return self.call(self.token_start)
        if mark == "<|":
            self._skip_association()
        elif mark == "\\!\\(":
            from casbridge.formats.parsing.grammars.mathematica_boxes import box_end

            self.position = box_end(self.text, self.token_start)
        elif mark in ("++", "--") and not self.peek()["name"]:
            return None  # Only a symbol can be incremented, so these are two signs.
        elif mark == ";;" and not self._operand_follows():
            self.extend(Reach.SUM)
        elif mark[:1] not in ("#", "%") and not (len(mark) > 1 and mark[0] == '"'):
            self._doubt_about(mark)
            return super().other_operand(mark)
        return self.unknown(self.token_start, self.position)

    def other_operator(self, mark: str, operand: Expression) -> Expression | None:
        if mark == "[":
            return self.call(self.token_start)
        if mark == "'":
            return self.unknown(self.operand_start, self.position)
        if mark in (";", ";;") and not self._operand_follows():
            self.extend(Reach.SUM)
            return operand
        if mark in ("++", "--") and self._operand_follows() and not isinstance(operand, Symbol):
            self.next_term(operand)
            self.position = self.group.factor_start = self.position + 2  # Together they are a plus.
            return None
        self._doubt_about(mark)
        if mark[0] == "\\" and mark[1:] and mark not in self.infix and mark not in self.postfix:
            self.extend(Reach.SUM)
            return None
        return super().other_operator(mark, operand)

    def _doubt_about(self, mark: str) -> None:
        if mark in ("++", "--"):
            self.doubt(f"{mark} changes a symbol in Mathematica; with --from plain it is two signs")
        elif mark == "**":
            self.doubt(
                "** is NonCommutativeMultiply in Mathematica; with --from plain it is a power"
            )

    def _operand_follows(self) -> bool:
        mark = self.peek()["mark"]
        return mark is None or mark in ("+", "-", "!") or self.starts_operand(mark)

    def _skip_association(self) -> None:
        depth = 1
        while depth:
            token = self.peek()
            if token["mark"] == "":
                raise calls.UnbalancedError(self.token_start, "this '<|' is never closed")
            depth += (token["mark"] == "<|") - (token["mark"] == "|>")
            self.position = token.end()


def input_form(text: str) -> str:
    """The text with boxes, escapes and special characters in their plainest spelling."""
    if "\\" not in text and text.isascii():
        return text
    from casbridge.formats.parsing.grammars.mathematica_characters import with_plain_characters

    if "\\!\\(" in text:
        from casbridge.formats.parsing.grammars.mathematica_boxes import without_boxes

        return without_boxes(text, with_plain_characters)
    return with_plain_characters(text)


def _number_in_base(base: int, places: str, scale: str | None) -> Expression:
    """Such as `16^^ff`."""
    whole, _, fraction = places.partition(".")
    try:
        value = fmpq(int(whole + fraction, max(base, 1)), base ** len(fraction))
    except ValueError:
        raise InputError(f"{places[:20]!r} is not a number in base {base}") from None
    exponent = Number(fmpq((scale or "0").removeprefix("+")))
    return product([Number(value), power(Number(fmpq(base)), exponent)])
