"""A Gröbner basis as FORM's `id` rules, and values in the same symbols."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from casbridge.algebra.basis import Basis
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ring import Ring
from casbridge.engines.common.renaming import Renaming
from casbridge.engines.form.names import SYMBOL

_LINE = re.compile(r".{1,90}(?=[-+]|$)|.[^-+]*")


class IdStatement(NamedTuple):
    lead: str
    replacement: str


class FormSymbols:
    """Text in FORM's symbols: the renaming's neutral names, or what `symbols` maps them to."""

    def __init__(self, renaming: Renaming, symbols: Mapping[str, str] | None = None) -> None:
        self._renaming = renaming
        self._symbols = symbols or {}
        self._neutral = {symbol: name for name, symbol in self._symbols.items()}
        self.inverses = [self._text(name) for name in renaming.inverses]
        self.variables = [self._text(name) for name in renaming.variables]
        self.denominators = dict(
            zip(self.inverses, map(self._text, renaming.denominators()), strict=True)
        )

    def rules(self, basis: Basis) -> dict[str, list[IdStatement]]:
        """The rules by their greatest inverse denominator: a term without it skips them all."""
        grouped: dict[str, list[IdStatement]] = {inverse: [] for inverse in self.inverses}
        graded = basis.ordering.ring(graded=True)
        for element in basis.elements:
            powers = basis.leading_powers(element)
            element = element.in_ring(graded)
            top = element.terms[powers]
            monomial = graded.context.from_dict({top.monomial(0): 1})
            rest = dict(element.scaled(-1 / top.leading_coefficient()).terms)
            rest[powers] += monomial
            lead, replacement = (
                self._text(self._renaming.sum_text(element._replace(terms=terms)))
                for terms in ({powers: monomial}, rest)
            )
            greatest = next(q for q, power in zip(self.inverses, powers, strict=True) if power)
            grouped[greatest].append(IdStatement(lead, replacement))
        return grouped

    def expression(self, value: FractionSum) -> str:
        renaming = self._renaming
        terms = (
            f"({renaming.text(numerator, value.ring)})"
            + "".join(f"*{q}^{n}" for q, n in zip(renaming.inverses, powers, strict=True) if n)
            for powers, numerator in value.terms.items()
        )
        return self._text("+".join(terms) or "0")

    def read(self, text: str, ring: Ring | None = None) -> FractionSum:
        if self._neutral:
            text = SYMBOL.sub(lambda symbol: self._neutral.get(symbol[0], "?"), text)
        return self._renaming.read(text, ring)

    def _text(self, neutral: str) -> str:
        """Broken between terms, and indented: FORM takes a `*` in column one for a comment."""
        text = "\n    ".join(_LINE.findall(neutral))
        return SYMBOL.sub(lambda name: self._symbols[name[0]], text) if self._symbols else text
