"""Buchberger's algorithm and criterion for the ideal of the relations q_i*d_i = 1.

This is the ideal of Algorithm 2 in Heller and von Manteuffel, "MultivariateApart: Generalized
Partial Fractions", arXiv:2101.08283. Pairs are taken smallest first, and dropped by the criteria
of Gebauer and Möller. FLINT reduces each S-polynomial.
"""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop
from itertools import accumulate, compress
from operator import mul
from struct import Struct
from typing import Any

from flint import fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from casbridge.algebra.basis import Basis
from casbridge.algebra.budget import Budget
from casbridge.algebra.fraction_sum import FractionSum, shifted
from casbridge.algebra.ordering import FIELD_BITS, Ordering, Powers

# A reduction costs in proportion to the basis, so this bounds pairs times elements.
_MOST_CHECKED = 100_000

_Pair = tuple[int, int, int, int]
"""The rank in the ordering of two elements' common multiple, their positions, and the multiple."""


def groebner_basis(ordering: Ordering, budget: Budget | None = None) -> Basis:
    """The reduced basis."""
    elements = basis_polynomials(ordering, budget or Budget())
    return Basis(ordering, map(_Encoding(ordering).decoded, elements))


def basis_polynomials(ordering: Ordering, budget: Budget) -> list[fmpz_mpoly]:
    """The reduced basis, in the variables of `_Encoding`."""
    generators = _Generators(ordering, budget)
    for relation in reversed(list(generators.relations())):
        generators.add(generators.reduced(relation))
    while generators.pairs:
        if remainder := generators.reduced(generators.next_s_polynomial()):
            generators.add(remainder)
    return generators.interreduced()


