"""One quick pass over a whole input, which decides its dialect."""

import re
from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.parsing.source import Syntax, detect_syntax
from casbridge.formats.parsing.text_source import TextSource

_HEAD = 1 << 16
_DEN = re.compile(r"\bden\s*\(")
_MAPLE_EXTENSION = re.compile(r"\.(?:mpl|maple)(?:\.gz)?$")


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
    seen = set()
    for block in source.blocks():
        head += block[: _HEAD - len(head)]
        size += len(block)
        if not has_den:
            text = tail + block
            seen.add(syntax := detect_syntax(text))
            has_den = syntax is Syntax.FORM and "den" in text and bool(_DEN.search(text))
            # Enough to see a mark across two blocks, without starting inside a name.
            tail = re.sub(r"^\w+", "_", text[-64:]) if len(text) > 64 else text
    syntax = next((s for s in (Syntax.FORM, Syntax.MATHEMATICA) if s in seen), Syntax.PLAIN)
    if chosen:
        syntax = syntax_named(chosen)
    elif polyratfun:
        syntax = Syntax.FORM
    elif _MAPLE_EXTENSION.search(source.name):
        syntax = Syntax.MAPLE
    return Survey(head, size, syntax, bool(chosen), has_den, polyratfun or "")


def syntax_named(name: Syntax | str) -> Syntax:
    try:
        return Syntax(name)
    except ValueError:
        names = ", ".join(syntax.value for syntax in Syntax)
        raise InputError(f"{name!r} is not a dialect; choose from {names}") from None
