"""Sums of geometric sequences modulo a prime, in both directions and in quasi-linear time."""

from collections.abc import Sequence

from flint import nmod, nmod_poly

from casbridge.reconstruction.failures import MismatchError
from casbridge.watch import tick

_DIRECT_EVALUATION = 128


def power_sums(
    nodes: Sequence[int], coefficients: Sequence[int], count: int, prime: int
) -> list[int]:
    """The sums of coefficient * node^j, for j from 1 to `count`."""
    if not nodes:
        return [0] * count
    # They are the series of the sum of coefficient * node / (1 - node z).
    level = [
        (nmod_poly([coefficient * node % prime], prime), nmod_poly([1, prime - node], prime))
        for node, coefficient in zip(nodes, coefficients, strict=True)
    ]
    while len(level) > 1:
        merged = [
            (a.mul_low(d, count) + c.mul_low(b, count), b.mul_low(d, count))
            for (a, b), (c, d) in zip(level[::2], level[1::2], strict=False)
        ]
        level = merged + level[2 * len(merged) :]
    numerator, denominator = level[0]
    series = numerator.mul_low(denominator.inverse_series_trunc(count), count)
    return [int(series[j]) for j in range(count)]


class Vandermonde:
    """Finds the coefficients from their first `power_sums`, as many as there are nodes."""

    def __init__(self, nodes: Sequence[int], prime: int) -> None:
        if len(set(nodes)) < len(nodes):
            raise MismatchError
        self._nodes = nodes
        self._prime = prime
        self._products: dict[tuple[int, int], nmod_poly] = {}
        self._master = self._product(0, len(nodes))
        slopes = self._evaluate(self._master.derivative(), 0, len(nodes))
        self._scales = [1 / (slope * node) for slope, node in zip(slopes, nodes, strict=True)]

    def solve(self, sums: Sequence[int]) -> list[int]:
        size = len(self._nodes)
        numerator = (nmod_poly(list(sums[::-1]), self._prime) * self._master).right_shift(size)
        values = self._evaluate(numerator, 0, size)
        return [int(value * scale) for value, scale in zip(values, self._scales, strict=True)]

    def _product(self, start: int, end: int) -> nmod_poly:
        if end - start == 1:
            return nmod_poly([self._prime - self._nodes[start], 1], self._prime)
        middle = (start + end) // 2
        product = self._product(start, middle) * self._product(middle, end)
        if end - start >= _DIRECT_EVALUATION // 2:
            self._products[start, end] = product
        return product

    def _evaluate(self, polynomial: nmod_poly, start: int, end: int) -> list[nmod]:
        if end - start <= _DIRECT_EVALUATION:
            return [polynomial(node) for node in self._nodes[start:end]]
        tick()
        middle = (start + end) // 2
        halves = (start, middle), (middle, end)
        return [
            v for half in halves for v in self._evaluate(polynomial % self._products[half], *half)
        ]
