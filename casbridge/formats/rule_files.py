"""Definitions in a file of their own, which the first line of the main file may name."""

import os
import re
from collections.abc import Iterator

from casbridge.errors import InputError
from casbridge.formats.dialects.lists import read_lists
from casbridge.formats.documents.definition_styles import RULES_NOTE
from casbridge.formats.documents.definitions import NAME_TEXT, Definitions, in_order_of_use
from casbridge.formats.parsing.source import Place, Syntax
from casbridge.formats.parsing.text_source import TextSource

_NOTE = re.compile(rf"(?:\(\*|#|\*) {RULES_NOTE} (.*?)(?: \*\))?[ \t]*(?=\n)")
_FORM_RULE = re.compile(
    r"^\s*(?:(?i:multiply)[\s,]+replace_\((\w+),([^;]*)\)|(?i:id)[\s,]+(\w+)\s*=([^;]*))\s*;", re.M
)


def named_rules_path(source: TextSource, head: str) -> str | None:
    note = _NOTE.match(head)
    return os.path.join(os.path.dirname(source.name), note[1]) if note else None


class WithoutNote:
    """The source without the comment that names its rules, which no output should copy."""

    def __init__(self, source: TextSource) -> None:
        self.name = source.name
        self._source = source

    def blocks(self) -> Iterator[str]:
        blocks = self._source.blocks()
        first = next(blocks)
        yield first[note.end() :] if (note := _NOTE.match(first)) else first
        yield from blocks


class WithNote:
    """The source with `note` as its first line, in place of any that it has."""

    def __init__(self, source: TextSource, note: str) -> None:
        self.name = source.name
        self._source = WithoutNote(source)
        self._note = note

    def blocks(self) -> Iterator[str]:
        blocks = self._source.blocks()
        yield f"{self._note}\n" + next(blocks).removeprefix("\n")
        yield from blocks


def read_rules(source: TextSource, syntax: Syntax) -> Definitions:
    """A rule list, assignments, Maple's equations, or FORM's `id` and `replace_` statements."""
    path, text = source.name, "".join(source.blocks())
    if syntax is Syntax.FORM and ("#procedure" in text or _FORM_RULE.search(text)):
        rules = [(rule[1] or rule[3], rule[2] or rule[4]) for rule in _FORM_RULE.finditer(text)]
        return in_order_of_use(rules, Place(path))
    entries = list(read_lists(text, path, syntax).entries())
    for entry in entries:
        if not re.fullmatch(NAME_TEXT, entry.label):
            raise InputError(f"{entry.place}: expected a definition such as 'q1 -> 1/(x-y)'")
    return in_order_of_use(
        ((entry.label, entry.standalone_text()) for entry in entries), Place(path)
    )
