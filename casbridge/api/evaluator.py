"""Generated code that evaluates a table numerically."""

from __future__ import annotations

import os
import sys
from contextlib import nullcontext
from functools import cached_property
from typing import TYPE_CHECKING, Any

from casbridge.codegen.program import build_program
from casbridge.codegen.source import checked_type, source_code
from casbridge.errors import InputError
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.parsing.calls import split_arguments
from casbridge.formats.parsing.source import compact

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from casbridge.api.types import FilePath, Variable
    from casbridge.formats.documents.document import Document


class Evaluator:
    """Code in C or Python, as `Table.codegen` returns it. `str()` is the code.

    One in Python can be called, with the variables in order or by name.

    Attributes:
        variables: the names of the arguments.
        results: the names of the results.
        operations: the additions, multiplications and divisions for one point.

    >>> import casbridge
    >>> evaluate = casbridge.Table("{1/x, x*y}").codegen()
    >>> evaluate(x=[1, 2], y=3).tolist()
    [[1.0, 0.5], [3.0, 6.0]]
    """

    variables: tuple[str, ...]
    results: tuple[str, ...]
    operations: int
    _language: str
    _code: str

    def __call__(self, /, *values: Any, **named: Any) -> Any:
        return self._function(*values, **named)

    def write(self, path: FilePath) -> None:
        """Write the code to a file."""
        with atomic_output(path) as file:
            file.write(self._code)

    def __str__(self) -> str:
        return self._code

    def __repr__(self) -> str:
        return f"<Evaluator in {self._language}: {self._description()}>"

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_function"}

    def _description(self) -> str:
        shown = [*self.variables[:12], *["..."] * (len(self.variables) > 12)]
        count = f"{len(self.results):,} {'result' if len(self.results) == 1 else 'results'}"
        plural = "s" * (self.operations != 1)
        return f"{count} of ({', '.join(shown)}), {self.operations:,} operation{plural}"

    @cached_property
    def _function(self) -> Callable[..., Any]:
        if self._language != "python":
            raise InputError("an evaluator in C has to be written to a file and compiled")
        module: dict[str, Callable[..., Any]] = {}
        exec(compile(self._code, "<evaluator>", "exec"), module)
        return module["evaluate"]


def evaluator(
    document: Document,
    language: str,
    type_name: str | None,
    variables: str | Sequence[Variable] | None,
    masters: str | None,
    prefix: str,
    output: FilePath | None,
) -> Evaluator:
    number_type = checked_type(language, type_name, prefix)
    names = split_arguments(variables) if isinstance(variables, str) else variables
    order = None if names is None else [compact(str(name)) for name in names]
    path = None if output is None else os.fspath(output)
    made = Evaluator()
    # Opened first, so that a bad path shows before the work.
    with nullcontext(sys.stdout) if path is None or path == "-" else atomic_output(path) as file:
        program = build_program(document, order, masters, is_exact=type_name == "ball")
        made._language, made._code = language, source_code(program, language, number_type, prefix)
        if path is not None:
            file.write(made._code)
    made.variables, made.results = tuple(program.variables), tuple(program.results)
    made.operations = program.operations().total
    return made
