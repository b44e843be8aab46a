"""`shrink` on a whole document: compute, write to a scratch file, check that, and deliver it."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from time import perf_counter
from typing import NamedTuple, TextIO

from casbridge.batch.chunks import Scheduler
from casbridge.batch.saved_texts import SavedTexts
from casbridge.errors import InputError, VerificationError
from casbridge.formats.documents.document import Document
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.documents.naming import NamingStyle
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.text_source import FileSource, TextSource
from casbridge.formats.reading import open_document
from casbridge.formats.writing import entry_syntax, naming_style, write_document
from casbridge.notices import collecting_notices, inform
from casbridge.shrinking.settings import Names, Notation, effort_level
from casbridge.system.scratch import scratch_folder
from casbridge.workflows.comparison import Comparison
from casbridge.workflows.shrinking.computing import FORMAT_VERSION, KIND, Computation
from casbridge.workflows.shrinking.names import Definitions, filled
from casbridge.workflows.shrinking.summary import ShrinkSummary
from casbridge.workflows.shrinking.tasks import Job, WindowTask, jobs_of, visible_length
from casbridge.workflows.tables.checkpoint import CheckpointPlace, checkpoint_place
from casbridge.workflows.tables.report import check_report_path

# casbridge cannot read these.
_CHECKED_AS_JSON = ("latex",)
_NAMES_TO_COUNT = 3500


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
    check_report_path(settings.report, settings.source, path)
    syntax = entry_syntax(document, settings.to)
    style = _style(document, settings)
    task = WindowTask(
        _notation(document, settings.to, syntax, style), effort_level(settings.effort)
    )
    place = checkpoint_place(settings.source, path)
    if settings.checkpoint:
        place = CheckpointPlace(settings.checkpoint, False)
    with ExitStack() as stack:
        saved = stack.enter_context(SavedTexts(*place, KIND, FORMAT_VERSION, json.dumps(task)))
        # Opened first, so that a bad path does not come to light after hours.
        output = stack.enter_context(atomic_output(path)) if path else settings.destination
        report = stack.enter_context(atomic_output(settings.report)) if settings.report else None
        assert not isinstance(output, str)
        computation = Computation(task, saved, settings.jobs, settings.scheduler)
        run = _Run(document, settings, style, task, computation)
        run.compute()
        draft = stack.enter_context(scratch_folder()) / "draft"
        summary = run.write(draft, path, report)
        run.deliver(draft, output or sys.stdout, summary)
        summary.finish(perf_counter() - started)
    return summary


def check_settings(document: Document, settings: ShrinkSettings) -> None:
    """For a caller that works long before it shrinks."""
    path = settings.destination if isinstance(settings.destination, str) else None
    check_report_path(settings.report, settings.source, path)
    effort_level(settings.effort)
    entry_syntax(document, settings.to)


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

    def compute(self) -> None:
        def windows() -> Iterator[Job]:
            for job, positions in jobs_of(self._document.entries(), self._style, self._task.effort):
                self._had_definitions |= any(entry.definitions for entry, _ in job.entries)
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

    def write(self, draft: Path, path: str | None, report: TextIO | None) -> ShrinkSummary:
        settings, definitions = self._settings, self._definitions
        for texts in self._merged():
            definitions.count_uses(" ".join(filter(None, texts)))
        named = definitions.named(self._style.names()) if self._style else None
        summary = ShrinkSummary(report, len(named or ()))

        def chunks(summary: ShrinkSummary | None) -> Iterator[list[str] | None]:
            new = (text and definitions.spelled(text) for own in self._merged() for text in own)
            if summary and (report or self._computation.failures):
                for entry, text in zip(self._document.entries(), new, strict=True):
                    summary.describe(entry, text, self._computation.failures.get(entry.text))
                    yield [text] if text else None
            else:
                yield from ([text] if text else None for text in new)

        def write(to: str | None, summary: ShrinkSummary | None) -> None:
            with open(draft, "w", encoding="utf-8", newline="\n") as file:
                write_document(
                    self._document,
                    chunks(summary),
                    file,
                    to,
                    path=path,
                    definitions=named,
                    beside=settings.definitions,
                    compact=True,
                )

        summary.entries = sum(len(positions) for _, positions in self._windows)
        is_readable = settings.to not in _CHECKED_AS_JSON
        write(settings.to if is_readable else "json", summary)
        self._verify(draft)
        if not is_readable:
            write(settings.to, None)
        return summary

    def _verify(self, draft: Path) -> None:
        document, to = self._document, self._settings.to
        syntax = document.source_syntax() if to is None else _DIALECTS.get(to)
        first = next(document.entries(), None)
        polyratfun = first.declarations.polyratfun if first and to in (None, "form") else None
        try:
            with collecting_notices():  # They were given for the input.
                written = open_document(str(draft), syntax, polyratfun, self._settings.definitions)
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

    def deliver(self, draft: Path, output: TextIO, summary: ShrinkSummary) -> None:
        """The draft, or the input itself if that is no longer."""
        document, settings = self._document, self._settings
        source = document.source
        short: TextSource = FileSource(str(draft))
        before = _lengths(source.blocks()) if source else (document.size, document.size)
        after = _lengths(short.blocks())
        if settings.definitions:
            beside = _lengths(FileSource(settings.definitions).blocks())
            after = after[0] + beside[0], after[1] + beside[1]
        keeps_form = not (self._had_definitions and (self._style is None or settings.definitions))
        is_longer = after[0] > before[0] or after[1] > before[1]
        if source and is_longer and keeps_form and settings.to is None:
            short, after, summary.definitions = source, before, 0
        last = "\n"
        for block in short.blocks():
            output.write(last := block or last)
        output.write("" if last.endswith("\n") or short is source else "\n")
        output.flush()
        summary.characters_in, summary.characters_out = before[0], after[0]


_DIALECTS = {"mathematica": Syntax.MATHEMATICA, "form": Syntax.FORM, "maple": Syntax.MAPLE}


def _lengths(blocks: Iterable[str]) -> tuple[int, int]:
    """Without white space, and with it."""
    visible = total = 0
    for block in blocks:
        visible += visible_length(block)
        total += len(block)
    return visible, total
