"""The shortest equal form of an expression."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from casbridge.api.formula import Formula
from casbridge.api.table import Table, as_table
from casbridge.workflows.inputs import Reader, map_nested
from casbridge.workflows.shrinking.expressions import short_text

if TYPE_CHECKING:
    from collections.abc import Sequence

    from casbridge.algebra.expression import Expression
    from casbridge.api.types import Effort, ExpressionLike, Expressions, OutputFormat


class ShortForm(Formula):
    """An expression as `shrink` returns it. `str()` is its text, which has no definitions.

    The results of arithmetic, `subs` and `series` are shrunk again.
    """

    _text: str
    _tree: Expression
    _effort: Effort

    @classmethod
    def _of(cls, expression: Expression, originals: dict[str, Any], effort: Effort) -> ShortForm:
        made = cls.__new__(cls)
        made._text, made._tree = short_text(expression, effort)
        made._originals, made._effort = originals, effort
        return made

    def with_definitions(self, to: OutputFormat | None = None) -> str:
        """A self-contained text that gives names to repeated parts, where that is shorter."""
        return str(Table(self._text).shrink(effort=self._effort, to=to))

    def __str__(self) -> str:
        return self._text

    def _expression(self) -> Expression:
        return self._tree

    def _derived(self, expression: Expression, originals: dict[str, Any]) -> ShortForm:
        return ShortForm._of(expression, originals, self._effort)


@overload
def shrink(  # type: ignore[overload-overlap]  # A str is a sequence too.
    expression: ExpressionLike, *, effort: Effort = 2
) -> ShortForm: ...
@overload
def shrink(expression: PathLike[str] | Table, *, effort: Effort = 2) -> Table: ...
@overload
def shrink(expression: Sequence[ExpressionLike], *, effort: Effort = 2) -> list[ShortForm]: ...
@overload
def shrink(expression: Expressions, *, effort: Effort = 2) -> Any: ...
def shrink(expression: Expressions | Table, *, effort: Effort = 2) -> Any:
    """Find a short form of a rational function or an amplitude, and verify it.

    The result is never longer than the input, and has no pole that the input lacks. It is not a
    canonical form; `apart` gives that. `Table.shrink` also shares parts between entries.

    Args:
        expression: text, a sympy expression, another result, or nested lists of them; or a
            `Table`, or the `Path` of a file.
        effort: 1 is the quickest, and 3 allows 15 times the work of 2.

    Returns:
        A `ShortForm`, or nested lists of them. A table or a file gives a `Table`.

    >>> print(shrink("(x^3 + 3*x^2*y + 3*x*y^2 + y^3)/(x^2*z - y^2*z)"))
    (x+y)^2/z/(x-y)
    """
    if isinstance(expression, PathLike | Table):
        return as_table(expression).shrink(effort=effort)
    reader = Reader()
    nested = reader.nested(expression)
    return map_nested(lambda each: ShortForm._of(each, reader.originals, effort), nested)
