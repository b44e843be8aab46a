"""The normal form over a few nonlinear denominators, with the whole division done inside FLINT.

`algebra/division.py` visits each denominator in Python. That suits large bases and long
numerators. For the usual entry of a table, the visits cost ten times as much as the arithmetic.
"""

import re
from functools import lru_cache
from itertools import accumulate
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz_mpoly, fmpz_mpoly_ctx, fmpz_mpoly_vec

from casbridge.algebra.buchberger import basis_polynomials
from casbridge.algebra.budget import Budget, OverBudgetError
from casbridge.algebra.fraction_sum import FractionSum, Terms
from casbridge.algebra.ordering import Ordering, Powers, components
from casbridge.algebra.ring import Ring, content, degree_bound

# One division cannot be interrupted, so these keep it short.
_UNITS_FOR_A_BASIS = 500_000
_UNITS_FOR_A_DIVISION = 20_000_000
_MOST_BASIS_TERMS = 1500
_MOST_TERMS = 50_000
_HIGHEST_DEGREE = 200
_MOST_VARIABLES = 24
_MOST_REMEMBERED = 2000

# In FLINT's text of a result, each term is a number, its inverse denominators (@0, @1, ...), the
# mark &, and its variables. This takes all the terms that have the same inverse denominators.
_SAME_DENOMINATOR = re.compile(r"([^@&]*([^&]*&)[^ ]*(?: [-+] [0-9*]*\2[^ ]*)*)")
_INVERSE = re.compile(r"@([0-9]+)(?:\^([0-9]+))?")


def small_normal_form(value: FractionSum, ordering: Ordering, units: float) -> FractionSum | None:
    """None if the problem is not small, or takes more than `units` of a `Budget`."""
    if len(value.terms) != 1 or len(value.ring.names) > _MOST_VARIABLES:
        return None
    ((powers, numerator),) = value.terms.items()
    if len(numerator) > _MOST_TERMS or degree_bound(numerator) + sum(powers) > _HIGHEST_DEGREE:
        return None
    division = _division(ordering, value.ring, min(units, _UNITS_FOR_A_BASIS))
    if division is None:
        return None
    try:
        terms = division.normal_form(numerator, powers, Budget(min(units, _UNITS_FOR_A_DIVISION)))
    except OverBudgetError:
        return None
    return FractionSum(value.ring, value.factors, terms)


@lru_cache(maxsize=4096)
def _basis(ordering: Ordering, units: float) -> list[fmpz_mpoly] | None:
    try:
        elements = basis_polynomials(ordering, Budget(units))
    except OverBudgetError:
        return None
    # FLINT divides by the first that fits, and a short one is cheaper.
    return sorted(elements, key=len) if sum(map(len, elements)) <= _MOST_BASIS_TERMS else None


@lru_cache(maxsize=4096)
def _division(ordering: Ordering, ring: Ring, units: float) -> "_Division | None":
    bases = {group: basis for group in components(ordering) if (basis := _basis(group, units))}
    if len(bases) < len(components(ordering)):
        return None
    return _Division(ordering, bases, ring)


