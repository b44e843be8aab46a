"""The rules of all tables by their left sides. A right side stays text until it is needed."""

import pickle
import re
from collections.abc import Iterable, Iterator, Sequence
from hashlib import blake2b
from typing import TYPE_CHECKING, NamedTuple

from casbridge.algebra.collecting import is_function
from casbridge.algebra.expression import (
    Expression,
    Number,
    Power,
    Product,
    Symbol,
    SymbolicPower,
    product,
    shared,
    total,
)
from casbridge.algebra.expression_text import expression_text, unknown_name
from casbridge.errors import InputError
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Label,
    ListStart,
    Piece,
    Quoted,
    Unread,
    WrapperStart,
    excerpt,
)
from casbridge.formats.documents.flattening import flattened_pieces
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.notices import notify
from casbridge.workflows.substitution.names import NameMatcher
from casbridge.workflows.substitution.right_sides import MasterSum, Wrapped, grouped

if TYPE_CHECKING:
    from casbridge.batch.store import Store

CHARACTERS_IN_MEMORY = 50_000_000
_LONGEST_SHARED = 2000
_MOST_SHARED = 50_000
_SIMPLE_CALL = re.compile(r'\w+[(\[][-\w,{}"]*[0-9}][)\]]')
_PATTERN = re.compile(r"_(?![^\W\d])|/;|_(?:Integer|Symbol|List)\b")


class TableRule(NamedTuple):
    """`left` times `factor` is the sum of the entries, each times its master if it has one."""

    source: int
    left: str
    entries: Sequence[Entry]
    factor: str = ""

    @property
    def size(self) -> int:
        return sum([len(entry.text) + len(entry.master) for entry in self.entries])

    @property
    def is_zero(self) -> bool:
        return not self.entries or (len(self.entries) == 1 and self.entries[0].text == "0")


class EntryParser:
    """Parses equal short entries once. They then share a tree, and so all later work on it."""

    def __init__(self) -> None:
        self._trees: dict[tuple[object, ...], Expression] = {}

    def _entry(self, entry: Entry) -> Expression:
        if len(entry.text) > _LONGEST_SHARED:
            return entry.parse()
        key = entry.text, entry.syntax, entry.definitions, entry.declarations, not entry.master
        if key not in self._trees:
            if len(self._trees) > _MOST_SHARED:
                self._trees.clear()
            self._trees[key] = shared(entry.parse()) if entry.master else entry.parse()
        return self._trees[key]

    def sum(self, entries: Sequence[Entry]) -> Expression:
        return total(
            [
                Product((self._entry(e), Symbol(e.master))) if e.master else self._entry(e)
                for e in entries
            ]
        )

    def rule(self, rule: TableRule) -> Expression:
        right = self.sum(rule.entries)
        return product([right, Power(parse(rule.factor), -1)]) if rule.factor else right


class Tables:
    """The tables are the sources from number 1 on. Long ones are kept in a scratch file.

    Attributes:
        heads: the names that left sides start with.
        digest: stands for all rules.
    """

    def __init__(self, documents: Sequence[Document], names: NameMatcher) -> None:
        self._names = names
        self._rules: dict[str, list[TableRule]] = {}
        self._stored: dict[str, int] = {}
        self._store: Store | None = None
        content, size = blake2b(digest_size=16), 0
        for source, document in enumerate(documents, 1):
            size_before = size
            content.update(document.source_syntax().value.encode())
            for rule in rules_in(document, source):
                key = names.key(rule.left, source)
                text = "\0".join([key, rule.factor, *map(entry_content, rule.entries)])
                content.update(text.encode(errors="surrogatepass"))
                size += len(text)
                if size < CHARACTERS_IN_MEMORY:
                    self._rules.setdefault(key, []).append(rule)
                else:
                    self._put_aside(key, rule)
            if size == size_before and any(document.entries()):
                raise InputError(
                    f"{document.name} holds no rules, such as f[1] -> x or id f(1) = x;"
                )
        self.heads = set(map(head, (*self._rules, *self._stored)))
        self.digest = content.hexdigest()

    def close(self) -> None:
        if self._store is not None:
            self._store.close()

    def first(self, key: str) -> TableRule | None:
        return self._rules[key][0] if key in self._rules else next(self.find(key), None)

    def find(self, key: str) -> Iterator[TableRule]:
        """The rules for a left side, in the order of the tables."""
        yield from self._rules.get(key, ())
        for number in range(self._stored.get(key, 0)):
            assert self._store is not None
            yield pickle.loads(self._store.require_bytes(f"{number} {key}"))

    def _put_aside(self, key: str, rule: TableRule) -> None:
        if self._store is None:
            from casbridge.batch.store import Store

            self._store = Store(None, "rules", 1, "")
        number = self._stored.get(key, 0)
        self._store.put(f"{number} {key}", pickle.dumps(rule))
        self._stored[key] = number + 1


def head(key: str) -> str:
    return key.partition("(")[0] or key


def entry_content(entry: Entry) -> str:
    """All that the value of an entry depends on."""
    has_context = entry.definitions or any(entry.declarations)
    context = (entry.definitions, tuple(entry.declarations)) if has_context else ""
    return f"{entry.master} {entry.text} {context}"


def has_patterns(label: str, syntax: Syntax) -> bool:
    return syntax is Syntax.MATHEMATICA and "_" in label and bool(_PATTERN.search(label))


def rules_in(document: Document, source: int = 1) -> Iterator[TableRule]:
    syntax, label, unused = document.source_syntax(), "", ""
    for piece in _opened(document.pieces):
        if isinstance(piece, Label):
            # FORM's `ifmatch` changes no value, but Mathematica's `+=` does.
            is_plain = syntax is Syntax.FORM or not piece.options
            label, unused = (piece.name, unused) if is_plain else ("", unused or piece.name)
        elif isinstance(piece, (Entry, MasterSum, Wrapped)):
            entries = [piece] if isinstance(piece, Entry) else piece.entries()
            if label and (left := _left_side(label, syntax)):
                yield TableRule(source, left[0], entries, left[1])
            else:
                unused = unused or label
            label = ""
        elif isinstance(piece, ListStart | Quoted):
            label, unused = "", unused or label * isinstance(piece, WrapperStart)
        elif isinstance(piece, Unread):
            unused = unused or excerpt(piece)
    if unused:
        notify(
            f"{document.name}: only rules from one call or symbol to an expression are used, and"
            f" not the likes of '{unused}'"
        )


def _opened(pieces: Iterable[Piece]) -> Iterator[Piece | MasterSum | Wrapped]:
    """Without plain text. Wrappers are worked out or opened, and only series stay whole."""
    for piece in grouped(pieces):
        if type(piece) is str:
            continue
        if not isinstance(piece, Wrapped) or piece.series_variables():
            yield piece
        elif (flat := list(flattened_pieces(piece.pieces)))[0] is piece.start:
            yield piece.start
            yield from _opened(flat[1:-1])
        else:
            yield from _opened(flat)


def _left_side(label: str, syntax: Syntax) -> tuple[str, str] | None:
    """The unknown, and the factor that Reduze may give it."""
    if has_patterns(label, syntax) or label.startswith('"'):
        return None
    if _SIMPLE_CALL.fullmatch(label):
        return label, ""
    left = parse(label, syntax)
    if isinstance(left, Symbol | SymbolicPower):
        return unknown_name(left), ""
    if isinstance(left, Product) and isinstance(call := left.factors[-1], Symbol):
        factor = product(left.factors[:-1])
        if is_function(call.name) and (label.startswith("(") or isinstance(factor, Number)):
            return call.name, expression_text(factor)
    return None
