"""Polynomials in the chosen variables and inverse denominators, over the field of constants."""

from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from operator import add, mul, sub

from flint import fmpq_mpoly

from casbridge.algebra.budget import Budget
from casbridge.algebra.expression import integer_power
from casbridge.algebra.fraction_sum import fraction_expression
from casbridge.algebra.imaginary import without_squares
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.algebra.rational import RationalFunction, add_fractions, cancelled
from casbridge.algebra.ring import Ring
from casbridge.algebra.root_relations import root_relations
from casbridge.algebra.together import together, with_roots_squared

Constant = RationalFunction
Combination = dict[Powers, Constant]
"""Nonzero coefficients, by the powers of the inverse denominators and then of the variables."""

# What one operation on constants costs in a budget, and each term of its result.
_OPERATION, _TERM = 150, 5


Replacement = list[tuple[Powers, Constant]]
"""Terms that equal a monomial, each given by how its powers differ from the monomial's."""


class OverConstants:
    """The arithmetic, in the block ordering of the denominators and the chosen variables."""

    def __init__(self, ring: Ring, ordering: Ordering, budget: Budget) -> None:
        self.ring = ring
        self.ordering = ordering
        self.budget = budget
        self.one = Constant(ring, ring.constant(1), {})
        self._weights = ordering.weights(with_variables=True)
        self._positions = [ring.position[name] for name in ordering.variables]
        self._relations = root_relations(ring)

    def rank(self, monomial: Powers) -> int:
        return sum(map(mul, monomial, self._weights))

    def split(self, polynomial: fmpq_mpoly, inverses: Powers) -> Combination:
        """A polynomial of the ring, times powers of the inverse denominators."""
        groups: dict[Powers, dict[Powers, object]] = {}
        for powers, number in polynomial.terms():
            rest = list(powers)
            for position in self._positions:
                rest[position] = 0
            monomial = (*inverses, *(int(powers[position]) for position in self._positions))
            groups.setdefault(monomial, {})[tuple(rest)] = number
        from_dict: Callable[..., fmpq_mpoly] = self.ring.context.from_dict
        return {key: Constant(self.ring, from_dict(terms), {}) for key, terms in groups.items()}

    def product(self, first: Constant, second: Constant) -> Constant:
        """It is not cancelled until it has been through `total`."""
        denominator = dict(first.denominator)
        for factor, power in second.denominator.items():
            denominator[factor] = denominator.get(factor, 0) + power
        numerator = first.numerator * second.numerator
        self.budget.spend(_OPERATION + _TERM * len(numerator))
        return Constant(self.ring, numerator, denominator)

    def total(self, constants: list[Constant]) -> Constant | None:
        """None stands for 0."""
        value = constants[0] if len(constants) == 1 else add_fractions(constants)
        self.budget.spend(len(constants) * (_OPERATION + _TERM * len(value.numerator)))
        if self._relations:
            value = with_roots_squared(value, self._relations)
        else:
            value = cancelled(value._replace(numerator=without_squares(self.ring, value.numerator)))
        return value if value.numerator else None

    def inverse(self, constant: Constant) -> Constant:
        return together(integer_power(fraction_expression(constant), -1), self.ring)

    def collected(self, terms: Iterable[tuple[Powers, Constant]]) -> Combination:
        return self.remainder(terms, lambda _: None)

    def remainder(
        self,
        terms: Iterable[tuple[Powers, Constant]],
        rule_for: Callable[[Powers], Replacement | None],
    ) -> Combination:
        """Apply rules, which lead to smaller monomials, until none fits. Greatest term first."""
        pending: dict[Powers, list[Constant]] = {}
        for monomial, constant in terms:
            pending.setdefault(monomial, []).append(constant)
        queue = [(-self.rank(monomial), monomial) for monomial in pending]
        heapify(queue)
        reduced: Combination = {}
        while queue:
            _, monomial = heappop(queue)
            if (coefficient := self.total(pending.pop(monomial))) is None:
                continue
            if (rule := rule_for(monomial)) is None:
                reduced[monomial] = coefficient
                continue
            for change, multiplier in rule:
                target = tuple(map(add, monomial, change))
                if target not in pending:
                    heappush(queue, (-self.rank(target), target))
                pending.setdefault(target, []).append(self.product(coefficient, multiplier))
        return reduced

    def rule(self, relation: Combination) -> tuple[Powers, Replacement]:
        """Solve relation = 0 for its leading monomial."""
        lead = max(relation, key=self.rank)
        scale = self.inverse(relation[lead])
        scale = scale._replace(numerator=-scale.numerator)
        replacement = [
            (tuple(map(sub, monomial, lead)), cancelled(self.product(constant, scale)))
            for monomial, constant in relation.items()
            if monomial != lead
        ]
        return lead, replacement
