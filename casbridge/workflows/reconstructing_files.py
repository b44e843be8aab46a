"""Reconstructing the entries of a file, or the functions of a program, into a file."""

import os
import shlex
import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, nullcontext
from hashlib import sha256
from typing import Any, NamedTuple, TextIO

from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring, sorted_ring
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.printing.fraction_text import fraction_text, sum_text
from casbridge.formats.writing import entry_syntax, write_document
from casbridge.reconstruction.probing.answers import BlackBox
from casbridge.reconstruction.probing.compiled import CompiledExpressions
from casbridge.reconstruction.probing.probes import Prober
from casbridge.reconstruction.probing.program_box import ProgramBox
from casbridge.workflows.inputs import Reader
from casbridge.workflows.reconstructing import (
    find_functions,
    read_candidates,
    read_variables,
)
from casbridge.workflows.tables.masters import entry_parts, joined_chunks


class _Source(NamedTuple):
    """A black box, the text that its stored probes belong to, and how to write its functions."""

    black_box: BlackBox
    ring: Ring
    fingerprint: str
    write: Callable[[list[FractionSum], TextIO], None]


class ReconstructionOptions(NamedTuple):
    """The arguments of `casbridge.reconstruct` that follow the black box and its variables."""

    denominators: Any
    method: str
    max_probes: int | None
    store: str | None
    seed: int
    timeout: float | None
    jobs: int | None


def reconstruct_document(
    document: Document, search: ReconstructionOptions, path: str | None
) -> str:
    """Write to `path`, or else to standard output. Returns a line that sums the run up."""
    return _reconstruct(_of_document(document), search, path)


def reconstruct_from_program(
    command: str | Sequence[str], variables: Any, search: ReconstructionOptions, path: str | None
) -> str:
    """As `reconstruct_document`."""
    with ExitStack() as stack:
        return _reconstruct(_of_program(command, variables, stack), search, path)


def _reconstruct(source: _Source, search: ReconstructionOptions, path: str | None) -> str:
    is_file = path is not None and (os.path.isfile(path) or not os.path.exists(path))
    store = search.store or (f"{path}.probes" if is_file else None)
    if path is not None and store is not None and os.path.realpath(path) == os.path.realpath(store):
        raise InputError("the store and the output must be different files")
    given = search.denominators
    candidates = [] if given is None else read_candidates(given, Reader())
    with nullcontext(sys.stdout) if path is None else atomic_output(path) as output:
        with Prober(
            source.black_box, search.jobs, search.max_probes, store, source.fingerprint
        ) as prober:
            functions = find_functions(
                prober, source.ring, candidates, search.method, search.seed, search.timeout
            )
        overhead = prober.overhead_seconds
        source.write(functions, output)
        output.flush()
    if store is not None and not search.store:
        os.unlink(store)
    facts = [
        f"{len(functions):,} {'function' if len(functions) == 1 else 'functions'}",
        f"method {search.method}",
        f"{prober.calls:,} probes" + (f" and {prober.reused:,} stored ones" * bool(prober.reused)),
        "checked",
        f"{overhead:.2f} s outside the black box",
    ]
    return ", ".join(facts)


def _of_document(document: Document) -> _Source:
    """In a sum over master integrals, each coefficient is a function of its own."""
    syntax = entry_syntax(document, None)
    digest, entries = sha256(), []
    for entry in document.entries():
        digest.update(f"{entry.standalone_text()}\0".encode())
        entries.append(entry_parts(entry))
    expressions = [expression for parts in entries for expression in parts.values()]
    if not expressions:
        raise InputError("the input holds no expression")
    # A file of numbers still needs a coordinate to be probed at.
    ring = sorted_ring(set().union(*map(unknown_names, expressions)) or {"x"})
    masters = [list(parts) for parts in entries]

    def write(functions: list[FractionSum], output: TextIO) -> None:
        terms = ([fraction_text(term, syntax) for term in each.fractions()] for each in functions)
        texts = (list(joined_chunks([(name, next(terms)) for name in names])) for names in masters)
        write_document(document, texts, output)

    return _Source(CompiledExpressions(expressions, ring.names), ring, digest.hexdigest(), write)


def _of_program(given: str | Sequence[str], variables: Any, stack: ExitStack) -> _Source:
    try:
        command = shlex.split(given) if isinstance(given, str) else list(given)
    except ValueError as error:
        raise InputError(f"--program: {str(error).lower()}") from None
    if not command:
        raise InputError("--program needs a command")
    ring = read_variables(variables, Reader())

    def write(functions: list[FractionSum], output: TextIO) -> None:
        text = ",\n ".join(map(sum_text, functions))
        output.write(f"{text}\n" if len(functions) == 1 else f"{{{text}}}\n")

    return _Source(stack.enter_context(ProgramBox(command)), ring, shlex.join(command), write)
