"""The changes of variables that suit a window, found on a sample of its pieces."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import fsum
from typing import NamedTuple

from casbridge.algebra.budget import Budget
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.shrinking.coordinates import Change, Rewriter
from casbridge.shrinking.pieces import Pieces
from casbridge.shrinking.settings import Prices
from casbridge.shrinking.workspace import Workspace

_MOST_FORMS = 40
_MOST_CHANGES = 3
_SAMPLE = 32
_FEWEST_TERMS = 6
# A change is tried on every numerator if it saves this share of the sample.
_LEAST_GAIN = 0.02
# About the number of tries that finding a change takes.
_TRIES = 30


class Preferred(NamedTuple):
    """`forms` are the window's linear denominators, the most frequent first."""

    forms: tuple[Factor, ...]
    changes: tuple[Change, ...]


def preferred_variables(
    wholes: Iterable[FractionSum], pieces: Pieces, prices: Prices, work: float
) -> Preferred:
    counts = Counter(factor for value in wholes for factor in value.factors)
    linear = [own for own, _ in counts.most_common() if own.degree == 1 and len(own.polynomial) > 1]
    forms, budget = tuple(linear[:_MOST_FORMS]), Budget(work)
    gains: dict[Change, float] = {}
    sizes = []
    for value in _sample(pieces, work) if forms else ():
        if budget.left <= 0:
            break
        space = Workspace.of(value, prices, budget)
        _, factors = space.factorized(max(space.terms_of(value).values(), key=len))
        longest = max((factor for factor, _ in factors), key=len, default=space.zero)
        if len(longest) >= _FEWEST_TERMS:
            rewriter = Rewriter(space, forms, _best(gains, 0), budget)
            size, _, coordinates = rewriter.shortest(longest)
            sizes.append(rewriter.measured(longest, rewriter.original).size)
            if (change := rewriter.change_to(coordinates)).forms:
                gains[change] = gains.get(change, 0) + sizes[-1] - size
    return Preferred(forms, _best(gains, _LEAST_GAIN * fsum(sizes)))


def _sample(pieces: Pieces, work: float) -> Sequence[FractionSum]:
    """Spread evenly over the pieces that the work allows, the short ones first."""
    sizes = pieces.sizes
    chosen = [at for at, size in enumerate(sizes) if _FEWEST_TERMS < size < work / _TRIES]
    chosen.sort(key=sizes.__getitem__, reverse=True)
    return [pieces.values[at] for at in reversed(chosen[:: len(chosen) // _SAMPLE + 1])]


def _best(gains: dict[Change, float], least: float) -> tuple[Change, ...]:
    ranked = sorted(gains, key=gains.__getitem__, reverse=True)
    return tuple(change for change in ranked[:_MOST_CHANGES] if gains[change] > least)
