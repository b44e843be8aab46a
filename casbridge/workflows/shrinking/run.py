"""`shrink` on a whole document: compute, write to a scratch file, check that, and deliver it."""

import json
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from operator import le
from pathlib import Path
from time import perf_counter
from typing import NamedTuple, TextIO

from casbridge.batch.chunks import Scheduler
from casbridge.batch.saved_texts import SavedTexts
from casbridge.errors import InputError, VerificationError
from casbridge.formats.documents.document import Document, Format
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.documents.naming import NamingStyle
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.text_source import FileSource, StringSource
from casbridge.formats.reading import open_document
from casbridge.formats.rule_files import WithNote
from casbridge.formats.writing import entry_syntax, write_document
from casbridge.formats.writing_definitions import check_rules_path, naming_style, no_rules
from casbridge.notices import collecting_notices, inform
from casbridge.shrinking.settings import Names, Notation, effort_level
from casbridge.system.scratch import scratch_folder
from casbridge.workflows.comparison import Comparison
from casbridge.workflows.shrinking.computing import FORMAT_VERSION, KIND, Computation
from casbridge.workflows.shrinking.files import Files
from casbridge.workflows.shrinking.names import Definitions, filled
from casbridge.workflows.shrinking.summary import ShrinkSummary
from casbridge.workflows.shrinking.tasks import WindowJob, WindowTask, jobs_of
from casbridge.workflows.tables.checkpoint import checkpoint_place
from casbridge.workflows.tables.report import check_report_path

# casbridge cannot read these.
_CHECKED_AS_JSON = ("latex",)
_NAMES_TO_COUNT = 3500
_DIALECTS = {"mathematica": Syntax.MATHEMATICA, "form": Syntax.FORM, "maple": Syntax.MAPLE}


class ShrinkSettings(NamedTuple):
    """`source`, `definitions`, `report` and `checkpoint` are paths. So is `destination`, unless it
    is a stream, or None for standard output."""

    source: str | None = None
    destination: str | TextIO | None = None
    to: str | None = None
    inline: bool = False
    definitions: str | None = None
    effort: int = 2
    report: str | None = None
    jobs: int | None = None
    scheduler: Scheduler | None = None
    checkpoint: str | None = None


def shrink_document(document: Document, settings: ShrinkSettings) -> ShrinkSummary:
    """Write the shortest equal form that is found. It is never longer than the input, unless it
    has another format or has lost the input's definitions."""
    started = perf_counter()
    path = settings.destination if isinstance(settings.destination, str) else None
    _check_paths(document, settings, path)
    syntax = entry_syntax(document, settings.to)
    style = _style(document, settings)
    task = WindowTask(
        _notation(document, settings.to, syntax, style), effort_level(settings.effort)
    )
    place = checkpoint_place(settings.checkpoint, settings.source, path, tag="-shrink")
    with ExitStack() as stack:
        saved = stack.enter_context(SavedTexts(*place, KIND, FORMAT_VERSION, json.dumps(task)))
        # Opened first, so that a bad path does not come to light after hours.
        output = stack.enter_context(atomic_output(path)) if path else settings.destination
        report, rules = (
            stack.enter_context(atomic_output(name)) if name else None
            for name in (settings.report, settings.definitions)
        )
        assert not isinstance(output, str)
        computation = Computation(task, saved, settings.jobs, settings.scheduler)
        run = _Run(document, settings, style, task, computation)
        run.compute()
        draft = run.verified_draft(stack.enter_context(scratch_folder()) / "draft", path)
        files = run.shorter_of_input_and(draft)
        files.copy_to(output or sys.stdout, rules)
        summary = run.summary(files, report, is_input=files is not draft)
        summary.finish(perf_counter() - started)
    return summary


def check_settings(document: Document, settings: ShrinkSettings) -> None:
    """For a caller that works long before it shrinks."""
    path = settings.destination if isinstance(settings.destination, str) else None
    _check_paths(document, settings, path)
    effort_level(settings.effort)
    entry_syntax(document, settings.to)


def _check_paths(document: Document, settings: ShrinkSettings, path: str | None) -> None:
    check_report_path(settings.report, settings.source, path)
    if settings.definitions:
        check_report_path(settings.report, None, settings.definitions)
        check_rules_path(document, path, settings.definitions)


def _style(document: Document, settings: ShrinkSettings) -> NamingStyle | None:
    if settings.inline and settings.definitions:
        raise InputError("give either --inline or --definitions, not both")
    if settings.inline:
        return None
    style = naming_style(document, settings.to, bool(settings.definitions))
    if style is None and settings.definitions:
        raise InputError("this format has no file of definitions; add --to mathematica or form")
    if style is None and settings.to is None:
        inform("this format cannot hold definitions; --to mathematica would be shorter")
    return style


