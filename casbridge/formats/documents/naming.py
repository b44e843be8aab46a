"""Choosing short names for definitions, and putting the definitions around what uses them."""

from bisect import bisect
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import chain, count, product
from string import ascii_letters, ascii_lowercase, ascii_uppercase, digits
from typing import NamedTuple, Protocol

from casbridge.formats.documents.definitions import Definitions, Scope, names_in, replaced
from casbridge.formats.documents.document import BlockEnd, BlockStart, Entry
from casbridge.formats.documents.outline import SEPARATOR_IN_BLOCK, Outline
from casbridge.formats.parsing.source import Place

# Built-in names and keywords of Mathematica, Maple, FORM and Python, and the words that writers
# add. Longer names end in a digit, which none of these does.
RESERVED = frozenset(
    "C D E F I K N O Do Dt If Im In On Or Pi Re Up Ci Ei GF Li Si al as by do fi id if in is ln"  # noqa: SIM905
    " od of op or pi to Li2 Li3 Li4 li2 li3 li4 ln2".split()
)
_SPOOLED_IN_MEMORY = 1 << 24


class Costs(NamedTuple):
    """Characters, without white space, beyond the names and texts themselves.

    A definition holds its name `name_copies` times. `fixed` is paid once in each block.
    """

    per_use: int
    per_definition: int
    per_level: int
    fixed: int
    name_copies: int = 1

    def of_definition(self, name: str, text_length: int) -> int:
        return self.name_copies * len(name) + text_length + self.per_definition


class NamingStyle(NamedTuple):
    """How one document can use definitions in one output format."""

    costs: Costs
    outline: Outline
    block_places: Sequence[Place] = ()

    def names(self, taken: Container[str] = ()) -> Iterator[str]:
        """Names that are free, shortest first and without end."""
        return (name for name in _all_names() if self.is_free(name) and name not in taken)

    def is_free(self, name: str) -> bool:
        return name not in RESERVED and name not in self.outline.words

    def may_use_names(self, entry: Entry) -> bool:
        """Definitions would not see the values of the patterns on an entry's left side."""
        return entry.place not in self.outline.under_patterns

    def block_of(self, entry: Entry) -> int | None:
        """Each block repeats the definitions that it uses. None if the entry may not use any."""
        if not self.may_use_names(entry):
            return None
        return max(bisect(self.block_places, entry.place) - 1, 0)

    def master_names(self, taken: Container[str]) -> dict[str, str]:
        """A name for each master integral that is shorter with one; the most frequent first."""
        names = self.names(taken)
        chosen: dict[str, str] = {}
        name = next(names)
        for master, uses in self.outline.masters.most_common():
            saved = uses * (len(master) - len(name) - self.costs.per_use)
            opening = 0 if chosen or taken else self.costs.fixed + self.costs.per_level
            if saved > self.costs.of_definition(name, len(master)) + opening:
                chosen[master], name = name, next(names)
        return chosen


def _all_names() -> Iterator[str]:
    letters = ascii_lowercase + ascii_uppercase
    pairs = chain(product(letters, digits), product(letters, ascii_letters))
    longer = (product(letters, *[ascii_letters + digits] * inner, digits) for inner in count(1))
    return map("".join, chain(letters, pairs, chain.from_iterable(longer)))


class Enclosure(Protocol):
    """How a language makes definitions local to a block of statements."""

    def reference(self, name: str) -> str: ...

    def around(self, definitions: Definitions) -> tuple[str, str]:
        """The texts before and after the block."""


def enclosed(
    chunks: Iterable[str],
    definitions: Definitions,
    enclosure: Enclosure,
    starts_line: bool,
    spelled: Callable[[str], str] = str,
) -> Iterator[str]:
    """Put around each marked block the definitions that it needs.

    A block waits in a scratch file until these are known. If the enclosure `starts_line`, a line
    break comes before each of its two texts.
    """
    from tempfile import SpooledTemporaryFile

    scope = Scope()
    for definition in definitions:
        scope.enter([definition])
    references = {
        name: text for name, _ in definitions if (text := enclosure.reference(name)) != name
    }
    remaining, last = iter(chunks), "\n"
    for chunk in remaining:
        if not isinstance(chunk, BlockStart):
            last = chunk or last
            yield chunk
            continue
        with SpooledTemporaryFile(_SPOOLED_IN_MEMORY, "w+", encoding="utf-8", newline="") as block:
            used: set[str] = set()
            for inner in remaining:
                if isinstance(inner, BlockEnd):
                    break
                found = [name for name in names_in(inner) if name in scope]
                used.update(found)
                block.write(replaced(inner, references) if found else inner)
            needed = scope.resolve(" ".join(used))[1]
            texts = tuple((name, replaced(spelled(text), references)) for name, text in needed)
            before, after = enclosure.around(texts) if texts else ("", "")
            yield "\n" * bool(before and starts_line and not last.endswith("\n")) + before
            block.seek(0)
            while part := block.read(1 << 20):
                yield (last := part.replace(SEPARATOR_IN_BLOCK, ";" if texts else ""))
            yield "\n" * bool(after and starts_line and not last.endswith("\n")) + after
            last = after or last
