"""A file as a sequence of entries to compute and text to copy, which keeps its structure.

Joining the pieces gives the file back. Some copied pieces also mark structure, which is all
that a conversion to another format or a comparison needs.
"""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from typing import Any, NamedTuple, Self

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import expression_text
from casbridge.formats.documents.definitions import (
    Definitions,
    Scope,
    parsed_definitions,
    written_out,
)
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import NO_DECLARATIONS, Declarations, Place, Syntax
from casbridge.formats.parsing.text_source import TextSource


class Format(Enum):
    LISTS = "lists"
    FORM = "form"
    FIRE = "fire"
    REDUZE = "reduze"
    PFD = "pfd"
    JSON = "json"
    MATRIX_MARKET = "matrix market"


class Entry(NamedTuple):
    """One expression, still as text: cheap to compare and to send to another process.

    `label` is the left side of its rule or assignment, and `master` the integral that it is the
    coefficient of. Either may be empty.
    """

    text: str
    syntax: Syntax
    place: Place
    label: str = ""
    definitions: Definitions = ()
    master: str = ""
    declarations: Declarations = NO_DECLARATIONS

    @property
    def name(self) -> str:
        return ": ".join(filter(None, (self.label, self.master)))

    def parse(self) -> Expression:
        """Every use of a defined name gives the same object, also in other entries."""
        definitions = (
            parsed_definitions(self.definitions, self.syntax, self.declarations, self.place.file)
            if self.definitions
            else None
        )
        return parse(self.text, self.syntax, self.place, definitions, self.declarations)

    def within(self, scope: Scope) -> "Entry":
        """With the definitions that it needs."""
        if not scope:
            return self
        text, definitions = scope.resolve(self.text)
        return self._replace(text=text, definitions=definitions)

    def standalone_text(self) -> str:
        """The text with the input's definitions written out."""
        if not self.definitions:
            return self.text
        if self.syntax is not Syntax.FORM:
            return expression_text(self.parse())
        return written_out(self.text, self.definitions)


class ListStart(str):
    """Copied text that opens a list."""


class CallStart(ListStart):
    """Opens the arguments of a call that holds values, such as `SeriesData[`."""


class ListEnd(str):
    """Copied text that closes a list."""


class SumStart(str):
    """Opens a sum of masters times entries, which counts as one value and may be empty."""


class SumEnd(str):
    """Closes a sum."""


class Quoted(str):
    """A string that stands where a value could."""


class Unread(str):
    """A statement with a value that is copied, because it is no commuting algebra."""

    @property
    def start(self) -> str:
        """Enough to find it by."""
        return " ".join(self[:200].split())[:60]


class Barrier(str):
    """A copied statement that local definitions must not enclose, such as `BeginPackage[...]`."""


class Padding(str):
    """Copied text without effect, which a compact layout leaves out."""


class BlockStart(str):
    """Tells the writer to open local definitions here."""


class BlockEnd(str):
    """Tells the writer to close the local definitions."""


class LineBreak(str):
    """Follows a statement that only a new line ended, so that a sign would continue it."""


class DefinitionsPlace(str):
    """Where the definitions of abbreviations go."""


class Label(str):
    """Copied text that gives the next value a left side."""

    name: str
    is_rule: bool

    @classmethod
    def of(cls, text: str, name: str, is_rule: bool) -> Self:
        label = cls(text)
        label.name, label.is_rule = name, is_rule
        return label


Piece = str | Entry


class Replay:
    """Pieces that are read anew on every pass."""

    def __init__(self, read: Callable[[], Iterator[Piece]]) -> None:
        self._read = read

    def __iter__(self) -> Iterator[Piece]:
        return self._read()


class Document(NamedTuple):
    """`syntax` is the one to write entries in; `size` is about the number of characters."""

    syntax: Syntax
    pieces: Iterable[Piece]
    size: int = 0
    format: Format = Format.LISTS
    name: str = "<expression>"
    source: TextSource | None = None

    def entries(self) -> Iterator[Entry]:
        return (piece for piece in self.pieces if isinstance(piece, Entry))

    def source_syntax(self) -> Syntax:
        """The syntax in which the entries are read, which gives their names a meaning."""
        first = next(self.entries(), None)
        return first.syntax if first else self.syntax

    def nested(self, convert: Callable[[Entry], Any]) -> Any:
        """The converted entries in the document's lists; a single item stands for itself.

        A sum over masters is the list of its coefficients.
        """
        open_lists: list[list[Any]] = [[]]
        for piece in self.pieces:
            if isinstance(piece, Entry):
                open_lists[-1].append(convert(piece))
            elif isinstance(piece, ListStart | SumStart):
                open_lists.append([])
            elif isinstance(piece, ListEnd | SumEnd):
                closed = open_lists.pop()
                open_lists[-1].append(closed)
        items = open_lists[0]
        return items[0] if len(items) == 1 else items
