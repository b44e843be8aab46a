"""From a file or a text to a document, whatever its format."""

import os
from collections.abc import Iterable

from casbridge.errors import InputError
from casbridge.formats.dialects.table import READERS
from casbridge.formats.documents.definitions import Scope
from casbridge.formats.documents.document import (
    LARGEST_KEPT_IN_MEMORY,
    Document,
    Entry,
    ListStart,
    Piece,
    Replay,
    SumStart,
    Unread,
)
from casbridge.formats.documents.files import read_text
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.survey import Survey, surveyed
from casbridge.formats.parsing.text_source import FileSource, StringSource, TextSource


def open_document(
    path: str,
    syntax: Syntax | str | None = None,
    polyratfun: str | None = None,
    rules: str | None = None,
) -> Document:
    """The file at `path`, or standard input for `-`. See `read_document`."""
    return read_document(FileSource(path), syntax, polyratfun, rules)


def text_document(
    text: str,
    syntax: Syntax | str | None = None,
    polyratfun: str | None = None,
    rules: str | None = None,
) -> Document:
    return read_document(StringSource(text, "<expression>"), syntax, polyratfun, rules)


def read_document(
    source: TextSource,
    syntax: Syntax | str | None = None,
    polyratfun: str | None = None,
    rules: str | None = None,
) -> Document:
    """`syntax` overrides the detected dialect. `polyratfun` names FORM's PolyRatFun.

    `rules` is the path of a file with definitions, in place of the one that the input names.
    """
    survey, whole = surveyed(source, syntax, polyratfun), source
    if rules or "definitions" in survey.head[:20]:
        from casbridge.formats.rule_files import WithoutNote, named_rules_path

        named = named_rules_path(source, survey.head)
        if named and not rules and not os.path.exists(named):
            raise InputError(
                f"{source.name} needs its definitions, but {named} is missing;"
                " name the file with --with-definitions"
            )
        source, rules = WithoutNote(source), rules or named
    format, (syntax, pieces) = next(
        (reader.format, found) for reader in READERS if (found := reader.read(source, survey))
    )
    pair = (whole, StringSource(read_text(rules), rules)) if rules else None
    if pair:
        pieces = _with_rules(pieces, pair[1], syntax)
    name = _polyratfun(pieces, survey) if syntax is Syntax.FORM else survey.polyratfun
    if name and (name != "rat" or polyratfun):
        pieces = _with_polyratfun(pieces, name)
    if syntax is Syntax.FORM and not survey.has_den:
        syntax = Syntax.PLAIN  # The program that loads the result may not declare `den`.
    if survey.size <= LARGEST_KEPT_IN_MEMORY:
        pieces = list(pieces)
    if not any(isinstance(piece, Entry | ListStart | SumStart | Unread) for piece in pieces):
        raise InputError(f"{source.name}: the input holds no expression")
    return Document(
        syntax, pieces, survey.size, format, source.name, None if rules else source, name, pair
    )


def _polyratfun(pieces: Iterable[Piece], survey: Survey) -> str:
    from casbridge.formats.statements.polyratfun import undeclared_polyratfun

    first = next((piece for piece in pieces if isinstance(piece, Entry)), None)
    declared = (first and first.declarations.polyratfun) or survey.polyratfun
    entries = (piece for piece in pieces if isinstance(piece, Entry))
    return declared or undeclared_polyratfun(entries, survey.has_den)


def _with_rules(pieces: Iterable[Piece], rules: TextSource, syntax: Syntax) -> Replay:
    from casbridge.formats.rule_files import read_rules

    scope = Scope(read_rules(rules, syntax))

    def defined(piece: Piece) -> Piece:
        if not isinstance(piece, Entry):
            return piece
        return piece._replace(text=piece.standalone_text()).within(scope)

    return Replay(lambda: map(defined, pieces))


def _with_polyratfun(pieces: Iterable[Piece], name: str) -> Replay:
    def declared(piece: Piece) -> Piece:
        if not isinstance(piece, Entry) or piece.declarations.polyratfun:
            return piece
        return piece._replace(declarations=piece.declarations._replace(polyratfun=name))

    return Replay(lambda: map(declared, pieces))
