"""The part of the parser that all dialects share: sums, products, powers and brackets.

It runs in linear time and without recursion. A dialect adds its tokens, calls and numbers, and
says how far its other operators reach. The text in their reach becomes one unknown.
"""

import re
from collections.abc import Callable, Collection, Mapping
from enum import IntEnum
from functools import cache, cached_property
from typing import TYPE_CHECKING, ClassVar, NamedTuple, NoReturn, Self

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
from casbridge.algebra.expression_text import expression_text
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.explicit import FACTOR, ExplicitReader
from casbridge.formats.parsing.polynomial_runs import RunFinder
from casbridge.formats.parsing.source import NO_DECLARATIONS, Declarations, Place, Syntax
from casbridge.formats.parsing.tokens import token_pattern
from casbridge.notices import notify_once
from casbridge.patterns import lazy_pattern

if TYPE_CHECKING:
    from casbridge.formats.parsing.long_sums import TermCollector

_CONTINUATION = lazy_pattern(r"\\[ \t]*\r?\n[ \t]*")
_LOOKALIKES = str.maketrans({"\N{MINUS SIGN}": "-", "\N{MULTIPLICATION SIGN}": "*", "\ufeff": " "})
# Shorter sums keep their terms as they were written.
_TERMS_BEFORE_COLLECTING = 1000


class Reach(IntEnum):
    """How much of the text around an operator belongs to it."""

    NOTHING = 0
    OPERAND = 1
    FACTOR = 2
    TERM = 3
    SUM = 4


class ArithmeticHead(NamedTuple):
    """A function that is arithmetic if it has `arity` arguments; None stands for any number."""

    arity: int | None
    value: Callable[[list[Expression]], Expression]


IDENTITY = ArithmeticHead(1, lambda x: x[0])
INVERSE = ArithmeticHead(1, lambda x: integer_power(x[0], -1))
QUOTIENT = ArithmeticHead(2, lambda x: product([x[0], integer_power(x[1], -1)]))
COMPLEX = ArithmeticHead(2, lambda x: total([x[0], product([x[1], Symbol("I")])]))
LOOK_LIKE_FRACTIONS = ("Den", "Denom", "denom", "Num", "Rat", "prf", "pow")


class _Group:
    """The part of a sum read so far, inside one pair of brackets."""

    __slots__ = (
        *("arguments", "divides", "factor_start", "factors", "head", "negate", "opening"),
        *("reach", "start", "sum_start", "term_start", "terms", "tower", "was_negated"),
    )

    def __init__(self, start: int, opening: int, head: ArithmeticHead | None = None) -> None:
        self.start = start
        self.opening = opening
        self.head = head
        self.arguments: list[Expression] = []
        self.terms: list[Expression] = []
        self.factors: list[Expression] = []
        # Bases that await their exponents, or the places of root signs, each with its sign.
        self.tower: list[tuple[Expression | int, bool]] = []
        self.negate = self.divides = False
        # The reach of the operators that are no arithmetic, and the sign in front of the first.
        self.reach, self.was_negated = Reach.NOTHING, False
        self.sum_start = self.term_start = self.factor_start = opening + 1


