"""The one expression parser: plain, Mathematica and FORM syntax, in linear time."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NoReturn

from flint import fmpq, fmpz

from casbridge import limits
from casbridge.algebra.expression import (
    Expression,
    Number,
    Sum,
    Symbol,
    integer_power,
    negative,
    power,
    product,
    total,
)
from casbridge.algebra.imaginary import ORDINARY_I
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.polynomial_runs import RunFinder
from casbridge.formats.parsing.source import (
    NO_DECLARATIONS,
    Declarations,
    Place,
    Syntax,
    blank_comments,
)
from casbridge.notices import notify_once

if TYPE_CHECKING:
    from casbridge.formats.parsing.long_sums import TermCollector

_LETTER = r"(?:[^\W\d]|\$|\\\[[A-Za-z]+\])"
_NAME = rf"{_LETTER}(?:\w+|[.`]?{_LETTER})*+"
_TOKEN = re.compile(
    rf"\s*(?:(?P<name>{_NAME})"
    r"|(?P<number>(?P<digits>[0-9]+\.?[0-9]*|\.[0-9]+)(?:`+[0-9.]*)?"
    r"(?:(?P<notation>[eE]|\*\^)(?P<scale>[-+]?[0-9]+))?)"
    r"|(?P<mark>\*\*|\S|\Z))"
)
_NAME_OUTSIDE_CALL = re.compile(rf"({_NAME})(?!\s*[(\[])|{_NAME}")
_NAME_DECORATION = re.compile(r"\\\[|[\]$.`]")
_OPENING_BRACKET = re.compile(r"\s*([(\[])")
_INDEX = re.compile(r"\[\d+\]")
_CONTINUATION = re.compile(r"\\[ \t]*\r?\n[ \t]*")
_LOOKALIKES = str.maketrans({"\N{MINUS SIGN}": "-", "\N{MULTIPLICATION SIGN}": "*", "\ufeff": " "})
_FORM_WRAPPERS = {"den": -1, "num": 1}
_OTHER_WRAPPERS = {"Den", "Denom", "denom", "Num", "Rat", "prf", "pow", "Power"}
# Shorter sums keep their terms as they were written.
_TERMS_BEFORE_COLLECTING = 1000


def parse(
    text: str,
    syntax: Syntax = Syntax.PLAIN,
    place: Place | None = None,
    definitions: Mapping[str, Expression] | None = None,
    declarations: Declarations = NO_DECLARATIONS,
) -> Expression:
    """Read one expression that starts at `place`. Names in `definitions` are replaced."""
    parser = _Parser(text, syntax, place or Place(), definitions or {})
    parser.polyratfun = declarations.polyratfun or "rat"
    return parser.parse()


class _Group:
    """The part of a sum read so far, inside one pair of brackets."""

    def __init__(self, opening: int, exponent: int = 1) -> None:
        self.opening = opening
        self.exponent = exponent
        self.terms: list[Expression] = []
        self.factors: list[Expression] = []
        self.tower: list[tuple[Expression, bool]] = []
        self.negate = False
        self.divides = False
        # For FORM's rat(numerator, denominator).
        self.awaits_denominator = False
        self.numerator: Expression | None = None
        # `den` or `num`, which are ordinary functions if they have several arguments.
        self.wrapper = ""

    def end_factor(self, operand: Expression) -> None:
        if self.negate:
            operand = negative(operand)
        while self.tower:
            base, negate = self.tower.pop()
            operand = negative(power(base, operand)) if negate else power(base, operand)
        self.factors.append(integer_power(operand, -1) if self.divides else operand)
        self.negate = self.divides = False

    def end_term(self, operand: Expression) -> None:
        self.end_factor(operand)
        self.terms.append(product(self.factors))
        self.factors = []

    def end(self, operand: Expression) -> Expression:
        self.end_term(operand)
        value = integer_power(total(self.terms), self.exponent)
        return product([self.numerator, value]) if self.numerator else value


class _Parser:
    def __init__(
        self, text: str, syntax: Syntax, place: Place, definitions: Mapping[str, Expression]
    ) -> None:
        self.original = text
        self.syntax = syntax
        self.place = place
        self.definitions = definitions
        if syntax is Syntax.FORM and "I" in text:
            self.definitions = {"I": Symbol(ORDINARY_I), **definitions}
        self.spaced = blank_comments(text if text.isascii() else text.translate(_LOOKALIKES), place)
        self.text = _CONTINUATION.sub("", self.spaced) if "\\" in text else self.spaced
        self.groups = [_Group(-1)]
        self.position = 0
        self.token_start = 0
        self.runs = RunFinder(self.text, self.definitions.keys())
        self.deepest = limits.DEPTH.value
        self.collects = True
        self.polyratfun = "rat"
        # For collected terms, the parser of the text that they came from.
        self.whole: _Parser | None = None

    def parse(self) -> Expression:
        try:
            while True:
                result = self._operators_after(self._operand())
                if result is not None:
                    return result
        except calls.UnbalancedError as error:
            raise InputError(f"{self._place_of(error.position)}: {error}") from None
        except InputError as error:
            raise type(error)(f"{self._place_of(self.token_start)}: {error}") from None

    def _place_of(self, position: int) -> Place:
        for removed in _CONTINUATION.finditer(self.spaced):
            if removed.start() > position:
                break
            position += len(removed[0])
        return self.place.advanced(self.original, 0, position)

    def _next(self) -> re.Match[str]:
        token = _TOKEN.match(self.text, self.position)
        assert token is not None and token.lastgroup is not None
        self.token_start = token.start(token.lastgroup)
        self.position = token.end()
        return token

    def _fail(self, expected: str, found: str) -> NoReturn:
        hint = "; a condition (/;) can only stand on the left side" * (found == ";")
        raise InputError(
            f"expected {expected} but found {repr(found[:20]) if found else 'the end'}{hint}"
        )

    def _operand(self) -> Expression:
        """Read signs and opening brackets up to and including the next operand."""
        while True:
            group = self.groups[-1]
            at_term_start = not (group.factors or group.tower or group.negate)
            if at_term_start and (bulk := self._collected_terms(group) or self._polynomial_run()):
                return bulk
            token = self._next()
            if token["number"]:
                return self._number(token)
            if name := token["name"]:
                operand = self._name(name)
                if operand is not None:
                    return operand
            elif token["mark"] == "(":
                self._open(1)
            elif token["mark"] in ("+", "-"):
                group.negate ^= token["mark"] == "-"
            elif token["mark"] == "[" and self.syntax is Syntax.FORM:
                self.position = calls.closing_bracket(self.text, self.token_start)
                name = self.text[self.token_start : self.position]
                if self.text.startswith("(", self.position):
                    return self._call(name, self.position)
                return Symbol(name)
            else:
                self._fail("a number, a name or '('", token["mark"])

    def _operators_after(self, operand: Expression) -> Expression | None:
        """Read closing brackets and the next operator. At the end, return the expression."""
        while True:
            group = self.groups[-1]
            token = self._next()
            mark = token["mark"]
            if mark in ("*", "/"):
                group.end_factor(operand)
                group.divides = mark == "/"
            elif mark in ("+", "-"):
                group.end_term(operand)
                self.position = self.token_start
            elif mark in ("^", "**"):
                if mark == "**" and self.syntax is Syntax.MATHEMATICA:
                    notify_once("** is read as a power, and not as NonCommutativeMultiply")
                group.tower.append((operand, group.negate))
                group.negate = False
            elif mark is None or mark == "(":
                before = self.text[token.start() - 1]
                if token["number"] and isinstance(operand, Number) and before not in ")]":
                    self._fail("an operator between two numbers", token["number"])
                group.end_factor(operand)
                self.position = self.token_start
            elif mark == "," and group.awaits_denominator:
                self.groups[-1] = _Group(group.opening, -1)
                self.groups[-1].numerator = group.end(operand)
            elif mark == "," and group.wrapper:
                operand = self._call(self.groups.pop().wrapper, group.opening)
                continue
            elif len(self.groups) == 1:
                if mark:
                    self._fail("an operator", mark)
                return group.end(operand)
            else:
                bracket = self.text[group.opening]
                if not mark:
                    raise calls.UnbalancedError(group.opening, f"this '{bracket}' is never closed")
                if group.awaits_denominator:
                    self._fail("the ',' of rat(numerator, denominator)", mark)
                if bracket + mark not in ("()", "[]"):
                    self._fail("an operator or a closing bracket", mark)
                operand = self.groups.pop().end(operand)
                continue
            return None

    def _open(self, exponent: int) -> None:
        if len(self.groups) > self.deepest:
            raise InputError(limits.DEPTH.refusal("the depth of brackets"))
        self.groups.append(_Group(self.position - 1, exponent))

    def _polynomial_run(self) -> Expression | None:
        run = self.runs.take(self.position)
        if run is None:
            return None
        polynomial, self.position = run
        return polynomial

    def _collected_terms(self, group: _Group) -> Expression | None:
        if len(group.terms) < _TERMS_BEFORE_COLLECTING or not self.collects:
            return None
        collected = self._collector.take(self.position)
        if collected is None:
            return None
        inner = _Parser(collected[0], self.syntax, self.place, self.definitions)
        inner.collects, inner.whole, inner.polyratfun = False, self, self.polyratfun
        try:
            terms = inner.parse()
        except InputError:
            self.collects = False  # Term by term, the mistake is found in its own place.
            return None
        self.position = collected[1]
        *others, last = terms.terms if isinstance(terms, Sum) else [terms]
        group.terms += others
        return last

    @cached_property
    def _collector(self) -> "TermCollector":
        from casbridge.formats.parsing.long_sums import TermCollector

        return TermCollector(self.text, self.definitions)

    def _number(self, token: re.Match[str]) -> Expression:
        whole, point, fraction = token["digits"].partition(".")
        value = Number(fmpq(fmpz(whole + fraction), 10 ** len(fraction)))
        if token["scale"] is None:
            return value
        if self.syntax is Syntax.MATHEMATICA and not point and token["notation"] != "*^":
            self.position = token.start("notation")  # There, 2e-3 means 2*e-3.
            return value
        scale = Number(fmpq(token["scale"].removeprefix("+")))
        return product([value, power(Number(fmpq(10)), scale)])

    def _name(self, name: str) -> Expression | None:
        """A variable or a call; None after the opening bracket of `den`, `num` or `rat`."""
        if not name.isidentifier() and not _NAME_DECORATION.sub("_", name).isidentifier():
            raise InputError(f"{name!r} is not a name; write powers with '^'")
        bracket = _OPENING_BRACKET.match(self.text, self.position)
        if bracket and bracket[0].endswith(" (") and self.syntax is Syntax.MATHEMATICA:
            bracket = None  # Mathematica prints every product so, whatever the name.
        if bracket and name in _FORM_WRAPPERS:
            self.position = bracket.end()
            if _INDEX.match(self.text, bracket.start(1)):
                notify_once("den[n] is read as 1/n and num[n] as n; rename them if n is an index")
            self._open(_FORM_WRAPPERS[name])
            self.groups[-1].wrapper = name
            return None
        if name == self.polyratfun and self.syntax is Syntax.FORM and bracket and bracket[1] == "(":
            self.position = bracket.end()
            self._open(1)
            self.groups[-1].awaits_denominator = True
            return None
        if not bracket or (bracket[1] == "(" and self._multiplies(name, bracket)):
            return self.definitions.get(name) or Symbol(name)
        if name in _OTHER_WRAPPERS:
            notify_once(
                f"{name} is an unknown function and is not decomposed; den(a), num(a), rat(a,b)"
                " and ^ are understood"
            )
        return self._call(name, bracket.start(1))

    def _call(self, name: str, start: int) -> Symbol:
        self.position = calls.closing_bracket(self.text, start)
        while self.text.startswith("[", self.position):
            self.position = calls.closing_bracket(self.text, self.position)
        return Symbol(name + calls.normalised_arguments(self.text[start : self.position]))

    def _multiplies(self, name: str, bracket: re.Match[str]) -> bool:
        """Whether `name(...)` is a product, as in `y(x+y)`, and not a call."""
        if self.syntax in (Syntax.FORM, Syntax.MAPLE):
            return False
        if calls.is_well_known_function(name):
            return self.syntax is Syntax.MATHEMATICA and name in self._variables
        start = bracket.start(1)
        if name in self._variables or (start > self.position and self.syntax is Syntax.MATHEMATICA):
            return True
        inside = self.text[start + 1 : calls.closing_bracket(self.text, start) - 1]
        if len(calls.split_arguments(inside)) != 1:
            return False
        if start > self.position:
            return True
        is_sum = bool(re.search(r"[\w)]\s*[-+]", inside))
        is_mathematica = self.syntax is Syntax.MATHEMATICA
        if is_sum != is_mathematica and not inside.isdigit():
            notify_once(f"{name}(...) is read as a function call; write {name}*(...) for a product")
        return is_sum and is_mathematica

    @cached_property
    def _variables(self) -> set[str]:
        if self.whole is not None:
            return self.whole._variables
        return {*_NAME_OUTSIDE_CALL.findall(self.text), *self.definitions}
