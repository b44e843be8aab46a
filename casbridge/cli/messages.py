"""What a command says on standard error."""

import sys

from casbridge.notices import is_quiet


def say(line: str) -> None:
    """A summary, which `--quiet` leaves out."""
    if not is_quiet():
        complain(line)


def complain(line: str) -> None:
    """A failure, which is always shown."""
    print(f"casbridge: {line}", file=sys.stderr)
