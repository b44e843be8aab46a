"""Finding the entries in a value that is more than arithmetic: `ep*{{...}}`, `Last[...]`, `a && b`.

The text around the entries is copied. A part whose meaning could depend on the form of a
fraction, such as the left of `/. rules`, is copied whole.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from casbridge.errors import InputError
from casbridge.formats.documents.definitions import NAME_TEXT, Scope
from casbridge.formats.documents.document import (
    Label,
    ListEnd,
    ListStart,
    OperandStart,
    Operation,
    Piece,
    WrapperEnd,
    WrapperStart,
    WrapperText,
)
from casbridge.formats.parsing.outer_level import OuterLevel, TextRange, Token
from casbridge.formats.parsing.source import Place, Syntax, compact
from casbridge.formats.statements import substitutions
from casbridge.formats.statements.wrapper_heads import (
    LIST_HEADS,
    WrapperHead,
    heads_of,
    may_have_wrappers,
)
from casbridge.patterns import lazy_pattern

Leaf = Callable[[str, Place, Label | None], Iterable[Piece]]
"""The pieces of a text that is arithmetic, or a string."""

_COMPARISONS = "== != < > <= >= === =!= \\[NotEqual] \\[LessEqual] \\[GreaterEqual]"
# Operators that bind less tightly than a sum, the loosest first.
_PRECEDENCE = {
    operator: level
    for level, operators in enumerate(
        ["; ,", "= :=", "//", "& \\[Function]", "/. //.", "-> :>", "/;", "~~ | \\[Element] ;;",
         "|| && \\[And] \\[Or]", _COMPARISONS]
    )
    for operator in operators.split()
}  # fmt: skip
_HEAD = lazy_pattern(rf"(?<![\w$`]){NAME_TEXT}(?:\[(?:row|column)\])?\s*\Z")
_PROGRAM_HEAD = lazy_pattern(r"(?:Module|Block|With|Do|For|While|Function|CompoundExpression)\s*\[")
_RULES_FOR_CALLS = lazy_pattern(rf"{NAME_TEXT}\s*\[[^\[\]]*\]\s*(?:->|:>)")
_MAPLE_ANGLE = lazy_pattern(r"(?:^|[-+*.])\s*<")


def wrapped_pieces(
    text: str, syntax: Syntax, place: Place, label: Label | None, scope: Scope, leaf: Leaf
) -> Iterator[Piece]:
    entered = 0
    if syntax is Syntax.MATHEMATICA:
        text, entered = substitutions.without_with(text, place, scope)
    yield from _ValueSplitter(OuterLevel(text, syntax, place), syntax, scope, leaf).value(
        TextRange(0, len(text)), label
    )
    for _ in range(entered):
        scope.leave()


class _ValueSplitter:
    def __init__(self, outer: OuterLevel, syntax: Syntax, scope: Scope, leaf: Leaf) -> None:
        self.outer = outer
        self.syntax = syntax
        self.scope = scope
        self.leaf = leaf
        self.heads = heads_of(syntax)
        self.call_bracket = "[" if syntax is Syntax.MATHEMATICA else "("

    def text(self, start: int, end: int) -> str:
        """For copying."""
        return self.scope.written_out(self.outer.text[start:end])

    def bare(self, part: TextRange) -> str:
        return self.outer.bare[part.start : part.end]

    def value(self, part: TextRange, label: Label | None = None) -> Iterable[Piece]:
        if part.start == part.end:
            raise InputError(f"{self.outer.place(part.start)}: expected an expression")
        if not may_have_wrappers(self.bare(part), self.syntax):
            return self._leaf(part, label)
        tokens = list(self.outer.tokens(*part))
        if (
            self.syntax is Syntax.MAPLE
            and _MAPLE_ANGLE.search(self.bare(part))
            and any(token.text == "<" for token in tokens)
        ):
            return self._maple_angles(part, tokens)
        if operators := self._loosest(tokens):
            return self._operation(part, operators, label)
        if _PROGRAM_HEAD.match(self.bare(part)):
            return self._copied(part)
        return self._sum(part, tokens, label)

    def _leaf(self, part: TextRange, label: Label | None = None) -> Iterable[Piece]:
        return self.leaf(
            self.outer.text[part.start : part.end], self.outer.place(part.start), label
        )

    def _copied(self, part: TextRange) -> Iterator[Piece]:
        return self._wrapper(part, Operation.COPIED, [])

    def _wrapper(
        self,
        part: TextRange,
        operation: Operation,
        values: list[TextRange],
        are_operands: bool = False,
    ) -> Iterator[Piece]:
        """Copy what stands around the values."""
        opening = self.text(part.start, values[0].start if values else part.end)
        yield WrapperStart.of(opening, operation, self.outer.place(part.start))
        for before, value in zip([None, *values], values, strict=False):
            if before:
                yield WrapperText(self.text(before.end, value.start))
            yield OperandStart() if are_operands else ""
            yield from self.value(value)
        yield WrapperEnd(self.text(values[-1].end, part.end) if values else "")

    def _loosest(self, tokens: list[Token]) -> list[Token]:
        level = min((_PRECEDENCE[t.text] for t in tokens if t.text in _PRECEDENCE), default=-1)
        return [token for token in tokens if _PRECEDENCE.get(token.text) == level]

    def _operation(
        self, part: TextRange, found: list[Token], label: Label | None
    ) -> Iterable[Piece]:
        outer, first, last = self.outer, found[0], found[-1]
        is_equation = first.text == "==" or (
            first.text == "=" and self.syntax is not Syntax.MATHEMATICA
        )
        if first.text in ("->", ":>") or (is_equation and len(found) == 1):
            return self._rule(part, first)
        left, right = outer.stripped(part.start, last.start), outer.stripped(last.end, part.end)
        if last.text in ("/.", "//."):
            return self._replacement(part, left, right, last.text == "//.", label)
        if last.text == "//" and (head := self.heads.get(self.bare(right))):
            if head.rearranges:
                return self.value(left, label)
            if head.scalars or self._is_structure(left):
                return self._wrapper(part, head.operation, [left])
        if first.text == "/;":
            return self._wrapper(part, Operation.OTHER, [outer.stripped(part.start, first.start)])
        if _PRECEDENCE[first.text] >= _PRECEDENCE["&&"]:
            return self._wrapper(part, Operation.OTHER, self._between(part, found))
        return self._copied(part)

    def _between(self, part: TextRange, tokens: list[Token]) -> list[TextRange]:
        edges = [Token("", part.start, part.start), *tokens, Token("", part.end, part.end)]
        parts = (self.outer.stripped(one.end, other.start) for one, other in pairwise(edges))
        return [each for each in parts if each.start < each.end]

    def _rule(self, part: TextRange, sign: Token) -> Iterator[Piece]:
        right = self.outer.stripped(sign.end, part.end)
        name = compact(
            self.scope.written_out(self.outer.bare[part.start : sign.start]), self.syntax
        )
        options = sign.text if self.syntax is Syntax.MAPLE and sign.text == "->" else ""
        yield (label := Label.of(self.text(part.start, sign.end), name, True, options))
        yield self.outer.text[sign.end : right.start]
        yield from self.value(right, label)

    def _replacement(
        self, part: TextRange, left: TextRange, right: TextRange, repeats: bool, label: Label | None
    ) -> Iterator[Piece]:
        rules = substitutions.symbol_rules(self.outer, right)
        levels = rules and substitutions.as_definitions(self.bare(left), rules, repeats)
        if not levels:
            group = self.outer.only_group(right)
            items = self.outer.items(group) if group else [right]
            if rules or all(_RULES_FOR_CALLS.match(self.outer.bare, *item) for item in items):
                yield from self._wrapper(part, Operation.OTHER, [left])
            else:
                yield from self._copied(part)
            return
        for level in levels:
            self.scope.enter(level)
        yield from self.value(left, label)
        for _ in levels:
            self.scope.leave()

    def _sum(self, part: TextRange, tokens: list[Token], label: Label | None) -> Iterable[Piece]:
        structures = self._structures(part, tokens)
        if not structures:
            return self._leaf(part, label)
        signs = [token for token in tokens if token.text in "+-" and self._adds(part, token)]
        if not signs:
            return self._product(part, structures)
        terms: list[TextRange] = []
        joins = False  # Scalar terms in a row make one entry, unless a minus stands before it.
        for term in self._between(part, signs):
            is_scalar = not any(term.start <= each.start < term.end for each, _ in structures)
            if is_scalar and joins:
                terms[-1] = TextRange(terms[-1].start, term.end)
                continue
            sign = self.outer.bare[terms[-1].end if terms else part.start : term.start]
            joins = is_scalar and "-" not in sign
            terms.append(term)
        return self._wrapper(part, Operation.PLUS, terms, are_operands=True)

    def _adds(self, part: TextRange, sign: Token) -> bool:
        end = self.outer.stripped(part.start, sign.start).end
        return end == part.start or self.outer.bare[end - 1] not in "^*/."

    def _product(
        self, part: TextRange, structures: list[tuple[TextRange, Token]]
    ) -> Iterable[Piece]:
        (first, group), parts = structures[0], [each for each, _ in structures]
        if first == part:
            return self._structure(part, group)
        before = self.outer.bare[part.start : first.start].rstrip()
        after = self.outer.bare[first.end : part.end].lstrip()
        around = self._between(part, [Token("", *each) for each in parts])
        if any("@" in self.bare(each) for each in around):
            return self._copied(part)
        if len(parts) > 1 or before[-1:] in tuple("/^.-+") or after[:1] in tuple("^.[!'"):
            return self._wrapper(part, Operation.OTHER, parts)
        return self._scaled(part, first, before.removesuffix("*").rstrip(), after)

    def _scaled(
        self, part: TextRange, scaled: TextRange, before: str, after: str
    ) -> Iterator[Piece]:
        """The factors on both sides become one entry, which goes first."""
        if after.startswith("/"):
            factor = (before or "1") + after
        else:
            factor = "*".join(filter(None, (before, after.removeprefix("*").lstrip())))
        place = self.outer.place(part.start)
        if not factor or after == "*":
            raise InputError(f"{place}: a factor is missing in this product")
        yield WrapperStart.of("", Operation.TIMES, place)
        yield OperandStart()
        yield from self.leaf(factor, place, None)
        yield WrapperText("*")
        yield from self.value(scaled)
        yield WrapperEnd()

    def _structures(self, part: TextRange, tokens: list[Token]) -> list[tuple[TextRange, Token]]:
        """The operands that are lists or wrappers, each with its last group."""
        found = []
        for group in tokens:
            if group.text not in ("(", "[", "{", "<|"):
                continue
            head = _HEAD.search(self.outer.bare, max(part.start, group.start - 40), group.start)
            whole = TextRange(head.start() if head else group.start, group.end)
            if head and group.text == self.call_bracket:
                if self._is_wrapper_call(whole, group, whole == part):
                    found.append((whole, group))
            elif self._is_structure_group(part, group):
                found.append((TextRange(group.start, group.end), group))
        return found

    def _is_structure_group(self, part: TextRange, group: Token) -> bool:
        if group.text == "(":
            return self._is_structure(self.outer.stripped(group.start + 1, group.end - 1))
        end = self.outer.stripped(part.start, group.start).end
        return group.text != "[" or end == part.start or self.outer.bare[end - 1] in "*+-/."

    def _is_structure(self, part: TextRange) -> bool:
        """Whether the part holds a list, and not just a condition or a pattern."""
        if part.start == part.end or not may_have_wrappers(self.bare(part), self.syntax):
            return False
        tokens = list(self.outer.tokens(*part))
        if replacements := [token for token in tokens if token.text in ("/.", "//.")]:
            return self._is_structure(self.outer.stripped(part.start, replacements[0].start))
        return bool(self._structures(part, tokens))

    def _name(self, call: TextRange, group: Token) -> str:
        return self.outer.bare[call.start : group.start].partition("[")[0].rstrip()

    def _is_wrapper_call(self, call: TextRange, group: Token, is_alone: bool) -> bool:
        name = self._name(call, group)
        if name in LIST_HEADS and self.syntax is Syntax.MATHEMATICA:
            return True
        if not (head := self.heads.get(name)) or not (items := self.outer.items(group)):
            return False
        if any(map(self._is_structure, items)):
            return True
        # `N[1]` is as likely to be an integral as a function.
        return is_alone and head.scalars > 0 and not self.bare(items[0]).lstrip("-").isalnum()

    def _structure(self, part: TextRange, group: Token) -> Iterable[Piece]:
        items = self.outer.items(group)
        name = self._name(part, group) if part.start < group.start else ""
        if group.text == "(" and not name:
            inner = self.outer.stripped(group.start + 1, group.end - 1)
            if len(items) > 1:
                return self._list(part, items)
            if self.outer.only_group(inner):
                return self.value(inner)
            return self._wrapper(part, Operation.SAME, [inner])
        if not name or name in LIST_HEADS:
            if group.text == "{" and (rules := substitutions.abbreviation_rules(self.outer, items)):
                return self._abbreviated(part, items[0], rules)
            return self._list(part, items)
        head = self.heads[name]
        if head.rearranges and len(items) == 1:
            if self.outer.only_group(items[0]):
                return self.value(items[0])
            if not may_have_wrappers(self.bare(items[0]), self.syntax):
                return self.leaf(f"({self.bare(items[0])})", self.outer.place(group.start), None)
        values = [
            item
            for number, item in enumerate(items)
            if number < head.scalars or (not head.scalars and self._is_structure(item))
        ]
        return self._wrapper(part, self._operation_of(head, items, values), values)

    def _operation_of(
        self, head: WrapperHead, items: list[TextRange], values: list[TextRange]
    ) -> Operation:
        """A matrix is its list only if no further argument gives it a shape or a filling."""
        if head.operation is not Operation.SAME or head.scalars:
            return head.operation
        others = " ".join(self.bare(item) for item in items if item not in values)
        if len(values) != 1 or re.search(r"shape|fill|scan|symmetric|diagonal|transpose", others):
            return Operation.OTHER
        return Operation.SPARSE if "=" in self.bare(values[0]) else Operation.SAME

    def _list(self, part: TextRange, items: list[TextRange]) -> Iterator[Piece]:
        if not items:
            yield from (ListStart(self.outer.text[part.start : part.end]), ListEnd())
            return
        yield ListStart(self.outer.text[part.start : items[0].start])
        for before, item in zip([None, *items], items, strict=False):
            yield self.outer.text[before.end : item.start] if before else ""
            yield from self.value(item)
        yield ListEnd(self.outer.text[items[-1].end : part.end])

    def _abbreviated(
        self, part: TextRange, value: TextRange, rules: substitutions.Level
    ) -> Iterator[Piece]:
        """No rules are left, but `First[r] /. Last[r]` works on the output too."""
        yield ListStart(self.outer.text[part.start : value.start])
        self.scope.enter(rules)
        yield from self.value(value)
        self.scope.leave()
        yield from (", ", ListStart("{"), ListEnd("}"), ListEnd("}"))

    def _maple_angles(self, part: TextRange, tokens: list[Token]) -> Iterator[Piece]:
        """`<<a,b>|<c,d>>`, unless it is part of a product or a sum."""
        marks = [token for token in tokens if token.text in ("<", ">", ",", ";", "|")]
        values = self._between(part, marks)
        if re.search(r">\s*[^\s,;|>]|[^\s,;|<]\s*<", self.bare(part)):
            return self._copied(part)
        return self._wrapper(part, Operation.OTHER, values)
