"""Sparse interpolation of a polynomial modulo a prime, one variable at a time.

This is Zippel's algorithm ("Interpolating polynomials from their values"). Each coefficient
leaves the linear system as soon as it is known, so the probes are few more than the terms.
"""

from collections.abc import Callable, Sequence
from math import prod

from flint import nmod_poly

from casbridge.reconstruction.failures import MismatchError
from casbridge.reconstruction.finite_field.exponents import Exponents, Monomial
from casbridge.reconstruction.finite_field.vandermonde import Vandermonde, power_sums
from casbridge.reconstruction.probing.answers import Coordinates

Evaluate = Callable[[list[Coordinates]], list[int]]
Image = dict[Monomial, int]
"""The nonzero coefficients of a polynomial modulo a prime."""


def interpolate(
    evaluate: Evaluate, anchors: Coordinates, exponents: Exponents, prime: int
) -> Image:
    """All coordinates that are asked for are powers of the random `anchors`."""
    (value,) = evaluate([anchors])
    image = {(0,) * len(anchors): value} if value else {}
    for variable in exponents.order:
        image = _add_variable(image, variable, evaluate, anchors, exponents, prime)
    return image


def refit(
    evaluate: Evaluate, anchors: Coordinates, unknown: Sequence[Monomial], known: Image, prime: int
) -> Image:
    """The coefficients of the `unknown` monomials, from one probe each and one to confirm."""
    count = len(unknown) + 1
    values = evaluate(_powers(anchors, range(len(anchors)), anchors, count, prime))
    known_nodes = [node(monomial, anchors, prime) for monomial in known]
    sums = _less(values, power_sums(known_nodes, list(known.values()), count, prime), prime)
    nodes = [node(monomial, anchors, prime) for monomial in unknown]
    solution = Vandermonde(nodes, prime).solve(sums[:-1]) if unknown else []
    last = sum(c * pow(base, count, prime) for c, base in zip(solution, nodes, strict=True))
    if last % prime != sums[-1]:
        raise MismatchError
    return dict(zip(unknown, solution, strict=True))


def node(monomial: Monomial, anchors: Coordinates, prime: int) -> int:
    return prod(pow(a, n, prime) for a, n in zip(anchors, monomial, strict=True) if n) % prime


def _add_variable(
    image: Image,
    variable: int,
    evaluate: Evaluate,
    anchors: Coordinates,
    exponents: Exponents,
    prime: int,
) -> Image:
    """Each coefficient is a polynomial in the variable, known so far at the variable's anchor."""
    earlier = exponents.order[: exponents.order.index(variable)]
    ranges = dict(zip(image, exponents.ranges(variable, image), strict=True))
    nodes = {prefix: node(prefix, anchors, prime) for prefix in image}
    samples = {prefix: [value] for prefix, value in image.items()}
    solved: dict[Monomial, nmod_poly] = {}
    windows = _Windows(anchors[variable], prime)
    start = list(anchors)
    system = None
    while True:
        for prefix, values in list(samples.items()):
            if (polynomial := windows.fit(values, ranges[prefix])) is not None:
                solved[prefix] = polynomial
                del samples[prefix]
                system = None
        if not samples:
            break
        start[variable] = x = start[variable] * anchors[variable] % prime
        values = evaluate(_powers(anchors, earlier, start, len(samples), prime))
        known = [int(polynomial(x)) for polynomial in solved.values()]
        known_sums = power_sums([nodes[prefix] for prefix in solved], known, len(samples), prime)
        system = system or Vandermonde([nodes[prefix] for prefix in samples], prime)
        solution = system.solve(_less(values, known_sums, prime))
        for sampled, value in zip(samples.values(), solution, strict=True):
            sampled.append(value)
    return {
        (*prefix[:variable], power, *prefix[variable + 1 :]): int(coefficient)
        for prefix, polynomial in solved.items()
        for power, coefficient in enumerate(polynomial.coeffs())
        if coefficient
    }


class _Windows:
    """Polynomials in one variable from their values at r, r^2, r^3 and so on.

    One whose exponents lie in a window of n neighbours takes n + 1 values, wherever it starts.
    """

    def __init__(self, ratio: int, prime: int) -> None:
        self._ratio = ratio
        self._prime = prime
        self._inverse_powers = [1, pow(ratio, -1, prime)]
        self._annihilator = nmod_poly([1], prime)
        self._weights = [1]
        self._systems: dict[range, Vandermonde] = {}

    def fit(self, values: list[int], allowed: range) -> nmod_poly | None:
        """The polynomial, if these values settle it. Their number may not fall between calls."""
        if not allowed:
            raise MismatchError
        window = allowed if len(values) == len(allowed) else self._window(values, allowed)
        if window is None:
            return None
        if window not in self._systems:
            nodes = [pow(self._ratio, power, self._prime) for power in window]
            self._systems[window] = Vandermonde(nodes, self._prime)
        coefficients = self._systems[window].solve(values[: len(window)])
        return nmod_poly(coefficients, self._prime).left_shift(window.start)

    def _window(self, values: list[int], allowed: range) -> range | None:
        """The recurrence with the roots 1, r, ..., r^(n-1) holds for the window that starts at 0,
        and with its j-th weight divided by r^(j s) for the window that starts at s."""
        prime, width = self._prime, len(values) - 1
        while len(self._weights) <= width:
            root = pow(self._ratio, self._annihilator.degree(), prime)
            self._annihilator *= nmod_poly([prime - root, 1], prime)
            self._weights = [int(weight) for weight in self._annihilator.coeffs()]
        inverses = self._inverse_powers
        while len(inverses) <= allowed.stop:
            inverses.append(inverses[-1] * inverses[1] % prime)
        test = nmod_poly([w * v % prime for w, v in zip(self._weights, values, strict=True)], prime)
        for start in range(allowed.start, allowed.stop - width + 1) if width else ():
            if not test(inverses[start]):
                return range(start, start + width)
        return None


def _powers(
    anchors: Coordinates, moving: Sequence[int], start: Sequence[int], count: int, prime: int
) -> list[Coordinates]:
    point, points = list(start), []
    for _ in range(count):
        points.append(tuple(point))
        for variable in moving:
            point[variable] = point[variable] * anchors[variable] % prime
    return points


def _less(values: Sequence[int], others: Sequence[int], prime: int) -> list[int]:
    return [(value - other) % prime for value, other in zip(values, others, strict=True)]
