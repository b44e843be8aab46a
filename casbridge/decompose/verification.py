"""Checking results at random points modulo large primes.

Two different rational functions of degree D agree at one such point with probability below
D/2^61. Each point has a prime of its own.
"""

from _thread import _local  # This is `threading.local`, without the time to import `threading`.
from collections.abc import Callable, Iterable, Iterator

from flint import nmod

from casbridge.algebra.evaluation import Point, random_point
from casbridge.algebra.expression import Expression
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.root_values import TooManyRootsError
from casbridge.errors import DivisionByZeroError, VerificationError

POINTS = 2
_MOST_POLES = 5
_USES_OF_A_POINT = 1000

Evaluator = Callable[[Point[nmod]], nmod]


class _KeptPoints(_local):
    """Points serve many checks, because they remember the values of factors and definitions.

    That is safe: no input depends on them.
    """

    def __init__(self) -> None:
        self._points: list[Point[nmod]] = []
        self._uses = 0

    def __iter__(self) -> Iterator[Point[nmod]]:
        if not self._uses % _USES_OF_A_POINT:
            self._points = [random_point() for _ in range(POINTS)]
        self._uses += 1
        yield from self._points
        yield from (random_point() for _ in range(_MOST_POLES))


_kept_points = _KeptPoints()


def agree(first: Evaluator, second: Evaluator) -> bool:
    try:
        return _agree_at(_kept_points, first, second)
    except TooManyRootsError:
        # What holds for independent unknowns holds for roots too.
        points = (random_point(with_roots=False) for _ in range(POINTS + _MOST_POLES))
        if _agree_at(points, first, second):
            return True
        raise


def _agree_at(points: Iterable[Point[nmod]], first: Evaluator, second: Evaluator) -> bool:
    agreed = 0
    for point in points:
        try:
            if first(point) != second(point):
                return False
        except ZeroDivisionError:
            continue
        agreed += 1
        if agreed == POINTS:
            return True
    raise DivisionByZeroError("division by zero")


def verify(expression: Expression, result: FractionSum, engine: str) -> None:
    """Compare with the expression as written, so that cancelling and factoring are checked too."""
    if not agree(lambda at: at.expression(expression), lambda at: at.fraction_sum(result)):
        raise VerificationError(
            f"the result of the {engine} engine differs from the input at a random point and was"
            " discarded; please report this input"
        )
