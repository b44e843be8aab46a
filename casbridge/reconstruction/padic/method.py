"""The method padic: Chawdhry, "p-adic reconstruction of rational functions in multiloop
amplitudes", arXiv:2312.03672, section IV.

Let R be a sum of terms n_i / d_i. At a point x where one d_k is divisible by p^m, and every other
d_i by a lower power of p,

    R(x) = n_k(x) / d_k(x) + O(p^(1-m))                                                 (eq. 9)

so the leading p-adic digit gives n_k(x) modulo p. A weight vector says which power of p divides
each factor at x.

The paper searches many weight vectors for one that isolates a term. Here the terms are taken
by falling total power of the denominator, and at equal power by the rising rank of the flat on
which it vanishes. In that order, weights of 0 and 1 always isolate the terms of one flat. So
there is one weight vector for each flat, and its probes serve every power.
"""

from collections.abc import Sequence
from functools import partial
from itertools import count, groupby, islice
from math import prod
from statistics import median_low

from flint import fmpq

from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Powers
from casbridge.modular.primes import WORD_PRIME_BITS
from casbridge.reconstruction.denominators.survey import DenominatorSurvey, anchors
from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.finite_field.exponents import Exponents, Grading
from casbridge.reconstruction.finite_field.lifting import Lifter, primes
from casbridge.reconstruction.padic.candidates import basis_denominators, filtered_denominators
from casbridge.reconstruction.padic.flats import Flat, linear_row
from casbridge.reconstruction.padic.leading_digits import OFFSETS, LeadingDigits
from casbridge.reconstruction.padic.remainder import PadicRemainder, Sample, valuation
from casbridge.reconstruction.padic.term_sums import PoleTerm, TermSum
from casbridge.reconstruction.probing.answers import Coordinates

_VOTERS = 3
_VOTER_BITS = 24
# Filtered candidates may depend on each other. Past this many times a basis, the basis is used.
_MOST_REDUNDANCY = 30


def partial_fractions(
    survey: DenominatorSurvey, order: Sequence[int], prime_bits: int = WORD_PRIME_BITS
) -> FractionSum:
    """The function in partial fractions. Nonlinear factors stay below every term."""
    return _PoleSubtraction(survey, order, prime_bits).run()


