"""Back substitution for one master (section 3.2.3 of arXiv:1705.05610).

A row gives I = (c_1 I_1 + ... + c_n I_n) / c_0, where the I_k are simpler and already solved.
The sum usually has far fewer poles than its terms, so its common denominator is mostly wasted:

- Each polynomial comes with a sample, its exact value at one large random integer point. The
  samples alone show which factors will cancel.
- If such a factor is monic in its first variable, each term is replaced by its polynomial part
  in that variable. The parts that are left out add up to zero.

A sample could mislead with a chance of about 2^-60. The check of the table would show that.
"""

from collections.abc import Callable, Container, Iterator, Mapping
from functools import cache, cached_property, lru_cache, reduce
from heapq import heapify, heappop, heapreplace
from operator import or_
from random import SystemRandom
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpz, fmpz_mpoly

from casbridge.ibp.coefficients import Field
from casbridge.ibp.solvers.exact_rows import integer_context, integer_polynomial
from casbridge.watch import tick

# Added to each packed power, so that a known factor may also stand in the numerator.
_BIAS = 1 << 13
_ALL_BITS = (1 << 16) - 1
_MOST_REMEMBERED = 20_000

Description = TypeVar("Description")


class Solved(NamedTuple):
    """number * numerator / factors, in lowest terms. `factors` are packed as in `Field`."""

    numerator: fmpz_mpoly
    number: fmpq
    factors: int


# A primitive polynomial, its sample, a rational factor, and biased powers of factors below it.
_Known = tuple[fmpz_mpoly, int, fmpq, int]
# I_k, and c_k / c_0 in the same four parts. None stands for the polynomial 1.
_Term = tuple[int, fmpz_mpoly | None, int, fmpq, int]


