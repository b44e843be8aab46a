"""The file extensions that the formats usually have."""

import os
from typing import TYPE_CHECKING

from casbridge.notices import notify

if TYPE_CHECKING:
    from casbridge.formats.documents.document import Document

EXTENSIONS = {
    "mathematica": (".m", ".wl"),
    "form": (".inc", ".frm", ".prc"),
    "maple": (".mpl",),
    "json": (".json",),
    "latex": (".tex",),
    "pfd": (".txt",),
}
"""By the name that `--to` takes. The first is given to new files."""


def notify_if_misnamed(path: str, document: "Document", to: str | None) -> None:
    """Say so if the extension of the output promises another format than the one written."""
    extension = _extension(path)
    promised = next((name for name, own in EXTENSIONS.items() if extension in own), None)
    if promised in (None, "pfd") or (to is None and extension == _extension(document.name)):
        return
    written = to or document.format.value
    if written == "lists":
        written = document.source_syntax().value
    # Plain text is arithmetic that all three programs read, and FIRE writes Mathematica's lists.
    suits = {"plain": ("mathematica", "form", "maple"), "fire": ("mathematica",)}
    if promised not in suits.get(written, (written,)):
        advice = "" if to else f"; add --to {promised} to convert"
        notify(f"{path} will not hold {promised}: it is written as {written}{advice}")


def _extension(path: str) -> str:
    return os.path.splitext(path.removesuffix(".gz"))[1].lower()
