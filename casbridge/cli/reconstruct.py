"""`casbridge reconstruct`."""

import os
import shlex
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import ExitStack
from hashlib import sha256
from typing import NamedTuple, TextIO

from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring, sorted_ring
from casbridge.cli.input_arguments import add_reading_options, read_input
from casbridge.cli.messages import say
from casbridge.cli.worker_arguments import add_jobs_option
from casbridge.errors import InputError
from casbridge.formats.dialects.lists import read_polynomial_list
from casbridge.formats.documents.files import atomic_output, read_text
from casbridge.formats.printing.fraction_text import fraction_text, sum_text
from casbridge.formats.writing import entry_syntax, write_document
from casbridge.reconstruction.probing.answers import BlackBox
from casbridge.reconstruction.probing.compiled import CompiledExpressions
from casbridge.reconstruction.probing.probes import Prober
from casbridge.reconstruction.probing.program_box import ProgramBox
from casbridge.workflows.denominator_lists import listed_factors
from casbridge.workflows.inputs import Reader
from casbridge.workflows.reconstructing import METHODS, find_functions, read_variables
from casbridge.workflows.tables.masters import entry_parts, joined_chunks


class _Source(NamedTuple):
    """A black box, the text that its stored probes belong to, and how to write its functions."""

    black_box: BlackBox
    ring: Ring
    fingerprint: str
    write: Callable[[list[FractionSum], TextIO], None]


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  casbridge reconstruct coefficient.m --method padic --denominators alphabet.m\n"
        "  casbridge reconstruct --program './solver family.yaml' --variables d,s,t -o table.m"
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "file", nargs="?", metavar="FILE", help="the black box; - is standard input"
    )
    source.add_argument("-e", "--expression", metavar="EXPR", help="the black box itself")
    add_reading_options(parser)
    source.add_argument(
        "--program",
        metavar="COMMAND",
        help="a program that reads lines `MODULUS X1 X2 ...` (0 for exact values) and answers"
        " each with a line of values, or with `pole`",
    )
    parser.add_argument("--variables", metavar="X,Y,...", help="the names of the program's X1, X2")
    parser.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=METHODS[0],
        help="one fraction (finite-field, the default), or partial fractions (padic)",
    )
    parser.add_argument("--denominators", metavar="FILE", help="a list of candidate factors")
    parser.add_argument("--max-probes", type=int, metavar="N", help="give up after so many probes")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="give up after this time")
    parser.add_argument(
        "--store",
        metavar="FILE",
        help="keep the probes here, and reuse them (default: OUT.probes, until the run succeeds)",
    )
    add_jobs_option(parser)
    parser.add_argument("--seed", type=int, default=0, help="chooses the points (default: 0)")


def run(arguments: Namespace) -> int:
    if (arguments.program is None) != (arguments.variables is None):
        raise InputError("--program and --variables go together")
    path = None if arguments.output == "-" else arguments.output
    is_file = path is not None and (os.path.isfile(path) or not os.path.exists(path))
    store = arguments.store or (f"{path}.probes" if is_file else None)
    if path is not None and store is not None and os.path.realpath(path) == os.path.realpath(store):
        raise InputError("the store and the output must be different files")
    candidates = _candidates(arguments.denominators)
    with ExitStack() as stack:
        source = _file(arguments) if arguments.program is None else _program(arguments, stack)
        output = sys.stdout if path is None else stack.enter_context(atomic_output(path))
        with Prober(
            source.black_box, arguments.jobs, arguments.max_probes, store, source.fingerprint
        ) as prober:
            functions = find_functions(
                prober, source.ring, candidates, arguments.method, arguments.seed, arguments.timeout
            )
        overhead = prober.overhead_seconds
        source.write(functions, output)
        output.flush()
    if store is not None and not arguments.store:
        os.unlink(store)
    facts = [
        f"{len(functions):,} {'function' if len(functions) == 1 else 'functions'}",
        f"method {arguments.method}",
        f"{prober.calls:,} probes" + (f" and {prober.reused:,} stored ones" * bool(prober.reused)),
        "checked",
        f"{overhead:.2f} s outside the black box",
    ]
    say(", ".join(facts))
    return 0


def _candidates(path: str | None) -> list[Factor]:
    entries = read_polynomial_list(read_text(path), path) if path else []
    return listed_factors(entry.parse() for entry in entries)


def _file(arguments: Namespace) -> _Source:
    """In a sum over master integrals, each coefficient is a function of its own."""
    document = read_input(arguments)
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


def _program(arguments: Namespace, stack: ExitStack) -> _Source:
    try:
        command = shlex.split(arguments.program)
    except ValueError as error:
        raise InputError(f"--program: {str(error).lower()}") from None
    if not command:
        raise InputError("--program needs a command")
    ring = read_variables(arguments.variables, Reader())

    def write(functions: list[FractionSum], output: TextIO) -> None:
        text = ",\n ".join(map(sum_text, functions))
        output.write(f"{text}\n" if len(functions) == 1 else f"{{{text}}}\n")

    return _Source(stack.enter_context(ProgramBox(command)), ring, shlex.join(command), write)
