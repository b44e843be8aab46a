"""Comparing two documents by value, at random points and without expanding anything.

Each value is reduced to its residues at the same few points, so the files are read once, side
by side, and only values whose partner has not come yet are remembered.
"""

import os
import re
from collections import Counter, deque
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq, nmod

from casbridge.algebra.evaluation import Point, modular_point, random_point
from casbridge.algebra.expression import Number, Symbol, SymbolicPower
from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.decompose.verification import POINTS
from casbridge.errors import DivisionByZeroError
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Format,
    Label,
    Piece,
    Unread,
    WrapperEnd,
    WrapperStart,
    WrapperText,
    excerpt,
)
from casbridge.formats.documents.flattening import flattened
from casbridge.formats.documents.values import Path, Value, from_last_label, path_name, values
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Place, blank_comments
from casbridge.formats.printing.neutral_spelling import LooseSpelling, NeutralSpelling
from casbridge.notices import notify
from casbridge.system.hashing import blake2b

_ENTRY_OVERHEAD = 30
# Mathematica needs brackets where FORM has none.
_DOT_PRODUCT = re.compile(r"(?<!\w)\((\w+\.\w+)\)")

_FORM_COMMENT = re.compile(r"\n\*.*")

_Residues = tuple[int, ...]


class _Fingerprint(NamedTuple):
    side: int
    key: str
    name: str
    place: Place | None
    size: int
    total: _Residues | str
    by_master: dict[str, tuple[str, _Residues]]
    is_identity: bool


class Comparison:
    """`differences` describes each value that differs or has no partner, and counts `pairs`."""

    def __init__(self, first: Document, second: Document, jobs: int | None = None) -> None:
        self.pairs = 0
        self._documents = first, second = flattened(first), flattened(second)
        self._jobs = jobs
        self._unread: list[Counter[str]] = [Counter(), Counter()]
        self._is_flat = Format.FORM in (first.format, second.format)
        syntaxes = [document.source_syntax() for document in self._documents]
        spelling = NeutralSpelling if syntaxes[0] is syntaxes[1] else LooseSpelling
        self._spellings = [spelling(syntax) for syntax in syntaxes]
        shared = [(random_point(), os.urandom(16)) for _ in range(POINTS)]
        self._points = [[_point(*each, names) for each in shared] for names in self._spellings]
        self._zeros = [point.expression(Number(fmpq(0))) for point in self._points[0]]
        starts = [next(values(document), None) for document in self._documents]
        self._unnamed = [_mere_name(a, b, self._is_flat) for a, b in (starts, starts[::-1])]

    def differences(self) -> Iterator[str]:
        waiting: list[dict[str, deque[_Fingerprint]]] = [{}, {}]
        size = sum(document.size for document in self._documents)
        workers = Workers(self._fingerprint, self._jobs, weight=lambda task: _size(task[1]))
        with workers, Progress("entries", size) as progress:
            for found in workers.map(self._tasks()):
                progress.advance(1 - found.side, found.size)
                partners = waiting[1 - found.side]
                if found.key not in partners:
                    waiting[found.side].setdefault(found.key, deque()).append(found)
                    continue
                partner = partners[found.key].popleft()
                if not partners[found.key]:
                    del partners[found.key]
                self.pairs += 1
                if partner.total != found.total:
                    yield _difference(*((partner, found) if found.side else (found, partner)))
        for document, queues in zip(self._documents, waiting, strict=True):
            for queue in queues.values():
                # FIRE lists each master as equal to itself, and other programs do not.
                yield from (
                    f"{x.name}: only in {document.name}" for x in queue if not x.is_identity
                )
        for side, document in enumerate(self._documents):
            for text in (self._unread[side] - self._unread[1 - side]).elements():
                yield f"{excerpt(text)}: compared as text, and only in {document.name}"

    def report(self) -> None:
        """After `differences`: warn that some statements could not be compared by value."""
        for document, texts in zip(self._documents, self._unread, strict=True):
            if count := texts.total():
                notify(
                    f"{document.name}: {count:,} statement{'s' * (count > 1)} compared as text;"
                    f" the first is {excerpt(next(iter(texts)))}"
                )

    def _pieces(self, side: int) -> Iterator[Piece]:
        """Notes the text that has a meaning but no value; a wrapper's goes with its left side."""
        label, wrappers = "", []
        for piece in self._documents[side].pieces:
            text = ""
            if isinstance(piece, Label):
                label = piece.name
                if piece.options:  # A wildcard is part of the name.
                    text = label if piece.options in label else f"{piece.options},{label}"
            elif isinstance(piece, Unread):
                text = _FORM_COMMENT.sub("", piece) if self._is_flat else piece
            elif isinstance(piece, WrapperStart):
                wrappers.append([f"{label}:" * bool(label), piece])
            elif isinstance(piece, WrapperText | WrapperEnd):
                wrappers[-1] += "...", piece
                text = "".join(wrappers.pop()) if isinstance(piece, WrapperEnd) else ""
            if text:
                self._unread[side]["".join(blank_comments(text, None).split())] += 1
            label = label if isinstance(piece, Label) or type(piece) is str else ""
            yield piece

    def _tasks(self) -> Iterator[tuple[int, Value]]:
        watched = (self._documents[side]._replace(pieces=self._pieces(side)) for side in (0, 1))
        for pair in zip_longest(*map(values, watched)):
            yield from ((side, value) for side, value in enumerate(pair) if value)

    def _fingerprint(self, task: tuple[int, Value]) -> _Fingerprint:
        side, value = task
        points, spelled = self._points[side], self._spellings[side].text
        totals = self._zeros
        by_master = {}
        for entry in value.terms:
            residues = self._zeros if entry.text == "0" else _residues(entry, points)
            if entry.master:
                by_master[spelled(entry.master)] = entry.master, tuple(map(int, residues))
                master = Symbol(entry.master)
                residues = [
                    x * at.expression(master) for x, at in zip(residues, points, strict=True)
                ]
            totals = [total + x for total, x in zip(totals, residues, strict=True)]
        path: Path = value.path[1:] or (1,) if value.path[0] == self._unnamed[side] else value.path
        name = path_name(from_last_label(path) if self._is_flat else path)
        left = path[-1]
        is_identity = (
            isinstance(left, str)
            and len(value.terms) == 1
            and totals != self._zeros
            and totals == [point.expression(Symbol(left)) for point in points]
        )
        return _Fingerprint(
            side,
            _DOT_PRODUCT.sub(r"\1", spelled(name)),
            path_name(value.path),
            value.terms[0].place if value.terms else None,
            _size(value),
            value.string or tuple(map(int, totals)),
            by_master,
            is_identity,
        )