def is_groebner_basis(basis: Basis) -> bool:
    """Buchberger's criterion: the relations and the S-polynomials reduce to zero.

    Of a large basis only the lowest pairs are tried: all of them can cost as much as the basis.
    """
    generators = _Generators(basis.ordering, Budget())
    for element in basis.elements:
        generators.add(generators.reduced(generators.encoding.encoded(element)))
    if any(map(generators.reduced, generators.relations())):
        return False
    count = min(len(generators.pairs), _MOST_CHECKED // max(len(basis.elements), 1))
    return not any(generators.reduced(generators.next_s_polynomial()) for _ in range(count))


class _Encoding:
    """FLINT has no block orderings, so its lexicographic one is used on more variables.

    A block with the exponents (a, b, c) gets the leading exponents (a+b+c, a+b, a), which compare
    as degrevlex does. The true exponents follow those of all blocks, and decide divisibility.
    """

    def __init__(self, ordering: Ordering) -> None:
        self._ordering = ordering
        self._ring = ordering.ring()
        sizes = [*map(len, ordering.blocks), len(ordering.variables)]
        self.count = sum(sizes)
        ends = list(accumulate(sizes))
        self._blocks = list(map(slice, [0, *ends], ends))
        self.context = fmpz_mpoly_ctx.get(("x", 2 * self.count), "lex")

    def exponents(self, powers: Powers) -> Powers:
        sums = (n for block in self._blocks for n in reversed([*accumulate(powers[block])]))
        return (*sums, *powers)

    def encoded(self, value: FractionSum) -> fmpz_mpoly:
        """The coefficients must be integers."""
        terms = {
            self.exponents((*powers, *map(int, monomial))): coefficient.p
            for powers, numerator in value.in_ring(self._ring).terms.items()
            for monomial, coefficient in numerator.terms()
        }
        return self.context.from_dict(terms)

    def decoded(self, polynomial: fmpz_mpoly) -> FractionSum:
        factors = self._ordering.factors
        middle = self.count + len(factors)
        groups: dict[Any, dict[Any, Any]] = {}
        for monomial, coefficient in polynomial.terms():
            groups.setdefault(monomial[self.count : middle], {})[monomial[middle:]] = coefficient
        from_dict = self._ring.context.from_dict
        terms = {tuple(map(int, powers)): from_dict(group) for powers, group in groups.items()}
        return FractionSum(self._ring, factors, terms)


class _Generators:
    """A growing basis. A leading monomial is packed into one integer, a field for each variable.

    The top bit of each field is a guard. Subtracting a from b with all guards set clears just the
    guards of the fields where a is greater, so a divides b if none is cleared.
    """

    def __init__(self, ordering: Ordering, budget: Budget) -> None:
        self._ordering = ordering
        self._budget = budget
        self.encoding = encoding = _Encoding(ordering)
        self._layout = Struct(f"<{encoding.count}I")
        self._guards = self._packed((1 << FIELD_BITS - 1,) * encoding.count)
        none = (0,) * encoding.count
        units = (encoding.exponents(shifted(none, index, 1)) for index in range(encoding.count))
        self._variables = [encoding.context.term(1, unit) for unit in units]
        self._weights = ordering.weights(with_variables=True)
        self._elements: list[fmpz_mpoly] = []
        self._leads: list[int] = []
        self._minimal: list[int] = []
        self._divisors = fmpz_mpoly_vec([], encoding.context)
        self._divisor_terms = 0
        self._words = 1
        self.pairs: list[_Pair] = []

    def relations(self) -> Iterator[fmpz_mpoly]:
        factors, ring = self._ordering.factors, self._ordering.ring()
        for index, factor in enumerate(factors):
            product = {shifted((0,) * len(factors), index, 1): factor.in_ring(ring)}
            yield self.encoding.encoded(FractionSum(ring, factors, product)) - 1

    def reduced(self, polynomial: fmpz_mpoly) -> fmpz_mpoly:
        if not polynomial or not self._minimal:
            return polynomial
        remainder: fmpz_mpoly = polynomial.reduction_primitive_part(self._divisors)  # type: ignore[attr-defined]
        self._budget.spend(self._cost(len(polynomial) + len(remainder)))
        return remainder

    def _cost(self, terms: int) -> int:
        """FLINT does not tell its work. It grows with the terms, and with those of the divisors."""
        work = (
            500 + 2 * len(self._minimal) + terms * (10 + self._divisor_terms * self._words // 300)
        )
        return work * (self.encoding.count + 20) // 35

    def next_s_polynomial(self) -> fmpz_mpoly:
        _, first, second, multiple = heappop(self.pairs)
        a, b = self._elements[first], self._elements[second]
        left = self._term(b.leading_coefficient(), multiple - self._leads[first])
        right = self._term(a.leading_coefficient(), multiple - self._leads[second])
        return left * a - right * b

    def _term(self, coefficient: Any, monomial: int) -> fmpz_mpoly:
        powers = self._unpacked(monomial)
        term: fmpz_mpoly = coefficient
        for variable, power in compress(zip(self._variables, powers, strict=True), powers):
            term = term * (variable if power == 1 else variable**power)
        return term

    def add(self, element: fmpz_mpoly) -> None:
        """The element must be reduced by those before it."""
        if not element:
            return
        self._budget.spend(
            2000 + len(self.pairs) + 15 * len(self._minimal) + self._divisor_terms // 8
        )
        lead = self._packed(tuple(map(int, element.monomial(0)[self.encoding.count :])))
        guards, leads, multiple = self._guards, self._leads, self._multiple
        self.pairs = [
            pair
            for pair in self.pairs
            if ((pair[3] | guards) - lead) & guards != guards
            or pair[3] in (multiple(leads[pair[1]], lead), multiple(leads[pair[2]], lead))
        ]
        self.pairs += self._new_pairs(lead)
        heapify(self.pairs)
        self._minimal = [
            n for n in self._minimal if ((leads[n] | guards) - lead) & guards != guards
        ]
        self._minimal.append(len(leads))
        leads.append(lead)
        self._elements.append(element)
        # FLINT divides by the first that fits, and a short one is cheaper.
        self._minimal.sort(key=lambda n: len(self._elements[n]))
        divisors = [self._elements[n] for n in self._minimal]
        self._divisors = fmpz_mpoly_vec(divisors, self.encoding.context)
        self._divisor_terms = sum(map(len, divisors))
        self._words = 1 + element.leading_coefficient().bit_length() // 64

    def _new_pairs(self, lead: int) -> Iterator[_Pair]:
        """One pair for each minimal common multiple, but for those of coprime monomials."""
        partners: dict[int, int | None] = {}
        for index in self._minimal:
            multiple = self._multiple(self._leads[index], lead)
            if multiple == self._leads[index] + lead:
                partners[multiple] = None
            else:
                partners.setdefault(multiple, index)
        guards = self._guards
        minimal: list[int] = []
        for multiple in sorted(partners):
            guarded = multiple | guards
            for lower in minimal:
                if (guarded - lower) & guards == guards:
                    break
            else:
                minimal.append(multiple)
                if (partner := partners[multiple]) is not None:
                    yield self._rank(multiple), partner, len(self._leads), multiple

    def interreduced(self) -> list[fmpz_mpoly]:
        """Only a smaller leading monomial can divide a term of an element."""
        done: list[fmpz_mpoly] = []
        for index in sorted(self._minimal, key=lambda n: self._rank(self._leads[n])):
            self._divisors = fmpz_mpoly_vec(done, self.encoding.context)
            done.append(self.reduced(self._elements[index]) if done else self._elements[index])
        return done

    def _multiple(self, a: int, b: int) -> int:
        """The least common multiple: each field from a where a is at least b, or else from b."""
        from_a = ((a | self._guards) - b) & self._guards
        from_a -= from_a >> FIELD_BITS - 1
        return (a & from_a) | (b & ~from_a)

    def _rank(self, monomial: int) -> int:
        return sum(map(mul, self._unpacked(monomial), self._weights))

    def _packed(self, powers: Sequence[int]) -> int:
        return int.from_bytes(self._layout.pack(*powers), "little")

    def _unpacked(self, monomial: int) -> Powers:
        return self._layout.unpack(monomial.to_bytes(self._layout.size, "little"))
