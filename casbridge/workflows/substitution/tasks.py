"""The work on a part of a sum, wherever it runs, and the adding up of parts."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from casbridge.algebra.collecting import Monomial
from casbridge.algebra.expression import Expression, Product, Sum, Symbol, integer_power
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.function_sums import FunctionSum, FunctionSums, monomial_factors
from casbridge.algebra.replacement import Replacements, Replacer
from casbridge.algebra.ring import sorted_ring
from casbridge.algebra.series import Expander
from casbridge.errors import InputError
from casbridge.formats.printing.fraction_text import fraction_text, join_terms
from casbridge.workflows.substitution.check import check
from casbridge.workflows.substitution.compaction import compact
from casbridge.workflows.substitution.names import Reading
from casbridge.workflows.substitution.remainders import is_remainder, remainder_named
from casbridge.workflows.substitution.transport import PickledAsFlatTrees


class ResultTerm(NamedTuple):
    """A monomial in the functions, times an order of the expansion, times a coefficient."""

    monomial: Monomial
    order: int
    coefficient: str

    def factors(self, series: tuple[str, int] | None) -> list[Expression]:
        """All but the coefficient."""
        power = [integer_power(Symbol(series[0]), self.order)] if series and self.order else []
        return [*monomial_factors(self.monomial), *power]


class Part(PickledAsFlatTrees):
    """An expression with the replacements that it needs. `variables` are those of its result."""

    def __init__(
        self,
        expression: Expression,
        stage: int,
        replacements: Replacements,
        variables: Iterable[str],
        series: tuple[str, int] | None,
        reading: Reading,
    ) -> None:
        self.expression = expression
        self.stage = stage
        self.replacements = replacements
        self.variables = sorted({*variables, *(series or ())[:1]})
        self.series = series
        self.reading = reading

    def run(self) -> list[ResultTerm]:
        """The checked result."""
        sums = FunctionSums(sorted_ring(self.variables))
        replacer = Replacer(sums, self.replacements, keeps_series=self.series is not None)
        orders = {0: replacer.value(self.expression, self.stage)}
        if self.series:
            variable, last = self.series
            expander = Expander(sums, variable, replacer.series, lambda v: _check_divisor(sums, v))
            orders = expander.coefficients(orders[0], last)
        terms = [
            ResultTerm(monomial, order, join_terms(map(fraction_text, compacted)))
            for order, value in orders.items()
            for monomial, fractions in sums.by_monomial(value).items()
            if (compacted := compact(fractions))
        ]
        result = Sum(
            [Product([*t.factors(self.series), self.reading.parse(t.coefficient)]) for t in terms]
        )
        lowest = min(orders, default=0)
        check(self.expression, self.stage, self.replacements, self.series, result, lowest)
        return terms


class Addition(NamedTuple):
    """Terms of several parts with one monomial and one order."""

    terms: Sequence[ResultTerm]
    reading: Reading

    @property
    def size(self) -> int:
        return sum(len(term.coefficient) for term in self.terms)

    def run(self) -> list[ResultTerm]:
        if len(self.terms) == 1:
            return list(self.terms)
        expression = Sum([self.reading.parse(term.coefficient) for term in self.terms])
        # A coefficient holds functions only in its denominators, and here they count as variables.
        added = Part(expression, 0, {}, unknown_names(expression), None, self.reading).run()
        return [self.terms[0]._replace(coefficient=term.coefficient) for term in added]


def additions(terms: Iterable[ResultTerm], reading: Reading) -> list[Addition]:
    groups: dict[tuple[Monomial, int], list[ResultTerm]] = {}
    for term in terms:
        groups.setdefault((term.monomial, term.order), []).append(term)
    return [Addition(group, reading) for group in groups.values()]


def _check_divisor(sums: FunctionSums, leading: FunctionSum) -> None:
    for name in filter(is_remainder, sorted(unknown_names(sums.expression(leading)))):
        owner, variable, order, _ = remainder_named(name)
        raise InputError(
            f"the series of {owner} is too short: it stands in a denominator that is zero as far as"
            f" it is known, so it is needed at least through {variable}^{order}"
        )
