"""The normal form over linear factors, by the reduction rules of their `Arrangement`."""

from collections.abc import Mapping
from functools import partial
from heapq import heapify, heappop, heappush
from struct import Struct
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.fraction_sum import Terms, iterated_reduction
from casbridge.algebra.ordering import Powers
from casbridge.engines.flint.arrangement import Arrangement, IndependentSet
from casbridge.watch import tick

_FIELD_BITS = 32
_VISITS_BETWEEN_TICKS = 16

# A move changes the packed powers and scales the numerator; None stands for the factor 1.
_Moves = list[tuple[int, fmpq | None]]


class _Step(NamedTuple):
    """Divide and move the quotient, or without a divisor move everything. Variables are bits."""

    divisor: fmpq_mpoly | None
    pivot: int
    variables: int
    moves: _Moves


class LinearReduction:
    """The powers of a denominator are packed into one integer, the greatest factor on top.

    Every move leads to a smaller integer, so going from the largest visits each only once.
    """

    def __init__(self, factors: list[fmpq_mpoly]) -> None:
        self.arrangement = Arrangement(factors)
        count = len(factors)
        self._units = [1 << (_FIELD_BITS * (count - 1 - index)) for index in range(count)]
        self._layout = Struct(f">{count}I")
        # Adding `_fill` sets the top bit of each nonzero field.
        self._top_bits = sum(self._units) << (_FIELD_BITS - 1)
        self._fill = self._top_bits - sum(self._units)
        self._steps: dict[int, list[_Step]] = {}
        self._free_variables: dict[int, int] = {}

    def normal_form(self, terms: Mapping[Powers, fmpq_mpoly]) -> Terms:
        # The variables that a numerator may hold. Most divisions would change nothing, and this
        # tells which without looking at the numerator.
        variables: dict[int, int] = {}

        def shift(packed: int, index: int, step: int) -> int:
            shifted = packed + step * self._units[index]
            support = (packed + self._fill) & self._top_bits
            if support not in self._free_variables:
                self._free_variables[support] = ~sum(done.pivot for done in self._steps_for(packed))
            variables[shifted] = self._free_variables[support]
            return shifted

        # Greatest factor first measures six times faster here than the paper's smallest first.
        sequence = [(index, 1 << _FIELD_BITS) for index in range(len(self._units))]
        reduced = iterated_reduction(terms, sequence, partial(self._reduce, variables), 0, shift)
        return {self._unpacked(packed): numerator for packed, numerator in reduced.items()}

    def _unpacked(self, packed: int) -> Powers:
        return self._layout.unpack(packed.to_bytes(self._layout.size))

    def _reduce(
        self, variables: dict[int, int], pending: dict[int, fmpq_mpoly]
    ) -> dict[int, fmpq_mpoly]:
        queue = [-packed for packed in pending]
        heapify(queue)
        reduced = {}
        visits = 0
        tick()
        known, fill, top_bits = self._steps, self._fill, self._top_bits
        while queue:
            visits += 1
            if not visits % _VISITS_BETWEEN_TICKS:
                tick()
            packed = -heappop(queue)
            numerator, present = pending.pop(packed), variables.pop(packed)
            if not numerator:
                continue
            steps = known.get((packed + fill) & top_bits) or self._steps_for(packed)
            for divisor, pivot, brought_in, moves in steps:
                if divisor is None:
                    moved = numerator
                elif not present & pivot or (len(numerator) == 1 and numerator.is_constant()):
                    continue
                else:
                    moved, numerator = divmod(numerator, divisor)
                    if not moved:
                        present &= ~pivot
                        continue
                present |= brought_in
                for change, scale in moves:
                    part = moved if scale is None else moved * scale
                    target = packed + change
                    if target in pending:
                        pending[target] += part
                        variables[target] |= present
                    else:
                        pending[target], variables[target] = part, present
                        heappush(queue, -target)
                present &= ~pivot
                if divisor is None or not numerator:
                    break
            else:
                reduced[packed] = numerator
        return reduced

    def _steps_for(self, packed: int) -> list[_Step]:
        support = (packed + self._fill) & self._top_bits
        steps = self._steps.get(support)
        if steps is None:
            steps = self._steps[support] = self._plan(packed)
        return steps

    def _plan(self, packed: int) -> list[_Step]:
        support = tuple(index for index, power in enumerate(self._unpacked(packed)) if power)
        plan = self.arrangement.plan(support)
        if not isinstance(plan, IndependentSet):
            gain = 0 if plan.gained is None else self._units[plan.gained]
            return [_Step(None, 0, 0, self._moves(plan.combination, gain))]
        if not support:
            return []
        # A longer support only adds a row.
        row, last = plan.rows[-1], support[-1]
        earlier = self._steps_for(sum(self._units[index] for index in support if index != last))
        bits = [1 << index for index, degree in enumerate(row.polynomial.degrees()) if degree]
        return [
            *earlier,
            _Step(row.polynomial, bits[0], sum(bits), self._moves(row.combination, 0)),
        ]

    def _moves(self, combination: dict[int, fmpq], gain: int) -> _Moves:
        return [
            (gain - self._units[index], None if coefficient == 1 else coefficient)
            for index, coefficient in combination.items()
        ]
