"""Linear changes of variables that make a polynomial shorter.

A numerator is often sparse in the combinations that a file's denominators show, such as s+t or
d-4, and dense in the variables that the file is written in.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import fsum, inf
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra.budget import Budget
from casbridge.algebra.factor import Factor
from casbridge.algebra.ring import content
from casbridge.shrinking.bounds import can_compose
from casbridge.shrinking.workspace import Workspace

# Other variables must save this share, because they hide what the polynomial shares with others.
_LEAST_GAIN = 0.05
_MOST_FORMS = 10
# Nesting leaves a variable in about this share of the terms that have it.
_SHARE_OF_USES = 0.5

_Polynomials = tuple[fmpq_mpoly, ...]


class Change(NamedTuple):
    """Linear `forms` take the places of the `replaced` variables."""

    forms: tuple[Factor, ...]
    replaced: tuple[str, ...]


class Coordinates(NamedTuple):
    """`forms` are the new variables in terms of the file's, and `inverse` is the reverse."""

    forms: _Polynomials
    inverse: _Polynomials


class Rewritten(NamedTuple):
    size: float
    polynomial: fmpq_mpoly
    coordinates: Coordinates


class Rewriter:
    """Tries the known `changes` on each polynomial. While the budget lasts, it then exchanges one
    variable at a time for one of the `forms`."""

    def __init__(
        self, space: Workspace, forms: Iterable[Factor], changes: Iterable[Change], budget: Budget
    ) -> None:
        self._space = space
        self._budget = budget
        self._variables = tuple(space.context.gens())
        self.original = Coordinates(self._variables, self._variables)
        self._factors: dict[str, Factor] = {}
        self._forms = self._converted(forms)[:_MOST_FORMS]
        self._known: list[Coordinates] = []
        for change in changes:
            coordinates = self._coordinates(change)
            if coordinates != self.original and coordinates not in self._known:
                self._known.append(coordinates)
        self._latest = self.original

    @property
    def is_idle(self) -> bool:
        return not self._known and (not self._forms or self._budget.left <= 0)

    def shortest(self, polynomial: fmpq_mpoly) -> Rewritten:
        best = self.measured(polynomial, self.original)
        best = best._replace(size=(1 - _LEAST_GAIN) * best.size)
        is_new = self._latest is not self.original and self._latest not in self._known
        for coordinates in self._known + [self._latest] * is_new:
            tried = self._tried(polynomial, coordinates.inverse, coordinates)
            best = tried if tried.size < best.size else best
        while (step := min(self._neighbours(best), key=_size, default=best)).size < best.size:
            best, self._latest = step, step.coordinates
        return best

    def measured(self, polynomial: fmpq_mpoly, coordinates: Coordinates) -> Rewritten:
        sizes = [self._space.nested_size(polynomial / content(polynomial))]
        for index, form in enumerate(coordinates.forms):
            if len(form) > 1 and (uses := len(polynomial.derivative(index))):
                price = self._space.prices.of(self._space.nested_size(form) + 2)
                more = price - len(self._variables[index].str())
                sizes.append(max(1, _SHARE_OF_USES * uses) * more)
        return Rewritten(fsum(sizes), polynomial, coordinates)

    def change_to(self, coordinates: Coordinates) -> Change:
        forms = [self._factors[form.str()] for form in coordinates.forms if len(form) > 1]
        pairs = zip(self._space.names, self._variables, strict=True)
        replaced = [name for name, variable in pairs if variable not in coordinates.forms]
        return Change(tuple(sorted(forms)), tuple(replaced))

    def _converted(self, forms: Iterable[Factor]) -> list[fmpq_mpoly]:
        """Those that have only our variables."""
        names, found = set(self._space.names), []
        for form in forms:
            if names.issuperset(form.variables):
                found.append(self._space.converted(form.polynomial, form.variables))
                self._factors[found[-1].str()] = form
        return found

    def _coordinates(self, change: Change) -> Coordinates:
        """As much of the change as our variables allow."""
        coordinates = self.original
        free = [index for index, name in enumerate(self._space.names) if name in change.replaced]
        for form in self._converted(change.forms):
            own = form.compose(*coordinates.inverse)
            index = next((index for index in free if own.degrees()[index]), None)
            if index is not None:
                free.remove(index)
                coordinates = _exchanged(coordinates, index, form, self._solved(own, index))
        return coordinates

    def _neighbours(self, start: Rewritten) -> Iterator[Rewritten]:
        _, polynomial, coordinates = start
        degrees = polynomial.degrees()
        for form in (*self._forms, *self._variables):
            if form in coordinates.forms or self._budget.left <= 0:
                continue
            self._budget.charge(3)
            own = form.compose(*coordinates.inverse)
            places = [index for index, degree in enumerate(own.degrees()) if degree]
            if all(degrees[index] for index in places):
                for index in places:
                    values = self._solved(own, index)
                    yield self._tried(
                        polynomial, values, _exchanged(coordinates, index, form, values)
                    )

    def _solved(self, form: fmpq_mpoly, index: int) -> _Polynomials:
        """The variables, if the one at `index` is to stand for the form."""
        variable = self._variables[index]
        return _with(self._variables, index, variable + (variable - form) / form.derivative(index))

    def _tried(
        self, polynomial: fmpq_mpoly, values: _Polynomials, coordinates: Coordinates
    ) -> Rewritten:
        if not can_compose(polynomial, values):
            self._budget.charge(10)
            return Rewritten(inf, polynomial, coordinates)
        changed = polynomial.compose(*values)
        self._budget.charge(25 + len(polynomial) + len(changed))
        return self.measured(changed, coordinates)


def _exchanged(old: Coordinates, index: int, form: fmpq_mpoly, values: _Polynomials) -> Coordinates:
    inverse = tuple([own.compose(*values) for own in old.inverse])
    return Coordinates(_with(old.forms, index, form), inverse)


def _with(items: Sequence[fmpq_mpoly], index: int, item: fmpq_mpoly) -> _Polynomials:
    return (*items[:index], item, *items[index + 1 :])


def _size(rewritten: Rewritten) -> float:
    return rewritten.size
