"""A group of functions modulo one prime after another, until each has passed its check."""

from collections.abc import Callable, Iterator
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.modular.kernels.compiling import Array, integers
from casbridge.modular.kernels.dense import scaled
from casbridge.modular.kernels.multivariate import evaluate
from casbridge.notices import detail
from casbridge.reconstruction.failures import PRIMES, MismatchError, past_limit
from casbridge.reconstruction.shared import lines, planning
from casbridge.reconstruction.shared.grid_values import GridValues, probe_count
from casbridge.reconstruction.shared.lifting import IntegerTerms, Lifted, Residues
from casbridge.reconstruction.shared.planning import Route
from casbridge.reconstruction.shared.schemes import Images, ModularTerms
from casbridge.reconstruction.shared.survey import NumeratorSurvey

Result = TypeVar("Result")


class _Unfinished(NamedTuple):
    """What the primes so far gave for a route. Parts are scaled to a first coefficient of 1."""

    route: Route
    numerators: dict[int, Residues | None]
    parts: dict[int, Residues]


class _SpotCheck:
    """The values that the numerators must have at one point."""

    def __init__(self, survey: NumeratorSurvey, functions: list[int], prime: int) -> None:
        self.prime = prime
        self._point, self._values = survey.spot_values(sorted(functions), prime)

    def passes(self, function: int, terms: ModularTerms, divisor: int = 1) -> bool:
        (value,) = evaluate(*terms, self._point, self.prime).tolist()
        return bool(value == self._values[function] * divisor % self.prime)


class FunctionGroup(Generic[Result]):
    def __init__(
        self,
        survey: NumeratorSurvey,
        functions: list[int],
        convert: Callable[[int, Array, Lifted], Result],
        jobs: int | None,
    ) -> None:
        self._survey, self._convert, self._jobs = survey, convert, jobs
        self._left = [
            _Unfinished(route, dict.fromkeys(route.cluster.functions), {})
            for route in planning.routes(survey, functions)
        ]
        self._check = _SpotCheck(survey, functions, lines.prime_for(survey.random, "check"))

    def results(self) -> Iterator[tuple[int, Result | None]]:
        """None stands for zero."""
        survey = self._survey
        for number in count():
            if not self._left:
                return
            if number >= PRIMES.value:
                raise past_limit(PRIMES, "the number of primes")
            yield from self._with(
                lines.prime_for(survey.random, number) if number else survey.prime
            )

    def _with(self, prime: int) -> Iterator[tuple[int, Result | None]]:
        survey, left = self._survey, self._left
        functions = [function for one in left for function in one.numerators]
        check = _SpotCheck(survey, functions, prime)
        schemes = planning.schemes(survey, [one.route for one in left], prime)
        needs = [need for scheme in schemes for need in scheme.needs]
        detail(f"{probe_count(survey, needs):,} probes for {len(functions):,} functions")
        values = GridValues(survey, needs, prime)

        def task(number: int) -> tuple[int, _Unfinished, dict[int, Result | None]]:
            return number, *self._advanced(left[number], schemes[number].solve(values), check)

        sizes = [sum(survey.size(survey.bounds[n]) + 30 for n in one.numerators) for one in left]
        workers = Workers(task, self._jobs, weight=sizes.__getitem__)
        updated = {}
        with workers, Progress("functions", sum(sizes)) as progress:
            for number, new, done in workers.unordered(range(len(left))):
                # FLINT's polynomials in a split do not pickle, so it is put back here.
                route = new.route._replace(split=left[number].route.split)
                updated[number] = new._replace(route=route)
                yield from done.items()
                progress.advance(len(left[number].numerators), sizes[number])
        self._left = [updated[number] for number in range(len(left)) if updated[number].numerators]

    def _advanced(
        self, old: _Unfinished, solved: Images, check: _SpotCheck
    ) -> tuple[_Unfinished, dict[int, Result | None]]:
        """Add the images modulo a prime, and lift what can be lifted."""
        numerators: dict[int, Residues | None] = {}
        done: dict[int, Result | None] = {}
        for function, residues in old.numerators.items():
            terms = solved.numerators[function]
            if not check.passes(function, terms):
                raise MismatchError
            if not len(terms.values):
                done[function] = None
                continue
            residues = Residues.extended(residues, *terms, check.prime)
            if (lifted := residues.lifted()) and self._is_right(function, terms.exponents, lifted):
                done[function] = self._convert(function, terms.exponents, lifted)
            else:
                numerators[function] = residues
        cluster, parts, guesses = old.route.cluster, dict(old.parts), dict(old.route.guesses)
        if not cluster.pieces:
            cluster = cluster._replace(functions=list(numerators))
        if not numerators:
            return _Unfinished(Route(cluster), {}, {}), done
        for number, (exponents, values) in solved.parts.items():
            values = scaled(values, pow(int(values[0]), -1, check.prime), check.prime)
            parts[number] = Residues.extended(parts.get(number), exponents, values, check.prime)
            guesses.pop(number, None)
            if lifted := parts[number].lifted():
                guesses[number] = IntegerTerms(exponents, lifted.numerators)
        return _Unfinished(Route(cluster, None, guesses), numerators, parts), done

    def _is_right(self, function: int, exponents: Array, lifted: Lifted) -> bool:
        residues = integers([x % self._check.prime for x in lifted.numerators])
        return self._check.passes(function, ModularTerms(exponents, residues), lifted.denominator)
