"""From a file or a text to a document, whatever its format."""

import os
from collections.abc import Iterable

from casbridge.errors import InputError
from casbridge.formats.dialects.lists import list_pieces
from casbridge.formats.documents.definitions import Scope
from casbridge.formats.documents.document import (
    Document,
    Entry,
    Format,
    ListStart,
    Piece,
    Replay,
    SumStart,
)
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.survey import Survey, surveyed
from casbridge.formats.parsing.text_source import FileSource, StringSource, TextSource

_LARGEST_KEPT_IN_MEMORY = 1 << 20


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
    survey = surveyed(source, syntax, polyratfun)
    if rules or "definitions" in survey.head[:20]:
        from casbridge.formats.dialects.rule_files import WithoutNote, named_rules_path

        named = named_rules_path(source, survey.head)
        if named and not rules and not os.path.exists(named):
            raise InputError(
                f"{source.name} needs its definitions, but {named} is missing;"
                " name the file with --with-definitions"
            )
        source, rules = WithoutNote(source), rules or named
    format, syntax, pieces = _reader(source, survey)
    if rules:
        pieces = _with_rules(pieces, rules, syntax)
    if polyratfun:
        pieces = _with_polyratfun(pieces, polyratfun)
    if syntax is Syntax.FORM and not survey.has_den:
        syntax = Syntax.PLAIN  # The program that loads the result may not declare `den`.
    if survey.size <= _LARGEST_KEPT_IN_MEMORY:
        pieces = list(pieces)
    if not any(isinstance(piece, Entry | ListStart | SumStart) for piece in pieces):
        raise InputError(f"{source.name}: the input holds no expression")
    return Document(syntax, pieces, survey.size, format, source.name, None if rules else source)


def _with_rules(pieces: Iterable[Piece], path: str, syntax: Syntax) -> Replay:
    from casbridge.formats.dialects.rule_files import read_rules

    scope = Scope(read_rules(path, syntax))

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


def _reader(source: TextSource, survey: Survey) -> tuple[Format, Syntax, Iterable[Piece]]:
    """A cheap sign comes before each format's own test, so that its module is seldom imported."""
    head = survey.head
    if head.startswith("%%MatrixMarket"):
        from casbridge.formats.dialects.matrix_market import matrix_market_pieces

        return Format.MATRIX_MARKET, Syntax.PLAIN, Replay(lambda: matrix_market_pieces(source))
    if '"' in head and ":" in head:
        from casbridge.formats.dialects.json_table import JsonReader, is_json

        if is_json(head):
            return Format.JSON, Syntax.PLAIN, Replay(lambda: JsonReader(source).pieces())
    if "{{{" in "".join(head.split()):
        from casbridge.formats.dialects.fire import fire_pieces, is_fire

        if is_fire(head):
            return Format.FIRE, Syntax.PLAIN, fire_pieces(source)
    if head.lstrip()[:1].isalpha() and "\n" in head.strip():
        from casbridge.formats.dialects.reduze import is_reduze, reduze_pieces

        if is_reduze(head):
            return Format.REDUZE, Syntax.PLAIN, Replay(lambda: reduze_pieces(source))
    may_be_form = survey.syntax is Syntax.FORM or not survey.is_chosen
    if may_be_form and (
        head.lstrip().startswith("*") or any(sign in head for sign in ("=", "#", ".", "FORM"))
    ):
        from casbridge.formats.dialects.form_files import (
            form_pieces,
            form_syntax,
            is_form,
            is_form_log,
        )

        if is_form(head):
            syntax, is_log = form_syntax(head), is_form_log(head)
            return Format.FORM, syntax, Replay(lambda: form_pieces(source, syntax, is_log))
    if isinstance(source, FileSource) and ("_pfd_indexed" in source.name or ")/(q" in head):
        from casbridge.formats.dialects.pfd import indexed_factors

        if factors := indexed_factors(source.name, head):
            return Format.PFD, Syntax.PLAIN, list_pieces(source, Syntax.PLAIN, definitions=factors)
    return Format.LISTS, survey.syntax, list_pieces(source, survey.syntax)
