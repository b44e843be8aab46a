"""A finished entry, as a worker returns it and a checkpoint stores it."""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.factor import Factor
from casbridge.algebra.ring import ordered_ring

# Abbreviations are numbered across the whole file, so an entry's text has slots for them.
SLOT = "\0"
_PART_CHARACTERS = 1 << 20
_SHORT_CHARACTERS = 300

StoredFactor = tuple[str, list[str], list[tuple[list[int], str]]]
"""A factor's text, its variables, and its terms as exponents and coefficient."""


class EntryRecord(NamedTuple):
    """`characters` leaves the slots out; `slot_uses` counts them for each of the `factors`."""

    engines: list[str]
    seconds: float
    terms: int
    characters: int
    numerator_degree: int | None
    denominator_degree: int | None
    factors: list[StoredFactor]
    slot_uses: list[int]
    fell_back: bool = False

    def length(self, names: Sequence[str]) -> int:
        if not names:
            return self.characters
        pairs = zip(names, self.slot_uses, strict=True)
        return self.characters + sum(len(name) * uses for name, uses in pairs)


class FinishedEntry(NamedTuple):
    key: str
    record: EntryRecord
    parts: list[bytes]


class Failure(NamedTuple):
    key: str
    reason: str


def slots(factors: Iterable[Factor]) -> Mapping[Factor, str]:
    return {factor: f"{SLOT}{index}{SLOT}" for index, factor in enumerate(factors)}


class Packer:
    """Compresses text as it comes, so that a huge result is never whole in memory."""

    def __init__(self, chunks: Iterable[str], slot_count: int) -> None:
        self.parts: list[bytes] = []
        self.characters = 0
        self.slot_uses = [0] * slot_count
        held: list[str] = []
        size = 0
        for chunk in chunks:
            held.append(chunk)
            size += len(chunk)
            if size > _PART_CHARACTERS:
                self._pack("".join(held))
                held, size = [], 0
        if held:
            self._pack("".join(held))

    def _pack(self, text: str) -> None:
        pieces = text.split(SLOT) if self.slot_uses else [text]
        self.characters += sum(map(len, pieces[::2]))
        for index in pieces[1::2]:
            self.slot_uses[int(index)] += 1
        if len(text) > _SHORT_CHARACTERS:
            self.parts.append(zlib.compress(text.encode(), 1))
        else:
            # Setting up zlib's usual tables would cost more than a short entry's algebra.
            stored = zlib.compressobj(level=0, wbits=9, memLevel=1)
            self.parts.append(stored.compress(text.encode()) + stored.flush())


def unpacked(parts: Iterable[bytes], names: Sequence[str]) -> Iterator[str]:
    for part in parts:
        text = zlib.decompress(part).decode()
        if names:
            pieces = text.split(SLOT)
            pieces[1::2] = [names[int(index)] for index in pieces[1::2]]
            text = "".join(pieces)
        yield text


def stored_factor(factor: Factor) -> StoredFactor:
    terms = [([int(n) for n in powers], str(c)) for powers, c in factor.polynomial.terms()]
    return factor.text, list(factor.variables), terms


def restored_factor(stored: StoredFactor) -> Factor:
    _, variables, terms = stored
    ring = ordered_ring(tuple(variables))
    return Factor(ring, ring.context.from_dict({tuple(powers): fmpq(c) for powers, c in terms}))
