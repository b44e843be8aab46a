"""Every file format, in two tables. A new format is a module in this folder and a row here.

A module is imported only when it is needed, because start-up time counts.
"""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import NamedTuple

from casbridge.formats.documents.document import Format, Piece
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import TextSource

Reading = tuple[Syntax, Iterable[Piece]]
"""The syntax to write entries in, and pieces that can be gone through more than once."""


class FormatReader(NamedTuple):
    """The module has `read(source, survey) -> Reading | None`, which may decline the input.

    It is asked only if `suspects(head, name)`, a cheap test of the text's start and its name.
    """

    format: Format
    module: str
    suspects: Callable[[str, str], bool]

    def read(self, source: TextSource, survey: Survey) -> Reading | None:
        if not self.suspects(survey.head, source.name):
            return None
        reading: Reading | None = import_module(f"{__package__}.{self.module}").read(source, survey)
        return reading


class FormatWriter(NamedTuple):
    """The module has `NAME_chunks(rewrite)`, where NAME is the key that `--to` takes.

    If the format `refuses_names`, a trial run looks for them before the work starts. If it
    `lists_definitions`, it writes those of the rewrite itself; those of a programming language
    are in `definition_styles`.
    """

    module: str
    refuses_names: bool = True
    lists_definitions: bool = False


# In the order in which they are asked. The last one takes anything.
READERS = (
    FormatReader(
        Format.MATRIX_MARKET, "matrix_market", lambda head, _: head[:14] == "%%MatrixMarket"
    ),
    FormatReader(Format.JSON, "json_table", lambda head, _: '"' in head and ":" in head),
    FormatReader(Format.FIRE, "fire", lambda head, _: "{{{" in "".join(head.split())),
    FormatReader(
        Format.KIRA, "kira_file", lambda head, name: "1)" in head[:200] or ".kira" in name
    ),
    FormatReader(
        Format.REDUZE,
        "reduze",
        lambda head, _: head.lstrip()[:1].isalpha() and "\n" in head.strip(),
    ),
    FormatReader(
        Format.FORM,
        "form_files",
        lambda head, _: head.lstrip()[:1] == "*" or any(x in head for x in ("=", "#", ".", "FORM")),
    ),
    FormatReader(Format.PFD, "pfd", lambda head, name: "_pfd_indexed" in name or ")/(q" in head),
    FormatReader(Format.LISTS, "lists", lambda head, name: True),
)

WRITERS = {
    "mathematica": FormatWriter("to_lists"),
    "form": FormatWriter("to_form"),
    "maple": FormatWriter("to_lists"),
    "pfd": FormatWriter("pfd"),
    "json": FormatWriter("json_table", refuses_names=False, lists_definitions=True),
    "latex": FormatWriter("latex", refuses_names=False, lists_definitions=True),
}

# These are written only in their own layout, with each entry on one line and no definitions.
ONE_LINE_EACH = {
    Format.FIRE: "FIRE",
    Format.REDUZE: "Reduze",
    Format.MATRIX_MARKET: "Fuchsia",
    Format.KIRA: "Kira",
}


def converted_chunks(to: str, rewrite: Rewrite) -> Iterator[str]:
    module = import_module(f"{__package__}.{WRITERS[to].module}")
    yield from getattr(module, f"{to}_chunks")(rewrite)
