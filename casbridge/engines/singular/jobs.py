"""Singular scripts for a folder of jobs: the bases, and the entries in chunks."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice

from casbridge.algebra.basis import Basis
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.common.basis_cache import basis_problem
from casbridge.engines.common.jobs import ExportedJob, comment_text, last_line, stamp_of
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.singular.engine import (
    basis_bound,
    exponent_bound,
    reduction_job,
    ring_script,
)
from casbridge.engines.singular.leinartas import leinartas_job, leinartas_procedures
from casbridge.templating import render

BASIS_SCRIPT = "apartbasisin.sing"
BASIS_FILE = "apartbasisout.m"


class SingularJobs:
    """The Gröbner method."""

    engine = "singular"
    suffix = "sing"

    def __init__(self, algorithm: str = "std") -> None:
        self._algorithm = algorithm

    def chunk(self, jobs: Sequence[ExportedJob], result_file: str) -> tuple[str, str]:
        pieces = [self.procedures()]
        last_setup = ""
        for job in jobs:
            setup, script = self.scripts(job, result_file)
            pieces.append(_heading(job) + ("" if setup == last_setup else setup) + script)
            last_setup = setup
        body = "\n".join(pieces)
        stamp = stamp_of(body)
        values = {"file": result_file, "stamp": stamp, "last_line": last_line(stamp)}
        return render("singular/chunk.sing.j2", body=body, **values), stamp

    def procedures(self) -> str:
        return render("singular/iterated_reduction.sing")

    def scripts(self, job: ExportedJob, result_file: str) -> tuple[str, str]:
        """The setup, which the next job may share, and the job's own script."""
        renaming = Renaming(job.ordering, job.value.ring.names)
        setup = self._setup(renaming, exponent_bound(job.value))
        return setup, reduction_job(job.value, renaming, result_file)

    def split(self, lines: Iterable[str]) -> Iterator[str]:
        return islice(lines, 1, None)

    def read(self, text: str, renaming: Renaming) -> FractionSum:
        return renaming.read(text)

    def basis_script(self, orderings: Iterable[Ordering], names: Mapping[Factor, str]) -> str:
        problems = [
            {
                "setup": self._setup(Renaming(ordering), basis_bound(ordering)),
                "stem": _basis_stem(ordering),
                "names": map(
                    _string, [*map(names.__getitem__, ordering.factors), *ordering.variables]
                ),
            }
            for ordering in orderings
        ]
        first = next(iter(names.values()))
        return render("singular/apartbasisin.sing.j2", problems=problems, first_inverse=first)

    def _setup(self, renaming: Renaming, bound: int) -> str:
        stem = _basis_stem(renaming.ordering)
        return ring_script(renaming, bound) + render(
            "singular/find_basis.sing.j2", renaming=renaming, stem=stem, algorithm=self._algorithm
        )


class LeinartasJobs(SingularJobs):
    """The Leinartas steps, whose results have the same form and need no basis."""

    def procedures(self) -> str:
        return leinartas_procedures()

    def scripts(self, job: ExportedJob, result_file: str) -> tuple[str, str]:
        return "", leinartas_job(job.value, job.ordering, result_file)


def finished_basis_files(basis: Basis) -> dict[str, str]:
    """What the basis script would store, for a basis that is known already."""
    elements = ",\n".join(map(Renaming(basis.ordering).sum_text, basis.elements))
    return {f"{_basis_stem(basis.ordering)}.sing": f"ideal basis = {elements};\n"}


def _basis_stem(ordering: Ordering) -> str:
    return f"bases/{stamp_of(basis_problem(Renaming(ordering)))}"


def _heading(job: ExportedJob) -> str:
    renaming = Renaming(job.ordering, job.value.ring.names)
    inverses = (f"1/({factor.text})" for factor in job.ordering.factors)
    meanings = zip(
        renaming.inverses + renaming.variables, [*inverses, *renaming.ring.names], strict=True
    )
    lines = [f"//   {name} = {comment_text(meaning)}\n" for name, meaning in meanings]
    return f"// Job {comment_text(job.title)}\n{''.join(lines)}"


def _string(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{escaped}"'
