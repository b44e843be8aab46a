"""FORM: kira2form tables, programs with `Local` and `id` statements, and printed output."""

import re
from collections.abc import Generator, Iterator

from casbridge.errors import InputError
from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.definition_styles import FORM_BLOCK_START
from casbridge.formats.documents.definitions import Scope
from casbridge.formats.documents.document import (
    DefinitionsPlace,
    Directive,
    Entry,
    Label,
    Piece,
    Replay,
    Unread,
)
from casbridge.formats.documents.master_sums import split_by_masters
from casbridge.formats.parsing.calls import split_arguments
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.scanner import LINE, SPACE, Scanner
from casbridge.formats.parsing.source import (
    NO_DECLARATIONS,
    Declarations,
    Place,
    Syntax,
    blank_comments,
    compact,
)
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import TextSource
from casbridge.formats.statements.form_declarations import POLYRATFUN, Declared, changes_no_value
from casbridge.formats.statements.kira_rules import kira2form, kira_rules
from casbridge.notices import notify_once
from casbridge.patterns import lazy_pattern

_NAME = r"(?:[A-Za-z`][\w`']*|\[[^\n=;]*?\])(?:\([^=;]*\))?"
LEFT_SIDE = rf"{_NAME}(?:\s*[*^.]\s*-?(?:{_NAME}|\d+))*"
_RULE = r"id|identify|al|also|fill"
_EXPRESSION = r"l|loc|local|g|gl|global"
_OPTION = r"once|only|many|multi|disorder|all(?:\(\w*\))?|if(?:no)?match\s*->\s*\w+"
_LOG = lazy_pattern(
    r"^(?:T|Par)?FORM \d.*Run:|^ ?W?Time = +[\d.]+ sec|^ +[\d.]+ sec.* out of", re.M
)
_PROGRAM = lazy_pattern(
    rf"\A\s*^\*|(?:^|;)[ \t]*(?:(?i:{_RULE}|{_EXPRESSION})[ \t,]+{LEFT_SIDE}\s*=(?!=)"
    rf"|(?i:repeat[ \t,]+(?:{_RULE}))\b"
    rf"|(?i:{_RULE})[ \t,]+(?:(?i:{_OPTION}|select)\b|[^=;\n]*\?)[^;]*=(?!=)"
    r"|#(?:[-:] ?|(?i:define|include|procedure)\b.*)$|\.(?i:sort|end|store)\b)",
    re.M,
)
_DECLARATION = lazy_pattern(r"^[ \t]*[A-Za-z]+[ \t]+[A-Za-z]\w*(?:\s*,\s*\w+)*\s*;", re.M)
_PRINTED_LAYOUT = lazy_pattern(rf"^   {_NAME} ?=\n+ {{6}}", re.M)
_FORMAT_MATHEMATICA = lazy_pattern(r"^ {4,}(?:(?i:format[ ,]+mathematica)|  [^*\n].*\w\[\S)", re.M)

_BLOCK_START = lazy_pattern(rf"{re.escape(FORM_BLOCK_START.strip())}\s*\n(?=\s*#define)")
# The end of a long line may not have been read yet; a match up to there asks for more.
_LOCAL_DEFINITION = lazy_pattern(r'\s*#define (\w+) "\((.*)(?:\)"[ \t]*\n|\Z)')
_BLOCK_END = lazy_pattern(
    r"(?:#undefine \w+\s*){1,3}|#do I=\{.*(?:\s*#undefine `I'\s*#enddo[ \t]*\n?|\Z)"
)
_SETUP = lazy_pattern(rf"(?:#[-:].*\n|(?!{_BLOCK_START.pattern})\*.*\n){{0,1000}}")
_ABBREVIATION = lazy_pattern(r'\s*#define (q+[0-9]+) "(den\(.*\)|\(1/.*\))"[ \t]*\n')
# A comment may start wherever a statement could.
_GAP = lazy_pattern(rf"(?:[\s;]|(?!{_BLOCK_START.pattern})\*.*){{1,1000}}")
_INSTRUCTION = lazy_pattern(r"#(?:.*\\\n)*.*|\.[A-Za-z].*")
_PRINTED = lazy_pattern(rf"^   (?P<left>{_NAME}) ?=", re.M)
_PATTERN = r"""[A-Za-z\[`$](?:[^=;{\[#"]|\{[^{};]*\}|\[[^\n;]*?\])*?"""
_STATEMENT_START = lazy_pattern(
    rf"(?:(?i:(?:repeat[\s,]+)?(?P<rule>{_RULE})(?P<options>(?:[\s,]+(?:{_OPTION})(?=[\s,]+[^\s=]))*))"
    rf"[\s,]+(?P<pattern>{_PATTERN})|(?i:(?:{_EXPRESSION})[\s,]+)?(?P<left>{LEFT_SIDE}))\s*=(?!=)"
)
_MEANINGFUL_OPTION = lazy_pattern(
    r"(?i:if(?:no)?match\s*->\s*\w+|\b(?:disorder|select|all)\b)|[?`$]|\.\.\."
)
_KIRA_RULE = lazy_pattern(r"\w+ \w+\([-\d,]*\) =\s*(?:(?:\+ )?0|\+ \w+\([-\d,]*\)\*\()")
_SIMPLE_CALL = lazy_pattern(r"\([-\w,]*\)")
_SIMPLE_LEFT_SIDE = lazy_pattern(r"\w+(?:\([-\w,]*\))?")
_KEYWORD = lazy_pattern(
    r"[A-Za-z]+(?:[ \t]+[^-+*/^(\s]|\s*[,;:])|\$"
    r"|(?i:(?:else)?if|while|switch|print|on|off|multiply|repeat)\b"
)
_STATEMENT_TEXT = lazy_pattern(r'(?:[^;"\n]+|"[^"\n]*"|"|\n\*.*|\n){0,1000}')
# A bare expression has no `;`, and ends where its definitions do.
_FRAGMENT_TEXT = lazy_pattern(r"(?:[^;\n]+|\n\*.*|\n(?![ \t]*#(?:undefine|do I=\{))){0,1000}")
_COMMENT = lazy_pattern(r"\n\*.*")
_VARIABLE = lazy_pattern(r"`(\w+)'")
_NOT_ALGEBRA = ("`", "$", "#", "...")
_SPECIAL_FUNCTION = lazy_pattern(r"\b(?:sump?|replace|g[567i]?)_\(")


