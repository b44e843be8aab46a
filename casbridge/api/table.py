"""A file of expressions, and the operations on it. The commands call these."""

from __future__ import annotations

import os
from collections.abc import Mapping
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from casbridge.api.table_contents import TableContents
from casbridge.api.table_output import Output, optional_path, output_for
from casbridge.errors import InputError
from casbridge.formats.extensions import notify_if_misnamed
from casbridge.formats.parsing.text_source import FileSource
from casbridge.notices import notify

if TYPE_CHECKING:
    from collections.abc import Sequence
    from contextlib import AbstractContextManager
    from typing import Any, Literal, Unpack

    from casbridge.api.evaluator import Evaluator
    from casbridge.api.types import (
        ApartOptions,
        Candidates,
        Dialect,
        Effort,
        ExpressionLike,
        FilePath,
        Language,
        MasterRole,
        NumberType,
        OutputFormat,
        ReconstructionMethod,
        Scheduler,
        SeriesOrder,
        ShrinkOptions,
        Values,
        Variable,
        Variables,
    )


def read(
    path: FilePath,
    *,
    dialect: Dialect | None = None,
    polyratfun: str | None = None,
    with_definitions: FilePath | None = None,
) -> Table:
    """Open a file of any format, also packed with gzip. `"-"` is standard input.

    A large file is not loaded: each operation reads it entry by entry.

    Args:
        path: the file.
        dialect: its language, if its content and extension do not tell.
        polyratfun: the name of FORM's PolyRatFun, if the file does not declare it.
        with_definitions: a file of rules for its short symbols, if it does not name one itself.
    """
    name = os.fspath(path)
    return Table._of(
        FileSource(name), name, dialect, polyratfun, optional_path(with_definitions)
    )._open()


class Check(NamedTuple):
    """What `Table.check` found. It is true if the tables are equal.

    Attributes:
        differences: a line for each value that differs or has no partner.
        compared: the number of pairs of values.
    """

    differences: tuple[str, ...]
    compared: int

    def __bool__(self) -> bool:
        return not self.differences

    def __str__(self) -> str:
        count = len(self.differences)
        compared = f"{self.compared:,} {'entry' if self.compared == 1 else 'entries'} compared"
        verdict = f"different: {count:,} difference{'s' * (count > 1)}," if count else "equal:"
        return f"{verdict} {compared}"


