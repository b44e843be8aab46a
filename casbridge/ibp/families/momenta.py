"""Expressions of the YAML files as polynomials in momenta, with rational coefficients."""

from collections.abc import Mapping, Sequence

from flint import fmpq, fmpq_mpoly

from casbridge.algebra.expression import Expression, Leaf, Number, Polynomial, fold
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.ring import sorted_ring
from casbridge.algebra.together import together
from casbridge.errors import InputError
from casbridge.formats.parsing.parser import parse
from casbridge.ibp.coefficients import Coefficient, Field
from casbridge.ibp.kira_files.yaml_files import Node
from casbridge.limits import Limit

DEGREE = Limit("CASBRIDGE_MAX_KINEMATIC_DEGREE", 40)

# The keys are sorted numbers of momenta: () for a scalar, (a,) for q_a and (a, b) for q_a.q_b.
Form = dict[tuple[int, ...], Coefficient]


class MomentumReader:
    """Reads expressions in `momenta` and the variables of `field`."""

    def __init__(
        self, field: Field, momenta: Sequence[str], definitions: Mapping[str, Expression]
    ) -> None:
        self.field = field
        self._momenta = momenta
        self._definitions = definitions
        self._ring = sorted_ring([*momenta, *field.ring.names])

    def expression(self, node: Node, any_degree: bool = False) -> Expression:
        expression = read_expression(node, self._definitions, any_degree)
        if unknown := sorted(unknown_names(expression) - set(self._ring.names)):
            node.fail(f"{unknown[0][:60]} is neither a momentum nor in kinematic_invariants")
        return expression

    def form(self, node: Node, degrees: tuple[int, ...], expected: str) -> Form:
        numerator, denominator = self._fraction(node, self.expression(node))
        field, position = self.field, self._ring.position
        parts: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for powers, number in numerator.terms():
            counts = [int(powers[position[name]]) for name in self._momenta]
            if sum(counts) not in degrees:
                node.fail(f"expected {expected}, not {node.text()[:60]!r}")
            key = tuple(index for index, count in enumerate(counts) for _ in range(count))
            monomial = tuple(powers[position[name]] for name in field.ring.names)
            parts.setdefault(key, {})[monomial] = number
        return {
            key: Coefficient(field, field.ring.context.from_dict(terms), 0) / denominator
            for key, terms in parts.items()
        }

    def _fraction(self, node: Node, expression: Expression) -> tuple[fmpq_mpoly, Coefficient]:
        try:
            _, numerator, factors = together(expression, self._ring)
        except InputError as error:
            node.fail(str(error))
        denominator = self.field.one
        for factor, power in factors.items():
            if not set(factor.variables).isdisjoint(self._momenta):
                node.fail(f"{node.text()[:60]!r} divides by a momentum")
            base = factor.in_ring(self.field.ring)
            denominator *= Coefficient(self.field, base**power, 0)
        return numerator, denominator

    def momentum(self, node: Node) -> Form:
        return self.form(node, (1,), "a sum of momenta")

    def scalar(self, node: Node) -> Coefficient:
        return self.form(node, (0,), "an expression without momenta").get((), self.field.zero)

    def coefficient(self, node: Node) -> Coefficient:
        """That of a term of an equation. Unlike a `scalar`, it may be large."""
        numerator, denominator = self._fraction(node, self.expression(node, any_degree=True))
        numerator = self.field.ring.convert(numerator, self._ring)
        return Coefficient(self.field, numerator, 0) / denominator


def read_expression(
    node: Node, definitions: Mapping[str, Expression], any_degree: bool = False
) -> Expression:
    text = node.text()
    try:
        expression = parse(text, definitions=definitions)
        if not any_degree:
            DEGREE.check(_degree(expression), "the degree")
    except InputError as error:
        node.fail(f"in {text[:60]!r}: {str(error).removeprefix('<expression>:')}")
    return expression


def _degree(expression: Expression) -> int:
    """A bound that is known before anything is expanded. Powers of numbers count, too."""

    def of_leaf(leaf: Leaf) -> int:
        if isinstance(leaf, Polynomial):
            return max(int(leaf.value.total_degree()), 1)
        return 0 if isinstance(leaf, Number) else 1

    def of_power(degree: int, exponent: int) -> int:
        return max(degree, 1) * abs(exponent)

    return fold(expression, of_leaf, lambda terms: max(terms), lambda parts: sum(parts), of_power)


def add_to(form: Form, key: tuple[int, ...], value: Coefficient) -> None:
    key = tuple(sorted(key))
    if total := form.pop(key) + value if key in form else value:
        form[key] = total


def dot(first: Form, second: Form) -> Form:
    product: Form = {}
    for a, x in first.items():
        for b, y in second.items():
            add_to(product, a + b, x * y)
    return product
