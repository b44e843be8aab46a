"""Expressions as a black box: a straight-line program whose steps FLINT evaluates."""

from collections.abc import Mapping, Sequence
from math import lcm, prod
from operator import sub
from typing import Any, cast

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mpoly_ctx, nmod, nmod_mpoly

from casbridge.algebra.expression import Expression, Symbol
from casbridge.modular.straight_line import StepSum, StraightLine
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.reconstruction.probing.modular import modular_context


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
    """A vector-valued black box, for exact values and primes of one word."""

    def __init__(self, expressions: Sequence[Expression], variables: Sequence[str]) -> None:
        program = StraightLine()
        for name in variables:  # The variables are the first steps.
            program.product(Symbol(name))
        outputs = [(program.product(expression),) for expression in expressions]
        steps = cast(list[StepSum], program.steps[len(variables) :])
        self._steps = [_laurent(step) for step in (*steps, *outputs)]
        self._first_output = len(program.steps)

    def __call__(self, point: Coordinates, modulus: int | None) -> list[Any]:
        values: list[Any] = list(point) if modulus else [fmpz(x) for x in point]
        for step in self._steps:
            values.append(step.modular(values, modulus) if modulus else step.exact(values))
        return values[self._first_output :]


def _laurent(step: StepSum) -> Laurent:
    slots = sorted({slot for powers, _ in step for slot, _ in powers})
    absent = dict.fromkeys(slots, 0)
    return Laurent(slots, {tuple((absent | dict(powers)).values()): x for powers, x in step})
