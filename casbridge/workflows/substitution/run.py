"""`substitute` on a whole document: the substitution, and then the shortest text of its result."""

from typing import NamedTuple

from casbridge.errors import InputError
from casbridge.formats.documents.document import Document, Format
from casbridge.notices import detail, notify
from casbridge.workflows.shrinking.run import ShrinkSettings, check_settings, shrink_document
from casbridge.workflows.shrinking.summary import ShrinkSummary
from casbridge.workflows.substitution.documents import substituted
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.summary import Findings
from casbridge.workflows.tables.checkpoint import CheckpointPlace, checkpoint_place

_ONLY_SUMS_OF_MASTERS = {Format.FIRE: "FIRE", Format.REDUZE: "Reduze"}


class SubstitutionSummary(NamedTuple):
    findings: Findings
    shrunk: ShrinkSummary

    @property
    def failures(self) -> list[str]:
        """Entries that were substituted but could not be shrunk."""
        return self.shrunk.failures

    def line(self, seconds: float) -> str:
        """One line, and one more for each kind of integral without a rule."""
        return "\n".join(
            [self.findings.opening() + self.shrunk.line(seconds), *self.findings.lines()]
        )


def substitute_document(
    document: Document, request: Substitution, settings: ShrinkSettings
) -> SubstitutionSummary:
    """The substitution has a checkpoint of its own, beside that of the shrinking."""
    check_settings(document, settings)
    destination = settings.destination if isinstance(settings.destination, str) else None
    path, optional = checkpoint_place(settings.checkpoint, settings.source, destination)
    place = CheckpointPlace(path and f"{path}-substitute", optional)
    with substituted(document, request, settings.jobs, settings.scheduler, place) as result:
        if result.replaces_masters:
            settings = settings._replace(to=_format_for_any_sum(document, settings.to))
        # Given the source, shrinking would write that instead of a longer result.
        shrunk = shrink_document(result.document, settings._replace(source=None))
    if names := result.findings.without_rule:
        detail(f"all integrals without a rule: {', '.join(names)}")
    return SubstitutionSummary(result.findings, shrunk)


def _format_for_any_sum(document: Document, to: str | None) -> str | None:
    program = _ONLY_SUMS_OF_MASTERS.get(document.format)
    if program and to == document.format.value:
        raise InputError(f"{program}'s format cannot hold this result, whose masters are replaced")
    if program and to is None:
        notify(f"the masters are replaced, so the result is for Mathematica and not for {program}")
        return "mathematica"
    return to
