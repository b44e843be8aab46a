"""What a writer must know about a whole document before it gives names to parts of it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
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
_INDEXED = re.compile(r"\b\w+\[[-\d,{}\s]*\]")
_TEXTS_REMEMBERED = 1 << 16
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


class _Statement:
    def __init__(self) -> None:
        self.sets: set[str] = set()
        self.uses: set[str] = set()
        self.calls: set[str] = set()
        self.first_entry: Place | None = None


class _Block:
    def __init__(self) -> None:
        self.sets: set[str] = set()
        self.has_entries = False


class Outline:
    """The result of one pass over a document.

    Attributes:
        words: the names that occur in it, apart from those of its own definitions.
        masters: how often each master integral occurs in its sums.
        under_patterns: the entries to the right of a pattern, or in a Maple function's body.
        block_places: the first entry of each of Mathematica's blocks.
        barrier_places: the same for other languages, where only a barrier ends a block.
        suits_mathematica: whether it is plain text that Mathematica would read alike.
        exports_symbols: whether a value stands in the public part of a Mathematica package.
    """

    def __init__(self, document: Document) -> None:
        self._syntax = document.source_syntax()
        self.words: set[str] = set()
        self.masters: Counter[str] = Counter()
        self.under_patterns: set[Place] = set()
        self.block_places: list[Place] = []
        self.barrier_places: list[Place] = []
        self._follows_barrier = True
        self.suits_mathematica = self._syntax is Syntax.PLAIN
        self.exports_symbols = False
        self.statements = 0
        self._block_starts: set[int] = set()
        self._is_public: list[bool] = []  # For each context that is open.
        self._block = _Block()
        self._statement = _Statement()
        self._words_of = lru_cache(_TEXTS_REMEMBERED)(self._noted_words)
        self._read(document.pieces)

    def _read(self, pieces: Iterable[Piece]) -> None:
        binds = [False]  # Whether patterns are in force: in each open list, for its next value.
        masters_under_patterns: set[str] = set()
        for piece in _with_statements(pieces):
            if isinstance(piece, Entry):
                self._note_entry(piece)
                if binds[-1]:
                    self.under_patterns.add(piece.place)
                    masters_under_patterns.add(piece.master)
            elif isinstance(piece, Label):
                binds[-1] |= self._binds_names(piece)
                self._note_label(piece, is_outermost=len(binds) == 1)
            elif isinstance(piece, _StatementEnd):
                self._end_statement()
            elif piece:
                self._note_copied(piece)
            if isinstance(piece, ListStart):
                binds.append(binds[-1])
            elif isinstance(piece, ListEnd):
                binds.pop()
            if isinstance(piece, ListEnd | SumEnd | Quoted) or (
                isinstance(piece, Entry) and not piece.master
            ):
                binds[-1] = len(binds) > 1 and binds[-2]
        for master in masters_under_patterns:
            del self.masters[master]

    def _binds_names(self, label: Label) -> bool:
        if self._syntax is Syntax.MAPLE:
            return label.options == "->"
        return "_" in label.name if self._syntax is Syntax.MATHEMATICA else "?" in label.name

    def _note_entry(self, entry: Entry) -> None:
        statement = self._statement
        statement.first_entry = statement.first_entry or entry.place
        if self._follows_barrier:
            self.barrier_places.append(entry.place)
            self._follows_barrier = False
        if entry.master:
            self.masters[entry.master] += 1
            statement.uses |= self._words_of(entry.master)
        words = self._noted_words(entry.text)
        if entry.definitions:
            words = words.union(*(self._words_of(text) for _, text in entry.definitions))
            words.difference_update(name for name, _ in entry.definitions)
        statement.uses |= words
        if self._block.sets:
            for text in entry.text, *(text for _, text in entry.definitions):
                statement.calls.update("".join(call.split()) for call in _INDEXED.findall(text))

    def _note_label(self, label: Label, is_outermost: bool) -> None:
        self.words |= self._noted_words(f"{label} {label.name}")
        if is_outermost and not label.is_rule:
            # Assigning to G[1,1] does not change G[1,0].
            is_indexed = _INDEXED.fullmatch(label.name)
            head = [] if is_indexed else _WORD.findall(label.name)[:1]
            self._statement.sets.update(head or [label.name])

    def _note_copied(self, text: str) -> None:
        self.words |= self._words_of(text) if len(text) < 100 else self._noted_words(text)
        if isinstance(text, Copied):
            self._block = _Block()
            self._follows_barrier |= text.is_barrier
            if text.startswith(("Begin[", "BeginPackage[")):
                self._is_public.append(text.startswith("BeginPackage"))
            elif text.startswith(("End[", "EndPackage[")):
                del self._is_public[-1:]

    def _end_statement(self) -> None:
        statement, block = self._statement, self._block
        if not (statement.sets and block.sets) or not block.sets.isdisjoint(
            statement.uses | statement.calls
        ):
            self._block_starts.add(self.statements)
            self._block = block = _Block()
        if statement.first_entry and not block.has_entries:
            self.block_places.append(statement.first_entry)
            block.has_entries = True
        block.sets |= statement.sets
        self.words |= statement.uses
        self.exports_symbols |= self._is_public[-1:] == [True]
        self.statements += 1
        self._statement = _Statement()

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
                if is_start and (ending or not is_open):
                    yield BlockStart()
                elif piece:
                    yield piece
                number, is_open, gap = number + is_start, is_start, None
            elif isinstance(piece, _StatementEnd):
                gap = []
            elif gap is None:
                yield piece
            else:
                gap.append(piece)
