"""How a product of inverse linear factors reduces, found by elimination instead of a basis.

For linear factors the reduced monomials are known. A set of factors stays in a denominator
if the factors have a common zero and hold no broken circuit, that is, if no factor is a
combination of greater ones from the set. Its numerator is then free of the set's pivot
variables. Only the order of the factors matters, not how they are cut into blocks.
"""

from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

Support = tuple[int, ...]
"""The positions of a denominator's factors, ascending; a smaller position is a greater factor."""


class Row(NamedTuple):
    """A linear polynomial, and its coefficients as a combination of the factors."""

    polynomial: fmpq_mpoly
    combination: dict[int, fmpq]


class Relation(NamedTuple):
    """The combination of factors equals the factor at `gained`, or equals 1 if that is None."""

    combination: dict[int, fmpq]
    gained: int | None


class IndependentSet(NamedTuple):
    """A set of factors that may stay: its `rows`, and each smaller factor modulo those rows."""

    rows: tuple[Row, ...]
    residues: dict[int, Row]


class Arrangement:
    def __init__(self, factors: list[fmpq_mpoly]) -> None:
        residues = {index: Row(factor, {index: fmpq(1)}) for index, factor in enumerate(factors)}
        self._plans: dict[Support, Relation | IndependentSet] = {(): IndependentSet((), residues)}

    def plan(self, support: Support) -> Relation | IndependentSet:
        """The relation that removes this denominator, or the rows that divide its numerator."""
        known = len(support)
        while support[:known] not in self._plans:
            known -= 1
        plan = self._plans[support[:known]]
        for length in range(known, len(support)):
            if isinstance(plan, IndependentSet):
                plan = _extended(plan, support[length])
            self._plans[support[: length + 1]] = plan
        return plan


def _extended(echelon: IndependentSet, added: int) -> Relation | IndependentSet:
    row = echelon.residues[added]
    if row.polynomial.is_constant():
        value = row.polynomial.leading_coefficient()
        return Relation({index: c / value for index, c in row.combination.items()}, None)
    residues = {}
    for index, residue in echelon.residues.items():
        if index > added:
            residues[index] = residue = _eliminated(residue, row)
            if residue.polynomial.is_zero():
                others = {i: -c for i, c in residue.combination.items() if i != index}
                return Relation(others, index)
    return IndependentSet((*echelon.rows, row), residues)


def _eliminated(residue: Row, row: Row) -> Row:
    quotient, remainder = divmod(residue.polynomial, row.polynomial)
    if not quotient:
        return residue
    scale = quotient.leading_coefficient()
    combination = dict(residue.combination)
    for index, coefficient in row.combination.items():
        combination[index] = combination.get(index, 0) - scale * coefficient
    return Row(remainder, {index: c for index, c in combination.items() if c})
