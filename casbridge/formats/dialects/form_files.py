"""FORM: kira2form tables, programs with `Local` and `id` statements, and printed output."""

import re
from collections.abc import Iterator

from casbridge.errors import InputError
from casbridge.formats.dialects.definition_styles import FORM_BLOCK_START
from casbridge.formats.documents.definitions import Scope
from casbridge.formats.documents.document import (
    Barrier,
    DefinitionsPlace,
    Entry,
    Label,
    Piece,
    Unread,
)
from casbridge.formats.documents.master_sums import split_by_masters
from casbridge.formats.parsing.calls import split_arguments
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.scanner import LINE, SPACE, Scanner
from casbridge.formats.parsing.source import Place, Syntax, blank_comments, compact
from casbridge.formats.parsing.text_source import TextSource
from casbridge.notices import notify_once

_NAME = r"(?:[A-Za-z]\w*|\[[^\n=;]*?\])(?:\([^=;]*\))?"
LEFT_SIDE = rf"{_NAME}(?:\s*[*^.]\s*-?(?:{_NAME}|\d+))*"
_RULE = r"id|identify|al|also|fill"
_EXPRESSION = r"l|loc|local|g|gl|global"
_LOG = re.compile(r"^(?:T|Par)?FORM \d.*Run:|^ ?W?Time = +[\d.]+ sec|^ +[\d.]+ sec.* out of", re.M)
_PROGRAM = re.compile(
    rf"\A\s*^\*|^[ \t]*(?:(?i:{_RULE}|{_EXPRESSION})[ \t,]+{LEFT_SIDE}\s*=(?!=)"
    r"|#(?:[-:] ?|(?i:define|include|procedure)\b.*)$|\.(?i:sort|end|store)\b)",
    re.M,
)
_PRINTED_LAYOUT = re.compile(rf"^   {_NAME} ?=\n+ {{6}}", re.M)
_FORMAT_MATHEMATICA = re.compile(r"^ {4,}(?:(?i:format[ ,]+mathematica)|  [^*\n].*\w\[\S)", re.M)

_BLOCK_START = re.compile(rf"{re.escape(FORM_BLOCK_START)}(?=#define)")
_LOCAL_DEFINITION = re.compile(r'#define (\w+) "\((.*)(?:\)"[ \t]*\n|\Z)')
_BLOCK_END = re.compile(r"(?:#undefine \w+\n){1,3}|#do I=\{.*(?:\n#undefine `I'\n#enddo\n|\Z)")
_SETUP = re.compile(rf"(?:#[-:].*\n|(?!{_BLOCK_START.pattern})\*.*\n){{0,1000}}")
_DEFINITION = re.compile(r'\s*#define (q+[0-9]+) "(den\(.*\)|\(1/.*\))"[ \t]*\n')
_NOT_A_STATEMENT = re.compile(r"\n|[^\S\n]+|^\*.*|#.*|\.[A-Za-z].*|;", re.M)
_PRINTED = re.compile(rf"^   (?P<left>{_NAME}) ?=", re.M)
_STATEMENT_START = re.compile(
    rf"(?i:(?:(?P<rule>{_RULE})(?:[\s,]+(?:once|only|many|multi)\b)?|{_EXPRESSION})[\s,]+)?"
    rf"(?P<left>{LEFT_SIDE})\s*=(?!=)"
)
_HOLDS_VALUE = re.compile(rf"(?i:{_RULE}|{_EXPRESSION})[\s,]")
_SIMPLE_LEFT_SIDE = re.compile(r"\w+(?:\([-\w,]*\))?")
_KEYWORD = re.compile(
    r"[A-Za-z]+(?:[ \t]+[^-+*/^(\s]|\s*[,;:])|\$"
    r"|(?i:(?:else)?if|while|switch|print|on|off|multiply|repeat)\b"
)
_STATEMENT_TEXT = re.compile(r'(?:[^;"\n]+|"[^"\n]*"|"|\n\*.*|\n(?!#undefine|#do I=\{)){0,1000}')
_COMMENT = re.compile(r"\n\*.*")
_VARIABLE = re.compile(r"`(\w+)'")
_NOT_ALGEBRA = ("?", "`", "$", "#", "...")
_SPECIAL_FUNCTION = re.compile(r"\b(?:sump?|replace|g[567i]?)_\(")


def is_form_log(head: str) -> bool:
    return _LOG.search(head) is not None


