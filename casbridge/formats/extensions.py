"""The file extensions that the formats usually have."""

EXTENSIONS = {
    "mathematica": (".m", ".wl"),
    "form": (".inc", ".frm", ".prc"),
    "maple": (".mpl",),
    "json": (".json",),
    "latex": (".tex",),
    "pfd": (".txt",),
}
"""By the name that `--to` takes. The first is given to new files."""
