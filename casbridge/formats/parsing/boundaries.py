"""Finding where an expression ends, by the rules of each language for marks, lines and comments."""

import re
from functools import cache
from typing import NamedTuple

from casbridge.formats.parsing.scanner import Scanner, take_comment, take_gap, take_string
from casbridge.formats.parsing.source import Syntax
from casbridge.patterns import lazy_pattern

NAMED_MARKS = {
    "\\[Rule]": "->",
    "\\[RuleDelayed]": ":>",
    "\\[Equal]": "==",
    "\uf51f": ":>",
    "\uf431": "==",
}

_NAMED_MARK = lazy_pattern("|".join(map(re.escape, NAMED_MARKS)))
_IN_ARGUMENTS = r'[^(\[\]{}"#`]++|\((?!\*)|"\w*"|\{[-\w, ]*\}'
_ARGUMENTS = rf"\[(?:{_IN_ARGUMENTS}|\[(?:{_IN_ARGUMENTS}){{0,50}}+\]){{0,50}}+\]"
_KEYWORD = lazy_pattern(r"(?:in|end)\b")
_BACKQUOTED = lazy_pattern(r"`[^`\n]*`|`")
_PLAIN_OPERAND = lazy_pattern(r'[\w({$\\"#]|<[<|]|//')
_MAPLE_OPERATOR = r"\b(?:and|or|xor|not|implies|mod|union|minus|intersect|assuming)\b"
_MAPLE_OPERAND = lazy_pattern(rf"(?!{_MAPLE_OPERATOR})\w")
_ENDS_IN_MAPLE_OPERATOR = lazy_pattern(rf"{_MAPLE_OPERATOR}\Z")
# No statement starts with another operator, so such a line can only be meant to continue one.
_MATHEMATICA_OPERAND = lazy_pattern(
    r'[\w({$\\"#%+]|-(?!>)|<[<|]|!(?!=)|\.\d|// *[A-Za-z]+ +[A-Za-z]'
)
_MATHEMATICA_COMPLETE = lazy_pattern(r"""(?:[\w)\]}"`$'!#%]|(?<!&)&|\d\.|\|>)\Z""")
_NAMED_OPERATOR = lazy_pattern(
    r"\\\[(?:\w*Times|Divide|\w*Minus|Sqrt|\w*Equal|And|Or|Not|Element|CenterDot|Cross|Function)\]\Z"
)


class Span(NamedTuple):
    """An expression, the space and comments after it, and the mark that ended it."""

    text: str
    trailing: str
    mark: str


def take_expression(scanner: Scanner, syntax: Syntax, lines_separate: bool = False) -> Span:
    """Read up to and including a separator, or the sign of an assignment or a rule.

    If `lines_separate`, a line break can end the expression with the mark `\\n`, and stays part
    of the trailing text. Maple's `in` and `end` are marks too. The mark is empty at the end of
    the input.
    """
    is_maple = syntax is Syntax.MAPLE
    has_hash_comments = is_maple or syntax is Syntax.PLAIN
    inert = _inert(syntax, lines_separate)
    parts: list[str] = []
    visible = depth = angles = 0
    last = ""  # The end of what is visible so far.
    # After Mathematica's `/;`, `==` only compares. After `/.`, rules belong to the expression.
    ignored = ""
    while True:
        run = scanner.take(inert)
        parts.append(run)
        if run and not run.isspace():
            visible, last = len(parts), run.rstrip()[-24:]
            depth = max(depth + run.count("(") - run.count(")"), 0)
            if not depth and "/." in run:
                ignored = "== -> :>"
        mark = scanner.peek()
        before = run[-1:] or (parts[-2][-1:] if len(parts) > 1 else "")
        if mark == "(" and scanner.peek(2) == "(*":
            parts.append(take_comment(scanner))
        elif mark.isspace() or (mark == "#" and has_hash_comments):
            parts.append(gap := take_gap(scanner, has_hash_comments))
            if depth or angles:
                continue
            if is_maple and (mark := scanner.take(_KEYWORD)):
                break
            if lines_separate and "\n" in gap and _line_ends(scanner, syntax, last):
                mark = "\n"
                break
        elif not mark:
            break
        elif mark == '"' or (mark == "`" and is_maple):
            parts.append(take_string(scanner) if mark == '"' else scanner.take(_BACKQUOTED))
            visible, last = len(parts), '"'
        elif not (depth or angles) and (found := _take_mark(scanner, before, ignored, syntax)):
            mark = found
            if len(mark) == 2 and mark[0] == run[-1:]:
                parts[-1] = run[:-1]
            break
        elif not scanner.match(inert)[0]:  # type: ignore[index]
            token = scanner.take(_NAMED_MARK) or scanner.advance()
            opens = mark in "[{" or (mark == "<" and not is_maple and scanner.peek() == "|")
            depth = max(depth + opens - (mark in "]}" or before + mark == "|>"), 0)
            if is_maple and mark == "<" and last[-1:] in "<,;|(=*+-.":
                angles += 1
            elif angles and mark == ">" and before != "-":
                angles -= 1
            if not depth and before + mark == "/;":
                ignored += " =="
            parts.append(token)
            visible, last = len(parts), before + token
    body = "".join(parts[:visible])
    text = body.rstrip()
    if lines_separate and mark in ("\n", "") and syntax is not Syntax.MATHEMATICA:
        text = text.removesuffix(":").rstrip()  # Maple's silent end, in text of no clear dialect.
    return Span(text, body[len(text) :] + "".join(parts[visible:]), mark)


