"""Reductions in FORM, term by term, by a basis that another engine computes."""

from collections.abc import Callable
from functools import lru_cache

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.engines.form.process import RESULT_FILE, run_form
from casbridge.engines.form.symbols import FormSymbols
from casbridge.engines.renaming import Renaming
from casbridge.errors import EngineError
from casbridge.runners.base import Runner
from casbridge.templating import render


class FormEngine:
    name = "form"

    def __init__(self, runner: Runner, find_basis: Callable[[Ordering], Basis]) -> None:
        self._runner = runner
        self._find_basis = find_basis
        self._procedures = lru_cache(maxsize=256)(self._render_procedures)

    def version(self) -> str:
        program = f"#write <{RESULT_FILE}> \"`VERSION_'.`SUBVERSION_';\"\n"
        return f"FORM {''.join(run_form(self._runner, program))} {self._runner.place('form')}"

    def reduce(self, value: FractionSum, ordering: Ordering) -> FractionSum:
        renaming = Renaming(ordering, value.ring.names)
        symbols = FormSymbols(renaming)
        program = self._procedures(ordering, renaming.ring.names) + render(
            "form/reduce.frm.j2", expression=symbols.expression(value), file=RESULT_FILE
        )
        results = run_form(self._runner, program)
        if len(results) != 1:
            raise EngineError(f"FORM wrote {len(results)} results instead of one")
        return symbols.read(results[0], value.ring)

    def basis(self, ordering: Ordering) -> Basis:
        return self._find_basis(ordering)

    def _render_procedures(self, ordering: Ordering, names: tuple[str, ...]) -> str:
        symbols = FormSymbols(Renaming(ordering, names))
        rules = symbols.rules(self.basis(ordering))
        return render("form/reduction.h.j2", symbols=symbols, rules=rules)
