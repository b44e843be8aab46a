"""Replacing unknowns in an expression, with the result collected by functions.

An unknown is looked up under its name and a stage. A replacement says at which stage its own
unknowns are looked up. That makes s -> t, t -> s simultaneous: the new s and t are at a later
stage, where they have no replacement.
"""

from collections.abc import Iterator, Mapping
from enum import Enum
from functools import reduce
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from casbridge.algebra.expression import (
    Expression,
    Number,
    Polynomial,
    Power,
    Product,
    Sum,
    Symbol,
    children,
)
from casbridge.algebra.expression_text import expression_text, unknown_name
from casbridge.algebra.function_sums import (
    POLYNOMIAL,
    Accumulator,
    FunctionSum,
    FunctionSums,
    by_powers_of,
)
from casbridge.algebra.rational import RationalFunction, cancel_powers, multiply_out
from casbridge.algebra.ring import Ring
from casbridge.algebra.together import irreducible_factors
from casbridge.errors import DivisionByZeroError
from casbridge.watch import tick

_LONGEST_NAMED = 200
_BRANCHES = (Sum, Product, Power)


class Timing(Enum):
    AT_ONCE = "a value or another spelling, which is put in where it is met"
    AFTER_COLLECTING = "a rule, which is multiplied once by all that it stands with"
    ON_EXPANDING = "a series, which is multiplied only as far as it is needed"


class Replacement(NamedTuple):
    """`level` is greater than that of every replacement that the expression uses."""

    expression: Expression
    stage: int
    timing: Timing
    level: int


Replacements = Mapping[str, Replacement]
"""By `staged` name."""


def staged(name: str, stage: int) -> str:
    """No unknown has such a name, so it can stand for a replacement that is still to come."""
    return f"{stage}:{name}"


class _Images(NamedTuple):
    """What the variables of a ring become: `fractions` by position, or else `others` by name."""

    fractions: list[RationalFunction]
    others: dict[str, FunctionSum]
    is_unchanged: bool


