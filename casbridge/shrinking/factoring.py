"""From fractions to terms of a graph, with polynomials factored at every level of nesting."""

from flint import fmpq_mpoly

from casbridge.algebra.fraction_sum import Terms
from casbridge.shrinking.bounds import Factorization, can_factor
from casbridge.shrinking.graph import GraphTerm, monomial_product, multiplied, raised, scaled
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.workspace import Workspace

_FEWEST_TERMS = 4


class Factorer:
    """Collects a polynomial by its variable of lowest degree, factors the coefficients, and goes
    on with their factors."""

    def __init__(self, nester: Nester, space: Workspace) -> None:
        self._nester = nester
        self._space = space
        self._variables = [nester.graph.symbol(name) for name in space.names]
        self._done: dict[str, GraphTerm] = {}

    def fractions(self, terms: Terms) -> GraphTerm:
        products = []
        for powers, numerator in terms.items():
            pairs = zip(self._space.factors, powers, strict=True)
            below = [raised(self._irreducible(factor), -power) for factor, power in pairs if power]
            products.append(multiplied([self._polynomial(numerator), *below]))
        return self._nester.nested(products)

    def _polynomial(self, polynomial: fmpq_mpoly) -> GraphTerm:
        if len(polynomial) == 1 or polynomial.total_degree() == 1:
            return self._nester.polynomial(polynomial, self._variables)
        return self._product(self._space.factorized(polynomial))

    def _product(self, factorization: Factorization) -> GraphTerm:
        number, factors = factorization
        parts = [raised(self._irreducible(factor), power) for factor, power in factors]
        return multiplied(parts, int(number.p), int(number.q))

    def _irreducible(self, polynomial: fmpq_mpoly) -> GraphTerm:
        text = polynomial.str()
        if text not in self._done:
            if text[0] == "-":
                self._done[text] = scaled(self._irreducible(-polynomial), -1, 1)
            else:
                self._done[text] = self._collected(polynomial)
        return self._done[text]

    def _collected(self, polynomial: fmpq_mpoly) -> GraphTerm:
        space, degrees = self._space, polynomial.degrees()
        used = [index for index, degree in enumerate(degrees) if degree]
        is_plain = len(polynomial) < _FEWEST_TERMS or len(used) < 2 or polynomial.total_degree() < 2
        if is_plain or not can_factor(polynomial):
            return self._nester.polynomial(polynomial, self._variables)
        variable = min(used, key=degrees.__getitem__)
        terms = []
        for power, coefficient in enumerate(space.coefficients(polynomial, variable)):
            if coefficient:
                monomial, p, q = self._polynomial(coefficient)
                items = ((self._variables[variable], power),) if power else ()
                terms.append((monomial_product(monomial, items), p, q))
        return self._nester.nested(terms)
