"""Maple: whatever stands before a round bracket is called, across spaces and line ends."""

import re

from casbridge.algebra.expression import Expression
from casbridge.errors import InputError
from casbridge.formats.parsing.arithmetic import (
    COMPLEX,
    IDENTITY,
    INVERSE,
    QUOTIENT,
    ArithmeticParser,
    Reach,
)
from casbridge.formats.parsing.source import Syntax, blank_comments
from casbridge.formats.parsing.tokens import STRING

_OPENING_BRACKET = re.compile(r"\s*+\((?!\s*[)\[{])")
_LINE_COMMENT = re.compile(rf"{STRING}|`[^`]*`|(#.*)")
_WORDS = "and or xor implies mod union intersect minus subset in assuming"
_HEADS = {
    "Complex": COMPLEX,
    "Fraction": QUOTIENT,
    "den": INVERSE,
    "num": IDENTITY,
    **dict.fromkeys(["normal", "simplify", "factor", "expand"], IDENTITY),
}


class Parser(ArithmeticParser):
    syntax = Syntax.MAPLE
    heads = frozenset({*_HEADS, "rat"})
    infix = {  # noqa: RUF012
        **dict.fromkeys(["@@", "&^", "::"], Reach.FACTOR),
        **dict.fromkeys([".", "@", "&*"], Reach.TERM),
        **dict.fromkeys(f"= <> < <= > >= .. $ -> {_WORDS}".split(), Reach.SUM),
    }
    prefix = {"not": Reach.SUM, "$": Reach.SUM}  # noqa: RUF012
    postfix = {"!": Reach.OPERAND}  # noqa: RUF012

    def without_comments(self, text: str) -> str:
        if "#" in text:
            text = _LINE_COMMENT.sub(lambda m: " " * len(m[0]) if m[1] else m[0], text)
        return blank_comments(text, self.place)

    def is_mark(self, name: str) -> bool:
        return name in self.infix or name in self.prefix

    def name(self, name: str) -> Expression | None:
        if not name.isascii() and "`" not in name and not re.sub(r"\W", "_", name).isidentifier():
            raise InputError(f"{name!r} is not a name; write powers with '^'")
        head = QUOTIENT if name == (self.declarations.polyratfun or "rat") else _HEADS.get(name)
        if head and (bracket := _OPENING_BRACKET.match(self.text, self.position)):
            if name in ("den", "num", "rat"):
                self.doubt("den(a) is read as 1/a, num(a) as a and rat(a,b) as a/b")
            self.open_call(bracket.end() - 1, head)
            return None
        return self.variable(name[1:-1] if re.fullmatch(r"`[A-Za-z]\w*`", name) else name)

    def starts_operand(self, mark: str) -> bool:
        return False

    def other_operand(self, mark: str) -> Expression | None:
        if mark in ("[", "{"):
            return self.call(self.token_start)
        if mark == "'":
            self.position = self.text.find("'", self.position) + 1
            if not self.position:
                raise InputError("this quotation mark is never closed")
        elif len(mark) < 2 or mark[0] != '"':
            return super().other_operand(mark)
        return self.unknown(self.token_start, self.position)

    def other_operator(self, mark: str, operand: Expression) -> Expression | None:
        if mark[0] == "&" and mark[1:].isidentifier():
            self.extend(Reach.FACTOR)
            return None
        if mark not in ("(", "["):
            return super().other_operator(mark, operand)
        start = self.text[self.operand_start]
        if mark == "(" and (start.isdigit() or start == "("):
            self.doubt("Maple has no products without '*', so this is read as a call")
        return self.call(self.token_start)
