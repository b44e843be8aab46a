"""The floating-point types, and exact numbers as their literals."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import NamedTuple

from flint import fmpq

from casbridge.errors import InputError
from casbridge.notices import notify_once


class NumberType(NamedTuple):
    is_complex: bool
    is_long: bool


NUMBER_TYPES = {
    "double": NumberType(is_complex=False, is_long=False),
    "complex": NumberType(is_complex=True, is_long=False),
    "long-double": NumberType(is_complex=False, is_long=True),
    "long-complex": NumberType(is_complex=True, is_long=True),
}

# Enough digits for the machines on which a long double has 128 bits.
_LONG_DIGITS = Context(prec=36, Emin=MIN_EMIN, Emax=MAX_EMAX)


def decimal_text(number: fmpq, is_long: bool) -> str:
    """Always with a point or an exponent, so that no language takes it for an integer."""
    bits = number.p.bit_length() - number.q.bit_length()
    if abs(bits) > (16380 if is_long else 1020):
        size = f"a factor of about 10^{round(bits * 0.30103)} is out of range"
        hint = "" if is_long else "; --type long-double reaches further"
        if bits > 0:
            raise InputError(size + hint)
        notify_once(f"terms that are too small beside the others are left out{hint}")
        return "0.0"
    if not is_long:
        return repr(int(number.p) / int(number.q))
    text = str(_LONG_DIGITS.divide(Decimal(int(number.p)), Decimal(int(number.q))))
    return text if "." in text or "E" in text else f"{text}.0"
