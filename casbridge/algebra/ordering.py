"""Block orderings of inverse denominators and variables."""

from collections.abc import Iterable, Sequence
from functools import cached_property, cmp_to_key, lru_cache
from itertools import accumulate, groupby

from casbridge.algebra.factor import Factor
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.ring import Ring, ordered_ring

Powers = tuple[int, ...]
"""The exponents of inverse denominators, by position in a tuple of factors."""

FIELD_BITS = 32
"""The room for one exponent, where a monomial is packed into an integer."""


class Ordering:
    """Blocks of inverse denominators, greatest first, then the variables; degrevlex in each."""

    def __init__(
        self, blocks: Iterable[Sequence[Factor]], variables: Sequence[str] | None = None
    ) -> None:
        self.blocks = tuple(tuple(block) for block in blocks if block)
        self.factors = tuple(factor for block in self.blocks for factor in block)
        if variables is None:
            names = {name for factor in self.factors for name in factor.variables}
            # The imaginary unit comes last, so that numerators keep it and lose the variables.
            variables = sorted(names, key=lambda name: (name in IMAGINARY_UNIT_NAMES, name))
        self.variables = tuple(variables)
        self.is_linear = all(factor.degree == 1 for factor in self.factors)
        self._hash = hash(self.blocks)

    def __reduce__(self) -> tuple[object, ...]:
        return Ordering, (self.blocks, self.variables)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Ordering)
            and self.blocks == other.blocks
            and self.variables == other.variables
        )

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"Ordering({self.blocks}, {self.variables})"

    def restricted(self, factors: Iterable[Factor]) -> "Ordering":
        """The same order on some of the factors, and on their variables."""
        places = self._places
        kept = sorted(set(factors), key=places.__getitem__)
        blocks = (list(block) for _, block in groupby(kept, lambda factor: places[factor][0]))
        used = {name for factor in kept for name in factor.variables}
        return Ordering(blocks, sorted(used, key=places.__getitem__))

    @cached_property
    def _places(self) -> dict[Factor | str, tuple[int, int]]:
        blocks: list[Sequence[Factor | str]] = [*self.blocks, self.variables]
        return {x: (n, at) for n, block in enumerate(blocks) for at, x in enumerate(block)}

    def descending_key(self, powers: Powers) -> Powers:
        """A sort key that puts the greatest product of inverse denominators first."""
        key: list[int] = []
        start = 0
        for block in self.blocks:
            part = powers[start : start + len(block)]
            key += (-sum(part), *reversed(part))
            start += len(block)
        return tuple(key)

    def weights(self, with_variables: bool = False) -> list[int]:
        """Of two monomials, the greater has the greater sum of exponents times these weights.

        Degrevlex compares the exponents (a, b, c) as the digits (a+b+c, a+b, a) do.
        """
        sizes = [*map(len, self.blocks), len(self.variables) * with_variables]
        weights: list[int] = []
        for size in reversed(sizes):
            digits = [1 << FIELD_BITS * (len(weights) + place) for place in range(size)]
            weights += accumulate(reversed(digits))
        return weights[::-1]

    def ring(self, names: Iterable[str] = (), graded: bool = False) -> Ring:
        """The ordered variables, then the other `names`, whose order changes no normal form."""
        others = sorted(set(names).difference(self.variables))
        return ordered_ring((*self.variables, *others), graded)


@lru_cache(maxsize=4096)
def components(ordering: Ordering) -> list[Ordering]:
    """Groups of factors with no variable in common, those with more variables first.

    The Gröbner basis of all factors is the union of the groups' bases.
    """
    group_of: dict[str, set[str]] = {}
    for factor in ordering.factors:
        group = set(factor.variables).union(*(group_of.get(name, ()) for name in factor.variables))
        group_of.update(dict.fromkeys(group, group))
    members: dict[int, list[Factor]] = {}
    for factor in ordering.factors:
        members.setdefault(id(group_of[factor.variables[0]]), []).append(factor)
    groups = map(ordering.restricted, members.values())
    return sorted(groups, key=lambda group: len(group.variables), reverse=True)


def block_ordering(factors: Iterable[Factor], eliminate: Iterable[Factor] = ()) -> Ordering:
    """Algorithm 3 of Heller and von Manteuffel, "MultivariateApart", arXiv:2101.08283.

    Factors in the same variables form a block. Blocks with more variables come first, then
    larger blocks, then those whose variables come later by name. The factors to `eliminate`
    form a block ahead of all others, so they drop out wherever they can.
    """
    return _block_ordering(frozenset(factors), frozenset(eliminate))


@lru_cache(maxsize=4096)
def _block_ordering(kept: frozenset[Factor], eliminate: frozenset[Factor]) -> Ordering:
    spurious = kept & eliminate
    groups: dict[tuple[str, ...], list[Factor]] = {}
    for factor in kept - spurious:
        groups.setdefault(factor.variables, []).append(factor)
    ranked = sorted(groups, key=lambda names: (len(names), len(groups[names]), names), reverse=True)
    blocks = [list(spurious), *(groups[names] for names in ranked)]
    return Ordering(sorted(block, key=cmp_to_key(_compare), reverse=True) for block in blocks)


def _compare(a: Factor, b: Factor) -> int:
    """Higher degree is greater; then the sign of the difference decides, so x+y > x-y."""
    first, second = ((f.degree, len(f.variables), f.variables) for f in (a, b))
    if first != second:
        return 1 if first > second else -1
    return 1 if (a.polynomial - b.polynomial).leading_coefficient() > 0 else -1
