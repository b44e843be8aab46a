"""`config/kinematics.yaml`: the external momenta and their scalar products."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

from flint import fmpq

from casbridge.algebra.expression import Expression, Number
from casbridge.algebra.expression_text import expression_text, unknown_names
from casbridge.formats.parsing.parser import parse
from casbridge.ibp.coefficients import Coefficient, Field, row_reduce
from casbridge.ibp.families.momenta import Form, MomentumReader, dot, read_expression
from casbridge.ibp.kira_files.keys import KINEMATICS, KINEMATICS_FILE
from casbridge.ibp.kira_files.yaml_files import Node, load

DIMENSION = "d"
_MOST_MOMENTA = 12


@dataclass
class Kinematics:
    """`momenta` are the independent ones, and `legs` holds the dependent one too."""

    field: Field
    momenta: list[str]
    legs: list[Form]
    products: dict[tuple[int, ...], Coefficient]
    definitions: dict[str, Expression]
    mass_dimensions: dict[str, int]
    unit: str | None

    def __getstate__(self) -> dict[str, Any]:
        texts = {name: expression_text(value) for name, value in self.definitions.items()}
        return vars(self) | {"definitions": texts}

    def __setstate__(self, state: dict[str, Any]) -> None:
        definitions = {name: parse(text) for name, text in state["definitions"].items()}
        vars(self).update(state, definitions=definitions)

    @property
    def dimension(self) -> Coefficient:
        """That of space-time: the variable d, unless it was given a value."""
        return MomentumReader(self.field, [], self.definitions).scalar(Node(DIMENSION, "", 0, ""))

    def product(self, first: int, second: int) -> Coefficient:
        return self.products[min(first, second), max(first, second)]


def read_kinematics(
    path: Path,
    values: Mapping[str, str],
    more_variables: Iterable[str] = (),
    replace_unit: bool = True,
) -> Kinematics:
    """The variables in `values` are replaced, and so is the unit with `replace_unit`."""
    section = load(path).keys(KINEMATICS_FILE)["kinematics"]
    keys = section.keys(KINEMATICS)
    dimensions = {}
    for entry in keys.items("kinematic_invariants"):
        name, dimension = entry.row(2, "[name, mass dimension]")
        dimensions[name.name()] = dimension.integer(-100, 100)
    if dimensions.pop(DIMENSION, 0):
        keys["kinematic_invariants"].fail("d is reserved for the dimension of space-time")
    definitions: dict[str, Expression] = {}
    unit = None
    if (node := keys.get("symbol_to_replace_by_one")) and node.value:
        unit = node.name()
        if replace_unit:
            definitions[unit] = Number(fmpq(1))
        if unit == DIMENSION:
            node.fail("d is reserved for the dimension of space-time")
        if unit in values:
            node.fail(f"{unit} is set to 1 here, so set_value cannot set it")
        if unit not in dimensions:
            node.note(f"{unit} is not in kinematic_invariants, so reconstruct_mass leaves it at 1")
            definitions[unit], unit = Number(fmpq(1)), None
    field = _field([*dimensions, *more_variables], definitions, values)

    listed = keys.items("incoming_momenta") + keys.items("outgoing_momenta")
    for node in listed:
        if node.name() in (*field.ring.names, *definitions):
            node.fail(f"{node.name()} cannot be both a momentum and a variable")
    momenta = list(dict.fromkeys(node.name() for node in listed))
    if len(momenta) > _MOST_MOMENTA:
        section.fail(f"more than {_MOST_MOMENTA} external momenta")
    dependent = []
    if keys.items("momentum_conservation"):
        name, value = keys["momentum_conservation"].row(2, "[momentum, its value]")
        if name.name() != value.text():
            momenta = [other for other in momenta if other != name.name()]
            reader = MomentumReader(field, momenta, definitions)
            dependent.append(reader.momentum(value))
            definitions[name.name()] = reader.expression(value)
    legs: list[Form] = [{(index,): field.one} for index in range(len(momenta))]
    key = "scalarproduct_rules"
    rules = keys.get(key) or Node([], section.file, section.line, key)
    products = _solve_rules(rules, MomentumReader(field, momenta, definitions), momenta)
    return Kinematics(field, momenta, legs + dependent, products, definitions, dimensions, unit)


def without_momenta(variables: Iterable[str], values: Mapping[str, str]) -> Kinematics:
    """For a system of equations that comes without a config folder."""
    definitions: dict[str, Expression] = {}
    return Kinematics(_field([*variables], definitions, values), [], [], {}, definitions, {}, None)


def _field(
    variables: list[str], definitions: dict[str, Expression], values: Mapping[str, str]
) -> Field:
    """The variables that are left, and those that `values` bring in. Adds to `definitions`.

    The last variable is always d, even if it has a value.
    """
    given = {}
    for name, text in values.items():
        node = Node(text, "set_value", 0, name[:60])
        given[name] = read_expression(node, definitions)
        if both := sorted(unknown_names(given[name]).intersection(values)):
            node.fail(f"the value contains {both[0]}, which is also set")
        if name in (*variables, DIMENSION):
            variables += (node.with_text(new).name() for new in sorted(unknown_names(given[name])))
    definitions.update((name, given[name]) for name in given if name in (*variables, DIMENSION))
    left = (name for name in dict.fromkeys(variables) if name not in (*definitions, DIMENSION))
    return Field([*left, DIMENSION])


def _solve_rules(
    rules: Node, reader: MomentumReader, momenta: list[str]
) -> dict[tuple[int, ...], Coefficient]:
    pairs = list(combinations_with_replacement(range(len(momenta)), 2))
    rows = []
    for rule in rules.items():
        factors, value = rule.row(2, "[[momentum, momentum], value]")
        product = dot(*map(reader.momentum, factors.row(2, "[[momentum, momentum], value]")))
        rows.append(
            [*(product.get(pair, reader.field.zero) for pair in pairs), reader.scalar(value)]
        )
    solved = row_reduce(rows, len(pairs))
    if missing := [pair for column, pair in enumerate(pairs) if column not in solved]:
        names = ", ".join(f"{momenta[a]}*{momenta[b]}" for a, b in missing)
        rules.fail(
            f"the rules do not determine {names}; add scalar products, or remove a momentum"
            " with momentum_conservation"
        )
    if any(row[-1] for row in rows):
        rules.fail("the rules contradict each other, or momentum_conservation")
    return {pair: solved[column][-1] for column, pair in enumerate(pairs)}
