"""The rules of finished runs, and the text of their coefficients."""

import re
from collections.abc import Iterable
from functools import cached_property
from math import lcm

from casbridge.ibp.coefficients import Field, split_text
from casbridge.ibp.database import Run, current, unpacked

_DIVISOR = re.compile(r"/([0-9]+)")

# Coefficients in their stored form, by master, the hardest master first.
Rule = dict[str, str]


class RuleTable:
    """It outlives the database. The columns stay compressed until a rule is asked for."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.outcomes = []
        self._columns = []
        for run in runs:
            outcome = run.outcome()
            assert outcome is not None
            self.outcomes.append(outcome)
            self._columns.append({master: run.column(master) for master in outcome.masters})

    @cached_property
    def rules(self) -> dict[str, Rule]:
        """Where runs overlap, the first counts."""
        rules: dict[str, Rule] = {}
        for outcome, columns in zip(self.outcomes, self._columns, strict=True):
            own: dict[str, Rule] = {name: {} for name in outcome.targets if name not in rules}
            for master, column in reversed(columns.items()):
                assert column is not None
                for name, text in unpacked(column).items():
                    if name in own:
                        own[name][master] = text
            rules.update(own)
        for outcome in current(self.outcomes[::-1]):
            for master in outcome.masters:
                rules.setdefault(master, {master: "1"})
        return rules

    def sums_of(self, family: str) -> str:
        """The file that defines the sums among the masters of a family's integrals."""
        return next((one.sums for one in self.outcomes if one.masters_of.get(family)), "")


def fraction_text(field: Field, stored: str, in_form: bool = False) -> str:
    """A numerator with integer coefficients over powers of factors, or times their `den`s."""
    numerator, factors = split_text(stored)
    number = lcm(*map(int, set(_DIVISOR.findall(numerator))))
    if number > 1:
        numerator = field.ring.text(field.polynomial(numerator) * number)
    below = [str(number)] if number > 1 else []
    if in_form:
        dens = (f"*den({text})" + (f"^{n}" if n > 1 else "") for text, n in factors)
        return "/".join(
            [_enclosed(numerator) if below or factors else numerator, *below]
        ) + "".join(dens)
    below += [_enclosed(text) + (f"^{n}" if n > 1 else "") for text, n in factors]
    if not below:
        return numerator
    denominator = below[0] if len(below) == 1 else f"({'*'.join(below)})"
    return f"{_enclosed(numerator)}/{denominator}"


def _enclosed(text: str) -> str:
    return text if text.isidentifier() or text.removeprefix("-").isdigit() else f"({text})"
