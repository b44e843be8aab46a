"""How Mathematica, FORM, Maple and Singular write names and calls, and what they cannot hold."""

import re

from casbridge.algebra.known_functions import FUNCTIONS, Known
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.tokens import STRING
from casbridge.formats.printing.greek import with_named_letters
from casbridge.formats.printing.spelling import Spelling, without_escapes

_SIMPLE_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*")
_MATHEMATICA_NAME = re.compile(r"(?:[^\W_]|[$`]|\\\[[A-Za-z]+\])+")
_FORM_BUILT_IN = re.compile(r"[a-z][a-z0-9]*_")


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Built-in names that have a value or that evaluate, and that a physicist might choose too.
_MATHEMATICA_VALUES = _names(
    "E Degree GoldenRatio Glaisher Khinchin Null Nothing Now Today Here Red Green Blue"
)
_MATHEMATICA_HEADS = _names(
    "D E I N O Apply Arg Array Beta Block Ceiling Chop Coefficient Cross Csc Denominator Det Dt"
    " Divide Do Dot Drop Erf Exponent Factor Fibonacci First Floor Fold For GCD Head If Im In "
    "Inner Integrate Inverse Join Last LCM Length Level Limit Line List Map Max Mean Min Minus "
    "Mod Module Most Nest Norm Normal Not Numerator Or And Order Out Outer Part Plus Power "
    "Prime Print Product Projection Quotient Range Rank Rational Re Residue Rest Reverse Root "
    "Round Rule Sec Select Series Set Sign Signature Sort Subtract Sum Table Take Times Total "
    "Tr Trace Transpose Union Which While With"
) | {function.name for function in FUNCTIONS}
_MAPLE_VALUES = _names(
    "I Pi Catalan gamma "
    "true false FAIL NULL Digits Order infinity undefined and assuming break by catch "
    "description do done elif else end error export fi finally for from global if implies in "
    "intersect local minus mod module next not od option options or proc quit read return save "
    "stop subset then to try union until use uses while xor"
)
_MAPLE_HEADS = _names(
    "D O Beta Chi Ci Ei Li Psi Shi Si Re Im add coeff convert degree denom diff dilog erf eval "
    "factor floor gcd int limit log map max min mul nops normal numer op product seq series "
    "sign signum subs sum table time trunc type"
) | {function.maple for function in FUNCTIONS}
TAKEN_NAMES = _MATHEMATICA_VALUES | _MATHEMATICA_HEADS | _MAPLE_VALUES | _MAPLE_HEADS


class MathematicaSpelling(Spelling):
    program = "Mathematica"

    def text(self, text: str, depth: int = 0) -> str:
        if self.syntax is not Syntax.MATHEMATICA or re.search(r"\w\(", text):
            return super().text(text, depth)
        if text.isascii():
            return text
        return re.sub(rf"({STRING})|[^\0-\x7f]", lambda m: m[1] or with_named_letters(m[0]), text)

    def name(self, name: str) -> str:
        if self.syntax is Syntax.MATHEMATICA:
            return with_named_letters(name)
        if name == "I" and self.syntax is Syntax.FORM:
            self.refuse(name, "there it is the imaginary unit; rename it")
        if name == "i_":
            return "I"
        if name == "infinity" and self.syntax is Syntax.MAPLE:
            return "Infinity"
        name = self._legal(name)
        return self.renamed(name, "$") if name in _MATHEMATICA_VALUES else name

    def _legal(self, name: str) -> str:
        if name[0] in "[`" and _SIMPLE_NAME.fullmatch(name[1:-1]) and name[1:-1] != "I":
            return name[1:-1]
        if not _MATHEMATICA_NAME.fullmatch(name) or name[0] == "`":
            self.refuse(name, "its names have only letters and digits; rename it")
        return with_named_letters(name)

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        if self.syntax is Syntax.MATHEMATICA:
            head = self.name(head)
        elif (head := self._legal(head)) in _MATHEMATICA_HEADS:
            is_meant = self.syntax is Syntax.PLAIN and not is_round
            head = head if is_meant else self.renamed(head, "$")
        return head + "".join(f"[{text}]" for text in arguments)

    def function(self, function: Known, head: str, arguments: str) -> str:
        return f"{function.name}[{arguments}]"

    def approximate(self, number: str) -> str:
        return re.sub("[eE]", "*^", re.sub(r"^([0-9]+)(?=[eE])", r"\1.", number))

    def sign(self, sign: str) -> str:
        if self.syntax in (Syntax.FORM, Syntax.MAPLE) and sign not in (".", "!", "<", ">"):
            self.refuse(f"{sign!r} in a call", "there it means something else")
        if self.syntax is Syntax.MAPLE and sign == ".":
            self.refuse("a product with '.'", "there it binds more tightly")
        return sign