class ArithmeticParser:
    """Reads one text. With `as_written`, the terms of polynomials keep their order."""

    syntax: ClassVar[Syntax]
    # The functions that are arithmetic, or that look so.
    heads: ClassVar[Collection[str]]
    infix: ClassVar[Mapping[str, Reach]] = {}
    prefix: ClassVar[Mapping[str, Reach]] = {}
    postfix: ClassVar[Mapping[str, Reach]] = {}
    power_marks: ClassVar[tuple[str, ...]] = ("^", "**")

    def __init__(
        self,
        text: str,
        place: Place,
        definitions: Mapping[str, Expression],
        declarations: Declarations,
        as_written: bool = False,
    ) -> None:
        self.original = text
        self.place = place
        self.definitions = definitions
        self.declarations = declarations
        self._spaced = self.without_comments(
            text if text.isascii() else text.translate(_LOOKALIKES)
        )
        text = _CONTINUATION.sub("", self._spaced) if "\\" in text else self._spaced
        if "**" in text and "**" in self.power_marks and '"' not in text:
            text = text.replace("**", "^ ")
        self.text = self.prepared(text)
        self.position = self.token_start = self.operand_start = 0
        self.group = _Group(0, -1)
        self._outer_groups: list[_Group] = []
        self._special_names = self.special_names()
        self._as_written = as_written
        self._runs = RunFinder(self.text, self.syntax is Syntax.MATHEMATICA, self._special_names)
        # Unknowns get their names at the end, when it is known that no larger one holds them.
        self._unnamed: list[tuple[Symbol, int, int, str]] = []
        self._doubts: set[str] = set()
        self._collects = True
        # For collected terms, the parser of the text that they came from.
        self.whole: Self | None = None

    # What a dialect defines.

    def without_comments(self, text: str) -> str:
        """No position may move."""
        raise NotImplementedError

    def prepared(self, text: str) -> str:
        return text

    def special_names(self) -> Collection[str]:
        """Names that are no commuting variables, and so stand in no polynomial."""
        return self.definitions

    def is_mark(self, name: str) -> bool:
        """Whether what looks like a name is an operator."""
        return False

    def name(self, name: str) -> Expression | None:
        """A variable or a call; None after `open_call`."""
        raise NotImplementedError

    def number(self, token: re.Match[str]) -> Expression:
        return decimal(token["digits"], token["scale"])

    def variable(self, name: str) -> Expression:
        return self.definitions.get(name) or Symbol(name)

    def other_operand(self, mark: str) -> Expression | None:
        """What starts with a mark that arithmetic does not have; None after a prefix operator."""
        if mark not in self.prefix:
            self.fail("a number, a name or '('", mark)
        self.extend(self.prefix[mark])
        return None

    def other_operator(self, mark: str, operand: Expression) -> Expression | None:
        """The operand after a postfix operator; None after an infix operator."""
        if (reach := self.postfix.get(mark)) is Reach.OPERAND:
            return self.unknown(self.operand_start, self.position, "({})")
        if reach:
            self.extend(reach)
            return operand
        if mark not in self.infix:
            self.fail("an operator" + " or a closing bracket" * bool(self._outer_groups), mark)
        self.extend(self.infix[mark])
        return None

    def starts_operand(self, mark: str) -> bool:
        return mark == "("

    def check_juxtaposition(self, token: re.Match[str], operand: Expression) -> None:
        """Refuse or announce a product without a `*`, whose second factor is the token."""
        before = self.text[token.start() - 1]
        if token["number"] and isinstance(operand, Number) and before not in ")]":
            self.fail("an operator between two numbers", token["number"])

    # What a dialect uses.

    def fail(self, expected: str, found: str) -> NoReturn:
        raise InputError(
            f"expected {expected} but found {repr(found[:20]) if found else 'the end'}"
        )

    def doubt(self, message: str) -> None:
        """Announce a reading that the writer may not have meant, with the place of the token."""
        if self.whole is not None:
            self.whole.doubt(message)
        elif message not in self._doubts:
            self._doubts.add(message)
            notify_once(f"{self.place_of(self.token_start)}: {message}")

    def check_unknown_head(self, name: str) -> None:
        if name in LOOK_LIKE_FRACTIONS:
            self.doubt(
                f"{name} is an unknown function and is not decomposed; den(a), num(a), rat(a,b)"
                " and ^ are understood, and --polyratfun names another rat"
            )

    def peek(self) -> re.Match[str]:
        token = token_pattern(self.syntax).match(self.text, self.position)
        assert token is not None
        return token

    def skip_brackets(self, opening: int) -> None:
        self.position = calls.closing_bracket(self.text, opening, self.syntax is Syntax.MAPLE)

    def extend(self, reach: Reach) -> None:
        """Make an unknown of the factor, term or sum that is being read."""
        group = self.group
        if not group.reach:
            group.was_negated = group.tower[0][1] if group.tower else group.negate
        group.reach = max(group.reach, reach)

    def unknown(self, start: int, end: int, template: str = "{}") -> Symbol:
        """The unknown that a piece of the text spells. Its name must be safe in any position."""
        while self._unnamed and self._unnamed[-1][1] >= start:
            self._unnamed.pop()
        symbol = Symbol("")
        self._unnamed.append((symbol, start, end, template))
        return symbol

    def call(self, opening: int) -> Symbol:
        """The current operand with the brackets that open there."""
        self.skip_brackets(opening)
        return self.unknown(self.operand_start, self.position)

    def open_call(self, opening: int, head: ArithmeticHead | None) -> None:
        if len(self._outer_groups) >= self._deepest:
            raise InputError(limits.DEPTH.refusal("the depth of brackets"))
        self._outer_groups.append(self.group)
        self.group = _Group(self.operand_start, opening, head)
        self.position = opening + 1

    def open_root(self) -> None:
        """A root sign takes the power that follows it."""
        self.group.tower.append((self.position, self.group.negate))
        self.group.negate = False

    def next_term(self, operand: Expression) -> None:
        """End a term at the token, which is read again as the sign of the next."""
        self._end_term(operand)
        self.group.term_start = self.group.factor_start = self.position = self.token_start

    # The parser.

    def parse(self) -> Expression:
        result = None if self._as_written else self._explicit.read(self.text)
        try:
            while result is None:
                result = self._operators_after(self._operand())
        except calls.UnbalancedError as error:
            raise InputError(f"{self.place_of(error.position)}: {error}") from None
        except InputError as error:
            raise type(error)(f"{self.place_of(self.token_start)}: {error}") from None
        if self._unnamed:
            self._name_unknowns()
        return result

    def _name_unknowns(self) -> None:
        from casbridge.formats.parsing.normal_text import normalised, with_names_replaced

        for symbol, start, end, template in self._unnamed:
            text = normalised(self.text[start:end], self.syntax)
            if self.definitions:
                text = with_names_replaced(text, self.syntax, self._definition_text)
            symbol.name = template.format(text if template == "{}" else calls.unenclosed(text))

    def _definition_text(self, name: str) -> str | None:
        value = self.definitions.get(name)
        if value is None:
            return None
        return value.name if isinstance(value, Symbol) else f"({expression_text(value)})"

    @cached_property
    def _deepest(self) -> int:
        return limits.DEPTH.value

    def place_of(self, position: int) -> Place:
        for removed in _CONTINUATION.finditer(self._spaced):
            if removed.start() > position:
                break
            position += len(removed[0])
        return self.place.advanced(self.original, 0, position)

    def _next(self) -> tuple[re.Match[str], str | None]:
        """The next token, and its text if it is a mark."""
        token = self.peek()
        self.token_start, self.position = token.span(token.lastgroup or 0)
        name = token["name"]
        return token, name if name and self.is_mark(name) else token["mark"]

    def _operand(self) -> Expression:
        """Read up to and including the next operand that is no simple factor of a product."""
        while True:
            group = self.group
            is_plain = not (group.tower or group.reach or self._as_written)
            if is_plain and (operand := self._simple_factors(group)):
                return operand
            token, mark = self._next()
            self.operand_start = self.token_start
            if token["number"]:
                return self.number(token)
            if mark == "(":
                self.open_call(self.token_start, None)
            elif mark in ("+", "-"):
                group.negate ^= mark == "-"
                if not (group.tower or group.reach):
                    group.factor_start = self.position
            elif operand := self.name(token["name"]) if mark is None else self.other_operand(mark):
                return operand

    def _simple_factors(self, group: _Group) -> Expression | None:
        """Read what needs no dialect: runs of terms, and factors one at a time.

        Gives the last of them if no operand follows it.
        """
        text, match, explicit = self.text, FACTOR.match, self._explicit
        while True:
            if not (group.factors or group.negate):
                if len(group.terms) >= _TERMS_BEFORE_COLLECTING and (last := self._collected()):
                    return last
                if run := self._runs.take(self.position):
                    self.position = run[1]
                    return run[0]
            while simple := match(text, self.position):
                sign, written, base, exponent, operator, next_sign = simple.groups()
                self.token_start = simple.start(2)
                factor = explicit.known.get(written) or explicit.factor(written, base, exponent)
                if factor is None:
                    return None
                self.position = group.factor_start = simple.end()
                group.negate ^= sign == "-"
                if not (operator or next_sign):
                    return factor
                if group.negate:
                    factor, group.negate = negative(factor), False
                group.factors.append(integer_power(factor, -1) if group.divides else factor)
                group.divides = operator == "/"
                if next_sign:
                    group.terms.append(product(group.factors))
                    group.factors, group.term_start = [], self.position
                    break
            else:
                return None

    @cached_property
    def _explicit(self) -> ExplicitReader:
        if not self.definitions and not any(self.declarations):
            return self.shared_reader()
        return self._new_reader(self._special_names)

    @classmethod
    @cache
    def shared_reader(cls) -> ExplicitReader:
        """For texts without definitions and declarations."""
        parser = cls("I", Place(), {}, NO_DECLARATIONS)
        return parser._new_reader(parser.special_names())

    def _new_reader(self, special_names: Collection[str]) -> ExplicitReader:
        return ExplicitReader(
            self.variable,
            self._indexed_unknown,
            special_names,
            spaces_multiply=self.syntax is Syntax.MATHEMATICA,
            den_inverts=self.syntax in (Syntax.FORM, Syntax.PLAIN) and not self._is_taken("den"),
        )

    def _indexed_unknown(self, call: str) -> Symbol | None:
        head = call.replace("[", "(").partition("(")[0]
        return None if head in self.heads or self._is_taken(head) else Symbol(call)

    def _is_taken(self, name: str) -> bool:
        polyratfun, inverse, noncommuting = self.declarations[:3]
        return name in self.definitions or name in (polyratfun, inverse, *noncommuting)

    def _collected(self) -> Expression | None:
        collected = self._collector.take(self.position) if self._collects else None
        if collected is None:
            return None
        inner = type(self)(collected[0], self.place, self.definitions, self.declarations)
        inner._collects, inner.whole = False, self
        try:
            terms = inner.parse()
        except InputError:
            self._collects = False  # Term by term, the mistake is found in its own place.
            return None
        self.position = collected[1]
        *others, last = terms.terms if isinstance(terms, Sum) else [terms]
        self.group.terms += others
        return last

    @cached_property
    def _collector(self) -> "TermCollector":
        from casbridge.formats.parsing.long_sums import TermCollector

        return TermCollector(self.text, self._special_names)

    def _operators_after(self, operand: Expression) -> Expression | None:
        """Read closing brackets and the next operator. At the end, return the expression."""
        while True:
            group = self.group
            token, mark = self._next()
            if mark in ("*", "/"):
                self._end_factor(operand)
                group.divides, group.factor_start = mark == "/", self.position
            elif mark in ("+", "-"):
                self.next_term(operand)
            elif mark in self.power_marks:
                group.tower.append((operand, group.negate))
                group.negate = False
            elif self._outer_groups and (mark in (")", "]", "") or (mark == "," and group.head)):
                if closed := self._end_argument(operand, mark):
                    operand = closed
                    continue
            elif mark == "":
                return self._end_sum(operand)
            elif mark is None or self.starts_operand(mark):
                self.check_juxtaposition(token, operand)
                self._end_factor(operand)
                group.factor_start = self.position = self.token_start
            elif extended := self.other_operator(mark, operand):
                operand = extended
                continue
            return None

    def _end_factor(self, operand: Expression) -> None:
        group = self.group
        if group.reach:
            group.tower, group.negate = [], group.was_negated
            if group.reach is Reach.FACTOR:
                group.reach = Reach.NOTHING
                operand = self.unknown(group.factor_start, self.token_start, "({})")
            else:
                operand = Symbol("")
        if group.negate:
            operand = negative(operand)
        while group.tower:
            base, negate = group.tower.pop()
            if isinstance(base, int):
                operand = self.unknown(base, self.token_start, "Sqrt[{}]")
            else:
                operand = power(base, operand)
            operand = negative(operand) if negate else operand
        group.factors.append(integer_power(operand, -1) if group.divides else operand)
        group.negate = group.divides = False

    def _end_term(self, operand: Expression) -> None:
        self._end_factor(operand)
        group = self.group
        if group.reach is Reach.TERM:
            group.reach = Reach.NOTHING
            is_first = group.term_start == group.sum_start
            term = self.unknown(group.term_start + (not is_first), self.token_start, "({})")
            subtracts = not is_first and self.text[group.term_start] == "-"
            group.terms.append(negative(term) if subtracts else term)
        else:
            group.terms.append(product(group.factors))
        group.factors = []

    def _end_sum(self, operand: Expression) -> Expression:
        self._end_term(operand)
        if self.group.reach:
            return self.unknown(self.group.sum_start, self.token_start, "({})")
        return total(self.group.terms)

    def _end_argument(self, operand: Expression, mark: str) -> Expression | None:
        """The value of the brackets, if the mark closes them."""
        group = self.group
        head, bracket = group.head, self.text[group.opening]
        if not mark:
            raise calls.UnbalancedError(group.opening, f"this '{bracket}' is never closed")
        if mark != "," and bracket + mark not in ("()", "[]"):
            self.fail("an operator or a closing bracket", mark)
        value = self._end_sum(operand)
        if head:
            group.arguments.append(value)
            if mark == "," and len(group.arguments) != head.arity:
                group.terms, group.reach = [], Reach.NOTHING
                group.sum_start = group.term_start = group.factor_start = self.position
                return None
            if mark == ",":
                self.position = calls.end_of_arguments(self.text, group.opening, self.position)
            if mark == "," or head.arity not in (None, len(group.arguments)):
                value = self.unknown(group.start, self.position)
            else:
                value = head.value(group.arguments)
        self.operand_start, self.group = group.start, self._outer_groups.pop()
        return value


def decimal(digits: str, scale: str | None) -> Expression:
    """`digits` times ten to the `scale`, exactly."""
    whole, _, fraction = digits.partition(".")
    value = Number(fmpq(fmpz(whole + fraction), 10 ** len(fraction)))
    if scale is None:
        return value
    return product([value, power(Number(fmpq(10)), Number(fmpq(scale.removeprefix("+"))))])
