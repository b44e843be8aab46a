"""The include file for users' FORM programs, and chunks of jobs that use it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from casbridge.algebra.basis import Basis
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.imaginary import imaginary_unit
from casbridge.engines.common.jobs import ExportedJob, comment_text, last_line, stamp_of
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.form.names import form_names
from casbridge.engines.form.process import statements, term_size
from casbridge.engines.form.symbols import FormSymbols
from casbridge.templating import render

INCLUDE_FILE = "apartreduce.h"


class FormJobs:
    """All jobs are over one set of denominators, whose inverses have the symbols `inverses`."""

    engine = "form"
    suffix = "frm"

    def __init__(self, inverses: Mapping[Factor, str]) -> None:
        self._inverses = inverses

    def include_file(self, basis: Basis) -> str:
        renaming = Renaming(basis.ordering)
        symbols, names = self._symbols(renaming), self._variables(renaming)
        return render(
            "form/apartreduce.h.j2",
            symbols=symbols,
            rules=symbols.rules(basis),
            listed=[(q, symbols.denominators[q]) for q in self._inverses.values()],
            renamed=renaming_comment(names),
            unit=imaginary_unit(renaming.ring),
        )

    def chunk(self, jobs: Sequence[ExportedJob], result_file: str) -> tuple[str, str]:
        pieces = []
        variables: dict[str, None] = {}
        for number, job in enumerate(jobs, 1):
            renaming = Renaming(job.ordering, job.value.ring.names)
            symbols = self._symbols(renaming)
            variables.update(dict.fromkeys(symbols.variables))
            pieces.append(
                f"* Job {comment_text(job.title)}\n{renaming_comment(self._variables(renaming))}"
                f"Local apartF{number} = {symbols.expression(job.value)};\n"
            )
        body = "\n".join(pieces)
        stamp = stamp_of(f"{jobs[0].ordering}{self._inverses}{body}")
        script = render(
            "form/chunk.frm.j2",
            stamp=stamp,
            # No rerun can raise it here, so there is room to spare.
            term_size=4 * term_size(body + str(self._inverses)),
            include_file=INCLUDE_FILE,
            variables=variables,
            body=body,
            count=len(jobs),
            file=result_file,
            last_line=last_line(stamp),
        )
        return script, stamp

    def split(self, lines: Iterable[str]) -> Iterator[str]:
        return (statement.partition("=")[2] for statement in statements(lines))

    def read(self, text: str, renaming: Renaming) -> FractionSum:
        return self._symbols(renaming).read(text)

    def _variables(self, renaming: Renaming) -> dict[str, str]:
        return form_names(renaming.ring.names, self._inverses.values())

    def _symbols(self, renaming: Renaming) -> FormSymbols:
        inverses = (self._inverses[factor] for factor in renaming.ordering.factors)
        symbols = [*inverses, *self._variables(renaming).values()]
        neutral = renaming.inverses + renaming.variables
        return FormSymbols(renaming, dict(zip(neutral, symbols, strict=True)))


def renaming_comment(names: Mapping[str, str]) -> str:
    return "".join(
        f"* The variable {comment_text(name)} is called {symbol} here.\n"
        for name, symbol in names.items()
        if name != symbol
    )
