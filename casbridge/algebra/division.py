"""Division by a Gröbner basis, with whole numerators as the coefficients of inverse denominators.

FLINT divides the numerators, and Python visits each denominator once.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from heapq import heapify, heappop, heappush
from operator import le, mul
from struct import Struct

from flint import fmpq_mpoly

from casbridge.algebra.budget import Budget
from casbridge.algebra.fraction_sum import FractionSum, Terms, iterated_reduction
from casbridge.algebra.ordering import FIELD_BITS, Ordering, Powers
from casbridge.algebra.ring import Ring

_MOST_REMEMBERED = 100_000
# What a call into FLINT costs, however short its polynomials are.
_CALL = 20

_Numerators = dict[int, fmpq_mpoly]


class _Rule:
    """`divisor` times the inverse denominators `powers` equals the sum of `replacement`."""

    def __init__(self, element: FractionSum, division: "Division") -> None:
        self._element = element
        self._division = division
        self.powers = max(element.terms, key=division.key)
        self.divisor = division.ring.convert(element.terms[self.powers], element.ring)
        self.monomial = tuple(map(int, self.divisor.monomial(0)))
        self._scale = self.divisor.leading_coefficient()
        self.divisor /= self._scale
        self.moves_all = self.divisor.is_one()
        self.length = sum(map(len, element.terms.values()))

    @cached_property
    def replacement(self) -> list[tuple[int, fmpq_mpoly | None]]:
        """Changes of the key, each with its multiplier; None stands for 1."""
        key, lead = self._division.key, self._division.key(self.powers)
        terms = self._element.in_ring(self._division.ring).scaled(-1 / self._scale).terms
        return [
            (key(powers) - lead, None if multiplier.is_one() else multiplier)
            for powers, multiplier in terms.items()
            if powers != self.powers
        ]


class Division:
    """The powers of a denominator are packed into a key, which adds and compares as they do."""

    def __init__(self, ordering: Ordering, elements: Sequence[FractionSum], ring: Ring) -> None:
        self.ring = ring
        count = len(ordering.factors)
        # The rank in the ordering on top, and below it the powers themselves.
        self._units = [
            weight << FIELD_BITS * count | 1 << FIELD_BITS * index
            for index, weight in enumerate(ordering.weights())
        ]
        self._layout = Struct(f"<{count}I")
        self._mask = (1 << FIELD_BITS * count) - 1
        self._rules = [_Rule(element, self) for element in elements]
        self._rules.sort(key=lambda rule: (sum(rule.monomial), rule.length))
        self._highest = [*map(max, zip(*(rule.powers for rule in self._rules), strict=True))]
        self._rules_by_key: dict[int, list[_Rule]] = {}
        self._rules_by_powers: dict[Powers, list[_Rule]] = {}

    def key(self, powers: Powers) -> int:
        return sum(map(mul, powers, self._units))

    def _powers(self, key: int) -> Powers:
        return self._layout.unpack((key & self._mask).to_bytes(self._layout.size, "little"))

    def remainder(self, terms: Terms, budget: Budget) -> Terms:
        reduced = iterated_reduction(
            terms,
            _rounds(terms),
            partial(self._reduce, budget),
            0,
            lambda key, index, step: key + step * self._units[index],
        )
        return {self._powers(key): numerator for key, numerator in reduced.items()}

    def _reduce(self, budget: Budget, pending: _Numerators) -> _Numerators:
        queue = [-key for key in pending]
        heapify(queue)
        reduced: _Numerators = {}
        known = self._rules_by_key
        while queue:
            key = -heappop(queue)
            numerator = pending.pop(key)
            if not numerator:
                continue
            rules = known[key] if key in known else self._rules_for(key)
            words = 1 + numerator.leading_coefficient().height_bits() // 128
            remainder, quotients, work = _divided(numerator, rules)
            if remainder:
                reduced[key] = remainder
            for rule, quotient in quotients.items():
                budget.spend(words * len(quotient) * rule.length)
                for change, multiplier in rule.replacement:
                    part = quotient if multiplier is None else quotient * multiplier
                    target = key + change
                    if target in pending:
                        pending[target] = part = pending[target] + part
                        work += len(part) >> 2
                    else:
                        pending[target] = part
                        heappush(queue, -target)
                    work += _CALL
            budget.spend(words * work)
        return reduced

    def _rules_for(self, key: int) -> list[_Rule]:
        """Of the rules for this denominator, those whose divisor's leading monomial is minimal."""
        if len(self._rules_by_key) > _MOST_REMEMBERED:
            self._rules_by_key.clear()
            self._rules_by_powers.clear()
        powers = tuple(map(min, self._powers(key), self._highest))
        rules = self._rules_by_powers.get(powers)
        if rules is None:
            rules = self._rules_by_powers[powers] = []
            for rule in self._rules:
                if all(map(le, rule.powers, powers)) and not any(
                    all(map(le, other.monomial, rule.monomial)) for other in rules
                ):
                    rules.append(rule)
                    if rule.moves_all:
                        break
        self._rules_by_key[key] = rules
        return rules


def _rounds(terms: Terms) -> Iterator[tuple[int, int]]:
    """Each inverse denominator once, greatest first; then again, in steps that double.

    On hard inputs this measures several times faster than one whole power after the other.
    """
    highest = [max(column) for column in zip(*terms, strict=True)]
    done = 0
    while done < max(highest, default=0):
        step = max(done, 1)
        yield from ((index, step) for index, power in enumerate(highest) if power > done)
        done += step


def _divided(
    numerator: fmpq_mpoly, rules: list[_Rule]
) -> tuple[fmpq_mpoly | None, dict[_Rule, fmpq_mpoly], int]:
    """The remainder once no divisor changes it, the quotients, and the work that it took."""
    if rules and rules[0].moves_all:
        return None, {rules[0]: numerator}, _CALL
    quotients: dict[_Rule, fmpq_mpoly] = {}
    index = unchanged = 0
    work, count = _CALL, len(rules)
    while unchanged < count and not numerator.is_constant():
        rule = rules[index]
        work += _CALL + len(numerator)
        quotient, numerator = divmod(numerator, rule.divisor)
        if quotient:
            quotients[rule] = quotients[rule] + quotient if rule in quotients else quotient
            unchanged = 0
        unchanged += 1
        index = (index + 1) % count
    return numerator, quotients, work
