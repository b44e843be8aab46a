"""Sorting the terms of a long entry by their integrals, before any of it is parsed.

Most rules of a table are zeros, so most terms need not be parsed at all. The others are parsed
in batches, in which each rule serves all terms that need it, and memory holds one batch.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from casbridge.formats.documents.document import Entry
from casbridge.formats.parsing.source import Syntax

_DEEPEST_BRACKET = 12


def _bracket(depth: int) -> str:
    inner = f"|{_bracket(depth - 1)}" if depth > 1 else ""
    return rf"[(\[{{](?:[^][(){{}}]++{inner})*+[)\]}}]"


_PRODUCT = rf"(?:[*/^]\s*+-?+|[\w\s\\]++|{_bracket(_DEEPEST_BRACKET)})"
_SIGN = r"\s*+(?:\+\s*+-|[-+])\s*+"
_TERM = re.compile(rf"{_SIGN}{_PRODUCT}++")
_INTEGRAL = re.compile(
    r'(?<![\w$])[A-Za-z]\w*+[(\[](?:\s*+\{?+(?:-?\w++|"\w++"),)++\s*+\{?+-?\d++\}?+[)\]]'
)
# A factor of a term, or of its numerator as Mathematica writes it: `(x*G[1,0])/y`.
_BEFORE_FACTOR = re.compile(rf"{_SIGN}(?:|(\())(?:{_PRODUCT}++(?<=[^*]\*))?")
_AFTER_FACTOR = rf"\s*+(?:(?=\*[^*]|/){_PRODUCT}++)?"
_AFTER = re.compile(_AFTER_FACTOR), re.compile(rf"{_AFTER_FACTOR}\){_AFTER_FACTOR}")
# With any of these, a sign may not separate two terms, or a bracket may not be one.
_DOUBTFUL_MARKS = ("#", "`", "(*", "//")
_DOUBTFUL = (r"\\(?!\[)", r"e(?<=\d.)[-+]", r"E(?<=\d.)[-+]", r'"(?!\w*"|[,\]])')
# Whether this is a call or a product depends on the rest of the text.
_AMBIGUOUS_CALL = r"\((?<=\w.)(?![^(),]*+,)"
# Outside Mathematica, a word between two others is an operator.
_WORD_OPERATOR = re.compile(r"\s(?<=[\w)\]].)\s*+[A-Za-z]", re.S)


def batches(
    entries: Sequence[Entry], vanishes: Callable[[str], bool], characters: int
) -> Iterator[Sequence[Entry]]:
    """At least one list of entries, without the terms whose integral `vanishes`."""
    if len(entries) == 1 and not entries[0].master:
        entry = entries[0]
        terms = _terms(entry, vanishes)
        if terms is None:
            yield entries
            return
        for start, end in _runs([len(text) for text in terms], characters):
            yield [entry._replace(text="0" + "".join(terms[start:end]))]
    else:
        live = [entry for entry in entries if not vanishes(entry.master)]
        live.sort(key=lambda entry: entry.master)
        for start, end in _runs([len(entry.text) for entry in live], characters):
            yield live[start:end]


def _runs(lengths: list[int], characters: int) -> Iterator[tuple[int, int]]:
    start = size = 0
    for end, length in enumerate(lengths):
        if size >= characters:
            yield start, end
            start, size = end, 0
        size += length
    yield start, len(lengths)


def _terms(entry: Entry, vanishes: Callable[[str], bool]) -> list[str] | None:
    """Each with its sign. None unless the text is a plain sum."""
    text = entry.text if entry.text.startswith(("+", "-")) else f"+{entry.text}"
    if _is_doubtful(text, entry.syntax):
        return None
    terms, position = [], 0
    while position < len(text):
        term = _TERM.match(text, position)
        if not term or term[0].rstrip()[-1] in "-+*/^":
            return None
        position, own = term.end(), term[0]
        call = _INTEGRAL.search(own)
        name = "".join(call[0].split()) if call and _is_factor(own, *call.span()) else ""
        if not (name and vanishes(name)):
            terms.append((name, own))
    terms.sort(key=lambda term: term[0])
    return [own for _, own in terms]


def _is_doubtful(text: str, syntax: Syntax) -> bool:
    if syntax is not Syntax.MATHEMATICA and _WORD_OPERATOR.search(text):
        return True
    dense = "".join(text.split())
    patterns = [*_DOUBTFUL, *[_AMBIGUOUS_CALL] * (syntax in (Syntax.PLAIN, Syntax.MATHEMATICA))]
    return any(mark in dense for mark in _DOUBTFUL_MARKS) or any(
        re.search(pattern, dense) for pattern in patterns
    )


def _is_factor(term: str, start: int, end: int) -> bool:
    before = _BEFORE_FACTOR.fullmatch(term[:start].rstrip())
    return before is not None and _AFTER[bool(before[1])].fullmatch(term, end) is not None