class _Layout:
    """A lexicographic ring in which monomials compare as in the block ordering.

    A block with the exponents (a, b, c) has the exponents (a+b+c, a+b, a, b, c) there. Variables
    of no denominator follow the blocks. The very first variable is in no basis element.
    """

    def __init__(self, sizes: tuple[int, ...], variables: tuple[str, ...], ring: Ring) -> None:
        self.ring = ring
        self.count = count = sum(sizes)
        others = [name for name in ring.names if name not in variables]
        blocks = [*sizes, len(variables), *[1] * len(others)]
        widths = [2 * size - 1 for size in blocks]
        self.context = fmpz_mpoly_ctx.get(("y", 1 + sum(widths)), "lex")
        self.marker, *slots = self.context.gens()

        names = ring.context.names()
        self.plain = fmpz_mpoly_ctx.get(names, "lex")
        self.printed = fmpz_mpoly_ctx.get((*(f"@{n}" for n in range(count)), "&", *names), "lex")
        printed = self.printed.gens()
        self.mark = printed[count]
        order = [*variables, *others]
        meanings = iter([*printed[:count], *(printed[count + 1 + ring.position[n]] for n in order)])

        one = self.printed.constant(1)
        self.images: list[fmpz_mpoly] = []
        self.preimages = [one]
        for size, end, width in zip(blocks, accumulate(widths), widths, strict=True):
            own = slots[end - width : end]
            sums = list(accumulate(own[:size], lambda a, b: a * b))
            self.images += [sums[-1], *(sums[-1 - n] * own[size - 1 + n] for n in range(1, size))]
            self.preimages += [one] * (size - 1) + [next(meanings) for _ in range(size)]
        self.variable_images = [self.images[count + order.index(name)] for name in ring.names]
        self._powers: dict[str, Powers] = {}

    def encoded(self, polynomial: fmpq_mpoly) -> tuple[Any, fmpq]:
        """A polynomial with integer coefficients, and the number that it has to be scaled by."""
        text, scale = polynomial.str(), fmpq(1)
        if "/" in text:
            scale = content(polynomial)
            text = (polynomial / scale).str()
        return fmpz_mpoly(text, self.plain).compose(*self.variable_images, ctx=self.context), scale

    def decoded(self, polynomial: fmpz_mpoly, scale: fmpq) -> Terms:
        """Through text, which FLINT writes and reads faster than Python walks over terms."""
        text = (polynomial.compose(*self.preimages, ctx=self.printed) * self.mark).str()
        known, context = self._powers, self.ring.context
        return {
            known.get(inverses) or self._read(inverses): scale
            * fmpq_mpoly(terms.replace(inverses, "1"), context)
            for terms, inverses in _SAME_DENOMINATOR.findall(text)
        }

    def _read(self, inverses: str) -> Powers:
        powers = [0] * self.count
        for index, power in _INVERSE.findall(inverses):
            powers[int(index)] = int(power or 1)
        if len(self._powers) > _MOST_REMEMBERED:
            self._powers.clear()
        self._powers[inverses] = found = tuple(powers)
        return found


_layout = lru_cache(maxsize=256)(_Layout)


class _Division:
    """Each group of factors that shares no variable with the others has a basis of its own."""

    def __init__(
        self, ordering: Ordering, bases: dict[Ordering, list[fmpz_mpoly]], ring: Ring
    ) -> None:
        self._layout = layout = _layout(tuple(map(len, ordering.blocks)), ordering.variables, ring)
        image_of = dict(zip([*ordering.factors, *ordering.variables], layout.images, strict=False))
        # For each factor: its position, the basis, and the units that a term of a remainder costs.
        self._steps: list[tuple[int, Any, int]] = []
        for group, elements in bases.items():
            images = [image_of[each] for each in (*group.factors, *group.variables)]
            # The second half of the variables of `basis_polynomials` has the true exponents.
            images[:0] = [layout.context.constant(1)] * len(images)
            divisors = [element.compose(*images, ctx=layout.context) for element in elements]
            basis = fmpz_mpoly_vec(divisors, layout.context)
            cost = 10 + sum(map(len, elements)) // 10
            self._steps += [(ordering.factors.index(each), basis, cost) for each in group.factors]

    def normal_form(self, numerator: fmpq_mpoly, powers: Powers, budget: Budget) -> Terms:
        """Algorithm 4 of Heller and von Manteuffel, "MultivariateApart", arXiv:2101.08283."""
        layout, marker = self._layout, self._layout.marker
        rest, scale = layout.encoded(numerator)
        for index, basis, cost in self._steps:
            if powers[index]:
                # FLINT gives a multiple of the remainder, and the marker tells which.
                rest = rest * layout.images[index] ** powers[index] + marker
                rest = rest.reduction_primitive_part(basis)
                multiple = rest.leading_coefficient()
                rest -= multiple * marker
                scale /= multiple
                budget.spend(len(rest) * powers[index] * cost)
                if len(rest) > _MOST_TERMS:
                    raise OverBudgetError
        return layout.decoded(rest, scale)
