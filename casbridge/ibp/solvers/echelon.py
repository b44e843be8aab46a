"""Elimination modulo a prime, which shows the independent equations.

This is section 3.2.1 of Maierhöfer, Usovitsch and Uwer, "Kira", arXiv:1705.05610. It runs in
Python, which for a small system is done before the kernels of `compiled_echelon` have loaded.
"""

from collections.abc import Iterable, Sequence
from random import Random

from casbridge.ibp.equations import seeds
from casbridge.ibp.equations.seeds import Levels
from casbridge.ibp.equations.system import Equation, Row, Rows, System
from casbridge.ibp.families.integrals import Integral, level
from casbridge.ibp.families.symmetries import Sector
from casbridge.ibp.points import ModularPoint, modular_point
from casbridge.ibp.solvers.elimination import SolvePlan, Triangle, reachable
from casbridge.watch import tick


def selection_point(system: System) -> ModularPoint:
    """Always the same, so that a resumed run selects the same equations."""
    return modular_point(system.field, Random(2))


class Echelon:
    """Gauss-Jordan elimination, one equation at a time.

    `pivots` has the equation that first gave a rule for each integral. Rules are brought up to
    date only when they are used, which keeps them about as short as the list of masters.
    """

    def __init__(
        self, system: System, extra: Sequence[Equation] = (), only: Sector | None = None
    ) -> None:
        """`extra` has the user's relations. With `only`, other sectors count as zero."""
        self._system = system
        self._only = only
        self._extra = extra
        self.rows = Rows(system, selection_point(system).value)
        self.pivots: dict[int, Equation] = {}
        self._rules: dict[int, Row] = {}
        self._mapped: set[int] = set()

    def add_seeds(self, sector: Sector, levels: Levels, allowed: Levels) -> None:
        self._add(seeds.equations_of(self._system, sector, levels, allowed))

    def add_extra(self) -> None:
        self._add(self._extra)

    def _add(self, equations: Iterable[Equation]) -> None:
        """In the order of eq. 21: by the hardest integral, then the length, then the others."""
        rows = [(row, equation) for equation in equations if (row := self._row(equation))]
        rows.sort(key=lambda pair: (max(pair[0]), len(pair[0]), sorted(pair[0], reverse=True)))
        self.map_away({weight for row, _ in rows for weight in row})
        for row, equation in rows:
            tick()
            self._insert(row, equation)

    def _row(self, equation: Equation) -> Row:
        row = self.rows(equation)
        if self._only is None:
            return row
        integrals = self._system.integrals
        return {
            w: x for w, x in row.items() if (integrals[w].family, integrals[w].sector) == self._only
        }

    def map_away(self, weights: set[int]) -> None:
        """Add the sector mappings of these integrals, and those that they lead to."""
        mappings, rows = self._system.mappings, {}
        while weights := (weights & mappings.keys()) - self._mapped:
            self._mapped |= weights
            new = {weight: self.rows(mappings[weight]) for weight in weights}
            rows.update(new)
            weights = {weight for row in new.values() for weight in row}
        for weight in sorted(rows):
            self._insert(rows[weight], mappings[weight])

    def _insert(self, row: Row, equation: Equation) -> None:
        if row := self._substituted(row):
            pivot = max(row)
            scale = -1 / row.pop(pivot)
            self._rules[pivot] = {weight: value * scale for weight, value in row.items()}
            self.pivots[pivot] = equation

    def _substituted(self, row: Row) -> Row:
        rules = self._rules
        is_current = rules.keys().isdisjoint
        result = {weight: value for weight, value in row.items() if weight not in rules}
        for weight, scale in row.items():
            if weight in rules:
                rule = rules[weight]
                for other, value in (rule if is_current(rule) else self.reduced(weight)).items():
                    if other in result:
                        result[other] += scale * value
                    else:
                        result[other] = scale * value
        return {weight: value for weight, value in result.items() if value}

    def reduced(self, weight: int) -> Row:
        """An integral in terms of those that have no rule."""
        rules = self._rules
        if weight not in rules:
            return {weight: 1}
        is_current = rules.keys().isdisjoint
        pending = [weight]
        while pending:
            rule = rules[pending[-1]]
            if is_current(rule):
                pending.pop()
            elif stale := [w for w in rule if w in rules and not is_current(rules[w])]:
                pending += stale
            else:
                rules[pending.pop()] = self._substituted(rule)
        return rules[weight]

    def left_in_sector(self, sector: Sector, levels: Levels) -> list[Integral]:
        """The integrals of a sector, without a rule, that those of some levels reduce to."""
        system = self._system
        weights = [system.weight(one) for pair in levels for one in level(*sector, *pair)]
        free = (system.integrals[master] for master in self.masters(weights))
        return [one for one in free if (one.family, one.sector) == sector]

    def masters(self, targets: Sequence[int]) -> list[int]:
        return sorted({master for target in targets for master in self.reduced(target)})

    def plan(self, targets: list[int], masters: list[int]) -> SolvePlan:
        triangle = Triangle(self.pivots, self.rows)
        needed = reachable(targets, self.pivots, triangle.row)
        known = frozenset(masters)
        shared: dict[frozenset[int], frozenset[int]] = {}
        contents = (known.intersection(self.reduced(weight)) for weight in needed)
        steps = {w: shared.setdefault(own, own) for w, own in zip(needed, contents, strict=True)}
        equations = {pivot: self.pivots[pivot] for pivot in triangle.rows}
        return SolvePlan(self._system, equations, steps, targets, masters)
