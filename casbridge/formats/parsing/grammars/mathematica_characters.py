r"""Mathematica's many ways to write one character: `\[Rule]`, `\:03b5`, `≤`, `\[Pi]`."""

import re

from casbridge.formats.parsing.grammars.mathematica_operators import is_operator
from casbridge.formats.parsing.tokens import NAME, STRING
from casbridge.formats.printing.greek import GREEK_NAMES

_SPACES = "InvisibleSpace IndentingNewLine NewLine NoBreak NonBreakingSpace ThinSpace ThickSpace"
_ASCII = {
    **dict.fromkeys(
        f"{_SPACES} MediumSpace VeryThinSpace InvisibleTimes AlignmentMarker".split(), ""
    ),
    "Times": "*",
    "Divide": "/",
    "Minus": "-",
    "ImplicitPlus": "+",
    "InvisibleComma": ",",
    "Rule": "->",
    "RuleDelayed": ":>",
    "Equal": "==",
    "LongEqual": "==",
    "NotEqual": "!=",
    "LessEqual": "<=",
    "GreaterEqual": ">=",
    "And": "&&",
    "Or": "||",
    "Not": "!",
    "LeftDoubleBracket": "[[",
    "RightDoubleBracket": "]]",
    "InvisibleApplication": "@",
    "LeftAssociation": "<|",
    "RightAssociation": "|>",
    "LeftFloor": "Floor[",
    "RightFloor": "]",
    "LeftCeiling": "Ceiling[",
    "RightCeiling": "]",
    "LeftAngleBracket": "AngleBracket[",
    "RightAngleBracket": "]",
    "LeftBracketingBar": "BracketingBar[",
    "RightBracketingBar": "]",
}
_CODES = (
    "00ac Not 00b0 Degree 00b1 PlusMinus 00b5 Micro 00b7 CenterDot 00d7 Times 00f7 Divide 2062 "
    "InvisibleTimes 2207 Del 2208 Element 2212 Minus 2213 MinusPlus 2218 SmallCircle 221a Sqrt "
    "221e Infinity 2227 And 2228 Or 2260 NotEqual 2264 LessEqual 2265 GreaterEqual 2295 "
    "CirclePlus 2297 CircleTimes 2299 CircleDot 22c0 Wedge 301a LeftDoubleBracket 301b "
    "RightDoubleBracket 2148 ImaginaryI 2147 ExponentialE f3c7 Transpose f3c8 Conjugate f3c9 "
    "ConjugateTranspose f431 Equal f4a0 Cross f4a1 Function f51f RuleDelayed f522 Rule f74d "
    "ExponentialE f74e ImaginaryI f74f ImaginaryJ f7d9 LongEqual"
)
_NAMES = {chr(int(code, 16)): name for code, name in re.findall(r"(\w+) (\w+)", _CODES)}
# These are letters, but on their own they are other names of built-in symbols.
_CONSTANTS = {
    r"\[Pi]": "Pi",
    "\u03c0": "Pi",
    r"\[ImaginaryI]": "I",
    r"\[ImaginaryJ]": "I",
    r"\[ExponentialE]": "E",
    r"\[Infinity]": "Infinity",
    r"\[Degree]": "Degree",
}
_CHARACTER = re.compile(
    rf"{STRING}|\\\[(?P<named>[A-Za-z]+)\]|\\(?::(?P<code>[0-9a-fA-F]{{4}})|\.(?P<byte>[0-9a-fA-F]{{2}}))"
    r"|(?P<raw>[^\0-\x7f])",
    re.S,
)
_MAY_BE_CONSTANT = re.compile("|".join(map(re.escape, _CONSTANTS)))


def with_plain_characters(text: str) -> str:
    """Operators in ASCII or set apart by spaces, and one spelling for each letter and constant.

    Replacements are padded to the same length where that is possible, for the places in messages.
    """

    def replacement(match: re.Match[str]) -> str:
        if match[0][0] == '"':
            return match[0]
        name = match["named"]
        if name is None:
            character = match["raw"] or chr(int(match["code"] or match["byte"], 16))
            name = _NAMES.get(character) or GREEK_NAMES.get(character)
            if name is None:
                return character if character.isalnum() else match[0]
            is_letter = character.isalpha() and f"\\[{name}]" not in _CONSTANTS
            if match["raw"] and is_letter and f"\\[{name}]" not in named:
                return character
        if name in _ASCII:
            return f" {_ASCII[name]} ".ljust(len(match[0]))
        return f" \\[{name}] " if is_operator(f"\\[{name}]") else f"\\[{name}]"

    named = set() if text.isascii() else set(re.findall(r"\\\[[A-Za-z]+\]", text))
    if not text.isascii():
        escaped = (chr(int(code, 16)) for code in re.findall(r"\\:([0-9a-fA-F]{4})", text))
        named |= {f"\\[{GREEK_NAMES.get(character)}]" for character in escaped}
    text = _CHARACTER.sub(replacement, text)
    if _MAY_BE_CONSTANT.search(text):
        text = re.sub(f"{STRING}|{NAME}", _constant, text, flags=re.S)
    return text


def _constant(name: re.Match[str]) -> str:
    return _CONSTANTS.get(name[0], name[0]).rjust(len(name[0]))
