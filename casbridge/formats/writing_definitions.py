"""Writing a document whose new texts use definitions: inside it, or in a file beside it."""

import os
from collections.abc import Iterator
from typing import TextIO

from casbridge.errors import InputError
from casbridge.formats.documents.definition_styles import (
    JSON_COSTS,
    RULES_NOTE,
    STYLES,
    DefinitionStyle,
)
from casbridge.formats.documents.document import Document, Format, Replay
from casbridge.formats.documents.files import is_stream
from casbridge.formats.documents.naming import NamingStyle, enclosed
from casbridge.formats.documents.nesting import with_rules_in_list
from casbridge.formats.documents.outline import Outline
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.own_layout import is_form_fragment
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.target import Target


def naming_style(document: Document, to: str | None, beside: bool = False) -> NamingStyle | None:
    """How the texts may use definitions, or None if the output format cannot hold any."""
    target = Target(document, to)
    if target.lists_definitions and not beside:
        return NamingStyle(JSON_COSTS, document.examined(Outline))
    return _naming_style(target, document, beside)


def check_rules_path(document: Document, path: str | None, beside: str) -> None:
    """Refuse a file of definitions that cannot be read back, or that would destroy another."""
    if beside == "-" or (is_stream(beside) and not os.path.isdir(beside)):
        raise InputError("--definitions takes the name of a file")
    source, output = os.path.realpath(document.name), path and os.path.realpath(path)
    taken = [source, output]
    if document.pair and source != output:
        taken.append(os.path.realpath(document.pair[1].name))
    if os.path.realpath(beside) in taken:
        raise InputError(f"the definitions would replace {beside}; give them a file of their own")


def no_rules(document: Document) -> str:
    """A file of definitions that has none, for the document in its own format."""
    return _definition_style(Target(document, None), document.examined(Outline)).rules(())


def self_contained(target: Target, rewrite: Rewrite) -> Iterator[str]:
    naming = _naming_style(target, rewrite.document, beside=False)
    if naming is None:
        if rewrite.definitions and not target.lists_definitions:
            raise InputError("this format holds no definitions; add --inline, or --to mathematica")
        return target.chunks(rewrite)
    style, definitions = _definition_style(target, naming.outline), rewrite.definitions
    masters = naming.master_names(dict(definitions)) if rewrite.is_compact else {}
    definitions += tuple((name, master) for master, name in masters.items())
    document = _as_written(target, rewrite.document)
    unmarked = document.pieces
    pieces = Replay(lambda: naming.outline.with_blocks(unmarked, style.in_brackets))
    if target.conversion != "form":  # That writer marks its one block itself.
        document = document._replace(pieces=pieces)
    marked = rewrite._replace(document=document, master_names=masters)
    return enclosed(
        target.chunks(marked), definitions, style, not style.in_brackets, target.spelled()
    )


def with_rules_beside(
    target: Target, rewrite: Rewrite, path: str | None, beside: str, rules_output: TextIO
) -> Iterator[str]:
    """The main file names the other by a path from its own folder, so that they move together."""
    if not target.has_local_definitions:
        raise InputError("this format has no file of definitions; add --to mathematica or form")
    style, spelled = _definition_style(target, rewrite.document.examined(Outline)), target.spelled()
    rules = tuple((name, spelled(text)) for name, text in rewrite.definitions)
    rules_output.write(style.rules(rules))
    folder = os.path.dirname(path) if path and not is_stream(path) else ""
    yield style.comment.format(f"{RULES_NOTE} {os.path.relpath(beside, folder or os.curdir)}")
    yield from target.chunks(rewrite)


def _naming_style(target: Target, document: Document, beside: bool) -> NamingStyle | None:
    if not target.has_local_definitions:
        return None
    outline = _as_written(target, document).examined(Outline)
    style = _definition_style(target, outline)
    if beside:
        return NamingStyle(style.costs_beside, outline)
    if style.in_brackets:
        return NamingStyle(style.costs, outline, outline.block_places)
    return NamingStyle(style.costs, outline, () if target.conversion else outline.barrier_places)


def _definition_style(target: Target, outline: Outline) -> DefinitionStyle:
    document = target.document
    if target.conversion:
        return STYLES[target.conversion]
    if document.format is Format.FORM or is_form_fragment(document):
        return STYLES["form"]
    if outline.suits_mathematica and outline.statements == 1:
        return STYLES["mathematica"]
    if outline.exports_symbols:
        return STYLES["package"]
    syntax = document.source_syntax()
    return STYLES["plain" if syntax is Syntax.FORM else syntax.value]


def _as_written(target: Target, document: Document) -> Document:
    """With the statements that the output will have."""
    return with_rules_in_list(document) if target.conversion not in (None, "form") else document
