"""The text of a sum of fractions, with denominators written out or abbreviated."""

from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import count

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.ring import Ring, content
from casbridge.formats.parsing.source import Syntax
from casbridge.patterns import lazy_pattern

Abbreviations = Mapping[Factor, str]

_ABBREVIATION = lazy_pattern(r"(q+)[0-9]+(?!\w)")
# Short numerators come again and again in a table.
_LONGEST_REMEMBERED = 3
_MOST_REMEMBERED = 50_000
_remembered: dict[tuple[tuple[str, ...], str], tuple[str, str, str]] = {}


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
    return join_terms(fraction_texts(value, syntax, names))


def join_terms(terms: Iterable[str]) -> str:
    text = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms)
    return ("-" if text.startswith(" - ") else "") + text[3:] or "0"


def fraction_text(
    fraction: RationalFunction, syntax: Syntax = Syntax.PLAIN, names: Abbreviations | None = None
) -> str:
    ring, numerator, denominator = fraction
    poles = [_power(_pole(factor, syntax, names), n) for factor, n in denominator.items()]
    return _term(ring, numerator, poles, names is None and syntax is not Syntax.FORM)


def fraction_texts(
    value: FractionSum, syntax: Syntax = Syntax.PLAIN, names: Abbreviations | None = None
) -> Iterator[str]:
    """The `fraction_text` of each of `value.fractions()`, with each pole spelt only once."""
    ring, factors, terms = value
    spellings = [_PoleTexts(factor, syntax, names) for factor in factors]
    listed = sorted(range(len(factors)), key=factors.__getitem__)
    columns = [(index, spellings[index]) for index in listed]
    is_quotient = names is None and syntax is not Syntax.FORM
    for powers in sorted(sorted(terms), key=sum):
        poles = [texts[powers[index]] for index, texts in columns if powers[index]]
        yield _term(ring, terms[powers], poles, is_quotient)


class _PoleTexts(dict[int, str]):
    """The text of one factor, by its power."""

    def __init__(self, factor: Factor, syntax: Syntax, names: Abbreviations | None) -> None:
        self._given = factor, syntax, names

    def __missing__(self, power: int) -> str:
        text = self[power] = _power(_pole(*self._given), power)
        return text


def _pole(factor: Factor, syntax: Syntax, names: Abbreviations | None) -> str:
    if names:
        return names[factor]
    is_quotient = names is None and syntax is not Syntax.FORM
    return _enclosed(factor) if is_quotient else inverse_text(factor, syntax)


def _term(ring: Ring, numerator: fmpq_mpoly, poles: list[str], is_quotient: bool) -> str:
    """The poles stand below the line in a quotient, and else are inverses to multiply by."""
    if not poles:
        return ring.text(numerator)
    if len(numerator) > _LONGEST_REMEMBERED:
        sign, above, below = _numerator_parts(ring, numerator)
    elif (key := (ring.names, numerator.str())) in _remembered:
        sign, above, below = _remembered[key]
    else:
        if len(_remembered) > _MOST_REMEMBERED:
            _remembered.clear()
        sign, above, below = _remembered[key] = _numerator_parts(ring, numerator)
    product = "*".join(poles)
    if not is_quotient:
        return f"{sign}{above}{'*' if above else ''}{product}{'/' if below else ''}{below}"
    if below:
        return f"{sign}{above or 1}/({below}*{product})"
    return f"{sign}{above or 1}/({product})" if len(poles) > 1 else f"{sign}{above or 1}/{product}"


def _numerator_parts(ring: Ring, numerator: fmpq_mpoly) -> tuple[str, str, str]:
    """The sign, the product above the line and the number below it; empty for 1.

    The common number and the common monomial are pulled out.
    """
    number = content(numerator) if numerator else fmpq(0)
    top, bottom = str(number.p), str(number.q)
    sign, top = ("-", top[1:]) if top[0] == "-" else ("", top)
    above = [] if top == "1" else [top]
    monomial = numerator.term_content()
    if numerator and not monomial.is_one():
        above.append(ring.text(monomial))
        numerator /= monomial
    if len(numerator) > 1:
        above.append(f"({ring.text(numerator / number)})")
    return sign, "*".join(above), "" if bottom == "1" else bottom


def _enclosed(factor: Factor) -> str:
    return factor.text if factor.text in factor.variables else f"({factor.text})"


def _power(base: str, exponent: int) -> str:
    return base if exponent == 1 else f"{base}^{exponent}"
