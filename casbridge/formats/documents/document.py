"""A file as a sequence of entries to compute and text to copy, which keeps its structure.

Joining the pieces gives the file back. Some copied pieces also mark structure, which is all
that a conversion to another format or a comparison needs.
"""

from collections.abc import Callable, Iterable, Iterator
from enum import Enum
from typing import Any, NamedTuple, Self, TypeVar

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import expression_text
from casbridge.formats.documents.definitions import (
    Definitions,
    Scope,
    check_written_length,
    parsed_definitions,
    written_out,
)
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import NO_DECLARATIONS, Declarations, Place, Syntax
from casbridge.formats.parsing.text_source import TextSource

# The pieces of a longer text are read anew on every pass.
LARGEST_KEPT_IN_MEMORY = 1 << 20


class Format(Enum):
    LISTS = "lists"
    FORM = "form"
    FIRE = "fire"
    REDUZE = "reduze"
    KIRA = "kira"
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

    def explicit_text(self) -> str:
        """In plain syntax, with `*` and `^` explicit and the input's definitions written out."""
        if self.definitions:
            check_written_length(self.text, self.definitions)
        return expression_text(self.parse())

    def standalone_text(self) -> str:
        """The text with the input's definitions written out."""
        if not self.definitions:
            return self.text
        if self.syntax is not Syntax.FORM:
            return self.explicit_text()
        return written_out(self.text, self.definitions)


class ListStart(str):
    """Copied text that opens a list."""


class ListEnd(str):
    """Copied text that closes a list."""


class Operation(Enum):
    """What a wrapper does to the values inside it."""

    SAME = "the one value, unchanged"
    TIMES = "the first value times the second"
    PLUS = "the sum, with the signs that stand between the values"
    FIRST = "the first item of the list"
    LAST = "the last item of the list"
    SPARSE = "Maple's matrix or vector, from equations for its items"
    SERIES = "SeriesData or SparseArray, whose arguments count as a list"
    OTHER = "something that casbridge does not compute"
    COPIED = "no values: the whole text is copied"


class WrapperStart(ListStart):
    """Opens copied text that has values inside it, such as `Last[` or a factor of a matrix."""

    operation: Operation
    place: Place

    @classmethod
    def of(cls, text: str, operation: Operation, place: Place) -> Self:
        start = cls(text)
        start.operation, start.place = operation, place
        return start


class WrapperText(str):
    """The text of a wrapper between two values."""


class WrapperEnd(ListEnd):
    """The text of a wrapper after its last value."""


class OperandStart(str):
    """The next entry needs brackets if it is a sum."""


class SumStart(str):
    """Opens a sum of masters times entries, which counts as one value and may be empty."""


class SumEnd(str):
    """Closes a sum."""


class Quoted(str):
    """A string that stands where a value could."""


class Copied(str):
    """A whole statement that is copied. Local definitions do not enclose one that `is_barrier`."""

    place: Place
    is_barrier: bool

    @classmethod
    def of(cls, text: str, place: Place, is_barrier: bool = True) -> Self:
        statement = cls(text)
        statement.place, statement.is_barrier = place, is_barrier
        return statement


class Directive(Copied):
    """A statement that changes no value, such as a declaration or `BeginPackage[...]`."""


class Unread(Copied):
    """A statement that has or changes a value, in a way that casbridge does not follow."""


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
    """Copied text that gives the next value a left side.

    `options` is what only its own language can say, such as FORM's `ifmatch->done` or `+=`.
    """

    name: str
    is_rule: bool
    options: str

    @classmethod
    def of(cls, text: str, name: str, is_rule: bool, options: str = "") -> Self:
        label = cls(text)
        label.name, label.is_rule, label.options = name, is_rule, options
        return label


Piece = str | Entry
Finding = TypeVar("Finding")


class Replay:
    """Pieces that are read anew on every pass, and the `findings` of passes that were made."""

    def __init__(self, read: Callable[[], Iterator[Piece]]) -> None:
        self._read = read
        self.findings: dict[object, Any] = {}

    def __iter__(self) -> Iterator[Piece]:
        return self._read()


class Document(NamedTuple):
    """`syntax` is the one to write entries in; `size` is about the number of characters.

    In FORM's syntax, fractions are written with the function `polyratfun` if there is one.
    A document with a file of definitions has no `source`, but the `pair` of its text and that file.
    """

    syntax: Syntax
    pieces: Iterable[Piece]
    size: int = 0
    format: Format = Format.LISTS
    name: str = "<expression>"
    source: TextSource | None = None
    polyratfun: str = ""
    pair: tuple[TextSource, TextSource] | None = None

    def entries(self) -> Iterator[Entry]:
        return (piece for piece in self.pieces if isinstance(piece, Entry))

    def source_syntax(self) -> Syntax:
        """The syntax in which the entries are read, which gives their names a meaning."""
        first = next(self.entries(), None)
        return first.syntax if first else self.syntax

    def examined(self, examine: Callable[["Document"], Finding]) -> Finding:
        """The result of a pass over the pieces, which a large document makes only once."""
        findings = self.pieces.findings if isinstance(self.pieces, Replay) else {}
        if examine not in findings:
            findings[examine] = examine(self)
        finding: Finding = findings[examine]
        return finding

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


def excerpt(text: str) -> str:
    """Enough of a statement to find it by."""
    return " ".join(text[:200].split())[:60]