def _mere_name(own: Value | None, other: Value | None, is_flat: bool) -> str | None:
    """The name in `name = ...`, if the other file has what follows it without the name."""
    if not own or not other or not own.is_assigned or other.is_assigned:
        return None
    by_position = path_name(other.path).startswith(("entry[", "entry("))
    names_rules = not is_flat and any(isinstance(step, str) for step in own.path[1:])
    return str(own.path[0]) if by_position or names_rules else None


def _size(value: Value) -> int:
    return sum(len(entry.text) for entry in value.terms) + _ENTRY_OVERHEAD


def _point(shared: Point[nmod], salt: bytes, spelling: NeutralSpelling) -> Point[nmod]:
    """Coordinates come from a hash of the name, so that all workers have the same point."""
    unit = shared.coordinate("I")

    def coordinate(name: str) -> fmpq:
        if name.startswith("(") and isinstance(
            power := parse(name, spelling.syntax), SymbolicPower
        ):
            # By value, because the terms in a base or an exponent may come in any order.
            neutral = f"{point.expression(power.base)}^{point.expression(power.exponent)}"
        else:
            neutral = spelling.text(name)
        digest = blake2b(neutral.encode(errors="surrogatepass"), digest_size=8, key=salt).digest()
        return unit if neutral == "I" else fmpq(int.from_bytes(digest) >> 3)

    point = modular_point(coordinate, shared.expression(Number(unit)).modulus(), with_roots=True)
    return point


def _residues(entry: Entry, points: list[Point[nmod]]) -> list[nmod]:
    expression = entry.parse()
    try:
        return [point.expression(expression) for point in points]
    except ZeroDivisionError:
        raise DivisionByZeroError(f"{entry.place}: division by zero") from None


def _difference(first: _Fingerprint, second: _Fingerprint) -> str:
    masters = []
    if first.by_master and second.by_master:
        for key, (master, _) in (second.by_master | first.by_master).items():
            own, other = (x.by_master.get(key, ("", (0,) * POINTS))[1] for x in (first, second))
            masters += [master] * (own != other)
    what = f"differs in the coefficient of {' and of '.join(masters)}" if masters else "differs"
    places = " and ".join(str(x.place) for x in (first, second) if x.place)
    return f"{first.name}: {what}" + (f" ({places})" if places else "")