class Table(TableContents):
    """A file of expressions in any format. `read` opens one, and `Table(text)` makes one.

    `table["G[1,2]"]` finds an `Item` by its left side, `table[0]` by its position, and
    `table[0, 1]` in a matrix. Iteration gives the items, `str()` the file's text, and `==` the
    verdict of `check`.

    An operation returns a new table, in the same format. These options are common to them:

    - `output`: write the result to this file as well; `"-"` is standard output.
    - `to`: change the format.
    - `jobs`: the most local processes; by default, one for each core.
    - `scheduler`: a Dask client or a scheduler's address, to run there instead.
    - `checkpoint`: the file that keeps finished entries, so that an interrupted run resumes. By
      default it is beside `output`, or else in the cache folder.
    - `progress`: whether long work shows a progress bar.
    - `report`: a JSON file for figures on each entry.

    Attributes:
        summary: a line about the operation that made this table.
        failures: the entries that it failed on and kept as they were. They also give a warning.
        without_rule: after `substitute`, the integrals that had no rule.

    >>> table = Table("{f[1] -> 1/(x*(x+1)), f[2] -> x/(x-1)}").apart()
    >>> print(table["f[2]"])
    1+1/(x-1)
    """

    def shrink(
        self,
        *,
        effort: Effort = 2,
        inline: bool = False,
        definitions: FilePath | None = None,
        series: SeriesOrder | None = None,
        output: FilePath | None = None,
        to: OutputFormat | None = None,
        jobs: int | None = None,
        scheduler: Scheduler | None = None,
        checkpoint: FilePath | None = None,
        progress: bool = True,
        report: FilePath | None = None,
    ) -> Table:
        """Find the shortest equal form of the whole table, with names for the parts that repeat.

        Args:
            effort: 1 is for gigabytes, and 3 allows 15 times the work of 2.
            inline: write no definitions.
            definitions: leave the short symbols in place, and write their rules to this file.
            series: a variable and an order, to expand first as `series` does.
        """
        options = {name: x for name, x in locals().items() if name not in ("self", "series")}
        if series is not None:
            return self.substitute(series=series, **options)
        from casbridge.api.table_shrinking import shrunk

        return shrunk(self, None, **options)

    def substitute(
        self,
        rules: Table | FilePath | Sequence[Table | FilePath] | Mapping[Any, ExpressionLike] = (),
        values: Values = (),
        series: SeriesOrder | None = None,
        **options: Unpack[ShrinkOptions],
    ) -> Table:
        """Insert tables, set variables and expand, in this order, and shrink the result.

        The new table's `without_rule` lists the integrals that no table had a rule for.

        Args:
            rules: tables or their files, whose right sides replace integrals and other calls.
                A dict here is taken for `values`.
            values: such as `{"d": "4-2*eps"}`. They act at once, also inside function arguments.
            series: a variable and an order, such as `("eps", 0)`, as for `series`.
            options: those of `shrink`.
        """
        from casbridge.api.substitutions import substitution_for
        from casbridge.api.table_shrinking import shrunk

        if isinstance(rules, Mapping):
            if values:
                raise InputError("give the values once; rules are tables or files")
            rules, values = (), rules
        listed = [rules] if isinstance(rules, Table | str | os.PathLike) else rules
        tables = [as_table(each)._document for each in listed]
        return shrunk(self, substitution_for(self._document, tables, values, series), **options)

    def series(self, variable: Variable, order: int, **options: Unpack[ShrinkOptions]) -> Table:
        """The Laurent expansion around 0, up to and including the power `order` of the variable.

        The result is shrunk, and the options are those of `shrink`.
        """
        return self.substitute(series=(variable, order), **options)

    def apart(
        self,
        var: Variables | None = None,
        *,
        abbreviate: bool = False,
        local_names: bool = False,
        keep_smaller: bool = False,
        output: FilePath | None = None,
        to: OutputFormat | None = None,
        jobs: int | None = None,
        scheduler: Scheduler | None = None,
        checkpoint: FilePath | None = None,
        progress: bool = True,
        report: FilePath | None = None,
        **options: Unpack[ApartOptions],
    ) -> Table:
        """Decompose every entry into partial fractions.

        Args:
            var: decompose in this variable alone.
            abbreviate: write inverse denominators as q1, q2, ..., with their definitions.
            local_names: abbreviate, with definitions that set no global name when loaded.
            keep_smaller: keep an entry as it was if it would grow.
            options: those of `casbridge.apart`, such as `method`, `engine` and `timeout`.
        """
        from casbridge.api.plans import ApartChoices, options_for, plan_for_document
        from casbridge.workflows.inputs import Reader
        from casbridge.workflows.tables.run import TableSettings, decompose_table

        started, document = perf_counter(), self._document
        choices = ApartChoices(var, **options)
        own_options = options_for(choices, Reader(), document.syntax)
        with self._output(output, to, progress) as result:
            plan = plan_for_document(choices, own_options, document)
            settings = TableSettings(
                source=self._path,
                destination=result.path,
                to=to,
                abbreviate=abbreviate or local_names,
                local_names=local_names,
                keep_smaller=keep_smaller,
                report=optional_path(report),
                jobs=jobs,
                scheduler=scheduler,
                checkpoint=optional_path(checkpoint),
            )
            summary = decompose_table(document, plan, settings)
            if summary.fallbacks:
                notify(summary.fallback_line())
            line = summary.line(plan.options.verify, perf_counter() - started)
            if self._path and summary.characters_out > summary.characters_in:
                line += "; it grew: `casbridge shrink` would make it smaller"
            return result.finish(line, summary.failures)

    def reconstruct(
        self,
        denominators: Candidates | None = None,
        method: ReconstructionMethod = "finite-field",
        *,
        max_probes: int | None = None,
        store: FilePath | None = None,
        seed: int = 0,
        timeout: float | None = None,
        output: FilePath | None = None,
        jobs: int | None = None,
        progress: bool = True,
    ) -> Table:
        """Find each entry again from its values alone, which cancels it without expanding it.

        The arguments are those of `casbridge.reconstruct`. With an `output` and no `store`, the
        probes are kept beside the output until the run succeeds.
        """
        from casbridge.workflows.reconstructing_files import (
            ReconstructionOptions,
            reconstruct_document,
        )

        search = ReconstructionOptions(
            denominators, method, max_probes, optional_path(store), seed, timeout, jobs
        )
        with self._output(output, None, progress) as result:
            return result.finish(reconstruct_document(self._document, search, result.path))

    def convert(
        self,
        to: OutputFormat | None = None,
        *,
        inline: bool = False,
        output: FilePath | None = None,
    ) -> Table:
        """Change the format, or with `inline` write the definitions out. No algebra is done."""
        from casbridge.workflows.conversion import convert_document

        with self._output(output, to) as result:
            summary = convert_document(self._document, result.path, to, inline)
            line = f"{summary.entries:,} {'entry' if summary.entries == 1 else 'entries'}"
            if summary.definitions:
                line += f", {summary.definitions:,} definition{'s' * (summary.definitions > 1)}"
            return result.finish(line)

    def write(
        self, path: FilePath, to: OutputFormat | None = None, *, inline: bool = False
    ) -> None:
        """Write the table, in its own format or in the format `to`. A `.gz` file is packed.

        The file is replaced only once it is complete. `inline` writes the definitions out.
        """
        from casbridge.formats.documents.files import atomic_output

        if to or inline or not self._is_self_contained_result() or os.fspath(path) == "-":
            self.convert(to, inline=inline, output=path)
            return
        if not self._unreadable:
            notify_if_misnamed(os.fspath(path), self._document, None)
        with atomic_output(path) as file:
            file.writelines(self._text().blocks())

    def check(self, other: Table | FilePath, *, jobs: int | None = None) -> Check:
        """Compare with another table or file by value, at random points modulo large primes.

        Rules pair up by their left sides, in any order, and other entries by position.
        """
        from casbridge.workflows.comparison import Comparison

        comparison = Comparison(self._document, as_table(other)._document, jobs)
        differences = tuple(comparison.differences())
        comparison.report()
        return Check(differences, comparison.pairs)

    def codegen(
        self,
        language: Language = "python",
        *,
        type: NumberType | None = None,
        variables: str | Sequence[Variable] | None = None,
        masters: MasterRole | None = None,
        prefix: str = "casbridge",
        output: FilePath | None = None,
    ) -> Evaluator:
        """Write a numerical evaluator of all entries, as they are written.

        Args:
            language: "c", or "python" for an evaluator that can also be called at once.
            type: by default "double", or "complex" if the table has `I`. "quad" has 113 bits, and
                "ball" raises its precision until the digits that are asked for are certain.
            variables: the order of the arguments; by default they are sorted by name.
            masters: make the "coefficients" of master integrals and other functions the results,
                or take the functions as "arguments". By default an IBP table gives coefficients.
            prefix: the start of all names in C.
            output: a file for the code; `"-"` is standard output.
        """
        from casbridge.api.evaluator import evaluator

        return evaluator(self._document, language, type, variables, masters, prefix, output)

    def export(
        self,
        target: Literal["form", "singular"],
        output: FilePath,
        *,
        chunks: int = 32,
        var: Variable | None = None,
        prefix: str | None = None,
        table: Literal["fill", "id"] | None = None,
        values: Values = (),
        series: SeriesOrder | None = None,
        **options: Unpack[ApartOptions],
    ) -> str:
        """Write a folder of jobs that need only FORM or Singular; `collect` reads their results.

        Returns a line that says what was written and how to run it.

        Args:
            target: the program. For FORM there is also an include file for your own programs.
            output: the folder.
            chunks: the most jobs.
            var: for FORM, write the procedure for partial fractions in this variable instead.
            prefix: for FORM, the start of the inverse denominators' names; by default `q`.
            table: for FORM, write these rules as decomposed statements of this kind instead, with
                procedures that insert them.
            values: for a `table`, what variables are set to, such as `{"d": "4-2*ep"}`.
            series: for a `table`, the variable and the last order of the procedure that expands.
            options: those of `casbridge.apart` that choose the denominators and the engine.
        """
        from casbridge.api.exports import export, export_rules
        from casbridge.api.plans import ApartChoices

        folder, choices = os.fspath(output), ApartChoices(var, **options)
        if table or values or series:
            return export_rules(self, target, folder, prefix, choices, table, values, series)
        return export(self, target, folder, chunks, prefix, choices)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Table):
            return bool(self.check(other))
        is_formula = hasattr(other, "_as_expression")
        return len(self) == 1 and self[0] == other if is_formula else NotImplemented

    def _output(
        self, output: FilePath | None, to: str | None = None, progress: bool = True
    ) -> AbstractContextManager[Output]:
        # The result has the input's dialect and PolyRatFun, but definitions of its own.
        return output_for(self._document, output, to, progress, () if to else self._reading[:2])

    def _is_self_contained_result(self) -> bool:
        """Whether the text is casbridge's own, and has no second file with definitions."""
        from casbridge.formats.documents.document import Format
        from casbridge.formats.rule_files import named_rules_path

        source = self._text()
        if self._unreadable:
            return True
        has_rules = named_rules_path(source, next(source.blocks(), ""))
        return bool(self.summary) and not has_rules and self._document.format is not Format.PFD


def as_table(given: Table | FilePath) -> Table:
    return given if isinstance(given, Table) else read(given)
