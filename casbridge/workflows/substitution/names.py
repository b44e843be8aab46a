"""Recognising one unknown under the spellings of different files, and choosing one for it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from casbridge.algebra.expression import Expression, SymbolicPower
from casbridge.algebra.expression_text import expression_text, unknown_name
from casbridge.algebra.known_functions import is_function_name
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import NO_DECLARATIONS, Declarations, Syntax
from casbridge.formats.printing.neutral_spelling import LooseSpelling, NeutralSpelling
from casbridge.formats.printing.program_spellings import (
    FormSpelling,
    MapleSpelling,
    MathematicaSpelling,
)
from casbridge.formats.printing.spelling import Spelling

INPUT = 0
"""The number of the input among the sources. The others are tables, and values that are set."""

_NUMBERS = r"-?[0-9]++(?:,-?[0-9]++)*+"
_INDICES = rf"(?:{_NUMBERS}|(?:{_NUMBERS},)?[{{\[]{_NUMBERS}[}}\]])"
_PLAIN_INTEGRAL = re.compile(rf'([A-Za-z][A-Za-z0-9]*)[(\[]((?:"?[A-Za-z]\w*"?,)?{_INDICES})[)\]]')
_KIRA_INTEGRAL = re.compile(r"([A-Za-z][A-Za-z0-9]*+)[(\[]([-0-9,]++)[)\]]")
_DECORATION = re.compile(r'[][{}"]')
# FeynCalc, LiteRed and Reduze name the family in the first argument. Kira makes it the head.
_FAMILY_FIRST = re.compile(
    r"(?:GLI|j)\(([A-Za-z]\w*),([-0-9,]+)\)|INT\(([A-Za-z]\w*)(?:,[0-9]+){4},([-0-9,]+)\)"
)
_INDEX = re.compile(r"(?<=[,({\[])-?[0-9]+(?=[,)}\]])")
_SPELLINGS: dict[Syntax, type[Spelling]] = {
    Syntax.MATHEMATICA: MathematicaSpelling,
    Syntax.FORM: FormSpelling,
    Syntax.MAPLE: MapleSpelling,
    Syntax.PLAIN: LooseSpelling,
}


class Reading(NamedTuple):
    """How the input is read, and so how every text of the result is read."""

    syntax: Syntax
    declarations: Declarations = NO_DECLARATIONS

    def parse(self, text: str) -> Expression:
        return parse(text, self.syntax, declarations=self.declarations)


class NameMatcher:
    """`syntaxes` are those of the sources. The result is written in the input's."""

    def __init__(self, syntaxes: Sequence[Syntax]) -> None:
        self._syntaxes = syntaxes
        self._target = syntaxes[INPUT]
        # FORM has no lists and no strings, so beside its files they cannot count.
        is_loose = Syntax.FORM in syntaxes and len(set(syntaxes)) > 1
        spelling = LooseSpelling if is_loose else NeutralSpelling
        self._neutral = [spelling(syntax) for syntax in syntaxes]
        self._respellings: dict[Syntax, Spelling] = {}
        self._word_keys: dict[str, str] = {}
        self._chosen: dict[str, tuple[str, int]] = {}
        self._patterns: dict[tuple[str, int], str] = {}
        self._input_has_round_calls = False

    def key(self, name: str, source: int) -> str:
        """Equal for all spellings of an unknown, such as `GLI["box",{1,0}]` and `box(1,0)`."""
        # Kira's integrals are most of all names, and this is the quickest way for them.
        if (call := _KIRA_INTEGRAL.fullmatch(name)) and not is_function_name(call[1]):
            return f"{call[1]}({call[2]})"
        syntax = self._syntaxes[source]
        if (call := _PLAIN_INTEGRAL.fullmatch(name)) and not is_function_name(call[1]):
            key = f"{call[1]}({_DECORATION.sub('', call[2])})"
        elif name.startswith("(") and isinstance(power := parse(name, syntax), SymbolicPower):
            base, exponent = map(expression_text, (power.base, power.exponent))
            written = f"Exp({exponent})" if base == "E" else f"Power({base},{exponent})"
            return self._neutral[source].text(written)
        else:
            key = self._neutral[source].text(name)
        if family := _FAMILY_FIRST.fullmatch(key):
            return f"{family[1] or family[3]}({family[2] or family[4]})"
        return key

    def word_key(self, word: str) -> str:
        """For a part of a name in the result's spelling, which need not be an unknown itself."""
        if word not in self._word_keys:
            self._word_keys[word] = type(self._neutral[INPUT])(self._target).text(word)
        return self._word_keys[word]

    def note_input(self, name: str, key: str) -> None:
        """Learn how the input writes a family's integrals, for the masters that tables bring."""
        if name.endswith(")") and not name.startswith("("):
            self._input_has_round_calls = True
        if (shape := _shape(key)) not in self._patterns and _PLAIN_INTEGRAL.fullmatch(name):
            indices = _INDEX.findall(name)
            if indices == _INDEX.findall(key):
                self._patterns[shape] = _INDEX.sub("%s", name)

    def chosen(self, name: str, key: str, source: int) -> str:
        """The spelling in the result."""
        if key not in self._chosen:
            self._chosen[key] = (
                name if source == INPUT else self._respelled(name, key, source),
                source,
            )
        spelled, first_source = self._chosen[key]
        # To the input's own program, G[1,{2}] and G[1,2] are two calls.
        is_distinct = source == first_source == INPUT and _PLAIN_INTEGRAL.fullmatch(name)
        return name if is_distinct else spelled

    def _respelled(self, name: str, key: str, source: int) -> str:
        if (pattern := self._patterns.get(_shape(key))) and _PLAIN_INTEGRAL.fullmatch(key):
            indices = _INDEX.findall(key)
            if len(indices) == pattern.count("%s"):
                return pattern % tuple(indices)
        syntax = self._syntaxes[source]
        if self._target is Syntax.PLAIN:
            if "[" not in name or not self._input_has_round_calls:
                return name
        elif syntax is self._target:
            return name
        if syntax not in self._respellings:
            self._respellings[syntax] = _SPELLINGS[self._target](syntax)
        spelled = self._respellings[syntax].text(name)
        power = parse(spelled, self._target) if name.startswith("(") else None
        return unknown_name(power) if isinstance(power, SymbolicPower) else spelled


def _shape(key: str) -> tuple[str, int]:
    return key.partition("(")[0], key.count(",")
