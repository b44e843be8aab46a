"""Reading the definitions that open a block: `With[{...},`, Maple's `use ... in`, and `let`."""

from casbridge.formats.documents.definitions import NAME_TEXT
from casbridge.formats.parsing.boundaries import take_expression
from casbridge.formats.parsing.scanner import Scanner, take_gap
from casbridge.formats.parsing.source import Syntax
from casbridge.patterns import lazy_pattern

WITH = lazy_pattern(r"With\s*\[\s*\{")
LET_OR_USE = lazy_pattern(rf"(let|use)\s+(?={NAME_TEXT}\s*=(?!=))")
END_USE = lazy_pattern(r"end\b(?:\s+use\b)?(?:\s*[;:])?\n?")

_BOUND_NAME = lazy_pattern(rf"({NAME_TEXT})\s*:?=(?!=)")


def take_definitions(scanner: Scanner, syntax: Syntax) -> tuple[list[tuple[str, str]], str]:
    """`name = value` between commas, and the mark after them; no mark if it is anything else."""
    definitions, mark = [], ","
    while mark == ",":
        take_gap(scanner, syntax is not Syntax.MATHEMATICA)
        if not (name := scanner.take_match(_BOUND_NAME)):
            return [], ""
        take_gap(scanner, syntax is not Syntax.MATHEMATICA)
        text, _, mark = take_expression(scanner, syntax)
        definitions.append((name[1], text))
    return definitions, mark


def is_list(text: str) -> bool:
    return text.startswith("{") or text.endswith("}")
