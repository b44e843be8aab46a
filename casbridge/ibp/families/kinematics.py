"""`config/kinematics.yaml`: the external momenta and their scalar products."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from pathlib import Path

from flint import fmpq

from casbridge.algebra.expression import Expression, Number
from casbridge.ibp.coefficients import Coefficient, Field, row_reduce
from casbridge.ibp.families.momenta import Form, Reader, dot
from casbridge.ibp.kira_files.yaml_files import Node, load

DIMENSION = "d"
_MOST_MOMENTA = 12
_KEYS = (
    "incoming_momenta",
    "outgoing_momenta",
    "momentum_conservation",
    "kinematic_invariants",
    "scalarproduct_rules",
    "symbol_to_replace_by_one",
)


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

    def product(self, first: int, second: int) -> Coefficient:
        return self.products[min(first, second), max(first, second)]


def read_kinematics(path: Path, replace_unit: bool = True) -> Kinematics:
    """With `replace_unit`, the `symbol_to_replace_by_one` is 1, and no variable."""
    section = load(path).keys(["kinematics"])["kinematics"]
    keys = section.keys(_KEYS)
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
        if unit not in dimensions:
            node.note(f"{unit} is not in kinematic_invariants, so reconstruct_mass leaves it at 1")
            definitions[unit], unit = Number(fmpq(1)), None
    field = Field([*(name for name in dimensions if name not in definitions), DIMENSION])

    listed = keys.items("incoming_momenta") + keys.items("outgoing_momenta")
    for node in listed:
        if node.name() in (*dimensions, *definitions, DIMENSION):
            node.fail(f"{node.name()} cannot be both a momentum and a variable")
    momenta = list(dict.fromkeys(node.name() for node in listed))
    if len(momenta) > _MOST_MOMENTA:
        section.fail(f"more than {_MOST_MOMENTA} external momenta")
    dependent = []
    if keys.items("momentum_conservation"):
        name, value = keys["momentum_conservation"].row(2, "[momentum, its value]")
        if name.name() != value.text():
            momenta = [other for other in momenta if other != name.name()]
            reader = Reader(field, momenta, definitions)
            dependent.append(reader.momentum(value))
            definitions[name.name()] = reader.expression(value)
    legs: list[Form] = [{(index,): field.one} for index in range(len(momenta))]
    rules = keys.get("scalarproduct_rules") or Node([], section.file, section.line, _KEYS[4])
    products = _solve_rules(rules, Reader(field, momenta, definitions), momenta)
    return Kinematics(field, momenta, legs + dependent, products, definitions, dimensions, unit)


def _solve_rules(
    rules: Node, reader: Reader, momenta: list[str]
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
