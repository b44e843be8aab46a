"""A table of rules as FORM's `id` or `Fill` statements, and the include file that inserts them."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from casbridge.algebra.expression import Polynomial, Power
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.ordering import Ordering
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.together import together
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.form.jobs import INCLUDE_FILE, renaming_comment
from casbridge.engines.form.names import form_names
from casbridge.engines.form.symbols import FormSymbols
from casbridge.templating import render

TABLE_FILE = "aparttable.h"
ID_FILE = "apartids.h"
FILL_FILE = "apartfills.h"

_NAME = r"\[[^\]]*\]|[A-Za-z][A-Za-z0-9]*_?"
_DECLARED = re.compile(rf"(?P<before>\.?)(?P<name>{_NAME})(?=(?P<after>[.(]?))")
_INDEXED = re.compile(rf"(?P<start>(?:{_NAME})\((?:(?:{_NAME}),)*)(?P<indices>-?\d+(?:,-?\d+)*)\)")


class _SparseTable(NamedTuple):
    """For the calls that are `start`, then `count` integers and the closing bracket."""

    name: str
    start: str
    count: int  # type: ignore[assignment]

    def indices(self, suffix: str) -> str:
        return ",".join(f"apartindex{n}{suffix}" for n in range(1, self.count + 1))


class FormTable:
    """All coefficients are polynomials in `variables` and in the `inverses` of the denominators.

    With `fills`, a call with integer indices gets a `Fill`, and only other left sides an `id`.
    """

    def __init__(
        self,
        ordering: Ordering,
        inverses: Mapping[Factor, str],
        variables: Iterable[str],
        fills: bool,
    ) -> None:
        self._renaming = renaming = Renaming(ordering, variables)
        self._inverses = inverses
        self._fills = fills
        self.names = form_names(renaming.ring.names, inverses.values())
        # Outside the denominators, FORM's own imaginary unit serves.
        self.names |= {
            name: "i_"
            for name in IMAGINARY_UNIT_NAMES
            if name in self.names and name not in ordering.variables
        }
        symbols = [*(inverses[factor] for factor in ordering.factors), *self.names.values()]
        neutral = renaming.inverses + renaming.variables
        self._symbols = FormSymbols(renaming, dict(zip(neutral, symbols, strict=True)))
        self._tables: dict[tuple[str, int], _SparseTable] = {}
        self._heads: dict[str, None] = {}
        self._has_identities = False

    def coefficient(self, value: FractionSum) -> str:
        return self._symbols.expression(value)

    def statement(self, left: str, right: str) -> tuple[str, str]:
        """The file that a rule goes to, and its text. Both sides are in FORM's spelling."""
        self._heads[left.partition("(")[0]] = None
        if not (self._fills and (call := _INDEXED.fullmatch(left))):
            self._has_identities = True
            return ID_FILE, f"id {left} ={right};\n"
        shape = call["start"], call["indices"].count(",") + 1
        table = self._tables.setdefault(
            shape, _SparseTable(f"aparttable{len(self._tables) + 1}", *shape)
        )
        return FILL_FILE, f"Fill {table.name}({call['indices']}) ={right};\n"

    def include_file(
        self,
        calls: Iterable[str],
        settings: Sequence[tuple[str, str]],
        series: tuple[str, int] | None,
    ) -> str:
        """After the last statement. The names in `calls` and `settings` get declared."""
        texts = [*calls, *self.names.values(), *(text for pair in settings for text in pair)]
        return render(
            "form/aparttable.h.j2",
            file=TABLE_FILE,
            reduction_file=INCLUDE_FILE,
            id_file=ID_FILE,
            fill_file=FILL_FILE,
            renamed=renaming_comment(self.names),
            declarations=_declarations(texts),
            tables=list(self._tables.values()),
            heads=list(self._heads),
            has_identities=self._has_identities,
            settings=settings,
            series=series and self._expansion(*series),
        )

    def _expansion(self, variable: str, last: int) -> dict[str, object]:
        ring, factors = self._renaming.ring, self._renaming.ordering.factors

        def text(fraction: RationalFunction) -> str:
            own = fraction._replace(
                ring=ring, numerator=ring.convert(fraction.numerator, fraction.ring)
            )
            return self.coefficient(FractionSum.of(ring, factors, [own]))

        steps, own_inverse = {}, ""
        for factor, inverse in self._inverses.items():
            if factor.text == variable:
                own_inverse = inverse
            elif variable in factor.variables:
                rest = factor.polynomial - factor.polynomial.subs({_place(factor, variable): 0})
                leading = leading_inverse(factor, variable)
                steps[inverse] = text(leading), text(RationalFunction(factor.ring, rest, {}))
        symbol = self.names[variable]
        return {"variable": symbol, "inverse": own_inverse, "last": last, "steps": steps}


def leading_inverse(factor: Factor, variable: str) -> RationalFunction:
    """1/factor where the variable is zero."""
    leading = factor.polynomial.subs({_place(factor, variable): 0})
    return together(Power(Polynomial(factor.ring, leading), -1))


def _place(factor: Factor, variable: str) -> int:
    return factor.ring.position[variable]


def _declarations(texts: Iterable[str]) -> dict[str, list[str]]:
    kinds: dict[str, set[str]] = {"Symbols": set(), "Vectors": set(), "CFunctions": set()}
    for match in _DECLARED.finditer(" ".join(texts)):
        if not match["name"].endswith("_"):
            is_vector = "." in (match["before"], match["after"])
            kind = "Vectors" if is_vector else "CFunctions" if match["after"] else "Symbols"
            kinds[kind].add(match["name"])
    kinds["Symbols"] -= kinds["Vectors"]
    return {kind: sorted(names) for kind, names in kinds.items()}
