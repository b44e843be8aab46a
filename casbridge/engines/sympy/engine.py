"""sympy finds the basis, and FLINT divides by it."""

from typing import Any

import sympy
from flint import fmpq
from sympy.polys.groebnertools import groebner
from sympy.polys.orderings import MonomialOrder
from sympy.polys.rings import PolyRing

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum, shifted
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.engines.base import EngineSettings
from casbridge.engines.common.basis_cache import BasisCache
from casbridge.engines.common.renaming import Renaming
from casbridge.watch import tick


class SympyEngine:
    name = "sympy"

    def __init__(self, settings: EngineSettings) -> None:
        self._bases = BasisCache(_compute_basis, settings)

    def version(self) -> str:
        return f"sympy {sympy.__version__}"

    def basis(self, ordering: Ordering) -> Basis:
        return self._bases.get(ordering)

    def reduce(self, value: FractionSum, ordering: Ordering) -> FractionSum:
        return self.basis(ordering).normal_form(value)


class _BlockOrder(MonomialOrder):  # type: ignore[misc]
    """sympy asks for these keys all the time, so they are remembered and keep the time limit."""

    is_global = True
    _MOST_REMEMBERED = 500_000

    def __init__(self, ordering: Ordering) -> None:
        self._ordering = ordering
        self._keys: dict[Powers, Powers] = {}
        self._calls = 0

    def __call__(self, monomial: Powers) -> Powers:
        self._calls += 1
        if not self._calls % 1024:
            tick()
            if len(self._keys) > self._MOST_REMEMBERED:
                self._keys.clear()
        key = self._keys.get(monomial)
        if key is None:
            variables = monomial[len(self._ordering.factors) :]
            descending = (
                *self._ordering.descending_key(monomial),
                -sum(variables),
                *variables[::-1],
            )
            key = self._keys[monomial] = tuple(-part for part in descending)
        return key

    # sympy reuses a ring whose order compares equal, and by default compares only the class.
    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return id(self)


def _compute_basis(ordering: Ordering) -> Basis:
    renaming = Renaming(ordering)
    symbols = [sympy.Symbol(name) for name in renaming.inverses + renaming.variables]
    ring = PolyRing(symbols, sympy.QQ, _BlockOrder(ordering))
    none = (0,) * len(ordering.factors)
    relations = []
    for index, factor in enumerate(ordering.factors):
        product = {shifted(none, index, 1): factor.in_ring(renaming.ring)}
        monomials = renaming.monomials(FractionSum(renaming.ring, ordering.factors, product))
        relations.append(ring({powers: int(c.p) for powers, c in monomials.items()}) - 1)
    elements = [
        renaming.from_monomials((powers, _rational(c)) for powers, c in element.items())
        for element in groebner(relations, ring)
    ]
    return Basis(ordering, elements)


def _rational(value: Any) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))
