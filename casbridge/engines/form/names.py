"""Users' names as FORM symbols."""

import re
from collections.abc import Iterable
from itertools import count

from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES, ORDINARY_I
from casbridge.formats.printing.greek import with_named_letters

PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9]*")
# FORM takes more between square brackets, but its preprocessor would act on some of it.
SYMBOL = re.compile(rf"\[[-+*/^()\w]+\]|{PLAIN_NAME.pattern}", re.A)

_OURS = re.compile(r"den|num|apart.*")
_LONG_NAME = re.compile(r"\\\[(\w+)\]")
_SPECIAL = {ORDINARY_I: "I", **dict.fromkeys(IMAGINARY_UNIT_NAMES, "i_")}


def form_names(names: Iterable[str], taken: Iterable[str] = ()) -> dict[str, str]:
    """A name stays if it can, or else goes in square brackets, or else gets a number.

    No name depends on those after it.

    >>> form_names(["s12", "m_t", "den", "[1-x]", "ϵ", "Log[x]"]).values()
    dict_values(['s12', '[m_t]', '[den]', '[1-x]', 'Epsilon', 'apartx1'])
    """
    used = set(taken)
    numbers = count(1)
    chosen = {}
    for name in names:
        plain = _SPECIAL.get(name) or _LONG_NAME.sub(r"\1", with_named_letters(name))
        legal = (
            symbol
            for symbol in (plain, f"[{plain}]")
            if SYMBOL.fullmatch(symbol) and not _OURS.fullmatch(symbol) and symbol not in used
        )
        chosen[name] = next(legal, None) or f"apartx{next(numbers)}"
        used.add(chosen[name])
    return chosen