def _notation(
    document: Document, to: str | None, syntax: Syntax, style: NamingStyle | None
) -> Notation:
    names = None
    if style:
        lengths = Counter(map(len, islice(style.names(), _NAMES_TO_COUNT)))
        costs = style.costs
        names = Names(
            (lengths[1], lengths[2]),
            costs.per_use,
            costs.per_definition,
            costs.name_copies,
            costs.fixed + 3 * costs.per_level,
        )
    is_form = to == "form" or (to is None and document.source_syntax() is Syntax.FORM)
    return Notation(names, is_form, syntax is Syntax.FORM)


class _Run:
    def __init__(
        self,
        document: Document,
        settings: ShrinkSettings,
        style: NamingStyle | None,
        task: WindowTask,
        computation: Computation,
    ) -> None:
        self._document = document
        self._settings = settings
        self._style = style
        self._task = task
        self._computation = computation
        self._definitions = Definitions()
        # For each window its key, and for each of its entries the position of its text.
        self._windows: list[tuple[str, list[int | None]]] = []
        self._had_definitions = False
        self._input = Files.of(document)
        self._named: list[tuple[str, str]] | None = None

    def compute(self) -> None:
        def windows() -> Iterator[WindowJob]:
            for job, positions in jobs_of(self._document.entries(), self._style, self._task.effort):
                self._had_definitions |= any(own.entry.definitions for own in job.entries)
                self._windows.append((job.key, positions))
                yield job

        self._computation.run(windows(), self._document.size)

    def _merged(self) -> Iterator[list[str | None]]:
        """The texts of each window's entries, with slots for the file's definitions."""
        for key, positions in self._windows:
            definitions, texts = self._computation.texts(key)
            replacements = self._definitions.merged(definitions)
            own = [text and filled(text, replacements) for text in texts]
            yield [None if position is None else own[position] for position in positions]

    def _texts(self) -> Iterator[str | None]:
        return (text and self._definitions.spelled(text) for own in self._merged() for text in own)

    def verified_draft(self, draft: Path, path: str | None) -> Files:
        settings, definitions = self._settings, self._definitions
        for texts in self._merged():
            definitions.count_uses(" ".join(filter(None, texts)))
        self._named = definitions.named(self._style.names()) if self._style else None
        rules = draft.with_name("rules")

        def write(to: str | None) -> None:
            with _created(draft) as file, _created(rules) as rules_file:
                write_document(
                    self._document,
                    ([text] if text else None for text in self._texts()),
                    file,
                    to,
                    path=path,
                    definitions=self._named,
                    beside=settings.definitions,
                    rules_output=rules_file,
                    compact=True,
                )

        is_readable = settings.to not in _CHECKED_AS_JSON
        write(settings.to if is_readable else "json")
        self._verify(draft, str(rules) if settings.definitions else None)
        if not is_readable:
            write(settings.to)
        return Files(
            FileSource(str(draft)), FileSource(str(rules)) if settings.definitions else None
        )

    def _verify(self, draft: Path, rules: str | None) -> None:
        document, to = self._document, self._settings.to
        syntax = document.source_syntax() if to is None else _DIALECTS.get(to)
        first = next(document.entries(), None)
        polyratfun = first.declarations.polyratfun if first and to in (None, "form") else None
        try:
            with collecting_notices():  # They were given for the input.
                written = open_document(str(draft), syntax, polyratfun, rules)
                difference = next(
                    Comparison(document, written, self._settings.jobs).differences(), None
                )
        except InputError as error:
            difference = str(error)
        if difference:
            raise VerificationError(
                f"the short form differs from the input and was discarded ({difference});"
                " please report this input"
            )

    def shorter_of_input_and(self, draft: Files) -> Files:
        """The input competes if it has the format and the kind of definitions that are wanted."""
        document, settings, given = self._document, self._settings, self._input
        if given is None or settings.to not in (None, _own_format(document)):
            return draft
        if document.pair:
            suits = bool(settings.definitions)
        else:
            suits = not self._had_definitions or bool(self._style and not settings.definitions)
        if not suits:
            return draft
        if document.pair:
            note = next(draft.main.blocks()).partition("\n")[0]
            given = Files(WithNote(given.main, note), given.rules)
        if all(map(le, draft.lengths, given.lengths)):
            return draft
        if settings.definitions and not document.pair:
            return Files(given.main, StringSource(no_rules(document), settings.definitions))
        return given

    def summary(self, files: Files, report: TextIO | None, is_input: bool) -> ShrinkSummary:
        summary = ShrinkSummary(report, 0 if is_input else len(self._named or ()))
        summary.entries = sum(len(positions) for _, positions in self._windows)
        summary.characters_in = self._input.lengths[0] if self._input else self._document.size
        summary.characters_out = files.lengths[0]
        failures = self._computation.failures
        if report or failures:
            for entry, text in zip(self._document.entries(), self._texts(), strict=True):
                summary.describe(entry, None if is_input else text, failures.get(entry.text))
        return summary


def _own_format(document: Document) -> str:
    """As `--to` names it."""
    is_list = document.format is Format.LISTS
    return document.source_syntax().value if is_list else document.format.value


def _created(path: Path) -> TextIO:
    return open(path, "w", encoding="utf-8", newline="\n")
