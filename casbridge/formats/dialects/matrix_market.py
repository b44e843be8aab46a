"""Fuchsia's matrices: a MatrixMarket array, one expression on each line, column by column."""

import re
from collections.abc import Iterator

from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.document import Entry, Label, Piece, Replay
from casbridge.formats.parsing.scanner import SPACE, Scanner
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import TextSource

_HEADER = re.compile(r"%%MatrixMarket +matrix +array +\S+ +general\s*\n(?:%.*\n\s*)*")
_SHAPE = re.compile(r"\s*(\d{1,9})[ \t]+(\d{1,9})[ \t]*\n")
_ITEM = re.compile(r".*\S")
_END = re.compile(r"\s*\Z")


def read(source: TextSource, survey: Survey) -> Reading | None:
    return Syntax.PLAIN, Replay(lambda: _pieces(source))


def _pieces(source: TextSource) -> Iterator[Piece]:
    """Each item has the name that it would have in nested lists, so that the two pair up."""
    scanner = Scanner(source)
    yield scanner.expect(_HEADER, "the header of a general array")[0]
    shape = scanner.expect(_SHAPE, "the numbers of rows and columns")
    yield shape[0]
    rows, columns = map(int, shape.groups())
    for position in range(rows * columns):
        column, row = divmod(position, rows)
        name = f"entry[{row + 1},{column + 1}]"
        yield Label.of(scanner.take(SPACE), name, is_rule=True)
        place = scanner.place()
        yield Entry(scanner.expect(_ITEM, name)[0], Syntax.PLAIN, place, name)
    yield scanner.expect(_END, f"the end after {rows} by {columns} items")[0]
