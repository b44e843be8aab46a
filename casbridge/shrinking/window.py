"""The short form of some entries that share their pieces and their definitions.

1. Each entry is collected by its functions, and each coefficient is read as a sum of fractions.
2. Each distinct coefficient is split in the regulators into pieces.
3. Linear relations express pieces by shorter ones.
4. Decompositions compete for each piece, and for small coefficients as a whole. Their
   numerators are nested, in the linear combinations of the variables that make them shortest.
5. One form is chosen for each, so that the window as a whole is shortest.
6. What repeats gets a name.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.budget import OverBudgetError
from casbridge.algebra.collecting import Monomial
from casbridge.algebra.expression import Expression
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring
from casbridge.errors import InputError
from casbridge.shrinking.as_written import as_written
from casbridge.shrinking.bounds import factorized
from casbridge.shrinking.choices import Choices
from casbridge.shrinking.coefficients import coefficients, reading_budget
from casbridge.shrinking.graph import Form, GraphTerm, SumGraph, multiplied, raised, scaled
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.pieces import Pieces
from casbridge.shrinking.planning import affordable_rank, planned_searches, writing_work
from casbridge.shrinking.preferred_variables import preferred_variables
from casbridge.shrinking.regulators import Simple, Split, find_regulators, split
from casbridge.shrinking.search import Search, short_forms
from casbridge.shrinking.settings import Effort, Notation
from casbridge.shrinking.text import Texts, texts_of

Runner = Callable[[Sequence[Search]], Iterable[Sequence[Form]]]
"""Gives `short_forms` of each search, in order."""

_FEWEST_TERMS_AS_TEXT = 4
# An entry competes as it was written if it has fewer characters than this for each term of its
# expansion, and the search left more than this share of them.
_COMPACT_TERM = 6
_LITTLE_GAIN = 0.8
_SHARE_FOR_VARIABLES = 0.03


class _Coefficient(NamedTuple):
    functions: Monomial
    number: fmpq
    whole: int


class _Entry(NamedTuple):
    expression: Expression
    characters: int
    coefficients: list[_Coefficient]
    unexpanded: list[tuple[Monomial, Expression]]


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
        self._graph = SumGraph()
        self._nester = Nester(self._graph, self._prices)
        self._choices = Choices(self._graph, self._prices)
        self._entries: list[_Entry] = []
        self._wholes = Pieces()
        self._pieces = Pieces()
        self._polynomials: dict[str, GraphTerm] = {}
        self._factor_terms: dict[Factor, GraphTerm] = {}

    def add(self, expression: Expression, characters: int) -> None:
        entry = _Entry(expression, characters, [], [])
        for functions, value in coefficients(expression, characters):
            if isinstance(value, FractionSum):
                entry.coefficients.append(_Coefficient(functions, *self._wholes.add(value)))
            else:
                entry.unexpanded.append((functions, value))
        self._entries.append(entry)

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
        choices = self._choices
        pieces = [choices.placeholder() for _ in self._pieces.values]
        relations = self._offer_relations(self._pieces, pieces, work)
        wholes = [choices.placeholder() for _ in parts]
        for whole, own in zip(wholes, parts, strict=True):
            choices.offer(whole, self._sum_of_parts(own, pieces))
        counts = [len(own.pieces) for own in parts]
        if any(count > 1 for count in counts):
            spare = work - writing_work(self._pieces.sizes)
            self._offer_relations(self._wholes, wholes, spare / 4)
        prices, polish = self._prices, self._effort.polishing_work
        sampling_work = _SHARE_FOR_VARIABLES * work
        preferred = preferred_variables(self._wholes.values, self._pieces, prices, sampling_work)
        planned = planned_searches(
            self._pieces.sizes, relations, self._wholes.sizes, counts, work, prices.name is not None
        )
        searches = [
            Search(self._wholes.values[index], prices, share, polish, preferred, regulators)
            if is_whole
            else Search(self._pieces.values[index], prices, share, polish, preferred)
            for is_whole, index, share in planned
        ]
        for (is_whole, index, _), forms in zip(planned, run(searches), strict=True):
            for form in forms:
                choices.offer((wholes if is_whole else pieces)[index], self._graph.imported(form))
            if not forms and not is_whole:  # Its worker was lost.
                choices.offer(pieces[index], self._factored(self._pieces.values[index]))
        roots = [self._best_of(entry, self._root(entry, wholes)) for entry in self._entries]
        choices.choose(roots)
        final = SumGraph()
        return texts_of(final, choices.resolved(roots, final), self._notation, thorough=True)

    def _texts_without_search(self, parts: list[_Parts]) -> Texts:
        pieces = list(map(self._factored, self._pieces.values))
        wholes = [self._sum_of_parts(own, pieces) for own in parts]
        roots = [self._root(entry, wholes) for entry in self._entries]
        return texts_of(self._graph, roots, self._notation, thorough=False)

    def _parts(self, index: int, regulators: list[str]) -> _Parts:
        value, size = self._wholes.values[index], self._wholes.sizes[index]
        try:
            prefactor, parts = split(value, regulators, reading_budget(size))
        except (OverBudgetError, InputError):
            prefactor, parts = Split((), [((), value)])
        return _Parts(prefactor, [(simple, *self._pieces.add(part)) for simple, part in parts])

    def _offer_relations(
        self, among: Pieces, placeholders: list[GraphTerm], work: float
    ) -> dict[int, int]:
        """Offer those that bring in no new pole, and return the length of each."""
        values, sizes = among.values, among.sizes
        most = min(self._effort.most_independent_pieces, affordable_rank(sizes, work))
        if self._prices.name is None or len(values) < 3 or most < 2:
            return {}
        from casbridge.shrinking.relations import linear_relations

        order = sorted(range(len(values)), key=sizes.__getitem__)
        poles, lengths = [set(value.factors) for value in values], {}
        for index, relation in linear_relations(values, order, sizes.__getitem__, most).items():
            if all(poles[other] <= poles[index] for other in relation):
                terms = [_times(placeholders[other], number) for other, number in relation.items()]
                self._choices.offer(placeholders[index], self._nester.nested(terms))
                lengths[index] = len(relation)
        return lengths

    def _sum_of_parts(self, parts: _Parts, pieces: list[GraphTerm]) -> GraphTerm:
        terms = [
            _times(multiplied([self._simple(simple), pieces[index]]), number)
            for simple, number, index in parts.pieces
        ]
        return multiplied([self._simple(parts.prefactor), self._nester.nested(terms)])

    def _simple(self, simple: Simple) -> GraphTerm:
        for factor, _ in simple:
            if factor not in self._factor_terms:
                variables = [self._graph.symbol(name) for name in factor.variables]
                self._factor_terms[factor] = self._nester.polynomial(factor.polynomial, variables)
        return multiplied([raised(self._factor_terms[factor], power) for factor, power in simple])

    def _factored(self, value: FractionSum) -> GraphTerm:
        """A long factor stays the text that FLINT prints, so its terms cost no work in Python."""
        ring, terms = value.ring, []
        for powers, numerator in value.terms.items():
            poles = tuple([(f, -n) for f, n in zip(value.factors, powers, strict=True) if n])
            number, factors = factorized(numerator)
            parts = [raised(self._polynomial(ring, own), n) for own, n in factors]
            terms.append(_times(multiplied([self._simple(poles), *parts]), number))
        return self._nester.nested(terms)

    def _polynomial(self, ring: Ring, polynomial: fmpq_mpoly) -> GraphTerm:
        text = ring.text(polynomial)
        if text not in self._polynomials:
            if len(polynomial) < _FEWEST_TERMS_AS_TEXT:
                variables = [self._graph.symbol(name) for name in ring.names]
                self._polynomials[text] = self._nester.polynomial(polynomial, variables)
            else:
                self._polynomials[text] = ((self._graph.symbol(f"({text})"), 1),), 1, 1
        return self._polynomials[text]

    def _root(self, entry: _Entry, wholes: list[GraphTerm]) -> GraphTerm:
        values = [(own, _times(wholes[at], number)) for own, number, at in entry.coefficients]
        values += [(own, as_written(value, self._nester)) for own, value in entry.unexpanded]
        terms = []
        for functions, value in values:
            items = sorted([(self._graph.symbol(name), power) for name, power in functions])
            terms.append(multiplied([(tuple(items), 1, 1), value]))
        return self._nester.nested(terms)

    def _best_of(self, entry: _Entry, root: GraphTerm) -> GraphTerm:
        """Where the search gained little, the entry as it was written competes too."""
        terms = sum([self._wholes.sizes[own.whole] for own in entry.coefficients])
        is_compact = entry.characters < _COMPACT_TERM * terms or entry.unexpanded
        if not is_compact or self._choices.size(root) < _LITTLE_GAIN * entry.characters:
            return root
        choice = self._choices.placeholder()
        self._choices.offer(choice, root)
        self._choices.offer(choice, as_written(entry.expression, self._nester))
        return choice


def _times(term: GraphTerm, number: fmpq) -> GraphTerm:
    return scaled(term, int(number.p), int(number.q))
