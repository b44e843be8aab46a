"""What a writer must know about a whole document before it gives names to parts of it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

from casbridge.formats.documents.document import (
    BlockEnd,
    BlockStart,
    Copied,
    Document,
    Entry,
    Label,
    ListEnd,
    ListStart,
    Piece,
    Quoted,
    SumEnd,
    SumStart,
)
from casbridge.formats.parsing.source import Place, Syntax, unwrapped

# Stands where statements need a `;` if they end up inside brackets. No input holds it.
SEPARATOR_IN_BLOCK = "\0"

_WORD = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_NOT_MATHEMATICA = re.compile(r"[^-+*/^(){},=\sA-Za-z0-9;]|[A-Za-z0-9]\s*\(|\*\*|//|\d[eE]|\bpi\b")
_STRUCTURE = (Entry, Label, ListStart, ListEnd, SumStart, SumEnd, Quoted)


class _StatementStart(str):
    """Comes before the first piece of a statement that has a value."""


class _StatementEnd(str):
    """Comes after its last value, and before the mark that ends it."""


def _with_statements(pieces: Iterable[Piece]) -> Iterator[Piece]:
    depth, is_open = 0, False
    for piece in pieces:
        if not isinstance(piece, _STRUCTURE):
            yield piece
            continue
        if not is_open:
            is_open = True
            yield _StatementStart()
        yield piece
        depth += isinstance(piece, ListStart | SumStart) - isinstance(piece, ListEnd | SumEnd)
        if not depth and not isinstance(piece, Label):
            is_open = False
            yield _StatementEnd()


def _words(text: str) -> set[str]:
    """Cut at every other character, because another format may spell `m_t` or `"t"` as `t`."""
    return set(_WORD.findall(text) + (_WORD.findall(unwrapped(text)) if "\\" in text else []))


class Outline:
    """The result of one pass over a document.

    `words` are the names that occur in it, apart from those of its own definitions. `masters`
    counts the master integrals of its sums. The entries at the places in `under_patterns` stand
    to the right of a pattern, or in the body of a Maple function.
    """

    def __init__(self, document: Document) -> None:
        self.words: set[str] = set()
        self.masters: Counter[str] = Counter()
        self.under_patterns: set[Place] = set()
        self.statements = 0
        self._syntax = document.source_syntax()
        # Whether Mathematica would read this plain text as casbridge does.
        self.suits_mathematica = self._syntax is Syntax.PLAIN
        self._defined: set[tuple[str, str]] = set()
        self._block_starts: set[int] = set()
        # Where the first entry of each of Mathematica's blocks stands.
        self.block_places: list[Place] = []
        self._read(document.pieces)

    def _read(self, pieces: Iterable[Piece]) -> None:
        binds = [False]  # For each open list, and the value that comes next.
        with_patterns: set[str] = set()
        assigned: set[str] = set()
        in_statement: set[str] = set()
        target, previous_target = "", ""
        first_place: Place | None = None
        starts_block = True
        for piece in _with_statements(pieces):
            if isinstance(piece, Entry):
                first_place = first_place or piece.place
                in_statement |= self._entry_words(piece)
                if binds[-1]:
                    self.under_patterns.add(piece.place)
                    with_patterns.add(piece.master)
                elif piece.master:
                    self.masters[piece.master] += 1
                if piece.master:
                    continue
            elif isinstance(piece, Label):
                in_statement |= (words := self._noted_words(f"{piece} {piece.name}"))
                binds[-1] |= self._binds_names(piece)
                if len(binds) == 1 and not piece.is_rule and words:
                    target = next(_WORD.finditer(piece.name), [piece.name])[0]
                continue
            elif isinstance(piece, _StatementEnd):
                if not (target and previous_target) or not assigned.isdisjoint(
                    in_statement - {target}
                ):
                    self._block_starts.add(self.statements)
                    assigned, starts_block = set(), True
                if starts_block and first_place:
                    self.block_places.append(first_place)
                    starts_block = False
                first_place = None
                assigned.add(target)
                self.statements += 1
                self.words |= in_statement
                in_statement, target, previous_target = set(), "", target
            elif piece:
                starts_block |= isinstance(piece, Copied)
                in_statement |= self._noted_words(piece)
            if isinstance(piece, ListStart):
                binds.append(binds[-1])
            elif isinstance(piece, ListEnd | Entry | SumEnd | Quoted):
                if isinstance(piece, ListEnd):
                    binds.pop()
                binds[-1] = len(binds) > 1 and binds[-2]
        self.words |= in_statement
        for master in with_patterns:
            del self.masters[master]

    def _binds_names(self, label: Label) -> bool:
        if self._syntax is Syntax.MAPLE:
            return label.rstrip().endswith("->")
        return "_" in label.name if self._syntax is Syntax.MATHEMATICA else "?" in label.name

    def _entry_words(self, entry: Entry) -> set[str]:
        words = self._noted_words(entry.text)
        for definition in entry.definitions:
            if definition not in self._defined or self.statements:
                self._defined.add(definition)
                words |= self._noted_words(definition[1])
        words.difference_update(name for name, _ in entry.definitions)
        return words | self._noted_words(entry.master) if entry.master else words

    def _noted_words(self, text: str) -> set[str]:
        if self.suits_mathematica and _NOT_MATHEMATICA.search(text):
            self.suits_mathematica = False
        return _words(text)

    def with_blocks(self, pieces: Iterable[Piece], in_brackets: bool) -> Iterator[Piece]:
        """The document's pieces, with marks around each run of statements that shares definitions.

        Mathematica's definitions go `in_brackets`, and are evaluated before the statements that
        they enclose. So there a block holds one bare value, or assignments of which none uses
        the name that another sets.
        """
        number, is_open = 0, False
        gap: list[Piece] | None = None
        for piece in chain(_with_statements(pieces), [Copied.of("", Place())]):
            is_start = isinstance(piece, _StatementStart)
            if is_start or (isinstance(piece, Copied) and piece.is_barrier):
                goes_on = is_start and not (in_brackets and number in self._block_starts)
                if is_open and goes_on and in_brackets and gap and ";" not in gap:
                    yield SEPARATOR_IN_BLOCK
                ending = [BlockEnd()] if is_open and not goes_on else []
                yield from ending + (gap or []) if in_brackets else (gap or []) + ending
                yield (BlockStart() if ending or not is_open else "") if is_start else piece
                number, is_open, gap = number + is_start, is_start, None
            elif isinstance(piece, _StatementEnd):
                gap = []
            elif gap is None:
                yield piece
            else:
                gap.append(piece)
