"""A program as C or Python. Users' names appear only inside string literals."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.codegen.numbers import NUMBER_TYPES, NumberType, Precision, decimal_text
from casbridge.codegen.program import Assignment, Program, variable_name
from casbridge.codegen.steps import ScaledProduct
from casbridge.errors import InputError
from casbridge.templating import render

LANGUAGES = ("c", "python")

# A compiler's time grows faster than the length of a function, but data costs it next to nothing.
_TERMS_IN_A_FUNCTION = 120
_LONGEST_WRITTEN_SUM = 32
_TERMS_ADDED_IN_ORDER = 4
_WITHOUT_NUMPY = ("quad", "ball")


class _Table(NamedTuple):
    """A long sum as data: each row has a coefficient and the cells to multiply it by."""

    width: int
    rows: list[tuple[str, tuple[int, ...]]]


def checked_type(language: str, type_name: str | None, prefix: str) -> NumberType | None:
    """Refuse options that cannot work, before the input is read."""
    if language not in LANGUAGES:
        raise InputError(f"unknown language {language!r}; choose {' or '.join(LANGUAGES)}")
    if type_name is not None and type_name not in NUMBER_TYPES:
        raise InputError(f"unknown type {type_name!r}; choose from {', '.join(NUMBER_TYPES)}")
    if type_name == "ball" and language != "python":
        raise InputError("--type ball uses python-flint, so it needs --language python")
    if not re.fullmatch(r"[A-Za-z]\w*", prefix, re.A):
        raise InputError("--prefix takes ASCII letters, digits and underscores, a letter first")
    return None if type_name is None else NUMBER_TYPES[type_name]


def source_code(
    program: Program, language: str, number_type: NumberType | None, prefix: str
) -> str:
    number_type = number_type or NumberType("double", program.is_complex)
    if program.is_complex and not number_type.is_complex:
        raise InputError(
            "the input contains the imaginary unit; use a complex type, such as --type complex"
        )
    precision = number_type.precision
    writer = _Writer(program, language == "c", precision)
    parts: list[list[str]] = []
    room = 0
    for assignment in program.assignments:
        if room <= 0:
            parts.append([])
            room = _TERMS_IN_A_FUNCTION
        parts[-1].append(writer.statement(assignment))
        room -= min(max(len(assignment.step.terms), 1), _LONGEST_WRITTEN_SUM)
    quoted = _c_string if language == "c" else ascii
    template = f"{precision}.py" if precision in _WITHOUT_NUMPY else "evaluator.py"
    return render(
        f"codegen/{'evaluator.c' if language == 'c' else template}.j2",
        prefix=prefix,
        variables=[quoted(name) for name in program.variables],
        results=[quoted(name) for name in program.results],
        cells=program.cells,
        parts=parts,
        tables=writer.tables,
        numbers=list(writer.numbers),
        constants=[constant.ball_code() for constant in program.constants.values()],
        **number_type._asdict(),
    )


class _Writer:
    """Both languages call the arguments `x`, the workspace `w` and the results `out`.

    Where a literal is slow to make, it is one of the `numbers`, which are called `c`.
    """

    def __init__(self, program: Program, is_c: bool, precision: Precision) -> None:
        self._position = {name: at for at, name in enumerate(program.variables)}
        self._constants = {
            name: len(self._position) + at for at, name in enumerate(program.constants)
        }
        self._is_c = is_c
        self._precision = precision
        self.tables: list[_Table] = []
        self.numbers: dict[str, int] = {}

    def statement(self, assignment: Assignment) -> str:
        step = assignment.step
        if step.unknown in self._constants:
            value = f"x[{self._constants[step.unknown]}]"
        elif step.unknown in IMAGINARY_UNIT_NAMES:
            value = "I" if self._is_c else "NUMBER(1j)"
        elif step.unknown:
            value = f"x[{self._position[variable_name(step.unknown)]}]"
        elif len(step.terms) > _LONGEST_WRITTEN_SUM:
            value = self._table_sum(step.terms)
        else:
            value = self._sum(step.terms)
        target = f"{'out' if assignment.is_result else 'w'}[{assignment.target}]"
        return f"{target} = {'1 / ' * step.inverted}{value}"

    def _sum(self, terms: Sequence[ScaledProduct]) -> str:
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

    def _table_sum(self, terms: Sequence[ScaledProduct]) -> str:
        name = f"sum{len(self.tables)}"
        width = max(len(cells) for cells, _ in terms)
        self.tables.append(_Table(width, [(self._literal(c), cells) for cells, c in terms]))
        if self._is_c:
            return f"add_rows(w, {name}_numbers, {name}_cells, {len(terms)}, {width})"
        return f"_add_rows(w, _{name})"

    def _literal(self, number: fmpq) -> str:
        precision = self._precision
        text = str(number) if precision == "ball" else decimal_text(number, precision)
        if precision == "double":
            return text
        if self._is_c:
            return f"{text}L" if precision == "long" else f"Q({text})"
        if precision == "long":
            return f'np.longdouble("{text}")'
        return f"c[{self.numbers.setdefault(text, len(self.numbers))}]"


def _c_string(name: str) -> str:
    """Octal escapes have a fixed length, and an escaped `?` starts no trigraph."""
    data = name.encode(errors="replace")
    plain = (chr(b) if 32 <= b < 127 and chr(b) not in '"\\?' else f"\\{b:03o}" for b in data)
    return f'"{"".join(plain)}"'
