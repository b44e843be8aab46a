"""A program as C or Python. Users' names appear only inside string literals."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.codegen.numbers import NUMBER_TYPES, decimal_text
from casbridge.codegen.program import Assignment, Program, variable_name
from casbridge.codegen.steps import Term
from casbridge.errors import InputError
from casbridge.templating import render

LANGUAGES = ("c", "python")

# A compiler's time grows faster than the length of a function, but data costs it next to nothing.
_TERMS_IN_A_FUNCTION = 120
_LONGEST_WRITTEN_SUM = 32
_TERMS_ADDED_IN_ORDER = 4


class _Table(NamedTuple):
    """A long sum as data: each row has a coefficient and the cells to multiply it by."""

    width: int
    rows: list[tuple[str, tuple[int, ...]]]


def source_code(program: Program, language: str, type_name: str | None, prefix: str) -> str:
    number_type = NUMBER_TYPES[type_name or ("complex" if program.is_complex else "double")]
    if program.is_complex and not number_type.is_complex:
        raise InputError(
            "the input contains the imaginary unit; use --type complex or long-complex"
        )
    if not re.fullmatch(r"[A-Za-z]\w*", prefix, re.A):
        raise InputError("--prefix takes ASCII letters, digits and underscores, a letter first")
    writer = _Writer(program.variables, language == "c", number_type.is_long)
    parts: list[list[str]] = []
    room = 0
    for assignment in program.assignments:
        if room <= 0:
            parts.append([])
            room = _TERMS_IN_A_FUNCTION
        parts[-1].append(writer.statement(assignment))
        room -= min(max(len(assignment.step.terms), 1), _LONGEST_WRITTEN_SUM)
    quoted = _c_string if language == "c" else ascii
    return render(
        f"codegen/evaluator.{'c' if language == 'c' else 'py'}.j2",
        prefix=prefix,
        variables=[quoted(name) for name in program.variables],
        results=[quoted(name) for name in program.results],
        cells=program.cells,
        parts=parts,
        tables=writer.tables,
        **number_type._asdict(),
    )


class _Writer:
    """Both languages call the arguments `x`, the workspace `w` and the results `out`."""

    def __init__(self, variables: Sequence[str], is_c: bool, is_long: bool) -> None:
        self._position = {name: at for at, name in enumerate(variables)}
        self._is_c = is_c
        self._is_long = is_long
        self.tables: list[_Table] = []

    def statement(self, assignment: Assignment) -> str:
        step = assignment.step
        if step.unknown in IMAGINARY_UNIT_NAMES:
            value = "I" if self._is_c else "NUMBER(1j)"
        elif step.unknown:
            value = f"x[{self._position[variable_name(step.unknown)]}]"
        elif len(step.terms) > _LONGEST_WRITTEN_SUM:
            value = self._table_sum(step.terms)
        else:
            value = self._sum(step.terms)
        target = f"{'out' if assignment.is_result else 'w'}[{assignment.target}]"
        return f"{target} = {'1 / ' * step.inverted}{value}"

    def _sum(self, terms: Sequence[Term]) -> str:
        """In halves, so that the rounding error grows with the logarithm of the length."""
        if len(terms) > _TERMS_ADDED_IN_ORDER:
            half = len(terms) // 2
            return f"({self._sum(terms[:half])}) + ({self._sum(terms[half:])})"
        text = ""
        for cells, number in terms:
            factors = [] if cells and abs(number) == 1 else [self._literal(abs(number))]
            sign = (" - " if text else "-") if number < 0 else " + " * bool(text)
            text += sign + "*".join([*factors, *(f"w[{cell}]" for cell in cells)])
        return text

    def _table_sum(self, terms: Sequence[Term]) -> str:
        name = f"sum{len(self.tables)}"
        width = max(len(cells) for cells, _ in terms)
        self.tables.append(_Table(width, [(self._literal(c), cells) for cells, c in terms]))
        if self._is_c:
            return f"add_rows(w, {name}_numbers, {name}_cells, {len(terms)}, {width})"
        return f"_add_rows(w, _{name})"

    def _literal(self, number: fmpq) -> str:
        text = decimal_text(number, self._is_long)
        if not self._is_long:
            return text
        return f"{text}L" if self._is_c else f'np.longdouble("{text}")'


def _c_string(name: str) -> str:
    """Octal escapes have a fixed length, and an escaped `?` starts no trigraph."""
    data = name.encode(errors="replace")
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(plain)}"'