@cache
def _inert(syntax: Syntax, lines_separate: bool) -> re.Pattern[str]:
    """Text that cannot end an expression. Simple calls go in one step; `(` and `)` are counted."""
    special = r'(\[\]{},;=<>"\\\uf51f\uf431' + r"\n" * lines_separate
    more = ""
    if syntax is Syntax.MAPLE:
        special, more = special + r"#`:\s", r"|::|:-(?=\w)|[ \t]+(?!\s|in\b|end\b)"
    elif syntax is Syntax.PLAIN:
        special += "#"
    return re.compile(
        rf"(?:[^{special}]+|\([-\w, ]*\)|\((?!\*)|{_ARGUMENTS}|\\[ \t]*\n"
        rf"|(?!{_NAMED_MARK.pattern})\\{more}){{0,1000}}"
    )


def _line_ends(scanner: Scanner, syntax: Syntax, last: str) -> bool:
    if syntax is Syntax.MATHEMATICA:
        is_complete = _MATHEMATICA_COMPLETE.search(last) and not _NAMED_OPERATOR.search(last)
        return bool(is_complete and scanner.match(_MATHEMATICA_OPERAND))
    if last.endswith(":"):
        return True
    operand = _MAPLE_OPERAND if syntax is Syntax.MAPLE else _PLAIN_OPERAND
    if syntax is Syntax.MAPLE and _ENDS_IN_MAPLE_OPERATOR.search(last):
        return False
    return bool((last[-1:].isalnum() or last[-1:] in ')]}_"`$') and scanner.match(operand))


def _take_mark(scanner: Scanner, before: str, ignored: str, syntax: Syntax) -> str:
    """The mark that stands here, if any. It may start with the character `before`."""
    ahead = scanner.peek(3)
    is_span = syntax is Syntax.MATHEMATICA and ";;" in before + ahead[:2]
    here, mark, length = ahead[0], "", 1
    if here in ",}]" or (here == ";" and before != "/" and not is_span):
        mark = here
    elif here == ":" and syntax is Syntax.MAPLE:
        mark = ":=" if ahead[:2] == ":=" else ":"
        length = len(mark)
    elif here == ">" and before in ("-", ":", "|"):
        mark = before + here
    elif here == "=" and before not in ("<", ">", "!", "=") and ahead not in ("===", "=!="):
        if ahead[:2] == "==":
            mark, length = "==", 2
        elif not re.match(r"=\.(?!\d)", ahead):
            mark = before + here if before and before in ":+-*/^" else here
    elif here in "\\\uf51f\uf431" and (named := scanner.match(_NAMED_MARK)):
        mark, length = named[0], len(named[0])
    if not mark or NAMED_MARKS.get(mark, mark) in ignored.split():
        return ""
    scanner.advance(length)
    return mark
