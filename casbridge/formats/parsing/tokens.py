"""What a name, a number and an operator look like in each dialect."""

import re
from functools import cache

from casbridge.formats.parsing.source import Syntax

STRING = r'"(?:[^"\\]|\\.)*+"'
# Mathematica's letters include a private range of Unicode, and may be written as escapes.
_WIDE_LETTERS = r"\u2100-\u214f\ue000-\uf8ff"
LETTER = rf"(?:[^\W\d]|[${_WIDE_LETTERS}]|\\(?:\[[A-Za-z]+\]|:[0-9a-fA-F]{{4}}))"
NAME = rf"{LETTER}(?:\w++|`?{LETTER})*+"
# The same for ASCII text. Each copy of the wide range takes a millisecond to compile.
ASCII_NAME = NAME.replace(_WIDE_LETTERS, "")
FORM_NAME = r"\$?[^\W\d]\w*+"

_SCALE = r"(?P<scale>[-+]?[0-9]+)"
_DIGITS = r"(?P<digits>[0-9]++(?:\.(?!\.)[0-9]*+)?|\.[0-9]++)"
_PRECISION = r"(?P<precision>`+(?:[-+](?<=``.))?[0-9.]*)?"
_MATHEMATICA_DIGITS = rf"(?P<base>[0-9]+)\^\^(?P<places>[0-9a-zA-Z.]+)|{_DIGITS}"
_MATHEMATICA_MARKS = (
    r"[-+*/()\]](?![-+*/>=.@;:])|"
    + STRING
    + r"|\\!\\\(|#+\w*|%+[0-9]*|\|->|<->|=!=|===|@@@|//[.@=]"
    r"|\.\.\.?|\^:?=|>>>?|<[|<>=]|\|[>|]|[-:]>|[-+*/:=!>]=|\+\+|--|\*\*|/[./@;:*]|@[@*]|&&|!!"
    r"|~~|;;|::|=\.(?![0-9])"
)
_MAPLE_NAME = r"(?:(?:[^\W\d]|%)[\w?]*+~?|`[^`]*`)"

# Names, numbers, and the marks of more than one character.
_PATTERNS = {
    Syntax.MATHEMATICA: (
        rf"`?{NAME}(?:(?<=_)\.(?!\.))?",
        rf"(?:{_MATHEMATICA_DIGITS}){_PRECISION}(?:(?P<notation>\*\^){_SCALE})?",
        _MATHEMATICA_MARKS,
    ),
    Syntax.PLAIN: (
        rf"{NAME}(?:(?<=_)\.(?![.\w]))?",
        rf"(?:{_MATHEMATICA_DIGITS}){_PRECISION}(?:(?P<notation>[eE]|\*\^){_SCALE})?",
        _MATHEMATICA_MARKS.replace(r"|\+\+|--", ""),
    ),
    Syntax.FORM: (
        rf"{NAME}(?:\.{FORM_NAME})*+",
        rf"{_DIGITS}(?:[eE]{_SCALE})?",
        rf"{STRING}|\*\*",
    ),
    Syntax.MAPLE: (
        rf"{_MAPLE_NAME}(?:(?::-|\|\|)(?:{_MAPLE_NAME}|[0-9]+))*+",
        rf"{_DIGITS}(?:[eE]{_SCALE})?",
        rf"{STRING}|\*\*|\.\.|[<>]=|<>|->|@@|::|&[*^]|&\w+",
    ),
}


@cache
def token_pattern(syntax: Syntax) -> re.Pattern[str]:
    """Matches space and then a `name`, a `number` or a `mark`, which is empty at the end."""
    name, number, marks = _PATTERNS[syntax]
    return re.compile(
        rf"\s*+(?:(?P<name>{name})|(?P<number>{number})|(?P<mark>{marks}|\S|\Z))", re.S
    )
