"""The denominators of all functions, as powers of one list of factors.

Every function is found as a fraction on one random line. A root of a denominator there is a point
on one of its factors, and lattice reduction finds a linear factor from that point alone. Each other
factor is interpolated once, from parallel lines of the simplest function that has it (Cuyt and Lee,
"Sparse interpolation of multivariate rational functions").
"""

from collections.abc import Iterator
from itertools import count
from math import prod
from typing import NamedTuple

import numpy as np
from flint import fmpq_mpoly, fmpz_mat, nmod_poly

from casbridge.algebra.ring import Ring, content
from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.grids import LowerSet
from casbridge.modular.kernels.multivariate import Polynomials, times_powers
from casbridge.modular.kernels.univariate import (
    TO_MONOMIALS,
    TO_NEWTON,
    degrees,
    divide_out,
)
from casbridge.reconstruction.failures import PRIMES, MismatchError, past_limit
from casbridge.reconstruction.probing.modular import Line, modular_context
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.reconstruction.shared import lines
from casbridge.reconstruction.shared.lifting import Residues
from casbridge.reconstruction.shared.lines import Nodes, fractions_on_line
from casbridge.reconstruction.shared.probes import Probes
from casbridge.watch import tick

# A relation counts if fewer than so many are as short. By chance that happens once in 2^27 times.
_MOST_SHORTER_RELATIONS = 1 << 36


class Denominators(NamedTuple):
    """`exponents` has a row for each function, and `degrees` the total degree of its numerator."""

    factors: list[fmpq_mpoly]
    exponents: Array
    degrees: Array


def find_denominators(
    probes: Probes, functions: int, ring: Ring, random: SeededRandom
) -> Denominators:
    search = _Search(probes, functions, ring, random)
    tried: set[bytes] = set()
    while len(unfinished := np.flatnonzero(left := degrees(search.unexplained))):
        size = search.degrees[unfinished] + search.unexplained.shape[1] * left[unfinished]
        known = len(search.factors)
        for row in unfinished[np.argsort(size, kind="stable")].tolist():
            if (rest := search.unexplained[row].tobytes()) not in tried:
                tried.add(rest)
                search.find_linear_factors(row)
        if len(search.factors) == known:
            search.interpolate_factors(unfinished[size.argmin()])
    exponents = np.array(search.exponents, np.int16).reshape(-1, functions)
    return Denominators(search.factors, exponents.T, search.degrees)


