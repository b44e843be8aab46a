"""One spelling for an unknown, whichever program wrote it, so that files can be compared."""

import re
from contextlib import suppress

from casbridge.algebra.together import together
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import fraction_text
from casbridge.formats.printing.greek import with_named_letters
from casbridge.formats.printing.spelling import MATHEMATICA_HEADS, Spelling

_ARITHMETIC = re.compile(r"[\w)][-+*/^]|(?:^|,)\(")


class NeutralSpelling(Spelling):
    """Keeps apart all that any of the programs keeps apart."""

    program = "The comparison"

    def note(self, unknown: str, spelled: str) -> None:
        """Two spellings of one unknown are what this is for."""

    def name(self, name: str) -> str:
        return {"i_": "I", "pi_": "Pi"}.get(name) or with_named_letters(name)

    def call(self, head: str, arguments: list[str]) -> str:
        lists = (
            ",".join(map(_ordered, calls.split_arguments(text)))
            if _ARITHMETIC.search(text)
            else text
            for text in arguments
        )
        return (MATHEMATICA_HEADS.get(head) or self.name(head)) + "".join(map("({})".format, lists))


class LooseSpelling(NeutralSpelling):
    """Also drops what a conversion drops: inner lists, quotes, and the brackets of names."""

    def __init__(self, syntax: Syntax) -> None:
        super().__init__(syntax)
        self._strict = NeutralSpelling(syntax)

    def note(self, unknown: str, spelled: str) -> None:
        other = self._originals.setdefault(spelled, unknown)
        if other != unknown and self._strict.text(other) != self._strict.text(unknown):
            raise InputError(
                f"{other} and {unknown} cannot be told apart in the other file's format"
            )

    def name(self, name: str) -> str:
        return re.sub(r"\\?\[([-+\w]+)\]", r"\1", super().name(name))

    def listed(self, items: str) -> str:
        return items

    def string(self, string: str) -> str:
        return string[1:-1]


def _ordered(argument: str) -> str:
    """Each program sorts the terms of an argument in its own way: `Log[1-x]`, `log(-x+1)`."""
    if _ARITHMETIC.search(argument):
        with suppress(InputError):
            return fraction_text(together(parse(argument, Syntax.FORM)))
    return argument