class BackSubstitution:
    """Add all rows before the first column: they bring all factors that a denominator can have."""

    def __init__(self, field: Field) -> None:
        self._field = field
        self._context = integer_context(field)
        self._point = [fmpz(SystemRandom().getrandbits(62)) for _ in field.ring.names]
        self._rows: dict[int, Mapping[int, str]] = {}
        self._factored = cache(lambda text: field.factored(-field.polynomial(text)))
        self._read = cache(lambda text: self._sampled(fmpz_mpoly(text, self._context)))
        self._split = cache(self._without_known_factors)
        self._step = cache(self._step_of)
        remembered = lru_cache(_MOST_REMEMBERED)
        self._powers = remembered(lambda factors: [*field.powers(factors)])
        self._expanded = remembered(lambda factors: self._product(factors, 0))
        self._sample = remembered(lambda factors: self._product(factors, 1))
        self._divisors = remembered(self._divisors_of)

    def add_row(self, pivot: int, row: Mapping[int, str]) -> None:
        """Texts are read here, and each distinct one once, so that forked workers share them."""
        self._rows[pivot] = row
        for weight, text in row.items():
            (self._factored if weight == pivot else self._read)(text)

    def _sampled(self, polynomial: fmpz_mpoly) -> tuple[fmpz_mpoly, int]:
        return polynomial, int(polynomial(*self._point))

    @cached_property
    def _factors(self) -> list[tuple[fmpz_mpoly, int, int]]:
        """Each factor, its sample, and its first power in packed form."""
        return [
            (*self._sampled(integer_polynomial(self._context, factor)), self._field.power_of(index))
            for index, factor in enumerate(self._field.factors)
        ]

    @cached_property
    def _bias(self) -> int:
        return sum(_BIAS * unit for _, _, unit in self._factors)

    @cached_property
    def _monic(self) -> dict[int, int]:
        """For each variable in order, a mask of the factors that lead with just a power of it."""
        masks: dict[int, int] = {}
        for factor, _, unit in self._factors:
            first, *others = (n for n, power in enumerate(factor.monomial(0)) if power)
            if not others and factor.leading_coefficient() == 1:
                masks[first] = masks.get(first, 0) | _ALL_BITS * unit
        return dict(sorted(masks.items()))

    @cached_property
    def _having(self) -> list[int]:
        """For each variable, a mask of the factors that depend on it."""
        return [
            _ALL_BITS * sum(unit for factor, _, unit in self._factors if factor.degrees()[variable])
            for variable in range(len(self._point))
        ]

    def _product(self, factors: int, part: int) -> Any:
        """As a polynomial (part 0) or a sample (1), from the remembered product of the rest."""
        if not factors:
            return 1
        index, power = next(self._field.powers(factors))
        rest = (self._sample if part else self._expanded)(factors - power * self._factors[index][2])
        return self._factors[index][part] ** power * rest

    def _without_known_factors(self, text: str) -> tuple[fmpz_mpoly | None, int, int, int]:
        """The primitive rest, its sample, the content, and the powers of the known factors."""
        (polynomial, sample), powers = self._read(text), 0
        for factor, own, unit in self._factors:
            while sample % own == 0 and not polynomial.is_constant():
                polynomial, sample, powers = polynomial / factor, sample // own, powers + unit
        if polynomial.is_constant():
            return None, 1, sample, powers
        return *_primitive(polynomial, sample), powers

    def _step_of(self, pivot: int) -> list[_Term]:
        row = self._rows[pivot]
        number, below = self._factored(row[pivot])
        terms = ((weight, *self._split(text)) for weight, text in row.items() if weight != pivot)
        return [(weight, c, x, n / number, below - above) for weight, c, x, n, above in terms]

    def column(
        self,
        master: int,
        pivots: list[int],
        wanted: Container[int],
        describe: Callable[[Solved], Description],
    ) -> Iterator[tuple[int, Description]]:
        """The nonzero coefficients of `master` in the `wanted` among the ascending `pivots`.

        Each is forgotten after its last use. Integrals that a symmetry equates share the work.
        """
        last_use = {weight: pivot for pivot in pivots for weight in self._rows[pivot]}
        copies = {pivot: original for pivot in pivots if (original := self._equal_to(pivot))}
        originals = set(copies.values())
        described: dict[int, Description] = {}
        known = {master: (self._context.constant(1), 1, fmpq(1), self._bias)}
        if master in wanted:
            yield master, describe(self._finished(known[master]))
        for pivot in pivots:
            tick()
            products = [(term, known[term[0]]) for term in self._step(pivot) if term[0] in known]
            is_copy = pivot in copies and products
            if solved := products[0][1] if is_copy else self._solved(products):
                known[pivot] = solved
                if pivot in wanted:
                    own = described.get(copies.get(pivot, 0)) or describe(self._finished(solved))
                    yield pivot, own
                    if pivot in originals:
                        described[pivot] = own
            for weight in self._rows[pivot]:
                if last_use[weight] == pivot:
                    known.pop(weight, None)
                    described.pop(weight, None)

    def _equal_to(self, pivot: int) -> int | None:
        """The simpler integral that is the same as this one, if its row says so."""
        terms = self._step(pivot)
        is_copy = len(terms) == 1 and terms[0][1] is None and terms[0][3:] == (fmpq(1), 0)
        return terms[0][0] if is_copy else None

    def _finished(self, known: _Known) -> Solved:
        top, _, number, powers = known
        common = self._field.common_multiple(powers, self._bias)
        if common != powers:
            top = top * self._expanded(common - powers)
        return Solved(top, number, common - self._bias)

    def _solved(self, products: list[tuple[_Term, _Known]]) -> _Known | None:
        if not products:
            return None
        common_multiple = self._field.common_multiple
        # With their common factor left out, the numbers more often fit into a machine word.
        numbers = [term[3] * known[2] for term, known in products]
        number = reduce(fmpq.gcd, numbers)
        terms: dict[int, fmpz_mpoly] = {}
        samples, bottom = [], 0
        for own, (term, known) in zip(numbers, products, strict=True):
            (_, value, x, _, own_powers), (top, y, _, powers) = term, known
            scale = int((own / number).p)
            if value is not None:
                top = top * (value if scale == 1 else value * scale)
            elif scale != 1:
                top = top * scale
            powers += own_powers
            terms[powers] = terms[powers] + top if powers in terms else top
            samples.append((x * y * scale, powers))
            bottom = common_multiple(bottom, powers)
        sample = sum([x * self._sample(bottom - powers) for x, powers in samples])
        if not sample:
            return None
        sample, monic, others = self._cancelling(sample, bottom)
        bottom -= monic
        top, powers = self._total(self._polynomial_parts(terms, bottom) if monic else terms)
        if powers != bottom:
            top = top * self._expanded(bottom - powers)
        for index, power in self._powers(others):
            top = top / self._factors[index][0] ** power
        top, sample, content = _primitive(top, sample)
        return top, sample, number * content, bottom - others

    def _cancelling(self, sample: int, bottom: int) -> tuple[int, int, int]:
        """The sample after cancelling, and the monic and the other factors that cancel."""
        powers = 0
        for index, power in self._powers(
            self._field.common_multiple(bottom, self._bias) - self._bias
        ):
            _, own, unit = self._factors[index]
            while power and sample % own == 0:
                sample, power, powers = sample // own, power - 1, powers + unit
        monic = powers & sum(self._monic.values()) if powers else 0
        return sample, monic, powers - monic

    def _polynomial_parts(self, terms: dict[int, fmpz_mpoly], bottom: int) -> dict[int, fmpz_mpoly]:
        """Terms with the same sum, and with no higher powers below them than `bottom`."""
        by_excess: dict[int, dict[int, fmpz_mpoly]] = {}
        for powers, top in terms.items():
            excess = self._field.common_multiple(powers, bottom) - bottom
            by_excess.setdefault(excess, {})[powers] = top
        parts = by_excess.pop(0, {})
        for excess, own in by_excess.items():
            top, powers = self._total(own)
            divisors, entangled = self._divisors(excess)
            # Missing factors without the variables of the division can be put in later.
            if missing := bottom + excess - powers & entangled:
                top = top * self._expanded(missing)
            for divisor in divisors:
                top = top // divisor
            powers += missing - excess
            parts[powers] = parts[powers] + top if powers in parts else top
        return parts

    def _divisors_of(self, factors: int) -> tuple[list[fmpz_mpoly], int]:
        """One product for each first variable, and a mask of all factors with these variables."""
        own = {variable: factors & mask for variable, mask in self._monic.items() if factors & mask}
        return [*map(self._expanded, own.values())], reduce(or_, (self._having[n] for n in own))

    def _total(self, terms: dict[int, fmpz_mpoly]) -> tuple[fmpz_mpoly, int]:
        """Numerators over different powers, added with the shortest first."""
        queue = [(len(top), n, top, powers) for n, (powers, top) in enumerate(terms.items())]
        heapify(queue)
        while len(queue) > 1:
            _, _, first, first_powers = heappop(queue)
            _, n, second, second_powers = queue[0]
            powers = self._field.common_multiple(first_powers, second_powers)
            if powers != first_powers:
                first = first * self._expanded(powers - first_powers)
            if powers != second_powers:
                second = second * self._expanded(powers - second_powers)
            top = first + second
            heapreplace(queue, (len(top), n, top, powers))
        return queue[0][2:]


def _primitive(polynomial: fmpz_mpoly, sample: int) -> tuple[fmpz_mpoly, int, int]:
    """Both without the polynomial's content, and that content."""
    content = int(polynomial.content())  # type: ignore[attr-defined]
    return polynomial / content if content > 1 else polynomial, sample // content, content
