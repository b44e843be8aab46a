"""Searching text quickly: patterns that are compiled on first use, and words in long texts."""

import re
from collections.abc import Iterable
from typing import Any, cast

_LONG_TEXT = 20_000
_SAMPLE = 1000
_MOST_SKIPS = 50


class _LazyPattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern = pattern
        self._flags = flags

    def __getattr__(self, name: str) -> Any:
        # Kept on the object, so that later uses cost what they do on a compiled pattern.
        found = self.__dict__[name] = getattr(re.compile(self.pattern, self._flags), name)
        return found


def lazy_pattern(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Call its methods; the functions of `re` do not take it."""
    return cast("re.Pattern[str]", _LazyPattern(pattern, flags))


def contains(text: str, word: str) -> bool:
    """`word in text`, but skipping along a long text by the word's rarest character.

    Python finds one character fifty times as fast as two.
    """
    if len(text) < _LONG_TEXT:
        return word in text
    rarest = min(word, key=text[:_SAMPLE].count)
    offset = word.index(rarest)
    at = offset - 1
    for _ in range(_MOST_SKIPS):
        if (at := text.find(rarest, at + 1)) < 0:
            return False
        if text.startswith(word, at - offset):
            return True
    return word in text


def contains_any(text: str, words: Iterable[str]) -> bool:
    if len(text) < _LONG_TEXT:
        return any(map(text.__contains__, words))
    return any(contains(text, word) for word in words)