class _PoleSubtraction:
    def __init__(self, survey: DenominatorSurvey, order: Sequence[int], prime_bits: int) -> None:
        self._survey = survey
        self._target = target = survey.target
        self._prime_bits = prime_bits
        poles = survey.denominator
        self._factors = [factor for factor in poles if factor.degree == 1]
        self._nonlinear = {factor: n for factor, n in poles.items() if factor.degree > 1}
        self._rows = [linear_row(factor, target.ring) for factor in self._factors]
        self._space = Flat.whole_space(self._rows)
        self._remainder = PadicRemainder(target, self._factors, self._nonlinear)
        self._gradings = survey.gradings(self._nonlinear)
        # A homogeneous group's last variable is free, so one outside all groups should not follow.
        groups = [weights for weights, _ in self._gradings if sum(map(bool, weights)) > 1]
        self._order = sorted(order, key=lambda variable: any(w[variable] for w in groups))
        voters = (target.random.prime(_VOTER_BITS, "voter", index) for index in count())
        self._voters: set[int] = set()
        while len(self._voters) < _VOTERS:
            self._voters.add(next(voters))
        self._filter_points: dict[Flat, Coordinates] = {}
        self._orders: dict[Flat, int] = {}

    def run(self) -> FractionSum:
        flats = self._singular_flats()
        highest = max(map(self._pole_order, flats))
        for power in range(highest, -1, -1):
            for rank, group in groupby(flats, lambda flat: flat.rank):
                if 0 < rank <= power or rank == power:
                    # Terms on one of these flats are too mild on the others to disturb them.
                    present = [flat for flat in group if self._pole_order(flat) >= power]
                    found = [self._terms(flat, power) for flat in present]
                    self._remainder.subtract({d: n for terms in found for d, n in terms.items()})
                    self._orders.clear()
                    self._report(power)
        fixed = tuple(self._nonlinear.values())
        terms = {powers + fixed: value for powers, value in self._remainder.terms.items()}
        return FractionSum(self._target.ring, (*self._factors, *self._nonlinear), terms)

    def _singular_flats(self) -> list[Flat]:
        """Step 3. A flat can hold a term only if its pole order reaches its rank, and if the same
        is true of a chain of flats above it. The others' weight vectors are never probed."""
        target, base = self._target, prod(self._voters)
        near = target.random.numbers(len(target.ring.names), base, "filter")
        level, singular = [self._space], []
        while level:
            offsets = target.random.numbers(level[0].rank, OFFSETS, "filter")
            points = {flat: flat.point(near, offsets, base) for flat in level}
            self._filter_points |= points
            self._remainder.probe(list(points.values()), base)
            level = [flat for flat in level if not flat.rank or self._pole_order(flat) >= flat.rank]
            singular += level
            level = list(dict.fromkeys(cut for flat in level for cut in flat.smaller_flats()))
        return singular

    def _filter_sample(self, flat: Flat) -> Sample:
        return self._remainder.exactly(self._filter_points[flat])

    def _pole_order(self, flat: Flat) -> int:
        if flat not in self._orders:
            self._orders[flat] = self._median_order(self._filter_sample(flat).value)
        return self._orders[flat]

    def _median_order(self, value: fmpq) -> int:
        """Step 4. Each flat gets one probe. Its pole order is the median over three primes, or
        -1 if the value vanishes."""
        if not value:
            return -1
        below = value.q
        return median_low([valuation(below, prime) for prime in self._voters])

    def _terms(self, flat: Flat, power: int) -> Terms:
        """Step 5: each numerator modulo primes, until subtracting them lowers the pole order."""
        target = self._target
        sample = self._filter_sample(flat)
        lifters: dict[Powers, Lifter] = {}
        for prime in primes(target.random, self._prime_bits):
            near = anchors(target, prime)
            digits = LeadingDigits(self._remainder, flat, self._rows, power, prime, target.random)
            lifters = lifters or {
                d: Lifter() for d in self._denominators(flat, power, digits, near)
            }
            digits.expect(list(lifters))
            for denominator, lifter in lifters.items():
                evaluate = partial(digits.numerator, denominator)
                exponents = self._exponents(flat, denominator)
                digits.settle(denominator, lifter.learn(evaluate, near, exponents, prime))
            if not all(lifter.is_plausible for lifter in lifters.values()):
                continue
            context = target.ring.context
            terms = {d: context.from_dict(lifter.coefficients()) for d, lifter in lifters.items()}
            value = TermSum(PoleTerm.all_of(terms)).at(sample.arguments)
            if self._median_order(sample.value - value) < power:
                break
            if all(lifter.is_sure for lifter in lifters.values()):
                raise MismatchError
        return terms

    def _denominators(
        self, flat: Flat, power: int, digits: LeadingDigits, near: Coordinates
    ) -> list[Powers]:
        """Steps 2 and 4: the candidates that pass the filter and have a nonzero numerator."""
        size, others = len(self._factors), ~flat.members
        orders = {
            larger.members: max(self._pole_order(larger), 0)
            for larger in self._filter_points
            if not larger.members & others and larger is not flat
        }
        filtered = filtered_denominators(flat, power, orders, size)
        if flat.members.bit_count() == flat.rank:
            independent = [d for d in filtered if sum(map(bool, d)) == flat.rank]
            present = digits.present(independent, near, sure=True)
        else:
            # Among dependent factors, terms that fail the filter may cancel each other's poles.
            basis = list(basis_denominators(self._space, flat, power, orders, size))
            listed = list(islice(filtered, _MOST_REDUNDANCY * len(basis)))
            present = []
            if 0 < len(listed) < _MOST_REDUNDANCY * len(basis):
                listed.sort(key=lambda denominator: sum(map(bool, denominator)))
                present = digits.present(digits.independent(listed, len(basis)), near, sure=False)
            present = present or digits.present(basis, near, sure=True)
        if not present:
            raise MismatchError
        return present

    def _exponents(self, flat: Flat, denominator: Powers) -> Exponents:
        """A numerator is in the residual variables, with the mass dimension that its term needs."""
        survey, ring = self._survey, self._target.ring
        residual = [variable for variable in self._order if variable not in flat.equations]
        highest = survey.total_degree
        highest -= sum(factor.degree * n for factor, n in survey.multiplier.items() if n < 0)
        gradings = []
        for weights, degree in self._gradings:
            for factor, power in zip(self._factors, denominator, strict=True):
                degree += power * weights[ring.position[factor.variables[0]]]
            gradings.append(Grading(weights, degree))
        return Exponents(residual, [highest] * len(ring.names), highest, gradings)

    def _report(self, power: int) -> None:
        self._target.prober.found = (
            f"{self._survey.describe()}; {len(self._remainder.terms):,} partial fractions,"
            f" among them all whose denominators have a degree above {power}"
        )
