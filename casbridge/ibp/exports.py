"""The jobs `kira2math`, `kira2form`, `kira2formfill` and `kira2file`, one rule at a time."""

from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.errors import InputError
from casbridge.ibp.equations.system import System
from casbridge.ibp.expansion import Expansion
from casbridge.ibp.families.family import AMPLITUDES, SUMS, Family, reserved_family
from casbridge.ibp.families.integrals import Integral, read_integrals
from casbridge.ibp.families.kinematics import DIMENSION, Kinematics
from casbridge.ibp.kira_files import results
from casbridge.ibp.kira_files.config import Config
from casbridge.ibp.kira_files.jobs import Export
from casbridge.ibp.mass import Mass
from casbridge.ibp.messages import first_few
from casbridge.ibp.solvers.gaps import range_lines
from casbridge.ibp.stored_text import fraction_text
from casbridge.ibp.table import FinishedRun, RuleTable
from casbridge.notices import notify, notify_once


class Series(NamedTuple):
    """An expansion in `variable` through `order`, with d = 4 - 2 variable."""

    variable: str
    order: int

    def term(self, coefficient: str, order: int) -> str:
        power = self.variable + (f"^{abs(order)}" if abs(order) > 1 else "")
        return f"({coefficient})" + (f"{'*' if order > 0 else '/'}{power}" if order else "")

    def check(self, kinematics: Kinematics) -> None:
        if DIMENSION in kinematics.definitions:
            raise InputError("a series sets d itself, so set_value cannot set it too")
        if self.variable in kinematics.field.ring.names:
            raise InputError(
                f"a series is in a new variable x with d = 4 - 2*x, and {self.variable} is taken;"
                " to expand in it, run casbridge substitute on the table"
            )


class Written(NamedTuple):
    """`missing` are the integrals that no run has reduced."""

    path: Path
    has_coefficients: bool
    missing: list[str]


class Exporter:
    """Gives the rules of tables as text."""

    def __init__(self, config: Config, families: Sequence[Family], series: Series | None) -> None:
        self._config = config
        self._families = families
        self._series = series
        reserved = (reserved_family(name, config.kinematics) for name in (SUMS, AMPLITUDES))
        self._by_name = {family.name: family for family in (*reserved, *families)}
        self._expansion = cache(Expansion)
        self.integral = cache(self._integral)

    def __reduce__(self) -> tuple[object, ...]:
        return Exporter, (self._config, self._families, self._series)

    def _integral(self, text: str) -> Integral:
        found = read_integrals(text, "<integral>", self._by_name, self._families[0])
        if len(found) != 1:
            raise InputError(f"expected one integral, such as fam[1,1,0], not {text[:60]!r}")
        return found[0]

    @cached_property
    def _system(self) -> System:
        return System(self._families)

    def is_zero(self, integral: Integral) -> bool:
        return self._system.is_zero(integral.family, integral.sector)

    @cached_property
    def _mass(self) -> Mass:
        return Mass(self._config)

    def mass_for(self, export: Export) -> Mass | None:
        """Raises an error if the mass is asked for, and cannot be put back."""
        return self._mass if export.reconstruct_mass and self._config.kinematics.unit else None

    def terms(
        self, table: RuleTable, integral: Integral, mass: Mass | None = None, in_form: bool = False
    ) -> Iterator[tuple[str, str]]:
        """The masters in the rule of a target, with their coefficients."""
        run, terms = table.rule(str(integral))

        def text(master: str, stored: str) -> str:
            if mass is None:
                return fraction_text(run.field, stored, in_form)
            stored, root = self._with_mass(mass, run, stored, integral, master)
            fraction = fraction_text(mass.field, stored, in_form)
            return f"({fraction}){root}" if root else fraction

        for master, stored in terms.items():
            if (series := self._series) is None:
                yield master, text(master, stored)
                continue
            expansion = self._expansion(run.field, series.order)
            if orders := expansion.orders(stored).items():
                yield master, "+".join(series.term(text(master, x), order) for order, x in orders)

    def _with_mass(
        self, mass: Mass, run: FinishedRun, stored: str, integral: Integral, master: str
    ) -> tuple[str, str]:
        mass.check_variables(run.field.ring.names)
        sums = mass.of_sums(run.summary.sums)
        dimension = sums[master] if master in sums else mass.of_integral(self.integral(master))
        return mass.restored(stored, integral, dimension)

    def write(self, export: Export, table: RuleTable, jobs: int | None) -> Written:
        layout, mass = results.LAYOUTS[export.kind], self.mass_for(export)
        zero: list[Integral] = []
        known: list[Integral] = []
        missing: list[Integral] = []
        for integral in export.targets.expanded(lambda *_: False):
            if self.is_zero(integral):
                zero.append(integral)
            elif (name := str(integral)) not in table.masters:
                run = table.run_of(name)
                (known if run else missing).append(integral)
                if run and (lacking := run.lacking(integral.family.name)):
                    notify_once(
                        f"the rules of {integral.family.name} in {export.folder / 'results'} lack"
                        f" {lacking:,} of their masters, which select_masters_reduction left out"
                    )

        def rule(number: int) -> str:
            terms = self.terms(table, known[number], mass, layout.is_form)
            return layout.rule(str(known[number]), terms)

        def rules() -> Iterator[str]:
            yield from (layout.rule(str(integral), ()) for integral in zero)
            table.unpack()
            # Plain rules only need copying, which is quicker than sending them from a worker.
            workers = Workers(rule, jobs if mass or self._series else 1)
            with workers, Progress("rules", len(known)) as progress:
                for text in workers.map(range(len(known))):
                    yield text
                    progress.advance()

        file_name = f"kira_{export.name}{layout.ending}"
        path = results.inside(export.folder / "results", export.family.name, file_name)
        results.write(path, results.rule_chunks(layout, rules()))
        if missing:
            _report_missing(path, missing)
        return Written(path, bool(known), [*map(str, missing)])


def _report_missing(path: Path, missing: list[Integral]) -> None:
    real = (one for one in missing if not one.family.is_formal)
    lines = range_lines([one.range()._replace(s=max(one.rank, 1)) for one in real])
    notify(
        f"{path} lacks {len(missing):,} of its integrals, which no run has reduced:"
        f" {first_few([*map(str, missing)])}."
        + "\nSelect them, with seeds such as:" * bool(lines)
        + "".join(f"\n  {line}" for line in lines)
    )
