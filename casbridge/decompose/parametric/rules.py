"""The rules that reduce a monomial modulo the relations q*d = 1, over the field of constants."""

from heapq import heappop, heappush
from operator import add, le

from casbridge.algebra.fraction_sum import shifted
from casbridge.algebra.ordering import Powers
from casbridge.decompose.parametric.constants import (
    Combination,
    Constant,
    OverConstants,
    Replacement,
)

_Support = tuple[int, ...]


class LinearRules:
    """For denominators that are linear in the variables, elimination finds the rules.

    The reduced monomials are those of `engines/flint/arrangement.py`. Here a row is a linear
    relation between the variables, 1 and the denominators d, and its monomials have q^-1 for d.
    """

    def __init__(self, field: OverConstants) -> None:
        self._field = field
        self._count = count = len(field.ordering.factors)
        self._one = (0,) * (count + len(field.ordering.variables))
        rows = {
            index: field.split(factor.in_ring(field.ring), self._one[:count])
            | {shifted(self._one, index, -1): _negative(field.one)}
            for index, factor in enumerate(field.ordering.factors)
        }
        # For each set of denominators: its rules, and the rows of the smaller denominators with
        # its pivot variables eliminated. A rule without a pivot fits every numerator.
        self._plans: dict[
            _Support, tuple[list[tuple[int | None, Replacement]], dict[int, Combination]]
        ]
        self._plans = {(): ([], rows)}

    def __call__(self, monomial: Powers) -> Replacement | None:
        support = tuple(index for index in range(self._count) if monomial[index])
        for length in range(1, len(support) + 1):
            if support[:length] not in self._plans:
                self._extend(support[: length - 1], support[length - 1])
            rules, _ = self._plans[support[:length]]
            if rules[-1][0] is None:
                return rules[-1][1]
        return next((rule for at, rule in self._plans[support][0] if at and monomial[at]), None)

    def _extend(self, support: _Support, added: int) -> None:
        rules, rows = self._plans[support]
        lead, rule = self._field.rule(rows[added])
        if not any(lead):
            # The denominators have no common zero: 1 is a combination of them.
            self._plans[*support, added] = [(None, rule)], {}
            return
        pivot = lead.index(1)
        reduced = {}
        for index in range(added + 1, self._count):
            row = self._field.remainder(rows[index].items(), lambda m: rule if m[pivot] else None)
            reduced[index] = row
            if all(min(monomial) < 0 for monomial in row):
                # A smaller denominator d is a combination of these, so 1 = q*d is one too.
                gained = {shifted(monomial, index, 1): value for monomial, value in row.items()}
                self._plans[*support, added] = [(None, self._field.rule(gained)[1])], {}
                return
        self._plans[*support, added] = [*rules, (pivot, rule)], reduced


class BasisRules:
    """For any denominators: a Gröbner basis, by Buchberger's algorithm."""

    def __init__(self, field: OverConstants) -> None:
        self._field = field
        self._rules: list[tuple[Powers, Replacement]] = []
        self._pairs: list[tuple[int, int, int, Powers]] = []
        self._open: set[tuple[int, int]] = set()
        factors = field.ordering.factors
        none = (0,) * len(factors)
        one = (*none, *(0 for _ in field.ordering.variables))
        for index in reversed(range(len(factors))):
            relation = field.split(factors[index].in_ring(field.ring), shifted(none, index, 1))
            self._add([*relation.items(), (one, _negative(field.one))])
        while self._pairs:
            _, first, second, multiple = heappop(self._pairs)
            self._open.remove((first, second))
            if not self._is_in_a_chain(first, second, multiple):
                left, right = (self._rules[n][1] for n in (first, second))
                changes = [*left, *((change, _negative(value)) for change, value in right)]
                self._add([(tuple(map(add, multiple, change)), value) for change, value in changes])

    def __call__(self, monomial: Powers) -> Replacement | None:
        self._field.budget.spend(5 * len(self._rules))
        return next((rule for lead, rule in self._rules if all(map(le, lead, monomial))), None)

    def _add(self, terms: list[tuple[Powers, Constant]]) -> None:
        if remainder := self._field.remainder(terms, self):
            lead, rule = self._field.rule(remainder)
            for index, (other, _) in enumerate(self._rules):
                if any(map(min, lead, other)):
                    multiple, last = tuple(map(max, lead, other)), len(self._rules)
                    heappush(self._pairs, (self._field.rank(multiple), index, last, multiple))
                    self._open.add((index, last))
            self._rules.append((lead, rule))

    def _is_in_a_chain(self, first: int, second: int, multiple: Powers) -> bool:
        """Buchberger's second criterion."""
        self._field.budget.spend(5 * len(self._rules))
        return any(
            index not in (first, second)
            and all(map(le, lead, multiple))
            and self._open.isdisjoint((min(index, n), max(index, n)) for n in (first, second))
            for index, (lead, _) in enumerate(self._rules)
        )


def _negative(constant: Constant) -> Constant:
    return constant._replace(numerator=-constant.numerator)
