"""What FORM's other statements mean for the expressions: which declare, and which compute."""

import re

from casbridge.formats.documents.definitions import names_in
from casbridge.formats.parsing.source import NO_DECLARATIONS, Declarations

POLYRATFUN = re.compile(
    r"(?:^|;)[ \t]*polyratfun[\s,]+([A-Za-z]\w*)(?:[\s,]+([A-Za-z]\w*))?", re.I | re.M
)

# A keyword may be cut short.
_KEYWORDS_THAT_CHANGE_NO_VALUE = """
    symbols functions cfunctions commuting nfunctions vectors index indices indexes tensors ctensors
    ntensors set table ctable ntable autodeclare dimension unittrace extrasymbols polyratfun polyfun
    funpowers print nprint printtable format on off write nwrite brackets abrackets antibrackets
    keep label endrepeat drop ndrop skip nskip hide nhide unhide moduleoption save load delete
    """.split()  # noqa: SIM905
_INSTRUCTION_THAT_CHANGES_NO_VALUE = re.compile(
    r"\.|#\s*(?:[-+:]|(?:re|un)?define|message|write|(?:end)?procedure|printtimes|reset|show"
    r"|create|append|close|remove)",
    re.I,
)
_FIRST_WORDS = re.compile(r"(?:(auto[a-z]*)[\s,]+)?([a-z]+)\b(.*)", re.I | re.S)
_DECLARED_NAME = re.compile(r"\[[^\]]*\]|(?<![\w#(])[A-Za-z]\w*|\([^()]*\)")
_NUMBERED_NAMES = re.compile(r"<?([A-Za-z]\w*?)(\d{1,4})>?\s*,\s*\.\.\.\s*,\s*<?\1(\d{1,4})>?")
_GAMMA_MATRIX = re.compile(r"\bg[567i]?_\b")


def changes_no_value(statement: str) -> bool:
    if statement[:1] in "#.":
        return _INSTRUCTION_THAT_CHANGES_NO_VALUE.match(statement) is not None
    words = _FIRST_WORDS.match(statement)
    if not words:
        return False
    keyword = words[2].lower()
    if keyword == "repeat":
        return not words[3].strip()
    return any(full.startswith(keyword) for full in _KEYWORDS_THAT_CHANGE_NO_VALUE)


class Declared:
    """The declarations so far. An expression of non-commuting objects does not commute either."""

    def __init__(self, polyratfun: Declarations = NO_DECLARATIONS) -> None:
        self._polyratfun = polyratfun
        self._noncommuting: set[str] = set()
        self._prefixes: tuple[str, ...] = ()

    def is_empty(self) -> bool:
        return not (self._noncommuting or self._prefixes or self._polyratfun.polyratfun)

    def read(self, statement: str) -> None:
        if names := POLYRATFUN.match(statement):
            self._polyratfun = Declarations(names[1], names[2] or "")
        words = _FIRST_WORDS.match(statement)
        keyword = words[2].lower() if words else "?"
        if words and any(
            full.startswith(keyword) for full in ("functions", "nfunctions", "ntensors", "ntable")
        ):
            listed = _NUMBERED_NAMES.sub(_numbered_names, words[3])
            declared = [name for name in _DECLARED_NAME.findall(listed) if name[0] != "("]
            if words[1]:
                self._prefixes += tuple(declared)
            else:
                self._noncommuting.update(declared)

    def note_expression(self, name: str, text: str) -> None:
        if self.of(text).noncommuting or ("g" in text and _GAMMA_MATRIX.search(text)):
            self._noncommuting.add(name.partition("(")[0])

    def of(self, text: str) -> Declarations:
        """What matters for this text."""
        if not self._noncommuting and not self._prefixes:
            return self._polyratfun
        found = {name for name in self._noncommuting if name[0] == "[" and name in text}
        found.update(
            name
            for name in names_in(text)
            if name in self._noncommuting or name.startswith(self._prefixes)
        )
        return self._polyratfun._replace(noncommuting=tuple(sorted(found)))


def _numbered_names(dots: re.Match[str]) -> str:
    return ",".join(f"{dots[1]}{number}" for number in range(int(dots[2]), int(dots[3]) + 1))
