"""What is known of a polynomial's exponents before it is interpolated."""

from collections.abc import Iterable, Sequence
from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

Monomial = tuple[int, ...]


class Grading(NamedTuple):
    """Every monomial's exponents, with these weights, add up to the degree."""

    weights: tuple[int, ...]
    degree: int


class Exponents:
    """Bounds on the exponents of the variables in `order`; those of all others are zero."""

    def __init__(
        self,
        order: Sequence[int],
        degrees: Sequence[int],
        total_degree: int,
        gradings: Iterable[Grading],
    ) -> None:
        self.order = order
        self._degrees = degrees
        self._total_degree = total_degree
        self._gradings = list(gradings)
        if len(self._gradings) > 1:
            self._gradings += self._echelon()

    def ranges(self, variable: int, prefixes: Iterable[Monomial]) -> list[range]:
        """For exponents of the variables before it, those that the variable may have."""
        later = self.order[self.order.index(variable) + 1 :]
        rules = []
        for weights, degree in self._gradings:
            if weights[variable] < 0:
                weights, degree = tuple(-weight for weight in weights), -degree
            if weights[variable]:
                shares = [weights[other] * self._degrees[other] for other in later]
                least = degree - sum(share for share in shares if share > 0)
                most = degree - sum(share for share in shares if share < 0)
                rules.append((weights, weights[variable], least, most))
        ranges = []
        for prefix in prefixes:
            low, high = 0, min(self._degrees[variable], self._total_degree - sum(prefix))
            for weights, weight, least, most in rules:
                used = sum(map(mul, weights, prefix))
                low = max(low, -((used - least) // weight))
                high = min(high, (most - used) // weight)
            ranges.append(range(low, high + 1))
        return ranges

    def _echelon(self) -> list[Grading]:
        """Combinations that each fix one variable's exponent by those of earlier variables."""
        columns = self.order[::-1]
        rows = [[*(weights[v] for v in columns), degree] for weights, degree in self._gradings]
        reduced, _, rank = fmpz_mat(rows).rref()
        gradings = []
        for *row, degree in reduced.tolist()[:rank]:
            weights = dict(zip(columns, map(int, row), strict=True))
            listed = tuple(weights.get(variable, 0) for variable in range(len(self._degrees)))
            gradings.append(Grading(listed, int(degree)))
        return gradings
