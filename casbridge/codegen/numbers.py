"""The types of numbers, and exact numbers as floating-point literals."""

from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import Literal, NamedTuple

from flint import fmpq

from casbridge.errors import InputError
from casbridge.notices import notify_once

Precision = Literal["double", "long", "quad", "ball"]


class NumberType(NamedTuple):
    precision: Precision
    is_complex: bool


NUMBER_TYPES = {
    "double": NumberType("double", is_complex=False),
    "complex": NumberType("double", is_complex=True),
    "long-double": NumberType("long", is_complex=False),
    "long-complex": NumberType("long", is_complex=True),
    "quad": NumberType("quad", is_complex=False),
    "quad-complex": NumberType("quad", is_complex=True),
    "ball": NumberType("ball", is_complex=True),
}

# Enough digits for quadruple precision, which on some machines is also that of a long double.
_LONG_DIGITS = Context(prec=40, Emin=MIN_EMIN, Emax=MAX_EMAX)


def decimal_text(number: fmpq, precision: Precision) -> str:
    """Always with a point or an exponent, so that no language takes it for an integer."""
    is_long = precision != "double"
    bits = number.p.bit_length() - number.q.bit_length()
    if abs(bits) > (16380 if is_long else 1020):
        size = f"a factor of about 10^{round(bits * 0.30103)} is out of range"
        hint = f"; --type {'ball' if is_long else 'quad'} reaches further"
        if bits > 0:
            raise InputError(size + hint)
        notify_once(f"terms that are too small beside the others are left out{hint}")
        return "0.0"
    if not is_long:
        return repr(int(number.p) / int(number.q))
    text = str(_LONG_DIGITS.divide(Decimal(int(number.p)), Decimal(int(number.q))))
    return text if "." in text or "E" in text else f"{text}.0"
