"""From the entries of one value to the shares that are computed."""

import re
from collections.abc import Iterable, Iterator, Sequence

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import unknown_names
from casbridge.errors import InputError
from casbridge.formats.documents.document import Entry
from casbridge.workflows.substitution import splitting
from casbridge.workflows.substitution.arguments import inner_words
from casbridge.workflows.substitution.layout import Unit
from casbridge.workflows.substitution.remainders import is_truncation, with_remainders
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.splitting import Share, split

LONG_ENTRY_CHARACTERS = 20_000
_MAY_BE_TRUNCATED = re.compile(r"O|order|SeriesData")


def shares_of(unit: Unit, resolver: Resolver) -> Iterator[Share]:
    """At least one. A long entry is parsed only as its shares are drawn."""
    for entries in _batches(unit.entries, resolver):
        try:
            expression = resolver.parser.sum(entries)
        except InputError:
            resolver.parser.sum(unit.entries)  # This finds the mistake in its true place.
            raise
        if resolver.series and any(_MAY_BE_TRUNCATED.search(entry.text) for entry in entries):
            expression = truncated_input(expression, unit.model.label or "the input", resolver)
        yield from split(expression, resolver)


def _batches(entries: Sequence[Entry], resolver: Resolver) -> Iterable[Sequence[Entry]]:
    if sum(len(entry.text) for entry in entries) < LONG_ENTRY_CHARACTERS:
        return [entries]
    # Imported here, because its patterns are slow to compile.
    from casbridge.workflows.substitution.long_entries import batches

    return batches(entries, resolver.is_zero, splitting.PART_CHARACTERS)


def truncated_input(expression: Expression, owner: str, resolver: Resolver) -> Expression:
    """O terms in the expansion variable say how far the input itself is known."""

    def is_in_the_variable(name: str) -> bool:
        return resolver.is_expansion_variable(next(inner_words(name), ""))

    if not any(map(is_truncation, unknown_names(expression))):
        return expression
    return with_remainders(expression, resolver.reading.syntax, owner, is_in_the_variable)
