"""Recognising one unknown under the spellings of different files, and choosing one for it."""

import re
from collections.abc import Sequence

from casbridge.algebra.expression import SymbolicPower
from casbridge.algebra.expression_text import expression_text, unknown_name
from casbridge.algebra.known_functions import is_function_name
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.neutral_spelling import LooseSpelling, NeutralSpelling
from casbridge.formats.printing.program_spellings import FormSpelling, MathematicaSpelling
from casbridge.formats.printing.spelling import Spelling

INPUT = 0
"""The number of the input among the sources. The others are tables, and values that are set."""

_INDICES = r"(?:-?[0-9]+,)*(?:-?[0-9]+|\{[-0-9,]+\}|\[[-0-9,]+\])"
_PLAIN_INTEGRAL = re.compile(rf'([A-Za-z][A-Za-z0-9]*)[(\[]((?:"?[A-Za-z]\w*"?,)?{_INDICES})[)\]]')
_DECORATION = str.maketrans("", "", '{}[]"')
# FeynCalc, LiteRed and Reduze name the family in the first argument. Kira makes it the head.
_FAMILY_FIRST = re.compile(
    r"(?:GLI|j)\(([A-Za-z]\w*),([-0-9,]+)\)|INT\(([A-Za-z]\w*)(?:,[0-9]+){4},([-0-9,]+)\)"
)
_INDEX = re.compile(r"(?<=[,({\[])-?[0-9]+(?=[,)}\]])")


class Names:
    """`syntaxes` are those of the sources. The result is written in the input's."""

    def __init__(self, syntaxes: Sequence[Syntax]) -> None:
        self._syntaxes = syntaxes
        self._target = syntaxes[INPUT]
        # FORM has no lists and no strings, so beside its files they cannot count.
        is_loose = Syntax.FORM in syntaxes and len(set(syntaxes)) > 1
        spelling = LooseSpelling if is_loose else NeutralSpelling
        self._neutral = {syntax: spelling(syntax) for syntax in syntaxes}
        self._respellings: dict[Syntax, Spelling] = {}
        self._chosen: dict[str, tuple[str, int]] = {}
        self._patterns: dict[tuple[str, int], str] = {}
        self._input_has_round_calls = False

    def key(self, name: str, source: int) -> str:
        """Equal for all spellings of an unknown, such as `GLI["box",{1,0}]` and `box(1,0)`."""
        syntax = self._syntaxes[source]
        if (call := _PLAIN_INTEGRAL.fullmatch(name)) and not is_function_name(call[1]):
            key = f"{call[1]}({call[2].translate(_DECORATION)})"
        elif name.startswith("(") and isinstance(power := parse(name, syntax), SymbolicPower):
            arguments = ",".join(map(expression_text, (power.base, power.exponent)))
            return self._neutral[syntax].text(f"Power({arguments})")
        else:
            key = self._neutral[syntax].text(name)
        if family := _FAMILY_FIRST.fullmatch(key):
            return f"{family[1] or family[3]}({family[2] or family[4]})"
        return key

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
        spelling: type[Spelling]
        if self._target in (Syntax.MATHEMATICA, Syntax.FORM):
            if syntax is self._target:
                return name
            spelling = FormSpelling if self._target is Syntax.FORM else MathematicaSpelling
        elif "[" in name and (self._input_has_round_calls or self._target is Syntax.MAPLE):
            spelling = LooseSpelling
        else:
            return name
        if syntax not in self._respellings:
            self._respellings[syntax] = spelling(syntax)
        spelled = self._respellings[syntax].text(name)
        power = parse(spelled, self._target) if name.startswith("(") else None
        return unknown_name(power) if isinstance(power, SymbolicPower) else spelled


def _shape(key: str) -> tuple[str, int]:
    return key.partition("(")[0], key.count(",")
