"""Expressions as a black box: compiled once into a few polynomials, which FLINT evaluates."""

from collections.abc import Mapping, Sequence
from math import lcm, prod
from operator import sub
from typing import Any, cast

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly_ctx, nmod, nmod_mpoly

from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, fold, number_power
from casbridge.algebra.expression_text import unknown_name
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.modular import modular_context

SparseMonomial = tuple[tuple[int, int], ...]
"""Positions in a list of values, ascending, with their nonzero and perhaps negative powers."""
Terms = dict[SparseMonomial, fmpq]


class Laurent:
    """A polynomial in some values of a list and their inverses. A pole raises ZeroDivisionError."""

    def __init__(self, slots: Sequence[int], terms: Mapping[tuple[int, ...], fmpq]) -> None:
        """`terms` has the powers of the values at the positions `slots`."""
        lowest = [min(0, *column) for column in zip(*terms, strict=True)]
        self._slots = slots
        self._below = [(slot, -n) for slot, n in zip(slots, lowest, strict=False) if n]
        self._scale = lcm(*(int(value.q) for value in terms.values()))
        integers = {
            tuple(map(sub, powers, lowest)): (value * self._scale).p
            for powers, value in terms.items()
        }
        self._above = fmpz_mpoly_ctx.get(("x", len(slots))).from_dict(integers)
        self._rational: fmpq_mpoly | None = None
        self._modular: tuple[int, nmod_mpoly] | None = None

    def exact(self, values: Sequence[fmpz | fmpq]) -> fmpz | fmpq:
        """Integers stay `fmpz`, with which FLINT is several times faster."""
        arguments = [values[slot] for slot in self._slots]
        if all(isinstance(argument, fmpz) for argument in arguments):
            divisor = prod([values[slot] ** n for slot, n in self._below], start=self._scale)
            value = fmpq(self._above(*cast(list[fmpz], arguments)), cast(fmpz, divisor))
            return value.p if value.q == 1 else value
        if self._rational is None:
            context = fmpq_mpoly_ctx.get(("x", len(self._slots)))
            self._rational = context.from_dict(self._above.to_dict())
        below = prod([fmpq(values[slot]) ** power for slot, power in self._below])
        return self._rational(*arguments) / (self._scale * below)

    def modular(self, values: Sequence[int], prime: int) -> int:
        if self._modular is None or self._modular[0] != prime:
            terms = {powers: int(value % prime) for powers, value in self._above.terms()}
            self._modular = prime, modular_context(len(self._slots), prime).from_dict(terms)
        above = self._modular[1](*[values[slot] for slot in self._slots])
        if self._scale == 1 and not self._below:
            return int(above)
        below = nmod(self._scale, prime)
        for slot, power in self._below:
            below *= pow(values[slot], power, prime)
        return int(above / below)


class CompiledExpressions:
    """A vector-valued black box, for exact values and primes of one word.

    Nothing is expanded: a sum inside a product or a power becomes a step of its own, whose
    value the later steps use like a variable. Equal sums share their step.
    """

    def __init__(self, expressions: Sequence[Expression], variables: Sequence[str]) -> None:
        self._position = {name: slot for slot, name in enumerate(variables)}
        self._steps: list[Laurent] = []
        self._slots: dict[frozenset[Any], int] = {}
        arithmetic = self._leaf, self._add, self._multiply, self._raise_to
        self._outputs = [self._slot(fold(expression, *arithmetic)) for expression in expressions]
        self._slots.clear()

    def __call__(self, point: Coordinates, modulus: int | None) -> list[Any]:
        values: list[Any] = list(point) if modulus else [fmpz(x) for x in point]
        for step in self._steps:
            values.append(step.modular(values, modulus) if modulus else step.exact(values))
        return [values[slot] for slot in self._outputs]

    def _slot(self, terms: Terms) -> int:
        key = frozenset((monomial, str(value)) for monomial, value in terms.items())
        if key not in self._slots:
            self._slots[key] = len(self._position) + len(self._steps)
            slots = sorted({slot for monomial in terms for slot, _ in monomial})
            absent = dict.fromkeys(slots, 0)
            dense = {tuple((absent | dict(each)).values()): value for each, value in terms.items()}
            self._steps.append(Laurent(slots, dense))
        return self._slots[key]

    def _one_term(self, terms: Terms) -> tuple[SparseMonomial, fmpq]:
        return (
            next(iter(terms.items())) if len(terms) == 1 else (((self._slot(terms), 1),), fmpq(1))
        )

    def _leaf(self, leaf: Leaf) -> Terms:
        if isinstance(leaf, Number):
            return {(): leaf.value}
        if isinstance(leaf, Polynomial):
            slots = [self._position[name] for name in leaf.ring.names]
            return {
                tuple(sorted((slot, int(n)) for slot, n in zip(slots, powers, strict=True) if n)): c
                for powers, c in leaf.value.terms()
            }
        return {((self._position[unknown_name(leaf)], 1),): fmpq(1)}

    def _add(self, parts: list[Terms]) -> Terms:
        total: Terms = {}
        for part in parts:
            for monomial, value in part.items():
                total[monomial] = total.get(monomial, 0) + value
        return total

    def _multiply(self, parts: list[Terms]) -> Terms:
        powers: dict[int, int] = {}
        number = fmpq(1)
        for monomial, value in map(self._one_term, parts):
            number *= value
            for slot, power in monomial:
                powers[slot] = powers.get(slot, 0) + power
        return {tuple(sorted(item for item in powers.items() if item[1])): number}

    def _raise_to(self, base: Terms, exponent: int) -> Terms:
        monomial, value = self._one_term(base)
        raised = tuple((slot, power * exponent) for slot, power in monomial if exponent)
        return {raised: number_power(value, exponent)}
