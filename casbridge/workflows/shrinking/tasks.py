"""The work on one window of entries, wherever it runs."""

from collections import Counter
from collections.abc import Iterable, Iterator
from hashlib import blake2b
from typing import NamedTuple

from casbridge.algebra.expression import Number
from casbridge.errors import InputError
from casbridge.formats.documents.document import Entry
from casbridge.formats.documents.naming import NamingStyle
from casbridge.shrinking.settings import Effort, Names, Notation
from casbridge.shrinking.text import SLOT
from casbridge.shrinking.window import Runner, Window, in_process

# What an entry costs however short it is, in characters.
_ENTRY_OVERHEAD = 20


class DistinctEntry(NamedTuple):
    """`block` is its block of definitions, or None if it can use no names."""

    entry: Entry
    block: int | None
    copies: int


class WindowJob(NamedTuple):
    entries: list[DistinctEntry]
    characters: int
    key: str

    @classmethod
    def of(cls, entries: list[DistinctEntry], characters: int) -> "WindowJob":
        digest = blake2b(digest_size=16)
        for entry, *rest in entries:
            content = entry.text, entry.syntax.value, entry.definitions, entry.declarations, *rest
            digest.update(repr(content).encode(errors="replace"))
        return cls(entries, characters, digest.hexdigest())


class ShortTexts(NamedTuple):
    """With slots for names. An entry is None if it is shortest as it was."""

    definitions: list[str]
    entries: list[str | None]

    def extend(self, other: "ShortTexts") -> None:
        offset = len(self.definitions)
        self.definitions.extend(_shifted(text, offset) for text in other.definitions)
        self.entries.extend(text and _shifted(text, offset) for text in other.entries)


def jobs_of(
    entries: Iterable[Entry], style: NamingStyle | None, effort: Effort
) -> Iterator[tuple[WindowJob, list[int | None]]]:
    """Each window, and its entries' positions in the job. A trivial entry has None."""
    positions: dict[object, int] = {}
    distinct: list[tuple[Entry, int | None]] = []
    members: list[int | None] = []
    characters = 0

    def job() -> WindowJob:
        copies = Counter(members)
        counted = [DistinctEntry(*own, copies[at]) for at, own in enumerate(distinct)]
        return WindowJob.of(counted, characters)

    for entry in entries:
        position = None
        if len(entry.text) > 2 or entry.definitions:
            block = style.block_of(entry) if style else None
            position = positions.setdefault((entry.text, entry.definitions, block), len(distinct))
            if position == len(distinct):
                distinct.append((entry, block))
        members.append(position)
        characters += len(entry.text) + _ENTRY_OVERHEAD
        if characters >= effort.window_characters:
            yield job(), members
            positions, distinct, members, characters = {}, [], [], 0
    if members:
        yield job(), members


class WindowTask(NamedTuple):
    notation: Notation
    effort: Effort

    def __call__(self, job: WindowJob, run: Runner = in_process) -> ShortTexts:
        blocks: dict[int | None, list[int]] = {}
        for position, own in enumerate(job.entries):
            blocks.setdefault(own.block, []).append(position)
        result = ShortTexts([], [None] * len(job.entries))
        for block, positions in blocks.items():
            notation = self.notation._replace(names=None) if block is None else self.notation
            window = Window(notation, self.effort)
            added = [at for at in positions if _add(window, job.entries[at].entry)]
            definitions, texts = window.texts(run, len(positions) / len(job.entries))
            if notation.names:
                copies = [job.entries[at].copies for at in added]
                _name_repeated(definitions, texts, copies, notation.names)
            offset = len(result.definitions)
            result.definitions.extend(_shifted(text, offset) for text in definitions)
            for at, text in zip(added, texts, strict=True):
                if SLOT in text or _is_shorter(text, job.entries[at].entry):
                    result.entries[at] = _shifted(text, offset)
        return result


def _add(window: Window, entry: Entry) -> bool:
    if SLOT in entry.text:
        raise InputError(f"{entry.place}: this entry holds a null character")
    expression = entry.parse()
    if isinstance(expression, Number) and "." in entry.text:
        return False  # An approximate number keeps its digits.
    try:
        window.add(expression, len(entry.text) + sum(len(own) for _, own in entry.definitions))
    except InputError as error:
        raise type(error)(f"{entry.place}: {error}") from None
    return True


def _name_repeated(
    definitions: list[str], texts: list[str], copies: list[int], names: Names
) -> None:
    """A window sees each entry once. Define those that the file repeats, if that is shorter."""
    width = names.width(len(definitions))
    use = width + names.per_use
    definition = width * names.copies_in_definition + names.per_definition
    gains = {}
    for at, (text, count) in enumerate(zip(texts, copies, strict=True)):
        if count > 1:
            size = sum(map(len, text.split(SLOT)[::2])) + text.count(SLOT) // 2 * use
            if (gain := (count - 1) * size - count * use - definition) > 0:
                gains[at] = gain
    if sum(gains.values()) > names.per_block:
        for at in gains:
            definitions.append(texts[at])
            texts[at] = f"{SLOT}{len(definitions) - 1}{SLOT}"


def _is_shorter(text: str, entry: Entry) -> bool:
    return bool(entry.definitions) or len(text) <= visible_length(entry.text)


def visible_length(text: str) -> int:
    """Characters without white space."""
    return len(text) - sum(map(text.count, " \n\t"))


def _shifted(text: str, offset: int) -> str:
    if not offset:
        return text
    parts = text.split(SLOT)
    parts[1::2] = [str(int(index) + offset) for index in parts[1::2]]
    return SLOT.join(parts)
