"""FORM: a name before a round bracket is a call, and `p.q` and `[a+b]` are names."""

import re
from collections.abc import Collection

from casbridge.algebra.expression import Expression, Symbol
from casbridge.algebra.imaginary import ORDINARY_I
from casbridge.errors import InputError
from casbridge.formats.parsing.arithmetic import (
    IDENTITY,
    INVERSE,
    LOOK_LIKE_FRACTIONS,
    QUOTIENT,
    ArithmeticHead,
    ArithmeticParser,
)
from casbridge.formats.parsing.source import Syntax, blank_comments

_OPENING_BRACKET = re.compile(r"\s*+([(\[])")
# Wildcard fields and empty arguments are no expressions.
_NO_ARGUMENTS = re.compile(r"\s*+[]),?]")
_HEADS = {"den": INVERSE, "num": IDENTITY, "denom_": INVERSE}
_INVERSE_QUOTIENT = ArithmeticHead(2, lambda x: QUOTIENT.value(x[::-1]))


class Parser(ArithmeticParser):
    syntax = Syntax.FORM
    heads = frozenset({*_HEADS, "rat", *LOOK_LIKE_FRACTIONS})

    def without_comments(self, text: str) -> str:
        return blank_comments(text, self.place)

    def special_names(self) -> Collection[str]:
        noncommuting = self.declarations.noncommuting
        if noncommuting or "I" in self.text:
            return {"I", *noncommuting, *self.definitions}
        return self.definitions

    def parse(self) -> Expression:
        expression = super().parse()
        noncommuting = self.declarations.noncommuting
        if self.whole is not None or not any(name in self.text for name in noncommuting):
            return expression
        from casbridge.formats.parsing.grammars.form_noncommuting import with_ordered_products

        try:
            return with_ordered_products(expression, noncommuting)
        except InputError as error:
            raise type(error)(f"{self.place}: {error}") from None

    def variable(self, name: str) -> Expression:
        return self.definitions.get(name) or Symbol(ORDINARY_I if name == "I" else name)

    def name(self, name: str) -> Expression | None:
        if not name.isascii() and not re.sub(r"\W", "_", name).isidentifier():
            raise InputError(f"{name!r} is not a name; write powers with '^'")
        bracket = _OPENING_BRACKET.match(self.text, self.position)
        if not bracket:
            return self.variable(name)
        head = self._head(name)
        if head and not _NO_ARGUMENTS.match(self.text, bracket.end()):
            self.open_call(bracket.start(1), head)
            return None
        self.check_unknown_head(name)
        return self.call(bracket.start(1))

    def _head(self, name: str) -> ArithmeticHead | None:
        declared = self.declarations
        if name == (declared.polyratfun or "rat"):
            return QUOTIENT
        if name == declared.inverse_polyratfun:
            return _INVERSE_QUOTIENT
        return None if name in declared.noncommuting else _HEADS.get(name)

    def other_operand(self, mark: str) -> Expression | None:
        if mark != "[":
            return super().other_operand(mark)
        self.skip_brackets(self.token_start)
        return self.name(self.text[self.token_start : self.position])

    def other_operator(self, mark: str, operand: Expression) -> Expression | None:
        """A dot product with a name in brackets, or an element of a set, as in `v[1].p`."""
        if mark != "." or not isinstance(operand, Symbol):
            return super().other_operator(mark, operand)
        token = self.peek()
        if token["mark"] == "[":
            self.skip_brackets(token.start("mark"))
        elif token["name"]:
            self.position = token.end()
        else:
            self.fail("a vector", token[0].strip())
        if self.text.startswith("[", self.position):
            self.skip_brackets(self.position)
        return self.unknown(self.operand_start, self.position)