def is_form(head: str) -> bool:
    """Whether the start of a file shows FORM's statements, comments or printed layout."""
    if is_form_log(head):
        return True
    bare = blank_comments(head, None)
    if bare.lstrip()[:1] in ("{", "<"):
        return False
    return bool(_PROGRAM.search(bare) or ("{" not in bare and _PRINTED_LAYOUT.search(bare)))


def form_syntax(head: str) -> Syntax:
    """With `Format mathematica`, FORM prints `f[1]` and `I`."""
    is_mathematica = is_form_log(head) and _FORMAT_MATHEMATICA.search(head)
    return Syntax.MATHEMATICA if is_mathematica else Syntax.FORM


def form_pieces(source: TextSource, syntax: Syntax, is_log: bool) -> Iterator[Piece]:
    """In a log only the printed expressions count: the rest is the program's echo."""
    scanner = Scanner(source)
    yield scanner.take(_SETUP)
    yield DefinitionsPlace()
    found = []
    while definition := scanner.take_match(_DEFINITION):
        found.append((definition[1], definition[2]))
    scope = Scope(found)

    def value_of(variable: re.Match[str]) -> str:
        return scope.written_out(variable[1]) if variable[1] in scope else variable[0]

    def unquoted(text: str) -> str:
        if "`" not in text:
            return text
        return _VARIABLE.sub(lambda name: name[1] if name[1] in scope else name[0], text)

    is_program = False  # If so, a statement without a left side is no bare expression.
    while scanner.peek():
        mark = scanner.peek()
        if mark == "*" and scanner.take(_BLOCK_START):
            scope = Scope()
            while definition := scanner.take_match(_LOCAL_DEFINITION):
                scope.enter([(definition[1], unquoted(definition[2]))])
            continue
        if mark == "#" and scope and not found and scanner.take(_BLOCK_END):
            scope = Scope()
            continue
        if not is_log and (other := scanner.take(_NOT_A_STATEMENT)):
            yield Barrier(other) if mark == "#" or other[:4].lower() == ".end" else other
            continue
        start_place = scanner.place()
        left = scanner.take_match(_PRINTED if is_log else _STATEMENT_START)
        if is_log and not left:
            yield scanner.take(LINE)
            continue
        is_program = is_program or (not left and bool(scanner.match(_KEYWORD)))
        is_value = bool(left) or not is_program
        gap, place, text = _statement(scanner, must_end=bool(left))
        start = left[0] if left else ""
        algebra = _without_comments(text, place).rstrip()
        trailing = text[len(algebra) :]
        algebra = unquoted(algebra)
        fills_several = start[:4].lower() == "fill" and len(split_arguments(algebra)) > 1
        if not is_value or fills_several or not _is_algebra(start + algebra):
            copied = start + gap + _VARIABLE.sub(value_of, text)
            if is_value or _HOLDS_VALUE.match(text):
                notify_once(
                    f"{source.name}: statements with wildcards, gamma matrices or preprocessor"
                    " variables, or with several values, are copied as they are"
                )
                copied = Unread(copied)
            yield copied
            continue
        name = compact(left["left"]) if left else ""
        if left and not _SIMPLE_LEFT_SIDE.fullmatch(name):
            parse(name, syntax, start_place)
        if left:
            yield Label.of(start, name, bool(left.groupdict().get("rule")))
        yield gap
        entry = Entry(algebra, syntax, place, name)
        yield from split_by_masters(entry, scope) if left else [entry.within(scope)]
        yield trailing


def _is_algebra(text: str) -> bool:
    if any(mark in text for mark in _NOT_ALGEBRA):
        return False
    return "_(" not in text or not _SPECIAL_FUNCTION.search(text)


def _statement(scanner: Scanner, must_end: bool) -> tuple[str, Place, str]:
    """Leading space and comments, and the place and text of the rest up to the semicolon."""
    gap = scanner.take(SPACE)
    while gap.endswith("\n") and scanner.peek() == "*":
        gap += scanner.take(LINE) + scanner.take(SPACE)
    place, parts = scanner.place(), []
    while part := scanner.take(_STATEMENT_TEXT):
        parts.append(part)
    if must_end and not scanner.peek():
        raise InputError(f"{place}: this statement has no ';' at its end; is the file cut short?")
    return gap, place, "".join(parts)


def _without_comments(text: str, place: Place) -> str:
    def blank(comment: re.Match[str]) -> str:
        if re.match(r"\n\*[\w(]", comment[0]):
            notify_once(f"{place.file}: lines that start with '*' are comments, as in FORM")
        return "\n".ljust(len(comment[0]))

    return _COMMENT.sub(blank, text)