def read(source: TextSource, survey: Survey) -> Reading | None:
    head = survey.head
    is_log = _LOG.search(head) is not None
    if (survey.is_chosen and survey.syntax is not Syntax.FORM) or not (is_log or _is_form(survey)):
        return None
    # With `Format mathematica`, FORM prints `f[1]` and `I`.
    syntax = Syntax.MATHEMATICA if is_log and _FORMAT_MATHEMATICA.search(head) else Syntax.FORM
    declared = Declarations(survey.polyratfun) if survey.polyratfun else _first_polyratfun(source)
    return syntax, Replay(lambda: _FormSplitter(source, syntax, is_log, declared).pieces())


def _is_form(survey: Survey) -> bool:
    """Whether the start of a file shows FORM's statements, comments or printed layout."""
    bare = blank_comments(survey.head, None)
    if bare.lstrip()[:1] in ("{", "<") or survey.syntax is Syntax.MAPLE:
        return False
    if survey.syntax is Syntax.FORM and _DECLARATION.search(bare):
        return True
    return bool(_PROGRAM.search(bare) or ("{" not in bare and _PRINTED_LAYOUT.search(bare)))


def _first_polyratfun(source: TextSource) -> Declarations:
    """It may be declared after the expressions that use it."""
    tail = ""
    for block in source.blocks():
        text = tail + block
        if "polyratfun" in text.lower() and (names := POLYRATFUN.search(text)):
            return Declarations(names[1], names[2] or "")
        tail = text[text.rfind("\n") + 1 :][-200:]
    return NO_DECLARATIONS


