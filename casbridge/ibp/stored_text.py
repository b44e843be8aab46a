"""From the stored text of a coefficient to the text of an export.

This rearranges text. Parsing it for the printer in `formats` takes about 30 times as long.
"""

from casbridge.ibp.coefficients import Field, split_text


def fraction_text(field: Field, stored: str, in_form: bool = False) -> str:
    """A numerator with integer coefficients over powers of factors.

    For FORM this is `num(...)*den(...)` with one `den`, which users' `id` statements expect.
    """
    if "/" in stored:
        stored = field.stored(field.read(stored))
    numerator, factors = split_text(stored)
    if not factors:
        return numerator
    if in_form and factors == [(factors[0][0], 1)]:
        return f"num({numerator})*den({factors[0][0]})"
    factors.sort(key=lambda factor: not factor[0].isdigit())
    below = "*".join(_enclosed(text) + (f"^{n}" if n > 1 else "") for text, n in factors)
    if in_form:
        return f"num({numerator})*den({below})"
    return f"{_enclosed(numerator)}/{below if len(factors) == 1 else f'({below})'}"


def _enclosed(text: str) -> str:
    return text if text.isidentifier() or text.removeprefix("-").isdigit() else f"({text})"
