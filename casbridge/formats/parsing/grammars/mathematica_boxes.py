r"""The two-dimensional input that notebooks save, such as `\!\(\*FractionBox[\(1\), \(x\)]\)`."""

import re
from collections.abc import Callable

from casbridge.formats.parsing import calls
from casbridge.formats.parsing.tokens import STRING

OPENING = "\\!\\("
_DEEPEST = 50
_MARK = re.compile(rf"{STRING}|\\[()]", re.S)
_BOX = re.compile(r"([A-Za-z]+Box)\[(.*)\]", re.S)
_LINEAR_PART = re.compile(rf"{STRING}|\\\(|\\\*\s*[A-Za-z]+Box\[|\\[^\[:.]", re.S)
_LINEAR_OPERATORS = {"\\^": "^", "\\/": "/", "\\@": "\\[Sqrt]", "\\ ": " ", "\\n": " "}
_PRIMES = re.compile(r"(?:\\\[Prime\]|')+")
_SUPERSCRIPTS = {"*": "SuperStar", "+": "SuperPlus", "-": "SuperMinus", "\\[Dagger]": "SuperDagger"}
_TEMPLATES = {
    ("FractionBox", 2): "(({})/({}))",
    ("SqrtBox", 1): "Sqrt[{}]",
    ("RadicalBox", 2): "(({})^(1/({})))",
    ("SubscriptBox", 2): "Subscript[{},{}]",
}


class _UnknownBoxError(Exception):
    pass


def box_end(text: str, start: int) -> int:
    r"""The position past the `\)` that closes the first `\(` from `start` on."""
    depth = 0
    for mark in _MARK.finditer(text, start):
        depth += (mark[0] == "\\(") - (mark[0] == "\\)")
        if not depth:
            return mark.end()
    raise calls.UnbalancedError(start, "this box is never closed")


def without_boxes(text: str, plain: Callable[[str], str]) -> str:
    """Input form for fractions, powers, roots, subscripts and derivatives.

    Other boxes stay as they are, and `plain` is applied to all the rest.
    """
    done: list[str] = []
    parts: list[str] = []
    copied = 0
    for match in re.finditer(rf"{STRING}|{re.escape(OPENING)}", text, re.S):
        start = match.start()
        if match[0] == OPENING and start >= copied:
            parts.append(text[copied:start])
            copied = box_end(text, start)
            try:
                written = _enclosed(_input_form(text[start + 2 : copied], 0))
                parts.append(written.rjust(copied - start))
            except (_UnknownBoxError, calls.UnbalancedError):
                done += plain("".join(parts)), text[start:copied]
                parts = []
    return "".join(done) + plain("".join(parts) + text[copied:])


def _enclosed(text: str) -> str:
    """In brackets, unless it is one name, call or bracket."""
    text = text.strip()
    if not text:
        raise _UnknownBoxError
    head = re.match(r"[A-Za-z][A-Za-z0-9]*+", text)
    end = head.end() if head else 0
    while head and text.startswith("[", end):
        end = calls.closing_bracket(text, end)
    return text if end == len(text) else f"({calls.unenclosed(text)})"


def _input_form(box: str, depth: int) -> str:
    if depth > _DEEPEST:
        raise _UnknownBoxError
    box = box.strip()
    if box.startswith("\\("):
        return _linear(box[2:-2], depth + 1)
    if re.fullmatch(STRING, box, re.S) and '\\"' not in box:
        return box[1:-1]
    if not (match := _BOX.fullmatch(box)):
        raise _UnknownBoxError
    head = match[1]
    arguments = [a for a in calls.split_arguments(match[2]) if not re.match(r"\s*\w+\s*[-:]>", a)]
    if head == "InterpretationBox" and len(arguments) == 2:
        return f"({arguments[1]})"
    if head == "RowBox" and len(arguments) == 1:
        arguments = calls.split_arguments(arguments[0].strip()[1:-1])
    elif head == "StyleBox" and arguments:
        return _input_form(arguments[0], depth + 1)
    elif head == "SuperscriptBox" and len(arguments) == 2:
        return _superscript(_input_form(arguments[0], depth + 1), arguments[1], depth + 1)
    elif head == "SubsuperscriptBox" and len(arguments) == 3:
        base = _input_form(f"SubscriptBox[{arguments[0]},{arguments[1]}]", depth + 1)
        return _superscript(base, arguments[2], depth + 1)
    parts = [_input_form(argument, depth + 1) for argument in arguments]
    if head == "RowBox":
        return " ".join(parts)
    if (head, len(parts)) not in _TEMPLATES or re.match(
        r"\s*\\\[(?:PartialD|Sum|Product)", parts[0]
    ):
        raise _UnknownBoxError
    return _TEMPLATES[head, len(parts)].format(*parts)


def _superscript(base: str, box: str, depth: int) -> str:
    if tagged := re.fullmatch(r"\s*TagBox\[(.*),\s*Derivative\s*\]\s*", box, re.S):
        return f"Derivative[{calls.unenclosed(_input_form(tagged[1], depth).strip())}][{base}]"
    script = _input_form(box, depth).strip()
    if _PRIMES.fullmatch(script):
        return _enclosed(base) + "'" * (script.count("'") + script.count("["))
    if script in _SUPERSCRIPTS:
        return f"{_SUPERSCRIPTS[script]}[{base}]"
    return f"({_enclosed(base)}^({script}))"


def _linear(text: str, depth: int) -> str:
    r"""The text between `\(` and `\)`."""
    parts, position = [], 0
    while mark := _LINEAR_PART.search(text, position):
        parts.append(text[position : mark.start()])
        position = mark.end()
        if mark[0] == "\\(":
            position = box_end(text, mark.start())
            inner = _input_form(text[mark.start() : position], depth)
            parts.append(inner if len(calls.split_arguments(inner)) > 1 else f"({inner})")
        elif mark[0].startswith("\\*") and mark[0].endswith("["):
            position = calls.closing_bracket(text, position - 1)
            parts.append(f" {_input_form(text[mark.start() + 2 : position], depth)}")
        elif mark[0][0] == '"' or mark[0] in _LINEAR_OPERATORS:
            parts.append(_LINEAR_OPERATORS.get(mark[0], mark[0]))
        else:
            raise _UnknownBoxError
    return "".join(parts) + text[position:]