class _FormSplitter:
    """In a log only the printed expressions count: the rest is the program's echo."""

    def __init__(
        self, source: TextSource, syntax: Syntax, is_log: bool, polyratfun: Declarations
    ) -> None:
        self.scanner = Scanner(source)
        self.syntax = syntax
        self.is_log = is_log
        self.declared = Declared(polyratfun)
        self.scope = Scope()
        self.is_in_block = False
        self.has_values = False
        self.is_program = False  # If so, a statement without a left side is no bare expression.
        self.has_branches = False

    def pieces(self) -> Iterator[Piece]:
        scanner = self.scanner
        yield scanner.take(_SETUP)
        yield DefinitionsPlace()
        abbreviations = []
        while abbreviation := scanner.take_match(_ABBREVIATION):
            abbreviations.append((abbreviation[1], abbreviation[2]))
        self.scope = Scope(abbreviations)
        while mark := scanner.peek():
            if mark == "*" and scanner.take(_BLOCK_START):
                self.scope, self.is_in_block = Scope(), True
                while definition := scanner.take_match(_LOCAL_DEFINITION):
                    self.scope.enter([(definition[1], self._unquoted(definition[2]))])
            elif mark == "#" and self.is_in_block and scanner.take(_BLOCK_END):
                self.scope, self.is_in_block = Scope(), False
            elif self.is_log:
                left = scanner.take_match(_PRINTED)
                yield from self._value(left) if left else [scanner.take(LINE)]
            elif gap := scanner.take(_GAP):
                yield gap
            elif mark in "#." and scanner.match(_INSTRUCTION):
                yield from self._instruction()
            elif not (yield from self._kira_rules()):
                left = scanner.take_match(_STATEMENT_START)
                self.is_program = self.is_program or (not left and bool(scanner.match(_KEYWORD)))
                yield from self._value(left) if left or not self.is_program else self._other()

    def _kira_rules(self) -> Generator[Piece, None, bool]:
        """Whether there were any."""
        if self.scope or not self.declared.is_empty() or not self.scanner.match(_KIRA_RULE):
            return False
        start = self.scanner.buffered()[1]
        yield from kira_rules(self.scanner, kira2form())
        self.has_values = True
        return self.scanner.buffered()[1] != start

    def _instruction(self) -> Iterator[Piece]:
        """FORM reads nothing after `.end`."""
        place, text = self.scanner.place(), self.scanner.take(_INSTRUCTION)
        word = text.lower().replace(" ", "")
        self.has_branches |= word.startswith(("#if", "#proc", "#switch", "#do"))
        # Before the first value, a file that is included holds declarations.
        is_harmless = changes_no_value(text) or (word.startswith("#incl") and not self.has_values)
        is_end = word.startswith(".end")
        while is_end and not self.has_branches and self.scanner.peek():
            text += self.scanner.take(LINE)
        kind = Directive if is_harmless else Unread
        yield kind.of(self._written_out(text), place, is_barrier=is_end or text[0] == "#")

    def _other(self) -> Iterator[Piece]:
        _, place, text = _statement(self.scanner, must_end=False)
        bare = _COMMENT.sub("\n", text)
        self.declared.read(bare)
        kind = Directive if changes_no_value(bare) else Unread
        yield kind.of(self._written_out(text), place, is_barrier="#" in text)

    def _value(self, left: re.Match[str] | None) -> Iterator[Piece]:
        self.has_values = True
        start, parts = (left[0], left.groupdict("")) if left else ("", {})
        place = self.scanner.place()
        start_place = place._replace(line=place.line - start.count("\n"), column=1)
        if "\n" not in start:
            start_place = place._replace(column=place.column - len(start))
        pattern = _FRAGMENT_TEXT if self.is_in_block and not left else _STATEMENT_TEXT
        gap, place, text = _statement(self.scanner, bool(left), pattern)
        algebra = _without_comments(text, place).rstrip()
        trailing, algebra = text[len(algebra) :], self._unquoted(algebra)
        rule = parts.get("rule", "")
        name = compact(
            self._written_out(parts.get("left") or parts.get("pattern", "")), self.syntax
        )
        if not rule:
            self.declared.note_expression(name, algebra)
        if not _is_algebra(algebra) or (rule.lower() == "fill" and _is_several(algebra)):
            copied = self._written_out(start + gap + text)
            yield Unread.of(copied, start_place, is_barrier="#" in text)
            return
        if left:
            options = _MEANINGFUL_OPTION.search(f"{parts.get('options', '')} {name}")
            if not options and not _SIMPLE_LEFT_SIDE.fullmatch(name):
                parse(name, self.syntax, start_place)
            yield Label.of(
                self._written_out(start), name, bool(rule), options[0] if options else ""
            )
        yield gap
        entry = Entry(algebra, self.syntax, place, name, declarations=self.declared.of(algebra))
        yield from split_by_masters(entry, self.scope) if left else [entry.within(self.scope)]
        yield trailing

    def _unquoted(self, text: str) -> str:
        if "`" not in text:
            return text
        return _VARIABLE.sub(lambda name: name[1] if name[1] in self.scope else name[0], text)

    def _written_out(self, text: str) -> str:
        if "`" not in text:
            return text
        scope = self.scope
        return _VARIABLE.sub(lambda x: scope.written_out(x[1]) if x[1] in scope else x[0], text)


def _is_several(text: str) -> bool:
    return "," in _SIMPLE_CALL.sub("", text) and len(split_arguments(text)) > 1


def _is_algebra(text: str) -> bool:
    if any(mark in text for mark in _NOT_ALGEBRA):
        return False
    return "_(" not in text or not _SPECIAL_FUNCTION.search(text)


def _statement(
    scanner: Scanner, must_end: bool, pattern: re.Pattern[str] = _STATEMENT_TEXT
) -> tuple[str, Place, str]:
    """Leading space and comments, and the place and text of the rest up to the semicolon."""
    gap = scanner.take(SPACE)
    while gap.endswith("\n") and scanner.peek() == "*":
        gap += scanner.take(LINE) + scanner.take(SPACE)
    place, parts = scanner.place(), []
    while part := scanner.take(pattern):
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
