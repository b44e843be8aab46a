"""Names and calls in LaTeX: `s12` as `s_{12}`, Greek letters, `\\sqrt`."""

import re

from casbridge.algebra.imaginary import ORDINARY_I
from casbridge.algebra.known_functions import Known
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.greek import GREEK_NAMES, with_named_letters
from casbridge.formats.printing.spelling import Spelling

_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_LETTERS = {
    name: "\\" + name.lower().replace("curly", "var").replace("final", "var")
    for name in GREEK_NAMES.values()
    if not name.startswith(("Capital", "Omicron"))
} | {f"Capital{name}": f"\\{name}" for name in _CAPITALS.split()}
_WORDS = {macro[1:]: macro for macro in _LETTERS.values()}
_SIGNS = {"->": r"\to ", "**": r"\ast\ast ", ".": r"\cdot "}
_EXPONENT = re.compile(r"\^(-?[0-9]+|\([^()]*\))")


class LatexSpelling(Spelling):
    program = "LaTeX"

    def unknown(self, name: str) -> str:
        return "I" if name == ORDINARY_I else _arithmetic(self.text(name))

    def note(self, unknown: str, spelled: str) -> None:
        """Nothing reads LaTeX back."""

    def name(self, name: str) -> str:
        if name == ("i_" if self.syntax is Syntax.FORM else "I"):
            return r"\mathrm{i}"
        parts = re.fullmatch(r"(.*?[^\d_])(?:_?([0-9]+)|_(\w+))?", name)
        stem, index = (parts[1], parts[2] or parts[3]) if parts else (name, None)
        stem = with_named_letters(stem)
        letter = _LETTERS.get(stem[2:-1]) if stem.startswith("\\[") else _WORDS.get(stem)
        if not letter and not re.fullmatch("[A-Za-z]", stem):
            letter = "\\mathit{" + _escaped(re.sub(r"\\\[(\w+)\]", r"\1", stem)) + "}"
        text = f"{letter or stem}_{{{_escaped(index)}}}" if index else letter or stem
        return text if len(text) == 1 else f"{{{text}}}"

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        if head == "Subscript" and re.match(r"(?:[^,{(]|\{[^,]*\})+,", arguments[0]):
            name = "{{{}}}_{{{}}}".format(*arguments[0].split(",", 1))
            name, arguments = f"{{{name}}}", arguments[1:]
        else:
            name = head if head == "I" else self.name(head)
        return name + "".join(f"({text})" for text in arguments)

    def constant(self, constant: Known, name: str) -> str:
        return f"{{{constant.latex}}}"

    def function(self, function: Known, head: str, arguments: str) -> str:
        if function.name == "Sqrt":
            return f"{function.latex}{{{arguments}}}"
        if function.name == "PolyLog" and (order := re.match(r"([0-9]+),", arguments)):
            return f"{function.latex}_{{{order[1]}}}({arguments[order.end() :]})"
        return f"{function.latex}({arguments})"

    def dot_product(self, vectors: list[str]) -> str:
        return "(" + r" \cdot ".join(vectors) + ")"

    def approximate(self, number: str) -> str:
        digits, _, scale = re.sub(r"`+[0-9.]*", "", re.sub(r"\*\^|E", "e", number)).partition("e")
        return f"{digits}\\times 10^({scale})" if scale else digits

    def listed(self, items: str) -> str:
        return f"\\{{{items}\\}}"

    def string(self, string: str) -> str:
        return f"\\mathrm{{{_escaped(string[1:-1])}}}"

    def sign(self, sign: str) -> str:
        return _SIGNS.get(sign) or _escaped(sign)


def _arithmetic(text: str) -> str:
    """The powers and products in the arguments of a call."""
    return _EXPONENT.sub(r"^{\1}", text).replace("*", r"\,")


def _escaped(text: str) -> str:
    special = {"\\": r"\backslash ", "^": r"\hat{}", "~": r"\sim ", "\n": " "}
    return "".join(special.get(c, f"\\{c}" if c in "#$%&_{}" else c) for c in text)
