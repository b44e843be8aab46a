"""The distinct rational functions of a window, up to a number."""

from flint import fmpq

from casbridge.algebra.factor import divide_out
from casbridge.algebra.fraction_sum import FractionSum, Terms, add_term
from casbridge.algebra.ring import content


def cancelled(value: FractionSum) -> FractionSum:
    """With each term in lowest terms, and only the factors that are left, in listing order."""
    ring = value.ring
    divisors = [factor.in_ring(ring) for factor in value.factors]
    terms: Terms = {}
    for powers, numerator in value.terms.items():
        remaining = list(powers)
        for index, power in enumerate(powers):
            if power and len(numerator) >= min(2, len(divisors[index])):
                numerator, count = divide_out(numerator, divisors[index], power)
                remaining[index] -= count
        add_term(terms, tuple(remaining), numerator)
    used = [index for index, column in enumerate(zip(*terms, strict=True)) if any(column)]
    used.sort(key=lambda index: value.factors[index].text)
    kept = {tuple([powers[index] for index in used]): top for powers, top in terms.items()}
    return FractionSum(ring, tuple([value.factors[index] for index in used]), kept)


def term_count(value: FractionSum) -> int:
    return sum(map(len, value.terms.values()))


class Pieces:
    """A piece's size is the number of its terms and of its denominators. Each further fraction
    counts as three terms."""

    def __init__(self) -> None:
        self.values: list[FractionSum] = []
        self.sizes: list[int] = []
        self._numbers: dict[str, int] = {}

    def add(self, value: FractionSum) -> tuple[fmpq, int]:
        """A nonzero cancelled value as a number times the piece at a position."""
        order = sorted(value.terms)
        scale = content(value.terms[order[0]])
        terms = {powers: value.terms[powers] / scale for powers in order}
        fractions = [f"{value.ring.text(top)}/{powers}" for powers, top in terms.items()]
        key = ";".join([*(factor.text for factor in value.factors), *fractions])
        if key not in self._numbers:
            self._numbers[key] = len(self.values)
            self.values.append(FractionSum(value.ring, value.factors, terms))
            self.sizes.append(term_count(value) + len(value.factors) + 3 * (len(terms) - 1))
        return scale, self._numbers[key]
