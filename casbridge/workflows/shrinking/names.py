"""One list of definitions for all windows, with the shortest names for the most used."""

from collections import Counter
from collections.abc import Iterable, Iterator

from casbridge.shrinking.text import SLOT

# The definitions stay in memory. Once they fill this, new ones are written out where they are used.
MOST_CHARACTERS = 200_000_000
_OVERHEAD = 200


class Definitions:
    """Equal definitions of different windows become one."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._uses: Counter[str] = Counter()
        self._room = MOST_CHARACTERS
        self._names: dict[str, str] = {}

    def merged(self, definitions: Iterable[str]) -> list[str]:
        """Take a window's definitions, and return what stands for each in the file's texts."""
        replacements: list[str] = []
        for own in definitions:
            text = filled(own, replacements)
            if text not in self._numbers and self._room > 0:
                self._room -= len(text) + _OVERHEAD
                self._numbers[text] = len(self._numbers)
            number = self._numbers.get(text)
            replacements.append(f"({text})" if number is None else f"{SLOT}{number}{SLOT}")
        return replacements

    def count_uses(self, text: str) -> None:
        self._uses.update(text.split(SLOT)[1::2])

    def named(self, names: Iterator[str]) -> list[tuple[str, str]]:
        """Give the names, once all uses are counted."""
        needed = []
        for text, number in reversed(self._numbers.items()):
            if str(number) in self._uses:
                self.count_uses(text)
                needed.append((str(number), text))
        ranked = (number for number, _ in self._uses.most_common())
        self._names = dict(zip(ranked, names, strict=False))
        return [(self._names[number], self.spelled(text)) for number, text in reversed(needed)]

    def spelled(self, text: str) -> str:
        parts = text.split(SLOT)
        parts[1::2] = map(self._names.__getitem__, parts[1::2])
        return "".join(parts)


def filled(text: str, replacements: list[str]) -> str:
    parts = text.split(SLOT)
    parts[1::2] = [replacements[int(index)] for index in parts[1::2]]
    return "".join(parts)
