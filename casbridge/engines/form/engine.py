"""Reductions in FORM, term by term, by a basis that another engine computes."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.base import BasisSource, EngineSettings
from casbridge.engines.common.batching import Batcher, ReductionJob, one_line_each
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.form.process import RESULT_FILE, run_form
from casbridge.engines.form.symbols import FormSymbols
from casbridge.runners.base import Runner
from casbridge.templating import render

_PROCEDURE_NAME = re.compile(r"^#(?:procedure|call) \w+", re.M)


class FormEngine:
    name = "form"

    def __init__(self, runner: Runner, settings: EngineSettings, bases: BasisSource) -> None:
        self._runner = runner
        self._bases = bases
        self._procedures = lru_cache(maxsize=256)(self._render_procedures)
        self._reductions = Batcher(self._reduce_all, settings.runner)

    def version(self) -> str:
        program = f"#write <{RESULT_FILE}> \"`VERSION_'.`SUBVERSION_';\"\n"
        return f"FORM {''.join(run_form(self._runner, program))} {self._runner.place('form')}"

    def reduce(self, value: FractionSum, ordering: Ordering) -> FractionSum:
        return self._reductions.result(ReductionJob(value, ordering))

    def basis(self, ordering: Ordering) -> Basis:
        return self._bases.basis(ordering)

    def _reduce_all(self, jobs: Sequence[ReductionJob]) -> list[FractionSum]:
        self._bases.prepare_bases(job.ordering for job in jobs)
        program: list[str] = []
        for (ordering, _), group in groupby(jobs, lambda job: (job.ordering, job.value.ring)):
            values = [job.value for job in group]
            renaming = Renaming(ordering, values[0].ring.names)
            expressions = list(map(FormSymbols(renaming).expression, values))
            script = self._procedures(ordering, renaming.ring.names) + render(
                "form/reduce.frm.j2", expressions=expressions, file=RESULT_FILE
            )
            # Each ordering has its own procedures, and FORM lets none be defined twice.
            program.append(_PROCEDURE_NAME.sub(rf"\g<0>{len(program)}", script))
        results = one_line_each(run_form(self._runner, "".join(program)), len(jobs), "FORM")
        return [job.read(result) for job, result in zip(jobs, results, strict=True)]

    def _render_procedures(self, ordering: Ordering, names: tuple[str, ...]) -> str:
        symbols = FormSymbols(Renaming(ordering, names))
        rules = symbols.rules(self.basis(ordering))
        return render("form/reduction.h.j2", symbols=symbols, rules=rules)
