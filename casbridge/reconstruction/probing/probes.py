"""The only way to the black box: every call is counted, remembered and stored here."""

from array import array
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from math import inf
from numbers import Real
from os import PathLike
from time import perf_counter
from typing import Any, Self

from flint import fmpq

from casbridge.batch.progress import Progress
from casbridge.batch.store import Store
from casbridge.batch.workers import Workers
from casbridge.errors import InputError
from casbridge.reconstruction.failures import (
    NoExactValuesError,
    OnlyPolesError,
    ReconstructionError,
)
from casbridge.reconstruction.probing.answers import (
    Answer,
    BlackBox,
    Coordinates,
    Probe,
    Values,
    ask,
    place,
    residues,
)
from casbridge.watch import tick

STORE_VERSION = 1
_MOST_POLES_IN_A_ROW = 100
_AUDITED = 6
# How code that was written for a prime fails when the modulus is None.
_REFUSALS = (
    TypeError,
    ValueError,
    NotImplementedError,
    OverflowError,
    AttributeError,
    AssertionError,
)


class Prober:
    """`calls` counts the calls of the black box, and `reused` the probes read from the store.

    The methods keep `found` up to date, for the message if the run fails.
    """

    def __init__(
        self,
        black_box: BlackBox,
        jobs: int | None = 1,
        budget: int | None = None,
        store: str | PathLike[str] | None = None,
        fingerprint: str = "",
    ) -> None:
        if not callable(black_box):
            raise InputError("the black box must be a function of a point and a modulus")
        if budget is not None and not (isinstance(budget, Real) and 1 <= budget < inf):
            raise InputError(f"the budget of probes must be a number, at least 1, not {budget!r}")
        self.calls = 0
        self.reused = 0
        self._started = perf_counter()
        self._seconds_inside = self._seconds_waited = 0.0
        self.is_vector = False
        self.found = "nothing"
        self.width = 0
        self._budget = None if budget is None else int(budget)
        self._poles_in_a_row = 0
        self._gave_exact_values = False
        self._known: dict[Probe, Values] = {}
        self._from_store: list[Probe] = []
        with ExitStack() as stack:
            self._workers = stack.enter_context(Workers(partial(ask, black_box), jobs))
            self._progress = stack.enter_context(Progress("probes"))
            self._store = None
            if store is not None:
                opened = Store(store, "probes", STORE_VERSION, fingerprint)
                self._store = stack.enter_context(opened)
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: Any) -> None:
        self._resources.__exit__(*failure)

    @property
    def overhead_seconds(self) -> float:
        """The time outside the black box. Parallel calls count as the wait for them."""
        return perf_counter() - self._started - min(self._seconds_inside, self._seconds_waited)

    def entries(self) -> Iterator[int]:
        """Their number is known once the caller has probed the first."""
        yield 0
        yield from range(1, self.width)

    def probe(self, points: Sequence[Coordinates], modulus: int | None) -> list[Values]:
        probes = [(point, modulus) for point in points]
        missing = [p for p in dict.fromkeys(probes) if p not in self._known and not self._load(p)]
        for probe, values in zip(missing, self._call(missing), strict=True):
            self._known[probe] = values
            if self._store is not None:
                self._store.put(_key(probe), _text(values, self.is_vector))
        return [self._known[probe] for probe in probes]

    def probe_afresh(self, point: Coordinates, modulus: int | None) -> Values:
        (values,) = self._call([(point, modulus)])
        return values

    def audit(self) -> None:
        """Repeat a few probes, to tell why the values fit no function."""
        stored = set(self._from_store)
        own = [probe for probe in self._known if probe not in stored]
        for probes, verdict in (
            (own, "the black box is not deterministic: it gave two values at {}"),
            (self._from_store, "the store is another black box's, so delete it: it differs at {}"),
        ):
            valued = [probe for probe in probes if self._known[probe]]
            for point, modulus in valued[:: len(valued) // _AUDITED + 1]:
                again = self.probe_afresh(point, modulus)
                if again and again != self._known[point, modulus]:
                    raise ReconstructionError(verdict.format(place((point, modulus))))
        self._compare_exact_with_modular()

    def _compare_exact_with_modular(self) -> None:
        valued = [probe for probe, values in self._known.items() if values]
        exact = [point for point, modulus in valued if modulus is None]
        if prime := next((modulus for _, modulus in valued if modulus), None):
            for point in exact[:: len(exact) // _AUDITED + 1]:
                expected = residues(self._known[point, None], prime)
                values = self.probe_afresh(tuple(x % prime for x in point), prime)
                if values and expected and values != expected:
                    raise ReconstructionError(
                        "the black box's exact value is not its modular one at"
                        f" {place((point, prime))}: it rounds, or uses floats, or is not rational"
                    )

    def _call(self, probes: list[Probe]) -> Iterator[Values]:
        allowed = probes if self._budget is None else probes[: self._budget - self.calls]
        answers = self._workers.map(allowed)
        for _, modulus in allowed:
            self.calls += 1
            answer = self._next_answer(answers, modulus)
            self._seconds_inside += answer.seconds
            self._progress.advance()
            self._note_shape(answer.values, answer.is_vector)
            yield answer.values
            tick()
            self._poles_in_a_row = 0 if answer.values else self._poles_in_a_row + 1
        next(answers, None)  # Lets the workers see that the batch is over.
        if len(allowed) < len(probes):
            raise ReconstructionError(f"the budget of {self._budget:,} probes is spent")
        # Only now, so that a run that goes on leaves no call in a worker uncounted.
        if self._poles_in_a_row >= _MOST_POLES_IN_A_ROW:
            poles, self._poles_in_a_row = self._poles_in_a_row, 0
            raise OnlyPolesError(
                f"the black box reported {poles:,} poles in a row, the last at"
                f" {place(probes[-1])}; a denominator may be identically zero"
            )

    def _next_answer(self, answers: Iterator[Answer], modulus: int | None) -> Answer:
        started = perf_counter()
        try:
            answer = next(answers)
        except _REFUSALS as error:
            if modulus is not None or self._gave_exact_values:
                raise
            raise NoExactValuesError(
                f"the black box cannot give exact values ({error}); the method padic needs them,"
                " and the method finite-field does not"
            ) from error
        self._seconds_waited += perf_counter() - started
        self._gave_exact_values |= modulus is None
        return answer

    def _note_shape(self, values: Values, is_vector: bool) -> None:
        if not values:
            return
        if self.width not in (0, len(values)):
            raise ReconstructionError(
                f"the black box gave {self.width} values at one point and {len(values)} at another"
            )
        if self.width and is_vector != self.is_vector:
            raise ReconstructionError("the black box gave a list at one point and not at another")
        self.width, self.is_vector = len(values), is_vector

    def _load(self, probe: Probe) -> bool:
        text = None if self._store is None else self._store.get(_key(probe))
        if text is None:
            return False
        values = self._known[probe] = _stored_values(text, probe[1])
        self._note_shape(values, text.startswith("["))
        self._from_store.append(probe)
        self.reused += 1
        return True


def _key(probe: Probe) -> str:
    return " ".join(map(str, (probe[1] or 0, *probe[0])))


def _text(values: Values, is_vector: bool) -> str:
    text = " ".join(map(str, values))
    return f"[{text}]" if is_vector else text


def _stored_values(text: str, modulus: int | None) -> Values:
    words = text.strip("[]").split()
    return array("Q", map(int, words)) if modulus else [fmpq(word) for word in words]