class _Search:
    def __init__(self, probes: Probes, functions: int, ring: Ring, random: SeededRandom) -> None:
        self._probes, self._ring, self._random = probes, ring, random
        self._prime = lines.prime_for(random, "denominators")
        self._line = lines.random_line(random, np.ones(len(ring.names), np.int64), "denominators")
        self._steps = Nodes(random, "line")
        self.factors: list[fmpq_mpoly] = []
        self.exponents: list[Array] = []
        tops, self.unexplained = fractions_on_line(
            self._on_line, functions, self._steps, self._prime
        )
        self.degrees = degrees(tops)

    def _on_line(self, steps: Array, rows: Array) -> Array:
        points = lines.points_on(self._line, steps, self._prime)
        return self._probes.matrices([points], rows, self._prime)[0]

    def _add(self, factor: fmpq_mpoly) -> None:
        """Divide the factor out of every denominator that has it."""
        tick()
        factor = factor / content(factor)
        divisor = lines.restricted(factor, self._line, self._prime)
        if (orders := divide_out(self.unexplained, divisor, self._prime)).any():
            self.factors.append(factor)
            self.exponents.append(orders)

    def find_linear_factors(self, row: int) -> None:
        if not self.unexplained[row, 1:].any():
            return
        terms = [*self._ring.context.gens(), self._ring.constant(1)]
        for root, _ in nmod_poly(self.unexplained[row].tolist(), self._prime).roots():
            point = [*self._line.at(int(root), self._prime), 1]
            choices = [[n, len(point) - 1] for n in range(len(point) - 1)]
            for chosen in (*choices, list(range(len(point)))):
                if relation := _short_relation([point[n] for n in chosen], self._prime):
                    pairs = zip(relation, chosen, strict=True)
                    self._add(sum((x * terms[n] for x, n in pairs), self._ring.constant(0)))
                    break

    def interpolate_factors(self, row: int) -> None:
        """Find what is left of one denominator, or at least one of its factors."""
        known, lifts = len(self.factors), dict[int, Residues]()
        for number in count():
            if number >= PRIMES.value:
                raise past_limit(PRIMES, "the number of primes for a denominator")
            prime = lines.prime_for(self._random, "factor", number)
            for order, (exponents, residues) in enumerate(self._squarefree_parts(row, prime)):
                lifts[order] = Residues.extended(lifts.get(order), exponents, residues, prime)
                if lifted := lifts[order].lifted():
                    terms = zip(map(tuple, exponents.tolist()), lifted.numerators, strict=True)
                    for factor, _ in self._ring.context.from_dict(dict(terms)).factor()[1]:
                        self._add(factor)
            if len(self.factors) > known:
                return

    def _squarefree_parts(self, row: int, prime: int) -> Iterator[tuple[Array, Array]]:
        """Their exponents and coefficients, from the lines x = a + d v for a on a grid."""
        variables = len(self._ring.names) - 1
        shape = _parts(self.unexplained[row], self._prime)
        highest = max(len(part) for part in shape) - 1
        grid = LowerSet(np.ones((1, variables), np.int64), integers([highest]))
        axes = [Nodes(self._random, ("x", n)) for n in range(variables)]
        nodes = integers([axis.first(highest + 1) for axis in axes]).reshape(variables, highest + 1)
        slope = self._line.direction[:-1]
        size = self.degrees[row] + degrees(self.unexplained[row]) + 2
        steps = self._steps.first(size)
        bases = (
            Line((*a, 0), (*slope, 1)) for a in nodes[np.arange(variables), grid.exponents].tolist()
        )
        points = np.concatenate([lines.points_on(line, steps, prime) for line in bases])
        (values,) = self._probes.matrices([points], integers([row]), prime)
        known = integers([[column[row] for column in self.exponents]])
        factors = Polynomials(self.factors).values(points, prime, known[0] > 0)
        values = times_powers(values, known, factors, prime)
        found = [
            _parts(one, prime) for one in self._steps.fractions(values.reshape(-1, size), prime)[1]
        ]
        if any([*map(len, parts)] != [*map(len, shape)] for parts in found):
            raise MismatchError
        newton = [axis.newton(highest + 1, prime) for axis in axes]
        context = modular_context(variables + 1, prime)
        *xs, d = context.gens()
        for parts in zip(*found, strict=True):
            table = integers(np.transpose(parts))
            for which in (TO_NEWTON, TO_MONOMIALS):
                grid.transform(table, newton, which, prime)
            powers, places = np.nonzero(table)
            keys = np.column_stack([grid.exponents[places], powers]).tolist()
            terms = zip(map(tuple, keys), table[powers, places].tolist(), strict=True)
            shifted = (x - v * d for x, v in zip(xs, slope, strict=True))
            part = context.from_dict(dict(terms)).compose(*shifted, d)
            part /= part.leading_coefficient()
            yield integers(part.monoms()), integers([int(x) for x in part.coeffs()])


def _parts(polynomial: Array, prime: int) -> list[Array]:
    """The squarefree decomposition, by ascending multiplicity."""
    if not polynomial.any():
        raise MismatchError
    parts = nmod_poly(polynomial.tolist(), prime).factor_squarefree()[1]
    return [lines.monic(part) for part, _ in sorted(parts, key=lambda pair: pair[1])]


def _short_relation(values: list[int], prime: int) -> list[int] | None:
    """Small integers whose scalar product with the values is 0 modulo the prime. The last is 1."""
    size = len(values)
    basis = [[int(m == n) for m in range(size - 1)] + [-x] for n, x in enumerate(values[:-1])]
    basis.append([0] * (size - 1) + [prime])
    shortest = [int(x) for x in fmpz_mat(basis).lll().tolist()[0]]
    is_short = prod(4 * abs(x) + 2 for x in shortest if x) * size**2 < _MOST_SHORTER_RELATIONS
    return shortest if is_short else None
