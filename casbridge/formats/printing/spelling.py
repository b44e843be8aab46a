"""Names and calls as another program spells them: `f[1,2]` and `f(1,2)`, `I` and `i_`."""

import re
from typing import NoReturn

from casbridge.errors import InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.greek import with_named_letters

_LETTER = r"(?:[^\W\d]|\$|\\\[[A-Za-z]+\])"
_TOKEN = re.compile(
    rf"(?P<name>{_LETTER}(?:\w+|[.`]?{_LETTER})*)"
    r'|(?P<string>"(?:[^"\\]|\\.)*")|(?P<other>->|[^-+*/^()0-9,\s])',
    re.S,
)
# Strings and names match whole, so that nothing inside them passes for a number.
_IMPLICIT_PRODUCT = re.compile(
    rf'"(?:[^"\\]|\\.)*"|(?P<name>{_LETTER}(?:\w+|{_LETTER})*+)(?P<sum>(?=\([^(),]*[\w\]][-+]))?'
    rf"|(?P<operand>[0-9)\]])(?={_LETTER}|\()"
)
_NUMBERS = re.compile(r"[-0-9,]*")
_SIMPLE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_MATHEMATICA_NAME = re.compile(r"(?:[^\W_]|[$`]|\\\[[A-Za-z]+\])+")
_LIST_OF_INDICES = re.compile(r"\[[-0-9,\s]*\]")
_FORM_BUILT_IN = re.compile(r"[a-z][a-z0-9]*_")

_ELEMENTARY = ("Sqrt", "Log", "Exp", "Sin", "Cos", "Tan", "Sinh", "Cosh", "Tanh", "Abs")
MATHEMATICA_HEADS = {
    spelling: head for head in _ELEMENTARY for spelling in (head.lower(), f"{head.lower()}_")
} | {"ln": "Log", "ln_": "Log", "polylog": "PolyLog", "zeta": "Zeta"}


class Spelling:
    """Rewrites the unknowns in explicit text that was read in `syntax`. Subclasses say how."""

    program = ""

    def __init__(self, syntax: Syntax) -> None:
        self.syntax = syntax
        self._spelled: dict[str, str] = {}
        self._originals: dict[str, str] = {}

    def text(self, text: str, in_call: bool = False) -> str:
        if _NUMBERS.fullmatch(text):
            return text
        if spelled := self._spelled.get(text):
            return spelled
        if in_call and self.syntax is Syntax.MATHEMATICA:
            text = _IMPLICIT_PRODUCT.sub(_explicit, text)
        parts, position = [], 0
        while token := _TOKEN.search(text, position):
            parts.append(text[position : token.start()])
            try:
                position = self._end(text, token)
                unknown = text[token.start() : position]
                parts.append(self._spelled.get(unknown) or self._spell(unknown, token, in_call))
            except (RecursionError, calls.UnbalancedError):
                self.refuse(text[token.start() :], "its brackets are unbalanced or too deep")
        return "".join(parts) + text[position:]

    def _end(self, text: str, token: re.Match[str]) -> int:
        """The end of the name, call or list that starts with the token."""
        end = token.end()
        if token[0] in ("[", "{"):
            end = calls.closing_bracket(text, token.start())
        while (token["name"] or token[0] == "[") and text.startswith(("(", "["), end):
            end = calls.closing_bracket(text, end)
        return end

    def _spell(self, unknown: str, token: re.Match[str], in_call: bool) -> str:
        head, is_unknown = token[0], True
        if head == "{" or (in_call and _LIST_OF_INDICES.fullmatch(unknown)):
            spelled, is_unknown = self.listed(self.text(unknown[1:-1], in_call)), False
        elif token["string"]:
            spelled, is_unknown = self.string(unknown), False
        elif token["other"] and head != "[":
            spelled, is_unknown = self.sign(unknown), False
        else:
            head = unknown[: calls.closing_bracket(unknown, 0)] if head == "[" else head
            arguments, position = [], len(head)
            while position < len(unknown):
                start, position = position, calls.closing_bracket(unknown, position)
                arguments.append(self.text(unknown[start + 1 : position - 1], in_call=True))
            spelled = self.call(head, arguments) if arguments else self.name(head)
        if is_unknown:
            self.note(unknown, spelled)
        self._spelled[unknown] = spelled
        return spelled

    def note(self, unknown: str, spelled: str) -> None:
        other = self._originals.setdefault(spelled, unknown)
        if _unbracketed(other) != _unbracketed(unknown):
            self.refuse(unknown, f"it would become {spelled}, and so would {other}")

    def refuse(self, unknown: str, reason: str) -> NoReturn:
        shown = unknown if len(unknown) < 80 else f"{unknown[:80]}..."
        raise InputError(f"{self.program} cannot hold {shown}: {reason}")

    def name(self, name: str) -> str:
        raise NotImplementedError

    def call(self, head: str, arguments: list[str]) -> str:
        raise NotImplementedError

    def listed(self, items: str) -> str:
        return f"{{{items}}}"

    def string(self, string: str) -> str:
        return string

    def sign(self, sign: str) -> str:
        return sign


