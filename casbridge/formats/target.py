"""The format in which one document is written, and what the document needs to fit it."""

from collections.abc import Callable, Iterable, Iterator

from casbridge.errors import InputError
from casbridge.formats.dialects.table import ONE_LINE_EACH, WRITERS, converted_chunks
from casbridge.formats.documents.definitions import check_written_length
from casbridge.formats.documents.document import (
    Directive,
    Document,
    Entry,
    Format,
    Piece,
    WrapperStart,
)
from casbridge.formats.documents.flattening import flattened_pieces
from casbridge.formats.documents.left_alone import LeftAlone, obstacle
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.own_layout import own_chunks
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax

_ONLY_FROM_ITSELF = {"fire": "FIRE", "reduze": "Reduze"}
OUTPUT_FORMATS: tuple[str, ...] = (*WRITERS, *_ONLY_FROM_ITSELF)


class Target:
    """`conversion` is the key of a writer, or None if the document's own layout is kept."""

    def __init__(self, document: Document, to: str | None) -> None:
        self.document = document
        self._left_alone = LeftAlone()
        self._has_wrappers = False
        self.conversion = self._conversion(to)

    def _conversion(self, to: str | None) -> str | None:
        document, own = self.document, self.document.format.value
        if to is None:
            return own if document.format in (Format.JSON, Format.PFD) else None
        if to not in OUTPUT_FORMATS:
            raise InputError(f"unknown format {to!r}; choose from {', '.join(OUTPUT_FORMATS)}")
        if to in _ONLY_FROM_ITSELF:
            if to == own:
                return None
            raise InputError(
                f"only a file from {_ONLY_FROM_ITSELF[to]} can be written as one: no other format"
                " has its numbering of the integrals"
            )
        if document.format not in (Format.LISTS, Format.FORM):
            return to
        left_alone, reason, has_copied, self._has_wrappers = document.examined(_copied_parts)
        # A file that is in that language already can keep what no conversion would.
        is_form = document.format is Format.FORM
        is_same = to == document.source_syntax().value and is_form == (to == "form")
        if is_same and (reason or (not is_form and (has_copied or self._has_wrappers))):
            return None
        if reason:
            raise InputError(f"{reason}; leave out --to")
        self._left_alone = left_alone
        return to

    @property
    def syntax(self) -> Syntax:
        """The syntax in which the new texts are wanted."""
        if self.conversion == "form":
            is_foreign = self.polyratfun and self.document.source_syntax() is not Syntax.FORM
            # Such texts are read once more in their own dialect, where `den(x)` may be a product.
            return Syntax.PLAIN if is_foreign else Syntax.FORM
        return Syntax.PLAIN if self.conversion else self.document.syntax

    @property
    def polyratfun(self) -> str:
        name = self.document.polyratfun
        if name and not self.conversion:
            return name if self.document.source_syntax() is Syntax.FORM else ""
        return name if self.conversion == "form" else ""

    @property
    def has_local_definitions(self) -> bool:
        if self.conversion:
            from casbridge.formats.documents.definition_styles import STYLES

            return self.conversion in STYLES
        return self.document.format not in ONE_LINE_EACH

    @property
    def lists_definitions(self) -> bool:
        return bool(self.conversion and WRITERS[self.conversion].lists_definitions)

    def spelled(self) -> Callable[[str], str]:
        """Turns a text of the document into one of the target's language."""
        if not self.conversion:
            return str
        from casbridge.formats.printing.program_spellings import SPELLINGS

        return SPELLINGS[Syntax(self.conversion)](self.document.source_syntax()).text

    def chunks(self, rewrite: Rewrite) -> Iterator[str]:
        if self.conversion:
            return converted_chunks(self.conversion, rewrite)
        return own_chunks(rewrite, self._left_alone.watch(rewrite.document.pieces))

    def report(self) -> None:
        self._left_alone.report("without values left out" if self.conversion else "copied")

    def without_wrappers(self, rewrite: Rewrite) -> Rewrite:
        """Another language gets the list that a wrapper stands for. This is done in memory."""
        if not (self.conversion and self._has_wrappers):
            return rewrite
        pieces = list(
            flattened_pieces(
                piece._replace(text="".join(rewrite.chunks(piece)), definitions=())
                if isinstance(piece, Entry)
                else piece
                for piece in rewrite.document.pieces
            )
        )
        document = rewrite.document._replace(pieces=pieces)
        texts = ([entry.text] for entry in document.entries())
        return rewrite._replace(document=document, texts=texts)

    def with_form_fractions(self, rewrite: Rewrite) -> Rewrite:
        """Put fractions back into the PolyRatFun, and those of kept entries into `den`."""
        if not self.polyratfun and self.conversion != "form":
            return rewrite
        from casbridge.formats.printing.form_fractions import FormFractions, outside_variables

        name, document = self.polyratfun, rewrite.document
        outside = outside_variables(document.entries(), name) if name else ()
        fractions = FormFractions(
            bool(self.conversion) or self.syntax is Syntax.FORM, name, outside
        )
        definitions = rewrite.definitions
        if name:
            syntax = document.source_syntax()
            trees = ((defined, parse(text, syntax)) for defined, text in definitions)
            definitions = tuple((each, fractions.definition(each, tree)) for each, tree in trees)

        def text(entry: Entry, chunks: Iterable[str] | None) -> Iterable[str] | None:
            fractions.polyratfun = entry.declarations.polyratfun or name
            if chunks and name:
                return [
                    fractions.text(entry._replace(text="".join(chunks), definitions=()).parse())
                ]
            if chunks or not self.conversion:
                return chunks
            check_written_length(entry.text, entry.definitions)
            return [fractions.text(entry.parse())]

        texts = map(text, document.entries(), rewrite.texts)
        return rewrite._replace(texts=texts, definitions=definitions)


def _copied_parts(document: Document) -> tuple[LeftAlone, str | None, bool, bool]:
    """Their count, the obstacle to a conversion, and whether there are statements and wrappers."""
    left_alone = LeftAlone()
    kinds: set[type] = set()

    def pieces() -> Iterator[Piece]:
        for piece in left_alone.watch(document.pieces):
            kinds.add(type(piece))
            yield piece

    reason = obstacle(document._replace(pieces=pieces()))
    return left_alone, reason, Directive in kinds, WrapperStart in kinds
