"""Plain text, as people type it and as Singular, Fermat, GiNaC and sympy print it.

It has Mathematica's operators, but `**` is a power, `2e-3` is a number, and `f(x)` may be a call.
"""

import re
from functools import cached_property

from casbridge.algebra.expression import Expression
from casbridge.algebra.known_functions import is_function_name
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.arithmetic import ArithmeticParser, decimal
from casbridge.formats.parsing.grammars import mathematica
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.tokens import FORM_NAME, NAME
from casbridge.patterns import lazy_pattern

_DOT_PRODUCT = lazy_pattern(rf"(?:\.{FORM_NAME})++(?!\s*[\[.'!])(?!\()(?=(\s*\^)?)")


class Parser(mathematica.Parser):
    syntax = Syntax.PLAIN
    power_marks = ("^", "**")
    round_heads = mathematica.FRACTION_HEADS

    def name(self, name: str) -> Expression | None:
        dot_product = _DOT_PRODUCT.match(self.text, self.position)
        if not dot_product:
            return super().name(name)
        if dot_product[1]:
            self.doubt("p.q^2 is read as (p.q)^2, as in FORM; Mathematica means p.(q^2)")
        self.position = dot_product.end()
        return self.unknown(self.operand_start, self.position, "({})")

    def is_round_call(self, name: str, bracket: re.Match[str]) -> bool:
        """`y(x+y)` is a product, and `log(1-x)` a call. Other cases are announced."""
        start = bracket.start(1)
        if is_function_name(name) or name in self.round_heads:
            return True
        if calls.has_several_arguments(self.text, start):
            return True
        if name in self._variables:
            return False
        inside = self.text[start + 1 : calls.closing_bracket(self.text, start) - 1].strip()
        if len(calls.split_arguments(inside)) != 1:
            return True
        if bracket[0] != "(" or inside.isdigit():
            return bracket[0] == "("
        if self._has_square_calls and re.search(r"[\w)]\s*[-+]", inside):
            self.doubt(f"{name}(...) is read as a product; write {name}[...] for a call")
            return False
        self.doubt(f"{name}(...) is read as a function call; write {name}*(...) for a product")
        return True

    def number(self, token: re.Match[str]) -> Expression:
        letter, digits = token["notation"], token["digits"]
        if letter not in ("e", "E") or token["base"]:
            return super().number(token)
        written = token["number"][:20]
        if "." not in digits and digits != "1" and token["scale"][0] in "+-":
            if letter in self._variables:
                self.doubt(
                    f"{written} is read as {digits}*{written[len(digits) :]}, not as a number"
                )
                self.position = token.start("notation")
                return decimal(digits, None)
            self.doubt(f"{written} is read as one number; write {digits}*{letter} for a product")
        return decimal(digits, token["scale"])

    def other_operand(self, mark: str) -> Expression | None:
        """A comment or a remainder of another language must not pass for Mathematica's."""
        if mark[:1] == "%" or (mark[:1] == "#" and "&" not in self.text):
            self.fail("an operator or an operand", mark)
        return super().other_operand(mark)

    def other_operator(self, mark: str, operand: Expression) -> Expression | None:
        if mark == "//" and not (self.peek()["name"] or "0")[0].isupper():
            self.fail("an operator", mark)
        return super().other_operator(mark, operand)

    def check_juxtaposition(self, token: re.Match[str], operand: Expression) -> None:
        ArithmeticParser.check_juxtaposition(self, token, operand)

    @cached_property
    def _variables(self) -> set[str]:
        """The names that stand somewhere without a bracket after them."""
        if self.whole is not None:
            return self.whole._variables
        pattern = rf"[0-9.]++(?:[eE][-+]?[0-9])?|({NAME})(?!\s*[(\[])|{NAME}"
        return {*re.findall(pattern, self.text), *self.definitions}

    @cached_property
    def _has_square_calls(self) -> bool:
        return re.search(r"\w\[", (self.whole or self).text) is not None
