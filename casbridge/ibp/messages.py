"""Lists of integrals in messages."""

from collections.abc import Sequence

_MOST_SHOWN = 10


def first_few(names: Sequence[str]) -> str:
    return ", ".join(names[:_MOST_SHOWN]) + (", ..." if len(names) > _MOST_SHOWN else "")
