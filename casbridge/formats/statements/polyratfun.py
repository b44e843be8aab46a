"""Finding the function that holds a FORM file's fractions, if the file does not declare one."""

import re
from collections.abc import Iterable
from itertools import islice

from casbridge.algebra.expression import Leaf, Symbol, fold
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.known_functions import is_function_name
from casbridge.errors import InputError
from casbridge.formats.documents.definitions import names_in
from casbridge.formats.documents.document import Entry
from casbridge.notices import collecting_notices, notify_once

_POLYNOMIAL = r"(?:[-+*/^\w\s\\]|(?<!\w)\((?:[-+*/^\w\s\\]|(?<!\w)\([-+*/^\w\s\\]*+\))*+\))++"
_CALL = re.compile(rf"\b([A-Za-z]\w*)\(({_POLYNOMIAL}),({_POLYNOMIAL})\)")
_LIKE_A_FRACTION = re.compile(r"(?i)rat|prf|frac")
# Polylogarithms also have two polynomial arguments.
_OTHER_FUNCTIONS = ("G", "H", "S", "Z", "den", "num", "rat")
_OTHER_DENOMINATOR = re.compile(r"/\s*\(|\)\s*\^\(?-|\bden\(")
_ENTRIES_TO_TRY = 100
_CHARACTERS_TO_TRY = 50_000


def undeclared_polyratfun(entries: Iterable[Entry], has_den: bool) -> str:
    """A function of two polynomials that multiplies every term of the first entries, or "".

    Its variables must stand nowhere else. `rat` needs no such evidence, unless `den` is used too.
    """
    nonzero = (entry for entry in islice(entries, 100 * _ENTRIES_TO_TRY) if entry.text != "0")
    sample, room = [], _CHARACTERS_TO_TRY
    for entry in islice(nonzero, _ENTRIES_TO_TRY):
        sample.append(_start(entry))
        if (room := room - len(entry.text)) < 0:
            break
    calls = [call for entry in sample if "," in entry.text for call in _CALL.finditer(entry.text)]
    if not has_den and any(call[1] == "rat" for call in calls):
        return "rat"
    for name in dict.fromkeys(call[1] for call in calls):
        if name in _OTHER_FUNCTIONS or is_function_name(name):
            continue
        arguments = [
            text.strip() for call in calls if call[1] == name for text in call.groups()[1:]
        ]
        variables = names_in(" ".join(arguments))
        is_arithmetic = variables and not all(text.lstrip("-").isalnum() for text in arguments)
        is_alone = not any(_OTHER_DENOMINATOR.search(entry.text) for entry in sample)
        if ((is_arithmetic and is_alone) or _LIKE_A_FRACTION.search(name)) and all(
            _multiplies_every_term(name, variables, entry) for entry in sample
        ):
            notify_once(
                f"{sample[0].place.file}: {name}(a,b) multiplies every term, and is read as the"
                f" PolyRatFun a/b; --polyratfun names another function"
            )
            return name
    return ""


def _start(entry: Entry) -> Entry:
    """A long entry up to one of its calls, with its brackets closed."""
    if len(entry.text) <= _CHARACTERS_TO_TRY:
        return entry
    end = max((call.end() for call in _CALL.finditer(entry.text, 0, _CHARACTERS_TO_TRY)), default=0)
    text = entry.text[:end] or "1"
    return entry._replace(text=text + ")" * (text.count("(") - text.count(")")))


def _multiplies_every_term(name: str, variables: set[str], entry: Entry) -> bool:
    def is_call(leaf: Leaf) -> bool:
        return isinstance(leaf, Symbol) and leaf.name.startswith(f"{name}(")

    try:
        with collecting_notices():
            expression = entry.parse()
    except InputError:
        return False
    unknowns = unknown_names(expression)
    if not variables.isdisjoint(unknowns):
        return False
    calls = (unknown for unknown in unknowns if unknown.startswith(f"{name}("))
    in_every_term: bool = fold(expression, is_call, all, any, _is_numerator)
    return in_every_term and all(map(_CALL.fullmatch, calls))


def _is_numerator(has_call: bool, power: int) -> bool:
    return has_call and power > 0
