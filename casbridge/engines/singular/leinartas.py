"""The steps of the improved Leinartas algorithm in Singular: its scripts, and their results.

These are Algorithms 1 to 5 of Boehm et al., "IBP reduction coefficients made simple",
arXiv:2008.13194. `templates/singular/leinartas/` has the procedures, with their formulas.
"""

from collections.abc import Sequence
from functools import cache

from flint import fmpq

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.common.batching import Batcher, ReductionJob, one_line_each
from casbridge.engines.common.renaming import Renaming, common_denominator
from casbridge.engines.singular.engine import _CHUNK, SingularEngine, exponent_bound
from casbridge.engines.singular.process import RESULT_FILE
from casbridge.templating import render


@cache
def leinartas_procedures() -> str:
    """The script that must run once before any number of jobs."""
    return render("singular/leinartas/procedures.sing.j2")


def leinartas_job(value: FractionSum, ordering: Ordering, file: str) -> str:
    """A script that appends one line to `file`. The value is over `ordering.factors`, not none."""
    renaming = Renaming(ordering, value.ring.names)
    scale = common_denominator(value)
    terms = [
        (powers, _CHUNK.findall(renaming.text(numerator, value.ring)))
        for powers, numerator in value.scaled(fmpq(scale)).terms.items()
    ]
    return render(
        "singular/leinartas/job.sing.j2",
        renaming=renaming,
        exponent_bound=exponent_bound(value),
        terms=terms,
        scale=fmpq(scale),
        file=file,
    )


def leinartas_steps(value: FractionSum, ordering: Ordering, engine: SingularEngine) -> FractionSum:
    """The unverified result."""
    return _batcher(engine).result(ReductionJob(value, ordering))


@cache
def _batcher(engine: SingularEngine) -> Batcher:
    def run_all(jobs: Sequence[ReductionJob]) -> list[FractionSum]:
        script = "".join(leinartas_job(*job, RESULT_FILE) for job in jobs)
        lines = one_line_each(engine.run(leinartas_procedures(), script), len(jobs), "Singular")
        return [job.read(line) for job, line in zip(jobs, lines, strict=True)]

    return Batcher(run_all, engine.settings.runner)
