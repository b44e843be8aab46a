"""Names that stand for bracketed values, and which of them a text needs."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from casbridge import limits
from casbridge.algebra.expression import Expression, shared
from casbridge.errors import InputError
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Declarations, Place, Syntax, unwrapped
from casbridge.patterns import lazy_pattern

Definitions = tuple[tuple[str, str], ...]
"""Pairs of a name and a text. A text may use the names before it."""

NAME_TEXT = r"(?:[^\W\d]|\$|\\\[[A-Za-z]+\])(?:[\w$`]+|\\\[[A-Za-z]+\])*+"
ABBREVIATION = lazy_pattern(r"q+[0-9]+")

_NAME_OR_STRING = lazy_pattern(rf'"(?:[^"\\]|\\.)*"|{NAME_TEXT}', re.S)
_ASCII_NAME = lazy_pattern(r"[A-Za-z_$][\w$`]*", re.A)
_CACHED_CHARACTERS = 4_000_000


def names_in(text: str) -> set[str]:
    """All names, also those of functions and those in their arguments."""
    if text.isascii() and "\\" not in text and '"' not in text:
        return set(_ASCII_NAME.findall(text))
    return {name for name in _NAME_OR_STRING.findall(unwrapped(text)) if name[0] != '"'}


def replaced(text: str, replacements: Mapping[str, str]) -> str:
    if not replacements:
        return text
    return _NAME_OR_STRING.sub(lambda name: replacements.get(name[0], name[0]), unwrapped(text))


def check_written_length(text: str, definitions: Definitions) -> None:
    """Definitions that double each other can stand for more text than any machine holds."""
    lengths: dict[str, int] = {}
    for name, each in (*definitions, ("", text)):
        used = _NAME_OR_STRING.findall(each)
        lengths[name] = len(each) + sum(lengths.get(other, 0) for other in used)
    limits.EXPANSION_BYTES.check(lengths[""], "the length with all definitions written out")


def written_out(text: str, definitions: Definitions) -> str:
    """Replace each name by its text, in brackets unless it is a name or a natural number."""
    check_written_length(text, definitions)
    texts: dict[str, str] = {}
    for name, definition in definitions:
        value = replaced(definition, texts)
        texts[name] = value if value.isalnum() else f"({value})"
    return replaced(text, texts)


def in_order_of_use(definitions: Iterable[tuple[str, str]], place: Place) -> Definitions:
    """Order rules that are applied repeatedly, so that each uses only earlier ones."""
    texts = dict(definitions)
    uses = {name: sorted(names_in(text) & texts.keys()) for name, text in texts.items()}
    if not any(uses.values()):
        return tuple(texts.items())
    from graphlib import CycleError, TopologicalSorter

    try:
        return tuple((name, texts[name]) for name in TopologicalSorter(uses).static_order())
    except CycleError as cycle:
        raise InputError(f"{place}: {cycle.args[1][0]} is defined in terms of itself") from None


def by_level(definitions: Definitions) -> list[Definitions]:
    """As few groups as possible, such that a definition uses only those of earlier groups."""
    level_of: dict[str, int] = {}
    levels: list[list[tuple[str, str]]] = []
    for name, text in definitions:
        level = max((level_of[used] + 1 for used in names_in(text) if used in level_of), default=0)
        level_of[name] = level
        if level == len(levels):
            levels.append([])
        levels[level].append((name, text))
    return [tuple(level) for level in levels]


class _Binding(NamedTuple):
    definition: tuple[str, str]
    uses: tuple[int, ...]


class Scope:
    """The definitions in force at a place in a file.

    A name that hides another, or that an earlier definition uses as a variable, gets a new name.
    So in the `Definitions` of an entry each name has one meaning.
    """

    def __init__(self, definitions: Iterable[tuple[str, str]] = ()) -> None:
        self._bindings: list[_Binding] = []
        self._visible: dict[str, int] = {}
        self._mentioned: set[str] = set()
        self._hidden: list[dict[str, int | None]] = []
        self._abbreviations: Definitions = ()
        definitions = tuple(definitions)
        for definition in definitions:
            self.enter([definition])
        if all(ABBREVIATION.fullmatch(name) for name, _ in definitions):
            # Version 1 checkpoints know an entry of an abbreviated file by all its abbreviations.
            self._abbreviations = tuple(binding.definition for binding in self._bindings)

    def __bool__(self) -> bool:
        return bool(self._visible)

    def __contains__(self, name: str) -> bool:
        return name in self._visible

    def enter(self, definitions: Sequence[tuple[str, str]]) -> None:
        """Add definitions that do not see each other, as `With` does."""
        resolved = []
        for _, text in definitions:
            self._mentioned |= (names := names_in(text))
            resolved.append(self._resolved(text, names))
        self._hidden.append({name: self._visible.get(name) for name, _ in definitions})
        for (name, _), (text, uses) in zip(definitions, resolved, strict=True):
            number = len(self._bindings)
            is_clear = name not in self._mentioned and name not in self._visible
            own_name = name if is_clear else self.unused_name(name)
            self._bindings.append(_Binding((own_name, text), uses))
            self._visible[name] = number

    def unused_name(self, name: str) -> str:
        """A name like the given one, which differs after each definition that is added."""
        return f"{name}Local{len(self._bindings)}"

    def leave(self) -> None:
        """Undo the last `enter`."""
        hidden = self._hidden.pop()
        for name, number in hidden.items():
            if number is None:
                del self._visible[name]
            else:
                self._visible[name] = number
        if not self._hidden:
            self._bindings.clear()
            self._mentioned.clear()

    def resolve(self, text: str) -> tuple[str, Definitions]:
        """The text, and the definitions that it needs directly or through others."""
        if not self._visible:
            return text, ()
        text, uses = self._resolved(text, names_in(text))
        if len(self._abbreviations) == len(self._bindings):
            return text, self._abbreviations
        needed, pending = set(uses), list(uses)
        while pending:
            for number in self._bindings[pending.pop()].uses:
                if number not in needed:
                    needed.add(number)
                    pending.append(number)
        return text, tuple(self._bindings[number].definition for number in sorted(needed))

    def written_out(self, text: str) -> str:
        """For text that is copied, and so cannot carry definitions."""
        if self._visible and not self._visible.keys().isdisjoint(names_in(text)):
            return written_out(*self.resolve(text))
        return text

    def _resolved(self, text: str, names: set[str]) -> tuple[str, tuple[int, ...]]:
        uses = {name: self._visible[name] for name in names if name in self._visible}
        own_names = ((name, self._bindings[number].definition[0]) for name, number in uses.items())
        return replaced(text, {old: new for old, new in own_names if old != new}), (*uses.values(),)


class _ParsedDefinitions:
    """One tree for each definition, so that all entries that use it share the same object."""

    def __init__(self) -> None:
        self._names: dict[str, tuple[str, ...]] = {}
        self._trees: dict[tuple[object, ...], Expression] = {}
        self._characters = 0

    def parse(
        self, definitions: Definitions, syntax: Syntax, declarations: Declarations, file: str
    ) -> Mapping[str, Expression]:
        if self._characters > _CACHED_CHARACTERS + 2 * sum(len(text) for _, text in definitions):
            self._names, self._trees, self._characters = {}, {}, 0
        values: dict[str, Expression] = {}
        for name, text in definitions:
            if text not in self._names:
                self._names[text] = tuple(names_in(text))
            used = {other: values[other] for other in self._names[text] if other in values}
            key = text, syntax, declarations, *used.items()
            if key not in self._trees:
                place = Place(f"{file}, in the definition of {name}")
                self._trees[key] = shared(parse(text, syntax, place, used, declarations))
                self._characters += len(text)
            values[name] = self._trees[key]
        return values


parsed_definitions = lru_cache(maxsize=8)(_ParsedDefinitions().parse)
