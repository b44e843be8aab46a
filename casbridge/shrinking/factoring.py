"""From fractions to terms of a graph, with polynomials factored at every level of nesting."""

from flint import fmpq_mpoly

from casbridge.algebra.fraction_sum import Terms
from casbridge.shrinking.graph import Term, monomial_product, multiplied, raised, scaled
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.workspace import Factorization, Workspace

_FEWEST_TERMS = 4
_TRIES = 3


class Factorer:
    """Collects a polynomial by one variable, factors the coefficients, and goes on with those.

    It tries the `tries` variables of lowest degree. With none, polynomials are factored only once.
    """

    def __init__(self, nester: Nester, space: Workspace, tries: int) -> None:
        self._nester = nester
        self._space = space
        self._tries = tries
        self._variables = [nester.graph.symbol(name) for name in space.names]
        self._done: dict[str, Term] = {}

    def fractions(self, terms: Terms) -> Term:
        products = []
        for powers, numerator in terms.items():
            pairs = zip(self._space.factors, powers, strict=True)
            below = [raised(self._irreducible(factor), -power) for factor, power in pairs if power]
            products.append(multiplied([self._polynomial(numerator), *below]))
        return self._nester.nested(products)

    def _polynomial(self, polynomial: fmpq_mpoly) -> Term:
        if len(polynomial) == 1:
            return self._nester.polynomial(polynomial, self._variables)
        return self._product(self._space.factorized(polynomial))

    def _product(self, factorization: Factorization) -> Term:
        number, factors = factorization
        parts = [raised(self._irreducible(factor), power) for factor, power in factors]
        return multiplied(parts, int(number.p), int(number.q))

    def _irreducible(self, polynomial: fmpq_mpoly) -> Term:
        text = polynomial.str()
        if text not in self._done:
            if text[0] == "-":
                self._done[text] = scaled(self._irreducible(-polynomial), -1, 1)
            else:
                self._done[text] = self._collected(polynomial)
        return self._done[text]

    def _collected(self, polynomial: fmpq_mpoly) -> Term:
        space, used = self._space, []
        if self._tries and len(polynomial) >= _FEWEST_TERMS and polynomial.total_degree() > 1:
            degrees = polynomial.degrees()
            used = sorted((index for index, n in enumerate(degrees) if n), key=degrees.__getitem__)
        if len(used) < 2 or not space.can_factor(polynomial):
            return self._nester.polynomial(polynomial, self._variables)
        trials = {index: self._coefficients(polynomial, index) for index in used[: self._tries]}
        variable = used[0]
        if len(trials) > 1:
            variable = min(trials, key=lambda index: self._cost(trials[index]))
        terms = []
        for power, own in trials[variable]:
            monomial, p, q = self._product(own)
            items = ((self._variables[variable], power),) if power else ()
            terms.append((monomial_product(monomial, items), p, q))
        return self._nester.nested(terms)

    def _cost(self, coefficients: list[tuple[int, Factorization]]) -> float:
        return sum([self._space.product_cost(*own) + 2 * min(n, 2) for n, own in coefficients])

    def _coefficients(self, polynomial: fmpq_mpoly, index: int) -> list[tuple[int, Factorization]]:
        variable, power, found = self._space.context.gen(index), 0, []
        while polynomial:
            polynomial, lowest = divmod(polynomial, variable)
            if lowest:
                found.append((power, self._space.factorized(lowest)))
            power += 1
        return found
