"""One quick pass over a whole input, which decides its dialect."""

import re
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.evidence import Evidence
from casbridge.formats.parsing.source import Syntax, blank_comments, open_comment_depth
from casbridge.formats.parsing.text_source import FileSource, TextSource
from casbridge.patterns import contains, lazy_pattern

_HEAD = 1 << 16
_DEN = lazy_pattern(r"\bden\s*\(")


class Survey(NamedTuple):
    """`head` is the start of the text. The syntax `is_chosen` if the user named it."""

    head: str
    size: int
    syntax: Syntax
    is_chosen: bool
    has_den: bool
    polyratfun: str


def surveyed(
    source: TextSource, chosen: Syntax | str | None = None, polyratfun: str | None = None
) -> Survey:
    head, tail, size, has_den = "", "", 0, False
    evidence = Evidence()
    open_comments = 0
    for block in source.blocks():
        head += block[: _HEAD - len(head)]
        size += len(block)
        text = "(*" * open_comments + tail + block
        bare = blank_comments(text, None)
        evidence.add(text, bare)
        has_den = has_den or (contains(text, "den") and bool(_DEN.search(text)))
        open_comments = 0 if bare is text else open_comment_depth(text)
        # Enough to see a sign across two blocks, without starting inside a name.
        tail = re.sub(r"^\w+", "z", bare[-64:]) + " *" * (open_comments > 0 and text[-1] == "*")
    if chosen:
        syntax = syntax_named(chosen)
    else:
        syntax = Syntax(evidence.dialect(source.name if isinstance(source, FileSource) else None))
        if polyratfun and syntax is Syntax.PLAIN:
            syntax = Syntax.FORM
    return Survey(head, size, syntax, bool(chosen), has_den, polyratfun or "")


def syntax_named(name: Syntax | str) -> Syntax:
    try:
        return Syntax(name)
    except ValueError:
        names = ", ".join(syntax.value for syntax in Syntax)
        raise InputError(f"{name!r} is not a dialect; choose from {names}") from None
