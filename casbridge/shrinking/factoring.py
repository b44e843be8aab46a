"""From fractions to terms of a graph, with polynomials factored at every level of nesting."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq_mpoly

from casbridge.algebra.fraction_sum import Terms
from casbridge.shrinking.bounds import can_compose, can_factor
from casbridge.shrinking.coordinates import Coordinates, Rewriter
from casbridge.shrinking.graph import GraphTerm, multiplied, raised, scaled
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.workspace import Workspace

_FEWEST_TERMS = 4


class _Variables(NamedTuple):
    """Each variable as a term of the graph, and the polynomials in them that are done."""

    coordinates: Coordinates
    terms: Sequence[GraphTerm]
    done: dict[str, GraphTerm]


class Factorer:
    """Writes a polynomial in the variables that make it shortest, collects it by the one of lowest
    degree, factors the coefficients, and goes on with their factors."""

    def __init__(self, nester: Nester, space: Workspace, rewriter: Rewriter) -> None:
        self._nester = nester
        self._space = space
        self._rewriter = rewriter
        self._symbols = [nester.graph.symbol(name) for name in space.names]
        terms = [(((node, 1),), 1, 1) for node in self._symbols]
        self._original = _Variables(rewriter.original, terms, {})
        self._changed: list[_Variables] = []
        self._rewritten: dict[str, GraphTerm] = {}
        self._highest_shared_degree = max([2, *space.degrees])

    def fractions(self, terms: Terms) -> GraphTerm:
        products = []
        for powers, numerator in terms.items():
            below = [
                raised(self._irreducible(factor, self._original), -power)
                for factor, power in zip(self._space.factors, powers, strict=True)
                if power
            ]
            products.append(multiplied([self._polynomial(numerator, None), *below]))
        return self._nester.nested(products)

    def _polynomial(self, polynomial: fmpq_mpoly, variables: _Variables | None) -> GraphTerm:
        """Without `variables`, each factor gets its own."""
        if len(polynomial) == 1:
            return self._nested(polynomial, variables or self._original)
        if polynomial.total_degree() == 1:
            return self._irreducible(polynomial, variables or self._original)
        number, factors = self._space.factorized(polynomial)
        parts = [
            raised(self._irreducible(own, variables) if variables else self._shortest(own), power)
            for own, power in factors
        ]
        return multiplied(parts, int(number.p), int(number.q))

    def _shortest(self, polynomial: fmpq_mpoly) -> GraphTerm:
        if self._rewriter.is_idle or len(polynomial) < _FEWEST_TERMS:
            return self._irreducible(polynomial, self._original)
        text = polynomial.str()
        if text in self._space.known or polynomial.total_degree() < 2:
            return self._irreducible(polynomial, self._original)
        if text not in self._rewritten:
            _, changed, coordinates = self._rewriter.shortest(polynomial)
            self._rewritten[text] = self._irreducible(changed, self._variables(coordinates))
        return self._rewritten[text]

    def _variables(self, coordinates: Coordinates) -> _Variables:
        for variables in (self._original, *self._changed):
            if variables.coordinates == coordinates:
                return variables
        terms = [self._nested(form, self._original) for form in coordinates.forms]
        self._changed.append(_Variables(coordinates, terms, {}))
        return self._changed[-1]

    def _irreducible(self, polynomial: fmpq_mpoly, variables: _Variables) -> GraphTerm:
        text = polynomial.str()
        if text not in variables.done:
            if text[0] == "-":
                term = scaled(self._irreducible(-polynomial, variables), -1, 1)
            elif (original := self._better_as_original(polynomial, variables)) is not None:
                term = self._irreducible(original, self._original)
            else:
                term = self._collected(polynomial, variables)
            variables.done[text] = term
        return variables.done[text]

    def _better_as_original(
        self, polynomial: fmpq_mpoly, variables: _Variables
    ) -> fmpq_mpoly | None:
        """In the file's variables, if it is then linear, a denominator or shorter."""
        if variables is self._original or len(polynomial) == 1:
            return None
        degree, forms = polynomial.total_degree(), variables.coordinates.forms
        if degree > self._highest_shared_degree or not can_compose(polynomial, forms):
            return None
        original = polynomial.compose(*forms)
        is_known = original.str() in self._space.known or (-original).str() in self._space.known
        return original if degree == 1 or is_known or len(original) <= len(polynomial) else None

    def _collected(self, polynomial: fmpq_mpoly, variables: _Variables) -> GraphTerm:
        degrees = polynomial.degrees()
        used = [index for index, degree in enumerate(degrees) if degree]
        is_plain = len(polynomial) < _FEWEST_TERMS or len(used) < 2 or polynomial.total_degree() < 2
        if is_plain or not can_factor(polynomial):
            return self._nested(polynomial, variables)
        variable = min(used, key=degrees.__getitem__)
        terms = []
        for power, coefficient in enumerate(self._space.coefficients(polynomial, variable)):
            if coefficient:
                factors = (
                    self._polynomial(coefficient, variables),
                    raised(variables.terms[variable], power),
                )
                terms.append(multiplied(factors))
        return self._nester.nested(terms)

    def _nested(self, polynomial: fmpq_mpoly, variables: _Variables) -> GraphTerm:
        if variables is self._original:
            return self._nester.polynomial(polynomial, self._symbols)
        terms = []
        for powers, number in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            pairs = zip(variables.terms, powers, strict=True)
            factors = [raised(term, int(power)) for term, power in pairs if power]
            terms.append(multiplied(factors, int(number.p), int(number.q)))
        return self._nester.nested(terms)
