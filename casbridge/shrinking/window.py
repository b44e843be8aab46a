"""The short form of some entries that share their pieces and their definitions.

1. Each entry is collected by its functions, and each coefficient is read as a sum of fractions.
2. Each distinct coefficient is split in the regulators into pieces.
3. Linear relations express pieces by shorter ones.
4. Decompositions compete for each piece, and for small coefficients as a whole.
5. One form is chosen for each, so that the window as a whole is shortest.
6. What repeats gets a name.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.collecting import Monomial
from casbridge.algebra.expression import Expression
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring
from casbridge.errors import DivisionByZeroError, InputError
from casbridge.shrinking.as_written import as_written
from casbridge.shrinking.bounds import factorized
from casbridge.shrinking.budget import Budget, OutOfBudgetError
from casbridge.shrinking.choices import Choices
from casbridge.shrinking.coefficients import coefficients
from casbridge.shrinking.graph import Form, Graph, Term, multiplied, raised, scaled
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.pieces import Pieces
from casbridge.shrinking.planning import planned_searches, writing_work
from casbridge.shrinking.regulators import Simple, Split, find_regulators, split
from casbridge.shrinking.search import Search, short_forms
from casbridge.shrinking.settings import Effort, Notation
from casbridge.shrinking.text import Texts, texts_of

Runner = Callable[[Sequence[Search]], Iterable[Sequence[Form]]]
"""Gives `short_forms` of each search, in order."""

# Multiplying out may cost this much, whatever the effort. Past it, an entry is only nested.
_LEAST_READING_WORK = 300_000
_READING_WORK_PER_CHARACTER = 30
_FEWEST_TERMS_AS_TEXT = 4
_LITTLE_GAIN = 0.8


class _Coefficient(NamedTuple):
    functions: Monomial
    number: fmpq
    whole: int


class _Entry(NamedTuple):
    """It has no `coefficients` if it could not be multiplied out."""

    expression: Expression
    characters: int
    coefficients: list[_Coefficient] | None


class _Parts(NamedTuple):
    prefactor: Simple
    pieces: list[tuple[Simple, fmpq, int]]


def in_process(searches: Sequence[Search]) -> Iterable[Sequence[Form]]:
    return map(short_forms, searches)


class Window:
    """Takes entries with `add`, and gives their short texts with `texts`."""

    def __init__(self, notation: Notation, effort: Effort) -> None:
        self._notation = notation
        self._effort = effort
        self._prices = notation.prices
        self._graph = Graph()
        self._nester = Nester(self._graph, self._prices)
        self._choices = Choices(self._graph, self._prices)
        self._entries: list[_Entry] = []
        self._wholes = Pieces()
        self._pieces = Pieces()
        self._polynomials: dict[str, Term] = {}
        self._factor_terms: dict[Factor, Term] = {}

    def add(self, expression: Expression, characters: int) -> None:
        budget = Budget(_LEAST_READING_WORK + _READING_WORK_PER_CHARACTER * characters)
        try:
            values = coefficients(expression, budget)
        except DivisionByZeroError:
            raise
        except (OutOfBudgetError, InputError, RecursionError):
            self._entries.append(_Entry(expression, characters, None))
        else:
            own = [_Coefficient(key, *self._wholes.add(value)) for key, value in values]
            self._entries.append(_Entry(expression, characters, own))

    def texts(self, run: Runner = in_process, share_of_least_work: float = 1) -> Texts:
        characters = sum(entry.characters for entry in self._entries)
        work = self._effort.work_per_character * characters
        work += self._effort.least_work * share_of_least_work
        for name in sorted({name for value in self._wholes.values for name in value.ring.names}):
            self._graph.symbol(name)
        regulators = find_regulators(self._wholes.values)
        parts = [self._parts(index, regulators) for index in range(len(self._wholes.values))]
        if writing_work(self._pieces.sizes) > self._effort.overdraft * work:
            return self._texts_without_search(parts)
        return self._searched_texts(parts, tuple(regulators), work, run)

    def _searched_texts(
        self, parts: list[_Parts], regulators: tuple[str, ...], work: float, run: Runner
    ) -> Texts:
        choices, relations = self._choices, self._relations(work)
        pieces = [choices.placeholder() for _ in self._pieces.values]
        for index, relation in relations.items():
            terms = [_times(pieces[other], number) for other, number in relation.items()]
            choices.offer(pieces[index], self._nester.nested(terms))
        wholes = [choices.placeholder() for _ in parts]
        for whole, own in zip(wholes, parts, strict=True):
            choices.offer(whole, self._sum_of_parts(own, pieces))
        planned = planned_searches(
            self._pieces.sizes,
            {index: len(own) for index, own in relations.items()},
            self._wholes.sizes,
            [len(own.pieces) for own in parts],
            work,
        )
        searches = [
            Search(self._wholes.values[index], self._prices, share, regulators)
            if is_whole
            else Search(self._pieces.values[index], self._prices, share)
            for is_whole, index, share in planned
        ]
        for (is_whole, index, _), forms in zip(planned, run(searches), strict=True):
            for form in forms:
                choices.offer((wholes if is_whole else pieces)[index], self._graph.imported(form))
            if not forms and not is_whole:  # Its worker was lost.
                choices.offer(pieces[index], self._factored(self._pieces.values[index]))
        roots = [self._best_of(entry, self._root(entry, wholes)) for entry in self._entries]
        choices.choose(roots)
        final = Graph()
        return texts_of(final, choices.resolved(roots, final), self._notation, thorough=True)

    def _texts_without_search(self, parts: list[_Parts]) -> Texts:
        pieces = list(map(self._factored, self._pieces.values))
        wholes = [self._sum_of_parts(own, pieces) for own in parts]
        roots = [self._root(entry, wholes) for entry in self._entries]
        return texts_of(self._graph, roots, self._notation, thorough=False)

    def _parts(self, index: int, regulators: list[str]) -> _Parts:
        value, size = self._wholes.values[index], self._wholes.sizes[index]
        budget = Budget(_LEAST_READING_WORK + _READING_WORK_PER_CHARACTER * size)
        try:
            prefactor, parts = split(value, regulators, budget)
        except (OutOfBudgetError, InputError):
            prefactor, parts = Split((), [((), value)])
        return _Parts(prefactor, [(simple, *self._pieces.add(part)) for simple, part in parts])

    def _relations(self, work: float) -> dict[int, dict[int, fmpq]]:
        """Only those that bring no pole into a piece."""
        values, sizes = self._pieces.values, self._pieces.sizes
        most = min(
            self._effort.most_independent_pieces, int(work / (len(values) + sum(sizes) / 50 + 1))
        )
        if self._prices.name is None or len(values) < 3 or most < 2:
            return {}
        from casbridge.shrinking.relations import linear_relations

        order = sorted(range(len(values)), key=sizes.__getitem__)
        found = linear_relations(values, order, sizes.__getitem__, most)
        poles = [set(value.factors) for value in values]
        return {
            piece: relation
            for piece, relation in found.items()
            if all(poles[other] <= poles[piece] for other in relation)
        }

    def _sum_of_parts(self, parts: _Parts, pieces: list[Term]) -> Term:
        terms = [
            _times(multiplied([self._simple(simple), pieces[index]]), number)
            for simple, number, index in parts.pieces
        ]
        return multiplied([self._simple(parts.prefactor), self._nester.nested(terms)])

    def _simple(self, simple: Simple) -> Term:
        for factor, _ in simple:
            if factor not in self._factor_terms:
                variables = [self._graph.symbol(name) for name in factor.variables]
                self._factor_terms[factor] = self._nester.polynomial(factor.polynomial, variables)
        return multiplied([raised(self._factor_terms[factor], power) for factor, power in simple])

    def _factored(self, value: FractionSum) -> Term:
        """A long factor stays the text that FLINT prints, so its terms cost no work in Python."""
        ring, terms = value.ring, []
        for powers, numerator in value.terms.items():
            poles = tuple([(f, -n) for f, n in zip(value.factors, powers, strict=True) if n])
            number, factors = factorized(numerator)
            parts = [raised(self._polynomial(ring, own), n) for own, n in factors]
            terms.append(_times(multiplied([self._simple(poles), *parts]), number))
        return self._nester.nested(terms)

    def _polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> Term:
        text = ring.text(polynomial)
        if text not in self._polynomials:
            if len(polynomial) < _FEWEST_TERMS_AS_TEXT:
                variables = [self._graph.symbol(name) for name in ring.names]
                self._polynomials[text] = self._nester.polynomial(polynomial, variables)
            else:
                self._polynomials[text] = ((self._graph.symbol(f"({text})"), 1),), 1, 1
        return self._polynomials[text]

    def _root(self, entry: _Entry, wholes: list[Term]) -> Term:
        if entry.coefficients is None:
            return as_written(entry.expression, self._nester)
        terms = []
        for functions, number, whole in entry.coefficients:
            items = sorted([(self._graph.symbol(name), power) for name, power in functions])
            terms.append(_times(multiplied([(tuple(items), 1, 1), wholes[whole]]), number))
        return self._nester.nested(terms)

    def _best_of(self, entry: _Entry, root: Term) -> Term:
        """Where the search gained little, the entry as it was written competes too."""
        if entry.coefficients is None or self._choices.size(root) < _LITTLE_GAIN * entry.characters:
            return root
        choice = self._choices.placeholder()
        self._choices.offer(choice, root)
        self._choices.offer(choice, as_written(entry.expression, self._nester))
        return choice


def _times(term: Term, number: fmpq) -> Term:
    return scaled(term, int(number.p), int(number.q))
