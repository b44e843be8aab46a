"""One spelling for an unknown, whichever program wrote it, so that files can be compared."""

import re
from contextlib import suppress

from casbridge.algebra.imaginary import ORDINARY_I
from casbridge.algebra.known_functions import Known, constant_named, function_named
from casbridge.algebra.together import together
from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import fraction_text
from casbridge.formats.printing.greek import with_named_letters
from casbridge.formats.printing.program_spellings import TAKEN_NAMES
from casbridge.formats.printing.spelling import Spelling
from casbridge.notices import collecting_notices

_ARITHMETIC = re.compile(r"[\w)][-+*/^]|(?:^|,)\(")
# Arguments are read again as FORM, where these mean something else. The `?` prevents that.
_OPERATORS = {sign: f"{sign}?" for sign in ("**", "++", "--", ".")}


class NeutralSpelling(Spelling):
    """Keeps apart all that any of the programs keeps apart."""

    program = "The comparison"

    def note(self, unknown: str, spelled: str) -> None:
        """Two spellings of one unknown are what this is for."""

    def name(self, name: str) -> str:
        if self.syntax is Syntax.MAPLE:
            name = "Infinity" if name == "infinity" else re.sub(r"^`(\w+)`$", r"\1", name)
        return "I" if name == "i_" else with_named_letters(name)

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        lists = (
            ",".join(map(_ordered, calls.split_arguments(text)))
            if _ARITHMETIC.search(text)
            else text
            for text in arguments
        )
        return self.head(head, is_round) + "".join(map("({})".format, lists))

    def head(self, head: str, is_round: bool) -> str:
        is_indexed = self.syntax is Syntax.MAPLE and not is_round
        return self.name(head) + "_indexed" * is_indexed

    def function(self, function: Known, head: str, arguments: str) -> str:
        if (function.name, arguments) == ("Exp", "1"):
            return "E"
        return self.call(function.name, [arguments], True)

    def dot_product(self, vectors: list[str]) -> str:
        return super().dot_product(sorted(vectors) if self.syntax is Syntax.FORM else vectors)

    def sign(self, sign: str) -> str:
        return _OPERATORS.get(sign, sign)


class LooseSpelling(NeutralSpelling):
    """Also drops what a conversion drops or adds: inner lists, quotes, and marks on names."""

    def __init__(self, syntax: Syntax) -> None:
        super().__init__(syntax)
        self._strict = NeutralSpelling(syntax)

    def note(self, unknown: str, spelled: str) -> None:
        other = self._originals.setdefault(spelled, unknown)
        if other != unknown and self._strict.text(other) != self._strict.text(unknown):
            raise InputError(
                f"{other} and {unknown} cannot be told apart in the other file's format"
            )

    def constant_named(self, name: str) -> Known | None:
        return super().constant_named(name) or constant_named("Pi" if name == "pi" else name)

    def function_named(self, head: str, arguments: str, is_round: bool) -> Known | None:
        return super().function_named(head, arguments, is_round) or function_named(
            self.name(head), len(calls.split_arguments(arguments))
        )

    def name(self, name: str) -> str:
        name = re.sub(r"\\?\[([-+\w]+)\]", r"\1", super().name(name)).strip("`")
        if not name.endswith(("$", "_")):
            return name
        return ORDINARY_I if name[:-1] == "I" else name[:-1] if name[:-1] in TAKEN_NAMES else name

    def head(self, head: str, is_round: bool) -> str:
        return "I" if head in ("I$", "I_") else self.name(head)

    def dot_product(self, vectors: list[str]) -> str:
        return super().dot_product(sorted(vectors) if len(vectors) == 2 else vectors)

    def listed(self, items: str) -> str:
        return items

    def string(self, string: str) -> str:
        return string[1:-1]


def _ordered(argument: str) -> str:
    """Each program sorts the terms of an argument in its own way: `Log[1-x]`, `log(-x+1)`."""
    if _ARITHMETIC.search(argument):
        with suppress(InputError), collecting_notices():
            return fraction_text(together(parse(argument, Syntax.FORM)))
    return argument
