"""`manifest.json`: what an exported folder's chunks compute, and in which names."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from casbridge.algebra.factor import Factor
from casbridge.algebra.ordering import Ordering
from casbridge.engines.common.jobs import stamp_of
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document
from casbridge.workflows.tables.outcome import restored_factor, stored_factor

MANIFEST_FILE = "manifest.json"

_FORMAT = "casbridge export"
_VERSION = 2


class JobRecord(NamedTuple):
    """`entry` counts the input's entries from 1. `master` names a part of it, if it has parts."""

    entry: int
    master: str | None
    ordering: Ordering
    names: tuple[str, ...]


class ChunkRecord(NamedTuple):
    number: int
    stamp: str
    jobs: list[JobRecord]


class Manifest(NamedTuple):
    """`inputs` maps the copies of the input, the main file first, to their SHA-256 sums.

    Version 1 lacks `by_functions`: its entries were split by master integrals only. It also lacks
    `reading`, which is `reading_of` the input.
    """

    engine: str
    method: str
    inputs: dict[str, str]
    inverses: dict[Factor, str]
    shared: bool
    chunks: list[ChunkRecord]
    by_functions: bool = True
    reading: tuple[str, str] | None = None


def reading_of(document: Document) -> tuple[str, str]:
    """The dialect and the PolyRatFun, which options may have chosen."""
    first = next(document.entries(), None)
    return document.source_syntax().value, first.declarations.polyratfun if first else ""


def manifest_text(manifest: Manifest) -> str:
    orderings = {job.ordering: None for chunk in manifest.chunks for job in chunk.jobs}
    position = {ordering: index for index, ordering in enumerate(orderings)}
    inverses = manifest.inverses
    content: dict[str, Any] = {
        "format": _FORMAT,
        "version": _VERSION,
        **manifest._asdict(),
        "inverses": {name: stored_factor(factor) for factor, name in inverses.items()},
        "orderings": [
            {
                "blocks": [[inverses[factor] for factor in block] for block in ordering.blocks],
                "variables": ordering.variables,
            }
            for ordering in orderings
        ],
        "chunks": [
            chunk._asdict()
            | {"jobs": [j._asdict() | {"ordering": position[j.ordering]} for j in chunk.jobs]}
            for chunk in manifest.chunks
        ],
    }
    content["checksum"] = _checksum(content)
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _checksum(content: dict[str, Any]) -> str:
    return stamp_of(json.dumps(content, sort_keys=True))


def is_export(folder: Path) -> bool:
    path = folder / MANIFEST_FILE
    return path.is_file() and f'"{_FORMAT}"'.encode() in path.read_bytes()


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST_FILE
    if not is_export(folder):
        raise InputError(f"{folder} holds no jobs from `casbridge export`: it lacks their manifest")
    try:
        content = json.loads(path.read_bytes())
        version = int(content["version"])
        if version <= _VERSION:
            return _manifest(content)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged; export again, which keeps the results") from None
    raise InputError(f"{path} has format version {version}, which needs a newer casbridge")


def _manifest(content: Any) -> Manifest:
    if content.pop("checksum") != _checksum(content):
        raise ValueError("the manifest has changed")
    factors = {name: restored_factor(stored) for name, stored in content["inverses"].items()}
    orderings = [
        Ordering(([factors[name] for name in block] for block in each["blocks"]), each["variables"])
        for each in content["orderings"]
    ]

    def job(each: Any) -> JobRecord:
        ordering = orderings[each["ordering"]]
        return JobRecord(int(each["entry"]), each["master"], ordering, tuple(each["names"]))

    return Manifest(
        content["engine"],
        content["method"],
        dict(content["inputs"]),
        {factor: name for name, factor in factors.items()},
        content["shared"],
        [
            ChunkRecord(int(each["number"]), each["stamp"], list(map(job, each["jobs"])))
            for each in content["chunks"]
        ],
        content.get("by_functions", False),
        (reading[0], reading[1]) if (reading := content.get("reading")) else None,
    )
