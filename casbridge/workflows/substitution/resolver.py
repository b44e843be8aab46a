"""Finding what each unknown of an input turns into, through chains of rules and settings.

An unknown of the input is replaced by its rule, or else by the value that it is set to, or else it
gets new arguments. What the settings bring in is at a second stage. Rules hold there too, so that
`Gamma[3-d/2]` finds the rule for `Gamma[1+eps]`. Of the settings, only those hold there that
remove a name for good, as `d=4-2*eps` does. A crossing is not applied a second time.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from casbridge.algebra.collecting import is_function
from casbridge.algebra.expression import Expression, Number, Product, Symbol, total
from casbridge.algebra.expression_text import expression_text, unknown_names
from casbridge.algebra.replacement import Replacement, Timing, staged
from casbridge.errors import InputError
from casbridge.formats.parsing.source import Syntax, detect_syntax
from casbridge.workflows.substitution.arguments import inner_words, with_new_arguments
from casbridge.workflows.substitution.names import INPUT, NameMatcher, Reading
from casbridge.workflows.substitution.remainders import (
    is_remainder,
    is_truncation,
    remainder_named,
    with_remainders,
    with_unstated_remainder,
)
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.results import result_text
from casbridge.workflows.substitution.tables import EntryParser, TableRule, Tables, head
from casbridge.workflows.substitution.tasks import Part

_CHARACTERS_KEPT_PARSED = 20_000_000
# What is put in at once is put in by recursion.
_HIGHEST_LEVEL_AT_ONCE = 20
_NOTHING = Replacement(total([]), 0, Timing.AT_ONCE, 0)


class SettingStage(IntEnum):
    BEFORE_SETTING = 0
    AFTER_SETTING = 1


class _Meaning(NamedTuple):
    """`source` wrote the expression, and its unknowns are looked up at `stage`."""

    expression: Expression
    stage: int
    source: int
    timing: Timing = Timing.AT_ONCE
    rule: TableRule | None = None


class _Link(NamedTuple):
    """A replacement. That of a rule has no tree here, since the text is shorter to keep."""

    origin: Expression | TableRule
    stage: int
    timing: Timing
    level: int
    size: int
    uses: Sequence[str]


class Resolver:
    """Looks each unknown up once, and makes the tasks for expressions that hold them.

    Attributes:
        series: the request's, with the variable as the result spells it.
        rules_used: the left sides of the rules that were needed.
        terms_dropped: how often `is_zero` was true.
        unused_values: the names that were set and have not been met.
    """

    def __init__(self, request: Substitution, reading: Reading) -> None:
        self.reading, syntax = reading, reading.syntax
        texts = [*request.values, *map(expression_text, request.values.values())]
        shown = detect_syntax(" + ".join(texts))
        syntaxes = [syntax, *(table.source_syntax() for table in request.rules)]
        self._settings, self._derived = len(syntaxes), len(syntaxes) + 1
        self._syntaxes = [*syntaxes, syntax if shown is Syntax.PLAIN else shown, syntax]
        self._names = NameMatcher(self._syntaxes)
        self.tables = Tables(request.rules, self._names)
        self.parser = EntryParser()
        self.unused_values = {self._setting_key(name): name for name in request.values}
        values = {self._setting_key(name): value for name, value in request.values.items()}
        self._values = [values, self._lasting(values)]
        self._heads = self.tables.heads | set(map(head, values))
        self.series, self._series_key = None, None
        if request.series:
            variable, last = request.series
            self._series_key = self._setting_key(variable)
            self.series = self._names.chosen(variable, self._series_key, self._settings), last
        # None for an unknown that stays.
        self._links: dict[str, _Link | None] = {}
        self._open: dict[str, None] = {}
        self._trees: dict[str, Expression] = {}
        self._characters_parsed = 0
        self._zeros: dict[str, bool] = {}
        self.terms_dropped = 0
        self.rules_used: set[str] = set()
        self._keys_in_right_sides: set[str] = set()

    def close(self) -> None:
        self.tables.close()

    def _setting_key(self, name: str) -> str:
        return self._names.key(name, self._settings)

    def _lasting(self, values: dict[str, Expression]) -> dict[str, Expression]:
        """The settings that change nothing when they are applied again."""
        mentioned = {
            key: {
                word
                for name in unknown_names(value)
                for word in (self._setting_key(name), *map(self._names.word_key, inner_words(name)))
            }
            for key, value in values.items()
        }
        brought_in = set().union(*mentioned.values())
        return {
            key: value
            for key, value in values.items()
            if key not in brought_in and mentioned[key].isdisjoint(values)
        }

    def resolved(self, name: str) -> str:
        """Look up an unknown of the input and all that it leads to. Returns its staged name."""
        return self._resolved(name, SettingStage.BEFORE_SETTING, INPUT)

    def is_replaced(self, name: str) -> bool:
        return self._links[self.resolved(name)] is not None

    def is_zero(self, name: str) -> bool:
        """Whether a table says that a call in the input vanishes. Its term is then dropped."""
        if name not in self._zeros:
            rule = self.tables.first(self._names.key(name, INPUT)) if is_function(name) else None
            self._zeros[name] = rule is not None and rule.is_zero
            if rule and rule.is_zero:
                self.rules_used.add(rule.left)
        self.terms_dropped += self._zeros[name]
        return self._zeros[name]

    def is_expansion_variable(self, name: str) -> bool:
        return self._names.key(name, INPUT) == self._series_key

    def _is_expanded(self, variable: str) -> bool:
        """Whether a variable is that of the expansion, or is set to depend on it."""
        closure: dict[str, None] = {}
        self.add_closure(
            [self._resolved(variable, SettingStage.BEFORE_SETTING, self._derived)], closure
        )
        return self.series is not None and self.series[0] in self.remaining(closure)

    def add_closure(self, names: Iterable[str], closure: dict[str, None]) -> int:
        """Add staged names with all that they use. Returns the size of the new replacements."""
        size, pending = 0, list(names)
        while pending:
            if (name := pending.pop()) not in closure:
                closure[name] = None
                if link := self._links[name]:
                    size += link.size
                    pending += link.uses
        return size

    def is_in_a_right_side(self, name: str) -> bool:
        return self._names.key(name, self._derived) in self._keys_in_right_sides

    def changes(self, closure: Collection[str]) -> bool:
        """Whether there is anything to do for an expression with these staged names."""
        if any(map(self._links.get, closure)):
            return True
        return self.series is not None and (
            self.series[1] < 0 or self.series[0] in self.remaining(closure)
        )

    def size(self, name: str) -> int:
        link = self._links[name]
        return link.size if link else 0

    def remaining(self, closure: Iterable[str]) -> set[str]:
        """The unknowns that stay."""
        return {name.partition(":")[2] for name in closure if self._links[name] is None}

    def part(self, expression: Expression, closure: Collection[str]) -> Part:
        return self._part(expression, SettingStage.BEFORE_SETTING, closure, self.series)

    def _part(
        self,
        expression: Expression,
        stage: int,
        closure: Collection[str],
        series: tuple[str, int] | None,
    ) -> Part:
        replacements = {
            name: Replacement(self._tree(name, link), int(link.stage), link.timing, link.level)
            for name in closure
            if (link := self._links[name])
        }
        remaining = self.remaining(closure)
        for name in sorted(filter(is_remainder, remaining)):
            remainder = remainder_named(name)
            if remainder.stated and not (series and self._is_expanded(remainder.variable)):
                raise InputError(
                    f"{remainder.owner} is given as a series in {remainder.variable}, so it can"
                    f" only be used with --series {remainder.variable}:N, and not inside the"
                    " arguments of a function"
                )
            if not series:
                replacements |= {staged(name, int(each)): _NOTHING for each in SettingStage}
        variables = (name for name in remaining if not is_function(name))
        return Part(expression, int(stage), replacements, variables, series, self.reading)

    def _tree(self, name: str, link: _Link) -> Expression:
        if not isinstance(link.origin, TableRule):
            return link.origin
        return self._trees.get(name) or self._rule_tree(link.origin)[0]

    def _resolved(self, name: str, stage: int, source: int) -> str:
        """Depth first, with a stack of its own, since chains of rules can be long."""
        if (wanted := staged(name, stage)) in self._links:
            return wanted
        stack: list[tuple[str, _Meaning, list[str], Iterator[str]]] = []

        def visit(name: str, stage: int, source: int) -> None:
            key = staged(name, stage)
            if key in self._links:
                return
            if key in self._open:
                self._refuse_cycle(key)
            self._open[key] = None
            meaning = self._meaning(name, stage, source)
            if meaning is None:
                self._links[key] = self._open.pop(key)
            else:
                names = sorted(unknown_names(meaning.expression))
                stack.append((key, meaning, names, iter(names)))

        visit(name, stage, source)
        while stack:
            key, meaning, names, waiting = stack[-1]
            if (next_name := next(waiting, None)) is not None:
                visit(next_name, meaning.stage, meaning.source)
            else:
                del stack[-1], self._open[key]
                self._link(key, meaning, [staged(name, meaning.stage) for name in names])
        return wanted

    def _refuse_cycle(self, key: str) -> None:
        chain = list(self._open)
        names = [each.partition(":")[2] for each in (*chain[chain.index(key) :], key)]
        shown = names if len(names) < 12 else [*names[:5], "...", *names[-5:]]
        raise InputError(f"the rules form a cycle: {' -> '.join(shown)}")

    def _link(self, key: str, meaning: _Meaning, uses: list[str]) -> None:
        expression, stage, _, timing, rule = meaning
        level = 1 + max([link.level for name in uses if (link := self._links[name])], default=0)
        if rule and level > _HIGHEST_LEVEL_AT_ONCE and timing is Timing.AT_ONCE:
            timing = Timing.AFTER_COLLECTING
        size = rule.size if rule else 0
        self._links[key] = _Link(rule or expression, stage, timing, level, size, uses)
        if rule:
            self.rules_used.add(rule.left)
            self._characters_parsed += size
            if self._characters_parsed > _CHARACTERS_KEPT_PARSED:
                self._trees, self._characters_parsed = {}, 0
            self._trees[key] = expression

    def _meaning(self, name: str, stage: int, source: int) -> _Meaning | None:
        if is_remainder(name):
            return None
        key = self._names.key(name, source)
        if source == INPUT:
            self._names.note_input(name, key)
        elif source < self._settings:
            self._keys_in_right_sides.add(key)
        for rule in self.tables.find(key):
            expression, timing = self._rule_tree(rule)
            # FIRE lists each master as equal to itself.
            if not self._is_call_of(expression, key, rule.source):
                return _Meaning(expression, stage, rule.source, timing, rule)
            self._keys_in_right_sides.add(key)
        if key in self._values[stage]:
            self.unused_values.pop(key, None)
            return _Meaning(self._values[stage][key], SettingStage.AFTER_SETTING, self._settings)
        if (spelled := self._names.chosen(name, key, source)) != name:
            return _Meaning(Symbol(spelled), stage, self._derived)
        if not any(map(self.starts_a_left_side, inner_words(name))):
            return None
        new = with_new_arguments(name, self.reading, lambda inner: self.text(inner, stage))
        return None if new is None else _Meaning(new, SettingStage.AFTER_SETTING, self._derived)

    def starts_a_left_side(self, word: str) -> bool:
        return word in self._heads or self._names.word_key(word) in self._heads

    def text(self, expression: Expression, stage: int = SettingStage.BEFORE_SETTING) -> str | None:
        """A small expression after the rules and settings; None if it does not change."""
        names = sorted(unknown_names(expression))
        closure: dict[str, None] = {}
        self.add_closure([self._resolved(name, stage, self._derived) for name in names], closure)
        if not any(map(self._links.get, closure)):
            return None
        terms = self._part(expression, stage, closure, None).run()
        return result_text(terms, None).replace(" ", "")

    def _is_call_of(self, expression: Expression, key: str, source: int) -> bool:
        factors = expression.factors if isinstance(expression, Product) else [expression]
        others = [f for f in factors if not (isinstance(f, Number) and f.value == 1)]
        only = others[0] if len(others) == 1 else None
        return isinstance(only, Symbol) and self._names.key(only.name, source) == key

    def _rule_tree(self, rule: TableRule) -> tuple[Expression, Timing]:
        expression = self.parser.rule(rule)
        if isinstance(expression, Number):
            return expression, Timing.AT_ONCE
        if rule.entries[0].master:
            return expression, Timing.AFTER_COLLECTING
        names = unknown_names(expression)
        if any(map(is_truncation, names)):
            syntax = self._syntaxes[rule.source]
            return with_remainders(expression, syntax, rule.left, bool), Timing.ON_EXPANDING
        if series := self._as_unstated_series(rule, expression, names):
            return series, Timing.ON_EXPANDING
        is_value = not any(map(is_function, (rule.left, *names)))
        return expression, Timing.AT_ONCE if is_value else Timing.AFTER_COLLECTING

    def _as_unstated_series(
        self, rule: TableRule, expression: Expression, names: set[str]
    ) -> Expression | None:
        """A rule that relates integrals of one family is no series, even if it is a polynomial."""
        if self.series is None:
            return None
        keys = {self._names.key(name, rule.source): name for name in names}
        family = head(self._names.key(rule.left, rule.source))
        if self._series_key not in keys or family in map(head, keys):
            return None
        return with_unstated_remainder(expression, rule.left, keys[self._series_key])
