"""The folder for what can be computed again."""

import os
import sys


def cache_folder() -> str:
    """`CASBRIDGE_CACHE_DIR`, or an existing cache in the XDG place, or the platform's place."""
    if chosen := os.environ.get("CASBRIDGE_CACHE_DIR"):
        return chosen
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    folder = os.path.join(home, "casbridge")
    # On Linux the two places are the same, and the import would slow every start.
    if sys.platform == "linux" or os.path.isdir(folder):
        return folder
    from platformdirs import user_cache_dir

    return user_cache_dir("casbridge", appauthor=False)
