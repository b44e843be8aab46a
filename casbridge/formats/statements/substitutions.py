"""Mathematica's `With[...]` and `/. {q1 -> ...}` inside one value, read as definitions."""

import re
from collections.abc import Iterator

from casbridge.errors import InputError
from casbridge.formats.documents.definitions import (
    ABBREVIATION,
    NAME_TEXT,
    Scope,
    in_order_of_use,
    names_in,
    replaced,
)
from casbridge.formats.parsing.outer_level import OuterLevel, TextRange, Token
from casbridge.formats.parsing.source import Place, Syntax
from casbridge.formats.statements.local_definitions import is_list
from casbridge.patterns import lazy_pattern

Level = list[tuple[str, str]]

_BINDING = lazy_pattern(rf"({NAME_TEXT})\s*:?=(?!=)\s*")
_RULE = lazy_pattern(rf"({NAME_TEXT})\s*(?:->|:>|\\\[Rule(?:Delayed)?\])\s*")
_DISPATCH = lazy_pattern(r"Dispatch\s*(?=\[)")
_WITH = lazy_pattern(r"(?<![\w$`\]])With\s*\Z")


def symbol_rules(outer: OuterLevel, part: TextRange) -> Level | None:
    """The rules in the part, if each gives a value to a plain symbol. The first one counts."""
    if dispatch := _DISPATCH.match(outer.bare, *part):
        call = outer.only_group(TextRange(dispatch.end(), part.end))
        part = outer.items(call)[0] if call and outer.items(call) else part
    group = outer.only_group(part)
    rules = _pairs(outer, outer.items(group) if group else [part], _RULE)
    if rules is None or any(is_list(value) or "_" in name or name == "I" for name, value in rules):
        return None
    first: dict[str, str] = {}
    for name, value in rules:
        first.setdefault(name, value)
    return list(first.items())


def _are_abbreviations(rules: Level) -> bool:
    return all(ABBREVIATION.fullmatch(name) for name, _ in rules)


def as_definitions(text: str, rules: Level, repeats: bool) -> list[Level] | None:
    """The rules as levels of definitions, if they give values to the text's q1, q2, ....

    Other rules are no definitions, because they act on the text's value. That differs in
    `D[f[x], x] /. x -> 1`, and in `amplitude /. x -> 1`.
    """
    if not _are_abbreviations(rules) or names_in(text).isdisjoint(name for name, _ in rules):
        return None
    try:
        return [[rule] for rule in in_order_of_use(rules, Place())] if repeats else [rules]
    except InputError:
        return None


def abbreviation_rules(outer: OuterLevel, items: list[TextRange]) -> Level | None:
    """The second item of MultivariateApart's `{result, {q1 -> 1/(x-y), ...}}`."""
    if len(items) != 2 or outer.bare[items[1].start] != "{":
        return None
    rules = symbol_rules(outer, items[1])
    if not rules or not _are_abbreviations(rules):
        return None
    first = outer.bare[slice(*items[0])]
    is_used = not {name for name, _ in rules}.isdisjoint(ABBREVIATION.findall(first))
    return rules if is_used and not re.search(r"q\d+\s*->", first) else None


def _pairs(outer: OuterLevel, items: list[TextRange], left_side: re.Pattern[str]) -> Level | None:
    pairs = []
    for item in items:
        if not (left := left_side.match(outer.bare, *item)):
            return None
        pairs.append((left[1], outer.bare[left.end() : item.end]))
    return pairs


def without_with(text: str, place: Place, scope: Scope) -> tuple[str, int]:
    """Replace each `With[...]` by its body in brackets, and enter its definitions in the scope.

    They get names of their own, so they cannot reach the rest of the text. Also returns how
    often the scope was entered.
    """
    entered = 0
    while "With" in text:
        outer = OuterLevel(text, Syntax.MATHEMATICA, place)
        parts: list[str] = []
        copied = 0
        for start, call in _calls_of_with(outer, 0, len(text)):
            *lists, body = outer.items(call) or [TextRange(0, 0)]
            levels = [_bindings(outer, each) for each in lists]
            if not levels or None in levels or any(t.text == ";" for t in outer.tokens(*body)):
                continue
            names: dict[str, str] = {}
            for level in filter(None, levels):
                values = {name: replaced(value, names) for name, value in level}
                own = {
                    name: scope.unused_name(name) for name in values if not is_list(values[name])
                }
                scope.enter([(own[name], values[name]) for name in own])
                names |= {name: own.get(name) or f"({values[name]})" for name in values}
                entered += 1
            parts += text[copied:start], f"({replaced(text[slice(*body)], names)})"
            copied = call.end
        if not parts:
            break
        text = "".join(parts) + text[copied:]
    return text, entered


def _bindings(outer: OuterLevel, part: TextRange) -> Level | None:
    group = outer.only_group(part)
    return _pairs(outer, outer.items(group), _BINDING) if group and group.text == "{" else None


def _calls_of_with(outer: OuterLevel, start: int, end: int) -> Iterator[tuple[int, Token]]:
    """Those outside the arguments of functions, which may bind names themselves."""
    for token in outer.tokens(start, end):
        if token.text in ("(", "{"):
            yield from _calls_of_with(outer, token.start + 1, token.end - 1)
        elif token.text == "[" and (
            head := _WITH.search(outer.bare, max(token.start - 20, 0), token.start)
        ):
            yield head.start(), token
