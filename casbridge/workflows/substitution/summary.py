"""Counts and notices for the summary at the end of a substitution."""

from collections.abc import Iterable

from casbridge.algebra.collecting import is_function
from casbridge.formats.parsing.calls import mentions
from casbridge.notices import notify
from casbridge.workflows.substitution.remainders import is_remainder
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.tables.masters import is_integral

_MOST_LISTED = 40


class Findings:
    """Attributes:
    rules_used: how many rules were needed.
    without_rule: the integrals that stay though tables were given, which includes the masters.
        Those that no table's right side has come first.
    """

    def __init__(self, resolver: Resolver, remaining: set[str], has_tables: bool) -> None:
        self.rules_used = len(resolver.rules_used)
        functions = sorted(name for name in remaining if is_function(name))
        integrals = filter(is_integral, functions if has_tables else ())
        self.without_rule = sorted(integrals, key=resolver.is_in_a_right_side)
        self._unknown = sum(not resolver.is_in_a_right_side(name) for name in self.without_rule)
        self._has_tables = has_tables

    def opening(self) -> str:
        return f"{self.rules_used:,} rule{'s' * (self.rules_used != 1)} used, " * self._has_tables

    def lines(self) -> list[str]:
        lines = []
        for names, kind in (
            (self.without_rule[self._unknown :], "on right sides"),
            (self.without_rule[: self._unknown], "in no table"),
        ):
            if names:
                count = f"{len(names):,} integral{'s' * (len(names) != 1)}"
                lines.append(f"no rule for {count} {kind}: {listed(names)}")
        return lines


def listed(names: list[str]) -> str:
    if len(names) <= _MOST_LISTED:
        return ", ".join(names)
    return f"{', '.join(names[:_MOST_LISTED])} and {len(names) - _MOST_LISTED:,} more"


def note_unexpanded(remaining: Iterable[str], series: tuple[str, int] | None) -> None:
    if series is None:
        return
    variable = series[0]
    functions = (name for name in remaining if is_function(name) and not is_remainder(name))
    if names := sorted(name for name in functions if mentions(name, variable)):
        notify(
            f"these depend on {variable} and have no rule, so they stay as factors and are not"
            f" expanded: {listed(names)}"
        )


def note_assigned(names: set[str], series: tuple[str, int] | None) -> None:
    """For names that one statement of the input assigns and another uses."""
    if series and names:
        notify(
            f"these are assigned in the input, but count as constants where they are used; to"
            f" expand them there, give the input as --rules too: {listed(sorted(names))}"
        )


def note_misspellings(resolver: Resolver, remaining: set[str]) -> None:
    for name in resolver.unused_values.values():
        notify(f"{name} does not occur, so setting it changes nothing")
    if resolver.series and remaining:
        variable = resolver.series[0]
        if not any(name == variable or mentions(name, variable) for name in remaining):
            dimension = next((name for name in ("d", "D") if name in remaining), None)
            hint = f"; is --set {dimension}=4-2*{variable} missing?" if dimension else ""
            notify(f"{variable} does not occur, so there is nothing to expand{hint}")
