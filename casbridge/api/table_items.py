"""The values of a table, by left side and by position."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from casbridge.algebra.expression_text import expression_text
from casbridge.api.formula import Formula
from casbridge.formats.documents.values import path_name

if TYPE_CHECKING:
    from collections.abc import Iterable

    from casbridge.algebra.expression import Expression
    from casbridge.formats.documents.values import Value

_SQUARE_BRACKETS = str.maketrans("()", "[]", " \t\n")


class Item(Formula):
    """One value of a `Table`. `str()` is its text in plain syntax, with definitions written out.

    Arithmetic on items simplifies nothing. Pass the result to `apart` or `shrink` for that.

    Attributes:
        name: its left side, such as `G[1,2]`, or its position from 1, such as `m[2,1]`.
    """

    name: str
    _written: Value | None

    @classmethod
    def _of(cls, name: str, written: Value | None) -> Item:
        made = cls.__new__(cls)
        made.name, made._written, made._originals = name, written, {}
        return made

    def __str__(self) -> str:
        return expression_text(self._tree)

    @property
    def coefficients(self) -> dict[str, Item]:
        """The coefficient of each master integral or other function, and under "1" of none."""
        from casbridge.algebra.collecting import collect, monomial_text

        found = {}
        for monomial, coefficient in collect(self._tree).items():
            name = monomial_text(monomial)
            found[name] = self._derived(coefficient, self._originals)
            found[name].name = f"{self.name}: {name}"
        return found

    @cached_property
    def _tree(self) -> Expression:
        assert self._written is not None  # Else the tree was given.
        return self._written.expression()

    def _expression(self) -> Expression:
        return self._tree

    def _derived(self, expression: Expression, originals: dict[str, Any]) -> Item:
        made = Item._of("", None)
        made._tree, made._originals = expression, originals
        return made

    def _kind_beside(self, other: object) -> Formula:
        return other if isinstance(other, Formula) else self


def item(value: Value) -> Item:
    return Item._of(path_name(value.path), value)


class ItemIndex:
    """Finds `f(1, 2)` as `f[1,2]`, and a rule in a named list also without the list's name."""

    def __init__(self, values: Iterable[Value]) -> None:
        self.values = list(values)
        self._by_key: dict[str | tuple[int, ...], Value] = {}
        for value in self.values:
            self._by_key.setdefault(_key(path_name(value.path)), value)
        for value in self.values:
            last = value.path[-1]
            positions = tuple(step - 1 for step in value.path if isinstance(step, int))
            self._by_key.setdefault(_key(last) if isinstance(last, str) else positions, value)

    def find(self, key: object) -> Value | None:
        return self._by_key.get(key if isinstance(key, tuple) else _key(str(key)))

    def advice_on(self, key: object) -> str:
        from difflib import get_close_matches

        names = [path_name(value.path) for value in self.values[:10_000]]
        nearest = get_close_matches(str(key), names, 1)
        return f"; did you mean {nearest[0]}?" if nearest else ""


def _key(name: str) -> str:
    return name.translate(_SQUARE_BRACKETS)
