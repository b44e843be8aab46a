"""The finished parts and entries of a substitution.

Format version 1 is `SavedTexts` of kind "substitution checkpoint". An entry's key holds its new
text, or nothing if it stays as it is. `KEY/N` holds the terms of part N of a long entry, as a JSON
list of [monomial, order, coefficient].
"""

import json
from collections.abc import Sequence
from hashlib import blake2b

from casbridge.algebra.expression_text import expression_text
from casbridge.batch.saved_texts import SavedTexts
from casbridge.formats.documents.document import Entry
from casbridge.workflows.substitution import splitting
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.tables import entry_content
from casbridge.workflows.substitution.tasks import ResultTerm
from casbridge.workflows.tables.checkpoint import CheckpointPlace

FORMAT_VERSION = 1


def open_checkpoint(
    place: CheckpointPlace, request: Substitution, resolver: Resolver
) -> SavedTexts:
    about = {
        "syntax": resolver.reading.syntax.value,
        "rules": resolver.tables.digest,
        "values": {name: expression_text(value) for name, value in request.values.items()},
        "series": request.series,
        "part": splitting.PART_CHARACTERS,
    }
    fingerprint = json.dumps(about, sort_keys=True)
    return SavedTexts(*place, "substitution checkpoint", FORMAT_VERSION, fingerprint)


def entries_key(entries: Sequence[Entry]) -> str:
    content = "\0".join(map(entry_content, entries))
    return blake2b(content.encode(errors="surrogatepass"), digest_size=16).hexdigest()


def stored_terms(text: str) -> list[ResultTerm]:
    return [
        ResultTerm(tuple((name, power) for name, power in monomial), order, coefficient)
        for monomial, order, coefficient in json.loads(text)
    ]
