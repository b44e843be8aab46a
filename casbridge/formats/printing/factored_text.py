"""The text of terms whose numerators are products."""

from collections.abc import Iterator, Sequence

from casbridge.algebra.factored import Factored
from casbridge.algebra.factored_sum import FactoredSum
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.ring import content
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import Abbreviations, fraction_text, join_terms


def factored_texts(
    terms: FactoredSum, syntax: Syntax = Syntax.PLAIN, names: Abbreviations | None = None
) -> Iterator[str]:
    """Factors come in listing order, but those with the ring's first variable come last."""
    variable = terms.ring.names[0]
    listed = sorted(terms.all_factors(), key=lambda factor: variable in factor.variables)
    rank = {factor.text: position for position, factor in enumerate(listed)}

    def text(part: Factored, brackets: Sequence[str] = ()) -> str:
        powers = sorted(part.powers.items(), key=lambda item: rank[item[0].text])
        ordered = Factored(part.ring, part.polynomial, dict(powers))
        return factored_text(ordered, syntax, names, brackets)

    for common, brackets in terms:
        yield text(common, [f"({join_terms(map(text, bracket))})" for bracket in brackets])


def factored_text(
    term: Factored,
    syntax: Syntax = Syntax.PLAIN,
    names: Abbreviations | None = None,
    brackets: Sequence[str] = (),
) -> str:
    """`brackets` are the texts of more factors for the numerator."""
    ring, polynomial, below = term.ring, term.polynomial, term.denominator()
    products = []
    for factor, power in term.numerator().items():
        if len(factor.polynomial) == 1:
            polynomial = polynomial * factor.in_ring(ring) ** power
        else:
            products.append(f"({factor.text})" + f"^{power}" * (power > 1))
    products += brackets
    if not products:
        return fraction_text(RationalFunction(ring, polynomial, below), syntax, names)
    number = content(polynomial)
    monomial = polynomial.term_content()
    polynomial = polynomial / monomial
    above = [text for text in (str(abs(number.p)), ring.text(monomial)) if text != "1"] + products
    if below:
        rest = fraction_text(RationalFunction(ring, polynomial / number.p, below), syntax, names)
    else:
        rest = ring.text(polynomial / number)
        rest = (f"({rest})" if len(polynomial) > 1 else rest) + f"/{number.q}" * (number.q != 1)
    rest = rest[1:] if rest == "1" or rest.startswith("1/") else f"*{rest}"
    return "-" * (number < 0) + "*".join(above) + rest
