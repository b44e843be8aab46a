"""The integer part of a fractional or symbolic exponent joins the rational function.

This is eq. 16 of arXiv:2405.20130: (x+a)^(r+p) = (x+a)^floor(r) * (x+a)^(r-floor(r)+p).
"""

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Polynomial,
    Symbol,
    SymbolicPower,
    fold,
    integer_power,
    product,
    total,
)
from casbridge.algebra.known_functions import radicand_text
from casbridge.algebra.together import together
from casbridge.errors import InputError
from casbridge.formats.parsing.calls import mentions
from casbridge.formats.parsing.parser import parse_name

_Powers = list[tuple[Expression, int]]


def is_power_of(name: str, variable: str) -> bool:
    """Whether an unknown is a root or a symbolic power that depends on the variable."""
    is_power = name.startswith("(") or radicand_text(name) is not None
    return is_power and mentions(name, variable)


def with_exponents_split(expression: Expression, variable: str) -> Expression:
    """Write each power of a base that is linear in the variable as base^floor(r) times the rest."""

    def rebuilt(powers: _Powers) -> Expression:
        return product([part for base, n in powers for part in _split(base, n, variable)])

    def leaf(node: Leaf) -> _Powers:
        return [(node, 1)]

    return rebuilt(
        fold(
            expression,
            leaf,
            lambda terms: [(total([rebuilt(term) for term in terms]), 1)],
            lambda factors: [power for factor in factors for power in factor],
            lambda powers, exponent: [(base, n * exponent) for base, n in powers],
        )
    )


def _split(node: Expression, exponent: int, variable: str) -> list[Expression]:
    if isinstance(node, SymbolicPower) and _is_linear(node.base, variable):
        ring, combined, below = together(node.exponent)
        combined *= exponent
        constant = combined.subs(dict.fromkeys(range(len(ring.names)), 0))
        whole = int(constant.leading_coefficient().floor()) if constant else 0
        if whole and not below:
            rest = combined - whole
            if not rest:
                return [integer_power(node.base, whole)]
            own = Number(rest.leading_coefficient()) if rest.is_constant() else None
            remaining = SymbolicPower(node.base, own or Polynomial(ring, rest))
            return [integer_power(node.base, whole), remaining]
    if isinstance(node, Symbol) and exponent != 1:
        radicand = _radicand(node.name)
        if radicand is not None and _is_linear(radicand, variable):
            return [integer_power(radicand, exponent // 2), integer_power(node, exponent % 2)]
    return [integer_power(node, exponent)]


def _radicand(name: str) -> Expression | None:
    text = radicand_text(name)
    try:
        return parse_name(text) if text else None
    except InputError:
        return None


def _is_linear(base: Expression, variable: str) -> bool:
    ring, numerator, denominator = together(base)
    return (
        variable in ring.position
        and numerator.degrees()[ring.position[variable]] == 1
        and not any(variable in factor.variables for factor in denominator)
        and not any(mentions(name, variable) for name in ring.names)
    )
