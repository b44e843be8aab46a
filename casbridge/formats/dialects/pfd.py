"""The files of `pfdMat` in Singular's pfd.lib. Its q1, q2, ... are factors, not their inverses."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import NoReturn

from flint import fmpq

from casbridge.algebra.expression import Sum
from casbridge.algebra.imaginary import ORDINARY_I
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.together import together
from casbridge.errors import InputError
from casbridge.formats.dialects.lists import list_pieces, read_lists
from casbridge.formats.dialects.table import Reading
from casbridge.formats.documents.definitions import Definitions
from casbridge.formats.documents.document import Entry, Label
from casbridge.formats.documents.files import read_text
from casbridge.formats.documents.nesting import nested_chunks
from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.parsing.survey import Survey
from casbridge.formats.parsing.text_source import FileSource, TextSource
from casbridge.formats.printing.program_spellings import SingularSpelling

_INDEXED_FILE = re.compile(r"_pfd_indexed(\.\w+)?(\.gz)?$")
_INDEXED_TERM = re.compile(r"\)/\(q+[0-9]")


def read(source: TextSource, survey: Survey) -> Reading | None:
    """Only an indexed matrix, because any other is a plain list."""
    factors = isinstance(source, FileSource) and indexed_factors(source.name, survey.head)
    if not factors:
        return None
    return Syntax.PLAIN, list_pieces(source, Syntax.PLAIN, survey.size, definitions=factors)


def factors_path(path: str) -> str:
    """`test_denominator_factors.txt` goes with `test_pfd_indexed.txt`, and with `test.txt`."""
    stem, found = _INDEXED_FILE.subn("", path)
    stem = stem if found else os.path.splitext(path.removesuffix(".gz"))[0]
    return f"{stem}_denominator_factors.txt"


def indexed_factors(path: str, head: str) -> Definitions:
    """The factors from the second file, if the file at `path` is an indexed matrix."""
    second = factors_path(path)
    if not os.path.isfile(second):
        if _INDEXED_FILE.search(path) and _INDEXED_TERM.search(head):
            raise InputError(f"{path} needs its factors, but {second} is missing")
        return ()
    if not _INDEXED_FILE.search(path) and not _INDEXED_TERM.search(head):
        return ()
    text = read_text(second)
    entries = list(read_lists(text, second).entries()) if text.strip() else []
    for entry in entries:
        entry.parse()
        if not entry.label:
            raise InputError(f"{entry.place}: expected a factor such as 'q1 = x-y;'")
    return tuple((entry.label, entry.text) for entry in entries)


def factors_text(rewrite: Rewrite) -> str:
    spelled = SingularSpelling(rewrite.document.source_syntax()).text
    return "".join(f"{name} = {spelled(factor.text)};\n" for factor, name in rewrite.names.items())


def pfd_chunks(rewrite: Rewrite) -> Iterator[str]:
    return nested_chunks(rewrite.document.pieces, _Pfd(rewrite))


class _Pfd:
    """Each term is `(numerator)/(factors)`, expanded: Singular would misread `x^2/3`."""

    brackets = "{}"

    def __init__(self, rewrite: Rewrite) -> None:
        self._rewrite = rewrite
        self._is_named = False
        self._names = set(rewrite.names.values())
        self._spelling = SingularSpelling(rewrite.document.source_syntax())

    def separator(self, depth: int, is_simple: bool) -> str:
        return ", " if depth else self._refuse("several statements")

    def label(self, label: Label, depth: int) -> tuple[str, str]:
        if label.is_rule or depth or self._is_named:
            self._refuse(f"the left side {label.name}")
        self._is_named = True
        return "", ""

    def sum(self) -> NoReturn:
        self._refuse("a sum over master integrals")

    def term(self, entry: Entry | None, is_first: bool) -> NoReturn:
        self._refuse("a sum over master integrals")

    def string(self, string: str) -> NoReturn:
        self._refuse(string)

    def _refuse(self, what: str) -> NoReturn:
        self._spelling.refuse(what, "it is one matrix of rational functions")

    def entry(self, entry: Entry) -> Iterable[str]:
        expression = self._rewrite.expression(entry)
        terms = expression.terms if isinstance(expression, Sum) else [expression]
        fractions = (text for term in terms for text in self._fractions(together(term)))
        yield next(fractions, "(0)")
        yield from (f" + {text}" for text in fractions)

    def _fractions(self, term: RationalFunction) -> Iterator[str]:
        """Abbreviations in the numerator move below, where pfd.lib has them."""
        ring = term.ring
        for name in ring.names:
            if name.startswith("(") and name != ORDINARY_I:
                self._spelling.refuse(name, "its powers are whole numbers")
        places = [at for at, name in enumerate(ring.names) if name in self._names]
        numerators: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for powers, number in term.numerator.terms():
            rest = tuple(0 if at in places else power for at, power in enumerate(powers))
            numerators.setdefault(tuple(powers[at] for at in places), {})[rest] = number
        written = [(f"({factor.text})", power) for factor, power in term.denominator.items()]
        for powers, numerator in numerators.items():
            below = [
                (ring.names[at], n) for at, n in zip(places, powers, strict=True) if n
            ] + written
            product = "*".join(base if n == 1 else f"{base}^{n}" for base, n in below)
            text = f"({ring.text(ring.context.from_dict(numerator))})"
            yield self._spelling.text(f"{text}/({product})" if below else text)
