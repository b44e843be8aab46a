"""Statements of Mathematica and Maple that hold no entries: package set-up, loops, procedures."""

from casbridge.formats.documents.document import Copied, Directive, Unread
from casbridge.formats.parsing.boundaries import take_expression
from casbridge.formats.parsing.scanner import Scanner
from casbridge.formats.parsing.source import Syntax
from casbridge.patterns import lazy_pattern

_MATHEMATICA = lazy_pattern(
    r"(?P<directive><<|[\w$`]+::|(?:(?:Begin|End)(?:Package)?|Needs|Get|Clear(?:All)?|Remove|Print"
    r"|On|Off|(?:Unp|P)rotect|Set(?:Attributes|Directory|Options))\[)"
    r"|(?:Do|For|While|Scan|Module|Block|Export|Put|Save|DumpSave|AppendTo|Quit|Exit)\["
)
_MAPLE = lazy_pattern(
    r"(?P<directive>(?:restart|quit|done|read|save|local|global)\b(?!\s*(?::=|[-+*/^=]))"
    r"|(?:with|interface|kernelopts|l?print|printf|(?:un)?protect|unassign)\s*\()"
    r"|(?:alias|macro|assume|assign|additionally)\s*\("
    r"|(?:(?:\w+\s*:=\s*)?(?:proc|module)\s*\(|(?:if|for|while|do|try)\b)"
)
_MAPLE_WORD = lazy_pattern(
    r'"(?:[^"\\]|\\.)*"|`[^`]*`|#.*|\(\*(?s:.*?)\*\)'
    r"|(?P<closes>end\b(?:\s+(?:proc|module|if|do|try|use)\b)?|fi\b|od\b)"
    r"|(?P<opens>(?:proc|module|if|do|try|use)\b)|\w+|:[=:-]|(?P<ends>[;:])|\s+|."
)
_STATEMENT_ENDS = (";", "\n", "", "]", "}", ",")


def take_copied_statement(scanner: Scanner, syntax: Syntax) -> tuple[Copied, str] | None:
    """The statement that starts here and the mark after it, if it is of such a kind."""
    start = scanner.match(_MAPLE if syntax is Syntax.MAPLE else _MATHEMATICA)
    if not start:
        return None
    kind, place = Directive if start["directive"] else Unread, scanner.place()
    text, mark = _maple_statement(scanner) if syntax is Syntax.MAPLE else _statement(scanner)
    return kind.of(text, place), mark


def _statement(scanner: Scanner) -> tuple[str, str]:
    parts: list[str] = []
    while True:
        text, trailing, mark = take_expression(scanner, Syntax.MATHEMATICA, lines_separate=True)
        parts += text, trailing
        if mark in _STATEMENT_ENDS:
            return "".join(parts), mark
        parts.append(mark)


def _maple_statement(scanner: Scanner) -> tuple[str, str]:
    parts: list[str] = []
    depth = 0
    while word := scanner.take_match(_MAPLE_WORD):
        if word["ends"] and depth <= 0:
            return "".join(parts), word[0]
        depth += bool(word["opens"]) - bool(word["closes"])
        parts.append(word[0])
    return "".join(parts), ""
