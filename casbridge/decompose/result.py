"""What a method hands back."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, Protocol

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import expression_text
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import block_ordering
from casbridge.algebra.ring import sorted_ring
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import Abbreviations, fraction_texts

if TYPE_CHECKING:
    from casbridge.algebra.factored_sum import FactoredSum


class Result(Protocol):
    """All that the writer of a table needs to know of any method's result."""

    @property
    def engine(self) -> str: ...

    @property
    def fell_back(self) -> bool:
        """Whether nonlinear denominators were left untouched because a budget ran out."""

    def used_factors(self) -> list[Factor]:
        """The denominators that `term_texts` needs names for, to abbreviate them."""

    def fraction_count(self) -> int: ...

    def term_texts(self, syntax: Syntax, names: Abbreviations | None) -> Iterator[str]:
        """The terms one at a time, for `join_terms`."""


class Decomposed(NamedTuple):
    value: FractionSum
    engine: str
    fell_back: bool = False

    def used_factors(self) -> list[Factor]:
        return self.value.used_factors()

    def fraction_count(self) -> int:
        return sum(1 for numerator in self.value.terms.values() if numerator)

    def term_texts(self, syntax: Syntax, names: Abbreviations | None) -> Iterator[str]:
        return fraction_texts(self.value, syntax, names)


def joined(parts: list[Decomposed]) -> Decomposed:
    """The sum. Its terms are not reduced again."""
    if len(parts) == 1:
        return parts[0]
    ring = sorted_ring(name for part in parts for name in part.value.ring.names)
    factors = block_ordering(factor for part in parts for factor in part.value.factors).factors
    fractions = (each for part in parts for each in part.value.in_ring(ring).fractions())
    engine = next((part.engine for part in parts if part.engine != "flint"), "flint")
    fell_back = any(part.fell_back for part in parts)
    return Decomposed(FractionSum.of(ring, factors, fractions), engine, fell_back)


class Univariate(NamedTuple):
    """An input that lacks the variable is also held as `unchanged`, to be written as it came."""

    terms: "FactoredSum"
    unchanged: Expression | None = None
    engine: str = "flint"
    fell_back: bool = False

    def used_factors(self) -> list[Factor]:
        return self.terms.used_factors()

    def fraction_count(self) -> int:
        return self.terms.fraction_count()

    def term_texts(self, syntax: Syntax, names: Abbreviations | None) -> Iterator[str]:
        from casbridge.formats.printing.factored_text import factored_texts

        if self.unchanged is not None and names is None and syntax is not Syntax.FORM:
            return iter([expression_text(self.unchanged)])
        return factored_texts(self.terms, syntax, names)
