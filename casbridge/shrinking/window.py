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

from flint import fmpq

from casbridge.algebra.collecting import Monomial, collect
from casbridge.algebra.expression import Expression
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.errors import DivisionByZeroError, InputError
from casbridge.shrinking.as_written import as_written
from casbridge.shrinking.budget import Budget, OutOfBudgetError
from casbridge.shrinking.choices import Choices
from casbridge.shrinking.graph import Form, Graph, Term, multiplied, raised, scaled
from casbridge.shrinking.nesting import Nester
from casbridge.shrinking.pieces import Pieces, cancelled
from casbridge.shrinking.regulators import Simple, Split, find_regulators, split
from casbridge.shrinking.search import Search, short_forms
from casbridge.shrinking.settings import Effort, Notation
from casbridge.shrinking.small_terms import small_terms
from casbridge.shrinking.text import Texts, texts_of

Runner = Callable[[Sequence[Search]], Iterable[Sequence[Form]]]
"""Gives `short_forms` of each search, in order."""

# Multiplying out may cost this much, whatever the effort. Past it, an entry is only nested.
_LEAST_READING_WORK = 300_000
_READING_WORK_PER_CHARACTER = 30
# The work that a search needs only to write its input down.
_WORK_PER_SEARCH = 150
_WORK_PER_TERM = 25
# A coefficient with more terms than this for each of its pieces is always shorter in pieces.
_TERMS_PER_PIECE = 30
_WRITTEN = 0


class _Coefficient(NamedTuple):
    functions: Monomial
    number: fmpq
    whole: int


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
        self._entries: list[tuple[Expression, int, list[_Coefficient] | None]] = []
        self._wholes = Pieces()
        self._pieces = Pieces()
        self._factor_terms: dict[Factor, Term] = {}

    def add(self, expression: Expression, characters: int) -> None:
        budget = Budget(_LEAST_READING_WORK + _READING_WORK_PER_CHARACTER * characters)
        try:
            values = [
                (functions, cancelled(small_terms(coefficient, budget)))
                for functions, coefficient in collect(expression).items()
            ]
        except DivisionByZeroError:
            raise
        except (OutOfBudgetError, InputError, RecursionError):
            self._entries.append((expression, characters, None))
        else:
            own = [
                _Coefficient(key, *self._wholes.add(value)) for key, value in values if value.terms
            ]
            self._entries.append((expression, characters, own))

    def texts(self, run: Runner = in_process, share_of_least_work: float = 1) -> Texts:
        characters = sum(size for _, size, _ in self._entries)
        work = self._effort.work_per_character * characters
        work += self._effort.least_work * share_of_least_work
        for name in sorted({name for value in self._wholes.values for name in value.ring.names}):
            self._graph.symbol(name)
        regulators = find_regulators(self._wholes.values)
        parts = [self._parts(index, regulators) for index in range(len(self._wholes.values))]
        relations = self._relations(work)
        choices = self._choices
        pieces = [choices.placeholder() for _ in self._pieces.values]
        for index, relation in relations.items():
            terms = [_times(pieces[other], number) for other, number in relation.items()]
            choices.offer(pieces[index], self._nester.nested(terms))
        wholes = [choices.placeholder() for _ in parts]
        for whole, own in zip(wholes, parts, strict=True):
            choices.offer(whole, self._sum_of_parts(own, pieces))
        planned = self._planned(parts, relations, tuple(regulators), work)
        found = run([search for _, _, search in planned])
        for (is_whole, index, _), forms in zip(planned, found, strict=True):
            for form in forms:
                choices.offer((wholes if is_whole else pieces)[index], self._graph.imported(form))
            if not forms and not is_whole:  # Its worker was lost.
                written = self._pieces.values[index].expression()
                choices.offer(pieces[index], as_written(written, self._nester))
        roots = [self._root(*entry, wholes) for entry in self._entries]
        choices.choose(roots)
        final = Graph()
        thorough = self._effort.most_independent_pieces > 0
        return texts_of(final, choices.resolved(roots, final), self._notation, thorough)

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

    def _planned(
        self,
        parts: list[_Parts],
        relations: dict[int, dict[int, fmpq]],
        regulators: tuple[str, ...],
        work: float,
    ) -> list[tuple[bool, int, Search]]:
        """For each search, whether it is for a whole coefficient, and that one's position.

        Pieces without a relation need one. Others get one while half of the work lasts.
        """
        sizes = self._pieces.sizes
        chosen = [
            (False, index, size) for index, size in enumerate(sizes) if index not in relations
        ]
        optional = [
            (sizes[index] / (len(own) or 1), False, index, sizes[index])
            for index, own in relations.items()
            if len(own) ** 2 > sizes[index]
        ]
        optional += [
            (size / len(own.pieces), True, index, size)
            for index, (own, size) in enumerate(zip(parts, self._wholes.sizes, strict=True))
            if len(own.pieces) > 1 and size < _TERMS_PER_PIECE * len(own.pieces)
        ]
        left = work - sum(_WORK_PER_SEARCH + _WORK_PER_TERM * size for _, _, size in chosen)
        kept_back = left / 2
        for _, is_whole, index, size in sorted(optional):
            needed = _WORK_PER_SEARCH + _WORK_PER_TERM * size
            if left - needed >= kept_back:
                left -= needed
                chosen.append((is_whole, index, size))
        rate = max(left, 0) / max(1, sum(size for _, _, size in chosen))
        planned = []
        for is_whole, index, size in sorted(chosen, key=lambda item: -item[2]):
            value: FractionSum = (self._wholes if is_whole else self._pieces).values[index]
            search = Search(value, self._prices, int(rate * size), regulators if is_whole else ())
            planned.append((is_whole, index, search))
        return planned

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

    def _root(
        self,
        expression: Expression,
        characters: int,
        coefficients: list[_Coefficient] | None,
        wholes: list[Term],
    ) -> Term:
        if coefficients is None:
            return as_written(expression, self._nester)
        terms = []
        for functions, number, whole in coefficients:
            items = sorted((self._graph.symbol(name), power) for name, power in functions)
            terms.append(_times(multiplied([(tuple(items), 1, 1), wholes[whole]]), number))
        collected = self._nester.nested(terms)
        if not _WRITTEN:
            return collected
        root = self._choices.placeholder()
        self._choices.offer(root, collected)
        self._choices.offer(root, as_written(expression, self._nester))
        return root


def _times(term: Term, number: fmpq) -> Term:
    return scaled(term, int(number.p), int(number.q))