class FormSpelling(Spelling):
    program = "FORM"

    def written_out(self, argument: str) -> str:
        return argument if self.syntax is Syntax.FORM else super().written_out(argument)

    def name(self, name: str) -> str:
        if self.syntax is Syntax.FORM and "$" not in name:
            return name
        if name == "I":
            return "i_"
        if self.syntax is Syntax.MATHEMATICA and name.endswith("_"):
            self.refuse(name, "it is a pattern")
        return self._legal(without_escapes(name.strip("`")), name)

    def _legal(self, name: str, original: str) -> str:
        if _SIMPLE_NAME.fullmatch(name) or _FORM_BUILT_IN.fullmatch(name):
            return name
        if not re.fullmatch(r"[-+\w]+", name, re.A):
            self.refuse(original, "its names have only ASCII letters, digits and underscores")
        return f"[{name}]"

    def constant(self, constant: Known, name: str) -> str:
        return constant.name if self.syntax is Syntax.MAPLE else self.name(name)

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        if len(arguments) > 1:
            self.refuse(f"{head}[{']['.join(arguments)}]", "its functions take one bracket")
        if arguments[0].startswith("*"):
            self.refuse(f"{head}[{arguments[0]}]", "an argument starts with '*'")
        # An integral that is called I is no imaginary unit.
        name = head if head == "I" else self.name(head)
        return f"{name}({arguments[0]})"

    def function(self, function: Known, head: str, arguments: str) -> str:
        # Read back from FORM, these two would not be known.
        return self.call(function.name if head in ("gamma", "Psi") else head, [arguments], True)

    def dot_product(self, vectors: list[str]) -> str:
        if len(vectors) > 2:
            self.refuse(".".join(vectors), "its dot products have two vectors")
        return ".".join(vectors)

    def listed(self, items: str) -> str:
        return items or self.refuse("the empty list in a call", "its arguments cannot be lists")

    def string(self, string: str) -> str:
        return self._legal(string[1:-1], string)

    def sign(self, sign: str) -> str:
        if self.syntax is Syntax.FORM and sign == ".":
            return sign
        self.refuse(f"{sign!r} in a call", "it has no such operator")


class MapleSpelling(Spelling):
    program = "Maple"

    def text(self, text: str, depth: int = 0) -> str:
        return text if self.syntax is Syntax.MAPLE else super().text(text, depth)

    def name(self, name: str) -> str:
        if name == ("i_" if self.syntax is Syntax.FORM else "I"):
            return "I"
        if self.syntax is Syntax.MATHEMATICA:
            if "_" in name:
                self.refuse(name, "it is a pattern")
            if built_in := {"E": "exp(1)", "Infinity": "infinity"}.get(name):
                return built_in
        return self._legal(name, _MAPLE_VALUES)

    def _legal(self, name: str, reserved: frozenset[str]) -> str:
        plain = without_escapes(name[1:-1] if name[0] == "[" else name)
        if not plain or "`" in plain or "\\" in plain:
            self.refuse(name, "it has no such names; rename it")
        if plain in reserved:
            return self.renamed(plain, "_")
        return plain if re.fullmatch(r"[A-Za-z]\w*", plain, re.A) else f"`{plain}`"

    def constant(self, constant: Known, name: str) -> str:
        return constant.maple

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        if any(text.startswith("*") for text in arguments):
            self.refuse(f"{head}[{arguments[0]}]", "an argument starts with '*'")
        name = self._legal(head, _MAPLE_HEADS | _MAPLE_VALUES)
        return name + "".join(f"({text})" for text in arguments)

    def function(self, function: Known, head: str, arguments: str) -> str:
        return f"{function.maple}({arguments})"

    def approximate(self, number: str) -> str:
        if "." not in number and "`" not in number and "*^" in number:
            return super().approximate(number)
        return re.sub(
            r"`+[0-9.]*", "" if "." in number.partition("`")[0] else ".0", number
        ).replace("*^", "e")

    def listed(self, items: str) -> str:
        return f"[{items}]"

    def sign(self, sign: str) -> str:
        if sign != "!":
            self.refuse(f"{sign!r} in a call", "there it means something else")
        return sign


class SingularSpelling(Spelling):
    program = "A file for pfd.lib"

    def name(self, name: str) -> str:
        if name == ("i_" if self.syntax is Syntax.FORM else "I"):
            self.refuse(name, "its coefficients are rational")
        plain = re.sub(r"\[(\w+)\]", r"\1", without_escapes(name))
        if not re.fullmatch(r"[A-Za-z]\w*", plain, re.A):
            self.refuse(name, "its names have only ASCII letters, digits and underscores")
        return plain

    def constant(self, constant: Known, name: str) -> str:
        return self.name(name)

    def call(self, head: str, arguments: list[str], is_round: bool) -> str:
        self.refuse(f"{head}({arguments[0]})", "it has variables but no functions")

    def dot_product(self, vectors: list[str]) -> str:
        self.refuse(".".join(vectors), "it has no dot products")

    def sign(self, sign: str) -> str:
        self.refuse(repr(sign), "it has no such operator")


SPELLINGS: dict[Syntax, type[Spelling]] = {
    Syntax.MATHEMATICA: MathematicaSpelling,
    Syntax.FORM: FormSpelling,
    Syntax.MAPLE: MapleSpelling,
}
