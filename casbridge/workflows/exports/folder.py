"""Writing a folder of jobs: the input, its entries in chunks, the scripts and the manifest."""

from collections.abc import Iterator, Mapping, Sequence
from hashlib import file_digest
from pathlib import Path

from casbridge.algebra.factor import Factor
from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.decompose.multivariate.groebner import abbreviate
from casbridge.decompose.options import Options
from casbridge.engines.common.jobs import Dialect, ExportedJob, result_file, script_file
from casbridge.engines.singular.jobs import BASIS_FILE, BASIS_SCRIPT
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document, Entry
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.parsing.text_source import TextSource
from casbridge.workflows.exports.manifest import (
    MANIFEST_FILE,
    ChunkRecord,
    JobRecord,
    Manifest,
    is_export,
    manifest_text,
)
from casbridge.workflows.tables.checkpoint import entry_key
from casbridge.workflows.tables.masters import amplitude_parts

INPUT_FOLDER = "input"
DENOMINATORS_FILE = "denominators.m"

_JOB_FILES = (
    *(MANIFEST_FILE, DENOMINATORS_FILE, INPUT_FOLDER, BASIS_SCRIPT, BASIS_FILE),
    *("chunks", "run.sh", "slurm.sh"),
)
# A worker cannot know its chunk's number, because entries without jobs make no chunk.
_RESULT_SLOT = "\0"

NumberedEntries = list[tuple[int, Entry]]


def open_folder(path: str, for_jobs: bool = True) -> Path:
    """Make the folder. Files in it are replaced only if they are from an earlier export."""
    folder = Path(path)
    taken = [name for name in _JOB_FILES if (folder / name).exists()]
    if for_jobs and taken and not is_export(folder):
        raise InputError(f"{folder / taken[0]} is in the way; choose another folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {path}: {error.strerror}") from None
    return folder


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        with atomic_output(path) as file:
            file.write(text)
        if name.endswith(".sh"):
            mode = path.stat().st_mode
            path.chmod(mode | (mode & 0o444) >> 2)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    write_files(folder, {MANIFEST_FILE: manifest_text(manifest)})


def denominators_text(inverses: Mapping[Factor, str]) -> str:
    return "{" + ",\n ".join(factor.text for factor in inverses) + "}\n"


def copy_input(folder: Path, sources: Sequence[TextSource]) -> dict[str, str]:
    """Copy the input, so that the folder is self-contained. Returns file names and checksums."""
    (folder / INPUT_FOLDER).mkdir(exist_ok=True)
    sums = {}
    for source in sources:
        name = "input.txt" if source.name.startswith("<") else Path(source.name).name
        path = folder / INPUT_FOLDER / (name.removesuffix(".gz") or name)
        with atomic_output(path) as file:
            file.writelines(source.blocks())
        sums[path.name] = checksum(path)
    return sums


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()


def write_chunks(
    folder: Path, document: Document, options: Options, dialect: Dialect, most: int
) -> list[ChunkRecord]:
    """At most `most` chunks, of about equal length. Equal entries are computed once."""

    def prepare(entries: NumberedEntries) -> tuple[list[JobRecord], str, str] | None:
        pairs = [pair for number, entry in entries for pair in _jobs(number, entry, options)]
        if not pairs:
            return None
        records, jobs = zip(*pairs, strict=True)
        return list(records), *dialect.chunk(jobs, _RESULT_SLOT)

    for name in ("chunks", "results"):
        (folder / name).mkdir(exist_ok=True)
    chunks: list[ChunkRecord] = []
    with Workers(prepare) as workers, Progress("chunks") as progress:
        for records, script, stamp in filter(None, workers.map(_groups(document, most))):
            number = len(chunks) + 1
            script = script.replace(_RESULT_SLOT, result_file(number))
            write_files(folder, {script_file(number, dialect): script})
            chunks.append(ChunkRecord(number, stamp, records))
            progress.advance()
    current = {folder / script_file(chunk.number, dialect) for chunk in chunks}
    for stale in set(folder.glob("chunks/chunk-*")) - current:
        stale.unlink()
    return chunks


def distinct_entries(document: Document) -> Iterator[tuple[int, Entry]]:
    """The first of each group of equal entries, with its number."""
    seen = set()
    for number, entry in enumerate(document.entries(), 1):
        if (key := entry_key(entry)) not in seen:
            seen.add(key)
            yield number, entry


def _groups(document: Document, most: int) -> Iterator[NumberedEntries]:
    remaining = sum(len(entry.text) for _, entry in distinct_entries(document))
    group: NumberedEntries = []
    size = 0
    for number, entry in distinct_entries(document):
        if group and most > 1 and size + len(entry.text) / 2 > remaining / most:
            yield group
            group, size, remaining, most = [], 0, remaining - size, most - 1
        group.append((number, entry))
        size += len(entry.text)
    yield group


def _jobs(number: int, entry: Entry, options: Options) -> Iterator[tuple[JobRecord, ExportedJob]]:
    """A part without a denominator needs no engine, and is left to `collect`."""
    for master, part in amplitude_parts(entry, options.verify).items():
        try:
            value, ordering = abbreviate(part, options)
        except InputError as error:
            raise type(error)(f"{entry.place}: {error}") from None
        if value.used_factors():
            title = " ".join(filter(None, [f"entry {number}", entry.name, master]))
            yield (
                JobRecord(number, master, ordering, value.ring.names),
                ExportedJob(title, value, ordering),
            )
