"""The signs of each dialect in a text, and the decision that they lead to."""

import re
from enum import Flag, auto

from casbridge.patterns import contains_any


class Sign(Flag):
    NONE = 0
    FORM_FRACTION = auto()
    FORM_NAME = auto()
    MATHEMATICA = auto()
    SQUARE_CALL = auto()
    MAPLE = auto()
    ASSIGNMENT = auto()
    # Mathematica would read `x**2` and `1.5e-3` in a way that nobody means.
    STAR_POWER = auto()
    SCIENTIFIC = auto()


_EXTENSIONS = {
    **dict.fromkeys(["m", "wl", "wls", "nb", "mma"], "mathematica"),
    **dict.fromkeys(["frm", "form", "h", "hh", "prc", "inc"], "form"),
    **dict.fromkeys(["mpl", "maple"], "maple"),
}
_NEVER_VARIABLES = "log|ln|exp|sqrt|sin|cos|tan|polylog|dilog"
# Each pattern starts with a literal, and is searched only if one of its clues is in the text.
_PATTERNS: tuple[tuple[Sign, tuple[str, ...], str], ...] = (
    (Sign.FORM_FRACTION, ("den", "num"), r"\((?:(?<=den\()|(?<=num\())(?<![\w$\]].{4})"),
    (Sign.FORM_FRACTION, ("den", "num"), r"\n(?:(?<=\bden\n)|(?<=\bnum\n))\s*\("),
    (Sign.FORM_FRACTION, ("rat",), r"rat(?<![\w$\]]rat)(?:\s*\n\s*)?\((?![^(),]*+\))"),
    (Sign.FORM_NAME, ("_",), r"_(?<![\w$]\w\w\w_)(?:(?<=\bi_)|(?<=\bpi_))\b(?!\s*[],?:.])"),
    (Sign.MATHEMATICA, ("\\",), r"\\(?:\[[A-Z]\w+\]|:[0-9a-f]{4}|!\\\()"),
    (Sign.MATHEMATICA, (">",), r">(?<=[-:|]>)"),
    (Sign.MATHEMATICA, ("*^",), r"\*\^"),
    (Sign.SQUARE_CALL, ("[",), r"\[(?<=\w\[)"),
    (Sign.ASSIGNMENT, (":=",), r":="),
    (Sign.MAPLE, (":=",), r":=\s*(?:Matrix|Vector|Array|table|proc)\b\s*[(\[]"),
    (Sign.MAPLE, ("\nend ", "GAMMA("), r"GAMMA\(|\nend (?:use|proc)\b"),
    (Sign.STAR_POWER, ("**",), r"\*\*\s*\(?-?[0-9]"),
    (Sign.SCIENTIFIC, (".",), r"\.(?<=[0-9]\.)[0-9]*+[eE][-+]?[0-9]"),
    (Sign.SCIENTIFIC, ("1e-",), r"1e-(?<![\w.]1e-)[0-9]"),
)
# These are slow, and so are searched only in the start of a text.
_ROUND_CALL = rf"\b(?:(?:{_NEVER_VARIABLES})\(|[A-Za-z]\w*+\([-+*/^\w ]*+,)"
_LIKELY_CALL = r"[A-Za-z]\w*+\([^-+()]*+\)"
_PRODUCT_WITHOUT_STAR = r"(?<![\w.])[0-9]++ *(?![eE][-+]?[0-9])[A-Za-z(]|\) *\w|_\]|_,"
_START = 1 << 16


class Evidence:
    def __init__(self) -> None:
        self.signs = Sign.NONE
        self._start = ""
        self._has_comments = False

    def add(self, text: str, bare: str) -> None:
        """`bare` is the text without its `(* comments *)`."""
        self._has_comments |= bare is not text and bare != text
        if '"' in bare and len(bare) <= _START:
            bare = re.sub(r'"[^"\n]*"', '""', bare)
        self._start += bare[: _START - len(self._start)]
        for sign, clues, pattern in _PATTERNS:
            if sign not in self.signs and contains_any(bare, clues):
                self.signs |= sign if re.search(pattern, bare) else Sign.NONE

    def dialect(self, file_name: str | None) -> str:
        """Content that only one dialect explains comes first, and the extension second."""
        signs, start = self.signs, self._start
        if self._has_comments:
            signs |= Sign.MATHEMATICA
        extension = (file_name or "").lower().removesuffix(".gz").rpartition(".")[2]
        expected = _EXTENSIONS.get(extension)
        looks_like_mathematica = bool(signs & (Sign.MATHEMATICA | Sign.SQUARE_CALL))
        if expected == "maple":
            return expected
        if expected == "mathematica" and Sign.MATHEMATICA in signs:
            return expected
        if Sign.FORM_FRACTION in signs or (Sign.FORM_NAME in signs and not looks_like_mathematica):
            return "form"
        if Sign.MAPLE in signs or (Sign.ASSIGNMENT in signs and self._is_maple(expected)):
            return "maple"
        if file_name and Sign.MATHEMATICA in signs and Sign.STAR_POWER not in signs:
            return "mathematica"
        if looks_like_mathematica or expected == "mathematica":
            is_plain = Sign.STAR_POWER in signs or self._has(_ROUND_CALL)
            if expected != "mathematica":
                is_plain = is_plain or Sign.SCIENTIFIC in signs or self._has(_LIKELY_CALL)
            return "plain" if is_plain else "mathematica"
        is_form = expected == "form" and not re.search(_PRODUCT_WITHOUT_STAR, start)
        return "form" if is_form else "plain"

    def _has(self, call: str) -> bool:
        return re.search(r"\((?<=\w\()", self._start) is not None and bool(
            re.search(call, self._start)
        )

    def _is_maple(self, expected: str | None) -> bool:
        """Mathematica and plain text have `:=` too."""
        start = re.sub(r"#.*", "", self._start)
        if Sign.MATHEMATICA in self.signs or re.search(_PRODUCT_WITHOUT_STAR, start):
            return False
        called = set(re.findall(r"([A-Za-z]\w*+)\s*\(", start))
        if not called.isdisjoint(re.findall(r"([A-Za-z]\w*+)(?!\s*[(\[])", start)):
            return False
        if expected == "mathematica" or re.search(r"\{|\b[A-Z][a-z]+\[", start):
            return self._has(_ROUND_CALL)
        return True
