"""Gröbner bases and reductions in Singular."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from flint import fmpq

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.base import EngineSettings
from casbridge.engines.common.basis_cache import BasisCache
from casbridge.engines.common.batching import Batcher, ReductionJob, one_line_each
from casbridge.engines.common.renaming import Renaming, common_denominator
from casbridge.engines.singular.process import RESULT_FILE, OneShot, Persistent
from casbridge.runners.base import Runner
from casbridge.templating import render

# A basis and one reduction are all that a single expression needs.
_JOBS_BEFORE_SESSION = 2
_USUAL_EXPONENT_BOUND = 2**15 - 1
_HIGHEST_EXPONENT_BOUND = 2**31 - 1
# Singular takes quadratic time to read one long sum.
_CHUNK = re.compile(r"[-+]?[^-+]+(?:[-+][^-+]+){0,99}")


class SingularEngine:
    name = "singular"

    def __init__(self, runner: Runner, settings: EngineSettings) -> None:
        self.settings = settings
        self._bases = BasisCache(lambda ordering: self._compute_bases([ordering])[0], settings)
        self._runner = runner
        self._one_shot = OneShot(self._runner)
        self._persistent = Persistent()
        self._jobs = 0
        self._reductions = Batcher(self._reduce_all, settings.runner)

    def version(self) -> str:
        job = f'write(":a {RESULT_FILE}", system("version"));\n'
        number = "".join(self._one_shot.run("", job))
        return f"Singular {'.'.join(number[:3])} {self._runner.place('Singular')}"

    def basis(self, ordering: Ordering) -> Basis:
        return self._bases.get(ordering)

    def prepare_bases(self, orderings: Iterable[Ordering]) -> None:
        """Compute in one call those that are not known yet."""
        missing = [each for each in dict.fromkeys(orderings) if self._bases.find(each) is None]
        if len(missing) > 1:
            for basis in self._compute_bases(missing):
                self._bases.add(basis)

    def reduce(self, value: FractionSum, ordering: Ordering) -> FractionSum:
        return self._reductions.result(ReductionJob(value, ordering))

    def _reduce_all(self, jobs: Sequence[ReductionJob]) -> list[FractionSum]:
        self.prepare_bases(job.ordering for job in jobs)
        scripts: list[str] = []
        setups: list[str] = []
        for job in jobs:
            (value, ordering), renaming = job, job.renaming()
            setup = _reduction_setup(
                self.basis(ordering), renaming.ring.names, exponent_bound(value)
            )
            if setups[-1:] != [setup]:
                setups.append(setup)
                scripts.append(setup)
            scripts.append(reduction_job(value, renaming, RESULT_FILE))
        # A session keeps a single setup for the next call.
        kept = scripts.pop(0) if len(setups) == 1 else ""
        lines = one_line_each(self.run(kept, "".join(scripts)), len(jobs), "Singular")
        return [job.read(line) for job, line in zip(jobs, lines, strict=True)]

    def _compute_bases(self, orderings: Sequence[Ordering]) -> list[Basis]:
        renamings = [Renaming(ordering) for ordering in orderings]
        options = {"algorithm": self.settings.basis_algorithm, "file": RESULT_FILE}
        script = "".join(
            ring_script(renaming, basis_bound(renaming.ordering))
            + render("singular/basis.sing.j2", renaming=renaming, **options)
            for renaming in renamings
        )
        lines = one_line_each(self.run("", script), len(orderings), "Singular")
        return [
            Basis(renaming.ordering, map(renaming.read, line.split(",")))
            for renaming, line in zip(renamings, lines, strict=True)
        ]

    def run(self, setup: str, job: str) -> list[str]:
        """Run two scripts, and return the lines that `job` appended to `RESULT_FILE`.

        A session may skip a `setup` that it has just run, so `job` must leave its state intact.
        """
        self._jobs += 1
        in_session = self._jobs > _JOBS_BEFORE_SESSION and self.settings.runner == "local"
        return (self._persistent if in_session else self._one_shot).run(setup, job)


def ring_script(renaming: Renaming, exponent_bound: int) -> str:
    return render("singular/ring.sing.j2", renaming=renaming, exponent_bound=exponent_bound)


def reduction_job(value: FractionSum, renaming: Renaming, file: str) -> str:
    """A script that reduces by the ideal `basis`, and appends one line to `file`."""
    scale = fmpq(common_denominator(value))
    terms = [
        (powers, _CHUNK.findall(renaming.text(numerator, value.ring)))
        for powers, numerator in value.scaled(scale).terms.items()
    ]
    return render("singular/reduce.sing.j2", terms=terms, scale=scale, file=file)


def basis_bound(ordering: Ordering) -> int:
    return _rounded_bound(sum(factor.degree for factor in ordering.factors))


def exponent_bound(value: FractionSum) -> int:
    """Room for the exponents of a reduction. Past it, Singular carries into the next variable."""
    degrees = [factor.degree for factor in value.factors]
    sizes = (
        int(numerator.total_degree()) + sum(n * d for n, d in zip(powers, degrees, strict=True))
        for powers, numerator in value.terms.items()
    )
    return _rounded_bound(max(sizes, default=0))


def _rounded_bound(degree: int) -> int:
    return _USUAL_EXPONENT_BOUND if 16 * degree < _USUAL_EXPONENT_BOUND else _HIGHEST_EXPONENT_BOUND


@lru_cache(maxsize=256)
def _reduction_setup(basis: Basis, names: tuple[str, ...], exponent_bound: int) -> str:
    renaming = Renaming(basis.ordering, names)
    elements = [renaming.sum_text(element) for element in basis.elements]
    loaded = render("singular/load_basis.sing.j2", elements=elements)
    return ring_script(renaming, exponent_bound) + loaded
