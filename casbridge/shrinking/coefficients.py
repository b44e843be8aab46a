"""An entry as monomials in its functions, each with a sum of cancelled fractions."""

from contextlib import suppress

from casbridge.algebra.budget import Budget, OverBudgetError
from casbridge.algebra.collecting import MOST_PRODUCTS, Collected, Monomial, collect
from casbridge.algebra.expression import Expression, integer_power, product, total
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.fraction_sum import FractionSum, Terms, add_term
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.rational import RationalFunction
from casbridge.algebra.roots import square_root
from casbridge.algebra.summands import residue_is_nonzero
from casbridge.algebra.together import together
from casbridge.errors import DivisionByZeroError, InputError
from casbridge.shrinking.pieces import cancelled, term_count
from casbridge.shrinking.small_terms import small_terms

_MANY_VARIABLES = 40
# How many terms an entry may have once it is multiplied out.
_LEAST_TERMS = 3000
_TERMS_PER_CHARACTER = 2


def reading_budget(characters: int) -> Budget:
    """For multiplying out or splitting a text of this length, whatever the effort."""
    return Budget(300_000 + 30 * characters)


def coefficients(
    expression: Expression, characters: int
) -> list[tuple[Monomial, FractionSum | Expression]]:
    """Those that are not zero. One that would be too long multiplied out stays an expression."""
    most_terms = _LEAST_TERMS + _TERMS_PER_CHARACTER * characters
    most_products = min(most_terms, MOST_PRODUCTS)
    collected = collect(expression, most_products=most_products)
    if any(len(unknown_names(own)) > _MANY_VARIABLES for own in collected.values()):
        # Most of them are functions under plain names. Those in denominators stay.
        collected = collect(expression, lambda name: True, most_products)
    budget = reading_budget(characters)
    terms = Budget(most_terms)
    found: list[tuple[Monomial, FractionSum | Expression]] = []
    for functions, coefficient in _with_roots_squared(collected).items():
        try:
            value = small_terms(coefficient, budget)
            terms.spend(term_count(value))
            value = cancelled(_with_relations(value))
        except DivisionByZeroError:
            raise
        except (OverBudgetError, InputError, RecursionError):
            found.append((functions, coefficient))
            continue
        if len(value.terms) > 1:
            with suppress(OverBudgetError):
                value = _without_spurious_poles(value, budget)
        if value.terms:
            found.append((functions, value))
    return found


def _with_roots_squared(collected: Collected) -> Collected:
    groups: dict[Monomial, list[Expression]] = {}
    for monomial, coefficient in collected.items():
        functions, factors = [], [coefficient]
        for name, power in monomial:
            if abs(power) > 1 and (root := square_root(name)):
                squares = int(power / 2)
                factors.append(integer_power(root.square(), squares))
                power -= 2 * squares
            if power:
                functions.append((name, power))
        groups.setdefault(tuple(functions), []).append(product(factors))
    return {monomial: total(group) for monomial, group in groups.items()}


def _with_relations(value: FractionSum) -> FractionSum:
    """Square the imaginary unit, and the roots that stand in denominators, term by term."""
    if not any(name in IMAGINARY_UNIT_NAMES or square_root(name) for name in value.ring.names):
        return value
    fractions = [
        together(value._replace(terms={powers: numerator}).expression(), value.ring)
        for powers, numerator in value.terms.items()
    ]
    factors = tuple(dict.fromkeys(factor for own in fractions for factor in own.denominator))
    squared = FractionSum.of(value.ring, factors, fractions)
    return squared if term_count(squared) <= 2 * term_count(value) else value


def _without_spurious_poles(value: FractionSum, budget: Budget) -> FractionSum:
    """Add up the terms with the highest power of a factor, wherever that power cancels."""
    for factor in value.factors:
        while factor in value.factors:
            index = value.factors.index(factor)
            highest = max(powers[index] for powers in value.terms)
            leading = {
                powers: top for powers, top in value.terms.items() if powers[index] == highest
            }
            budget.spend(len(value.terms))
            if len(leading) == 1 or residue_is_nonzero(_fractions(value, leading), factor):
                break
            terms = {powers: top for powers, top in value.terms.items() if powers not in leading}
            common = tuple(map(max, *leading))
            for powers, numerator in leading.items():
                for other, own, wanted in zip(value.factors, powers, common, strict=True):
                    for _ in range(wanted - own):
                        budget.spend(3 + len(numerator) * len(other.polynomial) / 10)
                        numerator = numerator * other.in_ring(value.ring)
                add_term(terms, common, numerator)
            value = cancelled(value._replace(terms=terms))
    return value


def _fractions(value: FractionSum, terms: Terms) -> list[RationalFunction]:
    return [
        RationalFunction(
            value.ring, top, {f: n for f, n in zip(value.factors, own, strict=True) if n}
        )
        for own, top in terms.items()
    ]
