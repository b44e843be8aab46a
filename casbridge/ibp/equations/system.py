"""The equations of a reduction: an identity or a symmetry at a seed, in any kind of number."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from random import Random
from typing import Any, NamedTuple

from casbridge.ibp.coefficients import Coefficient
from casbridge.ibp.equations.identities import identities
from casbridge.ibp.families.family import Family
from casbridge.ibp.families.integrals import Integral
from casbridge.ibp.families.ordering import IntegralOrdering
from casbridge.ibp.families.symmetries import Symmetries, Symmetry

# Coefficients by the weights of their integrals.
Row = dict[int, Any]
Relation = list[tuple[Integral, Coefficient]]

# Indices are packed into one integer, so that shifting them is one addition.
_BITS = 10
_BIAS = 1 << _BITS - 1


class Equation(NamedTuple):
    """`rule` is the number of an identity, a symmetry, or a relation that the user gave."""

    seed: Integral
    rule: int | Symmetry | Relation


def _packed(indices: Sequence[int]) -> int:
    return sum(index + _BIAS << _BITS * line for line, index in enumerate(indices))


def _step(line: int, size: int) -> int:
    return 1 << _BITS * line if line < size else 0


class _Weights(dict[int, int]):
    """The weights of one family's packed indices; 0 for an integral that vanishes."""

    def __init__(self, system: "System", family: Family) -> None:
        self._system = system
        self._family = family
        self._offsets = range(0, _BITS * family.size, _BITS)

    def __missing__(self, packed: int) -> int:
        system, family = self._system, self._family
        indices = [(packed >> offset & 2 * _BIAS - 1) - _BIAS for offset in self._offsets]
        integral = Integral(family, tuple(indices))
        sector, weight = integral.sector, 0
        if not system.is_zero(family, sector):
            weight = system.ordering.weight(integral, sector)
            system.integrals[weight] = integral
            if mapping := system.mapping(family, sector):
                system.mappings[weight] = Equation(integral, mapping)
        self[packed] = weight
        return weight


class _Multiples(dict[int, Any]):
    """A coefficient times each index. Looking one up is quicker than multiplying."""

    def __init__(self, value: Any) -> None:
        self._value = value

    def __missing__(self, index: int) -> Any:
        self[index] = self._value * index
        return self[index]


class System:
    """The families under one ordering. `integrals` and `mappings` grow with the weights."""

    def __init__(
        self, families: Sequence[Family], scheme: int = 1, preferred: Sequence[Integral] = ()
    ) -> None:
        self.field = families[0].kinematics.field
        self.ordering = IntegralOrdering(families, scheme, preferred)
        self._families = families
        self.identities = cache(identities)
        self.weights = {family: _Weights(self, family) for family in families}
        reserved = {one: n for one, n in self.ordering.preferred.items() if one.family.is_reserved}
        self._preferred = {str(one): weight for one, weight in reserved.items()}
        self.integrals = {weight: one for one, weight in reserved.items()}
        self.mappings: dict[int, Equation] = {}

    @cached_property
    def symmetries(self) -> Symmetries:
        # A fixed seed, so that a resumed run finds the same equations.
        return Symmetries(self._families, self.ordering, Random(1))

    def weight(self, integral: Integral) -> int:
        if integral.family.is_reserved:
            weight = self._preferred.get(str(integral)) or self.ordering.of_reserved(integral)
            self.integrals.setdefault(weight, integral)
            return weight
        return self.weights[integral.family][_packed(integral.indices)]

    def is_zero(self, family: Family, sector: int) -> bool:
        return not family.is_formal and self.symmetries.sectors(family).is_zero(sector)

    def mapping(self, family: Family, sector: int) -> Symmetry | None:
        return self.symmetries.mapping(family, sector)


class GivenSystem(System):
    """For equations that the user gives. No sector is mapped to another."""

    def __init__(self, families: Sequence[Family], scheme: int, preferred: Sequence[Integral]):
        super().__init__(families, scheme, preferred)
        # The same integrals come up in many equations.
        self.weight = cache(self.weight)  # type: ignore[method-assign]

    def mapping(self, family: Family, sector: int) -> None:
        return None


class Rows:
    """Writes equations out, with coefficients in the kind of number that `convert` gives."""

    def __init__(self, system: System, convert: Callable[[Coefficient], Any]) -> None:
        self._system = system
        self._convert = convert
        self._one = convert(system.field.one)
        self._templates = cache(self._template)
        self._products = cache(self._product)
        self._images = cache(self._image)
        self._seed: Integral | None = None
        self._packed_seed = 0

    def __call__(self, equation: Equation) -> Row:
        seed, rule = equation
        if isinstance(rule, int):
            return self._identity(seed, rule)
        if isinstance(rule, Symmetry):
            terms = self._symmetry(seed, rule)
        else:
            terms = [(self._system.weight(one), self._convert(value)) for one, value in rule]
        row: Row = {}
        for weight, value in terms:
            row[weight] = row[weight] + value if weight in row else value
        return {weight: value for weight, value in row.items() if weight and value}

    def _template(
        self, family: Family, number: int
    ) -> tuple[Any, list[tuple[int, Any]], list[tuple[int, int, Any]]]:
        constant, terms = self._system.identities(family)[number]
        size = family.size
        tables = [(i, j, _Multiples(self._convert(value))) for i, j, value in terms]
        return (
            self._convert(constant),
            [(i, table) for i, j, table in tables if i == j],
            [(i, _step(i, size) - _step(j, size), table) for i, j, table in tables if i != j],
        )

    def _identity(self, seed: Integral, number: int) -> Row:
        family, indices = seed
        if seed is not self._seed:
            self._seed, self._packed_seed = seed, _packed(indices)
        packed, weights = self._packed_seed, self._system.weights[family]
        diagonal, unshifted, shifted = self._templates(family, number)
        row = {
            weights[packed + shift]: multiples[indices[line]]
            for line, shift, multiples in shifted
            if indices[line]
        }
        for line, multiples in unshifted:
            diagonal = diagonal + multiples[indices[line]]
        if diagonal:
            row[weights[packed]] = diagonal
        row.pop(0, None)
        return row

    def _symmetry(self, seed: Integral, symmetry: Symmetry) -> list[tuple[int, Any]]:
        indices = [0] * symmetry.target.size
        for line, partner in symmetry.lines.items():
            indices[partner] = seed.indices[line]
        packed, weights = _packed(indices), self._system.weights[symmetry.target]
        numerators = tuple(n for n, index in enumerate(seed.indices) for _ in range(-index))
        product = self._products(symmetry, numerators)
        image = [(weights[packed - shift], value) for shift, value in product.items()]
        return [(self._system.weight(seed), -self._one), *image]

    def _product(self, symmetry: Symmetry, numerators: tuple[int, ...]) -> dict[int, Any]:
        """The images of some propagators, multiplied out."""
        if not numerators:
            return {0: self._one}
        product: dict[int, Any] = {}
        for shift, value in self._products(symmetry, numerators[:-1]).items():
            for step, factor in self._images(symmetry, numerators[-1]):
                key = shift + step
                product[key] = product[key] + value * factor if key in product else value * factor
        return product

    def _image(self, symmetry: Symmetry, line: int) -> list[tuple[int, Any]]:
        assert symmetry.images is not None
        size = symmetry.target.size
        return [
            (_step(n, size), self._convert(c)) for n, c in enumerate(symmetry.images[line]) if c
        ]
