"""The text of a sum of fractions, with denominators written out or abbreviated."""

import re
from collections.abc import Container, Iterable, Mapping
from itertools import count

from flint import fmpq

from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.ring import content
from casbridge.formats.parsing.source import Syntax

Abbreviations = Mapping[Factor, str]

_ABBREVIATION = re.compile(r"(q+)[0-9]+(?!\w)")


def abbreviation_prefix(texts: Iterable[str], ignored: Container[str] = ()) -> str:
    """`q`, or `qq` and so on if the names or texts already use the likes of `q1`."""
    taken = {
        match[1]
        for text in texts
        for match in _ABBREVIATION.finditer(text)
        if match[0] not in ignored and not text[match.start() - 1 : match.start()].isalpha()
    }
    return next(prefix for length in count(1) if (prefix := "q" * length) not in taken)


def abbreviations(factors: Iterable[Factor], prefix: str) -> dict[Factor, str]:
    return {factor: f"{prefix}{number}" for number, factor in enumerate(factors, 1)}


def definitions_text(names: Abbreviations, syntax: Syntax = Syntax.PLAIN) -> str:
    """One statement on each line, such as `q1 = 1/(x-y);`."""
    return "".join(f"{name} = {inverse_text(factor, syntax)};\n" for factor, name in names.items())


def inverse_text(factor: Factor, syntax: Syntax = Syntax.PLAIN) -> str:
    return f"den({factor.text})" if syntax is Syntax.FORM else f"1/{_enclosed(factor)}"


def sum_text(
    value: FractionSum, syntax: Syntax = Syntax.PLAIN, names: Abbreviations | None = None
) -> str:
    return join_terms(fraction_text(fraction, syntax, names) for fraction in value.fractions())


def join_terms(terms: Iterable[str]) -> str:
    text = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms)
    return ("-" if text.startswith(" - ") else "") + text[3:] or "0"


def fraction_text(
    fraction: RationalFunction, syntax: Syntax = Syntax.PLAIN, names: Abbreviations | None = None
) -> str:
    poles = fraction.denominator.items()
    if not poles:
        return fraction.ring.text(fraction.numerator)
    number, above = _numerator_factors(fraction)
    sign, number = "-" if number < 0 else "", abs(number)
    if names is None and syntax is not Syntax.FORM:
        below = [_power(_enclosed(factor), power) for factor, power in poles]
        if number.q != 1:
            below.insert(0, str(number.q))
        if number.p != 1 or not above:
            above.insert(0, str(number.p))
        denominator = below[0] if len(below) == 1 else f"({'*'.join(below)})"
        return f"{sign}{'*'.join(above)}/{denominator}"
    for factor, power in poles:
        above.append(_power(names[factor] if names else inverse_text(factor, syntax), power))
    if number.p != 1:
        above.insert(0, str(number.p))
    return sign + "*".join(above) + (f"/{number.q}" if number.q != 1 else "")


def _numerator_factors(fraction: RationalFunction) -> tuple[fmpq, list[str]]:
    """Pull the common number and the common monomial out of the numerator."""
    ring, numerator = fraction.ring, fraction.numerator
    if numerator.is_constant():
        return numerator.leading_coefficient(), []
    number, monomial = content(numerator), numerator.term_content()
    factors = [] if monomial.is_one() else [ring.text(monomial)]
    if len(numerator) > 1:
        factors.append(f"({ring.text(numerator / (number * monomial))})")
    return number, factors


def _enclosed(factor: Factor) -> str:
    return factor.text if len(factor.polynomial) == 1 else f"({factor.text})"


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{exponent}"