class Replacer:
    """If `keeps_series`, series stay in the results as functions under their staged names."""

    def __init__(self, sums: FunctionSums, replacements: Replacements, keeps_series: bool) -> None:
        self._sums = sums
        self._replacements = replacements
        self._levels = {
            name: replacement.level
            for name, replacement in replacements.items()
            if not (keeps_series and replacement.timing is Timing.ON_EXPANDING)
        }
        self._named: dict[str, FunctionSum] = {}
        self._images: dict[tuple[Ring, int], _Images] = {}
        # By node, stage and exponent. Nodes compare by identity, and parsers share them.
        self._known: dict[tuple[Expression, int, int], FunctionSum] = {}

    def value(self, expression: Expression, stage: int = 0) -> FunctionSum:
        return self._with_rules(self._collected(expression, stage))

    def series(self, name: str) -> FunctionSum | None:
        """The value of a function that a result has kept, if it stands for a series."""
        return self._with_rules(self._right_side(name)) if name in self._replacements else None

    def _right_side(self, name: str) -> FunctionSum:
        if name not in self._named:
            expression, stage, *_ = self._replacements[name]
            self._named[name] = self._collected(expression, stage)
        return self._named[name]

    def _with_rules(self, value: FunctionSum) -> FunctionSum:
        """The highest level goes first, so that each rule is put in only once."""
        levels = self._levels
        while waiting := {name for key in value for name, _ in key[0] if name in levels}:
            highest = max(map(levels.__getitem__, waiting))
            due = {name for name in waiting if levels[name] == highest}
            result = Accumulator()
            for (monomial, denominator), numerator in value.items():
                tick()
                rest = tuple(item for item in monomial if item[0] not in due)
                rules = [self._rule_power(*item) for item in monomial if item[0] in due]
                if rules:
                    inserted = reduce(self._sums.product, rules)
                    result.add_product({(rest, denominator): numerator}, inserted)
                else:
                    result.add_term((rest, denominator), numerator)
            value = result.total()
        return value

    def _rule_power(self, name: str, exponent: int) -> FunctionSum:
        if exponent > 0:
            return self._sums.power(self._right_side(name), exponent)
        try:
            return self._sums.power(self._with_rules(self._right_side(name)), exponent)
        except DivisionByZeroError:
            raise _zero_denominator(name.partition(":")[2]) from None

    def _collected(self, expression: Expression, stage: int) -> FunctionSum:
        """The value with rules still standing as functions."""
        for node in self._new_sums(expression, stage):
            tick()
            result = Accumulator()
            for term in node.terms:
                result.add(self._product(term, stage))
            self._known[node, stage, 1] = result.total()
        return self._product(expression, stage)

    def _new_sums(self, expression: Expression, stage: int) -> Iterator[Sum]:
        """Inner sums before outer ones, so that nesting needs no recursion."""
        pending: list[tuple[Expression, bool]] = [(expression, False)]
        while pending:
            node, is_ready = pending.pop()
            if isinstance(node, Sum):
                if is_ready:
                    yield node
                    continue
                if (node, stage, 1) in self._known:
                    continue
                pending.append((node, True))
            for child in children(node):
                if isinstance(child, _BRANCHES):
                    pending.append((child, False))

    def _product(self, expression: Expression, stage: int) -> FunctionSum:
        """Each factor of a denominator is inverted on its own, so none is multiplied out."""
        values = []
        pending = [(expression, 1, False)]
        while pending:
            node, exponent, divides = pending.pop()
            if isinstance(node, Product):
                pending += [(factor, exponent, divides) for factor in node.factors]
            elif isinstance(node, Power):
                pending.append((node.base, exponent * node.exponent, divides or node.exponent < 0))
            elif isinstance(node, Symbol) and exponent == 1 and not divides:
                values.append(self._unknown(node.name, stage))
            else:
                if divides and exponent >= 0:
                    self._power(node, stage, -1)  # 1/(1/x) has no value at x = 0 either.
                values.append(self._power(node, stage, exponent))
        return reduce(self._sums.product, values) if values else self._sums.one

    def _power(self, node: Expression, stage: int, exponent: int) -> FunctionSum:
        value = self._known.get((node, stage, exponent))
        if value is None:
            if exponent == 1:
                value = self._leaf(node, stage)
            elif exponent == -1:
                value = self._inverse(node, stage)
            else:
                base = self._power(node, stage, -1 if exponent < 0 else 1)
                value = self._sums.power(base, abs(exponent))
            self._known[node, stage, exponent] = value
        return value

    def _inverse(self, node: Expression, stage: int) -> FunctionSum:
        try:
            return self._sums.inverse(self._with_rules(self._power(node, stage, 1)))
        except DivisionByZeroError:
            for factor in irreducible_factors(node) or ():
                if self._sums.is_zero(
                    self.value(Polynomial(factor.ring, factor.polynomial), stage)
                ):
                    raise _zero_denominator(factor.text) from None
            raise _zero_denominator(expression_text(node)) from None

    def _leaf(self, leaf: Expression, stage: int) -> FunctionSum:
        if isinstance(leaf, Number):
            return {POLYNOMIAL: self._sums.ring.constant(leaf.value)} if leaf.value else {}
        if isinstance(leaf, Polynomial):
            return self._polynomial(leaf.ring, leaf.value, stage)
        assert not isinstance(leaf, _BRANCHES)
        return self._unknown(unknown_name(leaf), stage)

    def _unknown(self, name: str, stage: int) -> FunctionSum:
        key = staged(name, stage)
        if (replacement := self._replacements.get(key)) is None:
            return self._sums.unknown(name)
        is_due = replacement.timing is Timing.AT_ONCE
        return self._right_side(key) if is_due else self._sums.unknown(key)

    def _polynomial(self, ring: Ring, polynomial: fmpq_mpoly, stage: int) -> FunctionSum:
        sums = self._sums
        fractions, others, is_unchanged = self._images_of(ring, stage)
        if is_unchanged:
            return {POLYNOMIAL: sums.ring.convert(polynomial, ring)} if polynomial else {}
        if not others:
            return self._composed(polynomial, fractions)
        result = Accumulator()
        for monomial, part in by_powers_of(list(others), ring, polynomial).items():
            powers = (sums.power(others[name], power) for name, power in monomial)
            result.add(reduce(sums.product, powers, self._composed(part, fractions)))
        return result.total()

    def _images_of(self, ring: Ring, stage: int) -> _Images:
        if (ring, stage) not in self._images:
            target = self._sums.ring
            fractions, others, is_unchanged = [], {}, True
            for name in ring.names:
                image = self._unknown(name, stage)
                is_unchanged &= name in target.position and image == self._sums.unknown(name)
                fraction = self._sums.as_fraction(image)
                if fraction is None:
                    others[name] = image
                fractions.append(fraction or RationalFunction(target, target.constant(0), {}))
            self._images[ring, stage] = _Images(fractions, others, is_unchanged)
        return self._images[ring, stage]

    def _composed(self, polynomial: fmpq_mpoly, images: list[RationalFunction]) -> FunctionSum:
        """P(a/b) is Q(a, b)/b^n, where Q is P made homogeneous of its degree n."""
        ring = self._sums.ring
        arguments = [image.numerator for image in images]
        places = [at for at, image in enumerate(images) if image.denominator]
        if not places or not polynomial:
            numerator = polynomial.compose(*arguments, ctx=ring.context)
            return {POLYNOMIAL: numerator} if numerator else {}
        degrees, packed = polynomial.degrees(), 0
        for at in places:
            poles = images[at].denominator.items()
            arguments.append(multiply_out(ring, [(f.in_ring(ring), n) for f, n in poles]))
            packed += int(degrees[at]) * self._sums.packed(poles)
        homogeneous = fmpq_mpoly_ctx.get(("x", len(arguments)), "lex").from_dict(
            {
                (*powers, *(degrees[at] - powers[at] for at in places)): coefficient
                for powers, coefficient in polynomial.terms()
            }
        )
        numerator = homogeneous.compose(*arguments, ctx=ring.context)
        powers, poles_left = cancel_powers(ring, [(numerator, 1)], self._sums.unpacked(packed))
        key = (), self._sums.packed(poles_left.items())
        return {key: multiply_out(ring, powers)} if numerator else {}


def _zero_denominator(text: str) -> DivisionByZeroError:
    shown = text if len(text) <= _LONGEST_NAMED else f"{text[:_LONGEST_NAMED]}..."
    return DivisionByZeroError(f"the denominator {shown} becomes zero")