def _explicit(match: re.Match[str]) -> str:
    """A call keeps its arguments as written, such as `Log[4x(1-x)]`; others need the `*`."""
    before_sum = match["sum"] is not None and not calls.is_well_known_function(match["name"])
    return match[0] + "*" * bool(before_sum or match["operand"])


def _unbracketed(unknown: str) -> str:
    return with_named_letters(unknown).replace("[", "(").replace("]", ")")


class MathematicaSpelling(Spelling):
    program = "Mathematica"

    def name(self, name: str) -> str:
        if name == "I" and self.syntax is Syntax.FORM:
            self.refuse(name, "there it is the imaginary unit; rename it")
        if name in ("i_", "pi_"):
            return name[:-1].capitalize()
        if name.startswith("[") and _SIMPLE_NAME.fullmatch(name[1:-1]):
            return name[1:-1]
        if "." in name and name[0] != "[":
            dotted = ".".join(map(self.name, name.split(".")))
            return dotted if self.syntax is Syntax.MATHEMATICA else f"({dotted})"
        if not _MATHEMATICA_NAME.fullmatch(name) and self.syntax is not Syntax.MATHEMATICA:
            self.refuse(name, "its names have only letters and digits; rename it")
        return with_named_letters(name)

    def call(self, head: str, arguments: list[str]) -> str:
        known = MATHEMATICA_HEADS.get(head) if self.syntax is not Syntax.MATHEMATICA else None
        return (known or self.name(head)) + "".join(f"[{text}]" for text in arguments)

    def sign(self, sign: str) -> str:
        if self.syntax is not Syntax.MATHEMATICA and sign != ".":
            self.refuse(f"{sign!r} in a call", "there it means something else")
        return sign


class FormSpelling(Spelling):
    program = "FORM"

    def name(self, name: str) -> str:
        if self.syntax is Syntax.FORM and "$" not in name:
            return name
        if name == "I":
            return "i_"
        if "." in name:
            return ".".join(map(self.name, name.split(".")))
        if self.syntax is Syntax.MATHEMATICA and name.endswith("_"):
            self.refuse(name, "it is a pattern")
        return self._legal(re.sub(r"\\\[(\w+)\]", r"\1", with_named_letters(name)), name)

    def _legal(self, name: str, original: str) -> str:
        if _SIMPLE_NAME.fullmatch(name) or _FORM_BUILT_IN.fullmatch(name):
            return name
        if not re.fullmatch(r"[-+\w]+", name, re.A):
            self.refuse(original, "its names have only ASCII letters, digits and underscores")
        return f"[{name}]"

    def call(self, head: str, arguments: list[str]) -> str:
        if len(arguments) > 1:
            self.refuse(f"{head}[{']['.join(arguments)}]", "its functions take one bracket")
        if arguments[0].startswith("*"):
            self.refuse(f"{head}[{arguments[0]}]", "an argument starts with '*'")
        # An integral that is called I is no imaginary unit.
        name = head if head == "I" else self.name(head)
        return f"{name}({arguments[0]})"

    def listed(self, items: str) -> str:
        return items or self.refuse("the empty list in a call", "its arguments cannot be lists")

    def string(self, string: str) -> str:
        return self._legal(string[1:-1], string)

    def sign(self, sign: str) -> str:
        self.refuse(f"{sign!r} in a call", "it has no such operator")


class SingularSpelling(Spelling):
    program = "A file for pfd.lib"

    def name(self, name: str) -> str:
        if name == ("i_" if self.syntax is Syntax.FORM else "I"):
            self.refuse(name, "its coefficients are rational")
        plain = re.sub(r"\\?\[(\w+)\]", r"\1", with_named_letters(name))
        if not re.fullmatch(r"[A-Za-z]\w*", plain, re.A):
            self.refuse(name, "its names have only ASCII letters, digits and underscores")
        return plain

    def call(self, head: str, arguments: list[str]) -> str:
        self.refuse(f"{head}({arguments[0]})", "it has variables but no functions")
