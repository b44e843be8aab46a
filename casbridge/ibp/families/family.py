"""`config/integralfamilies.yaml`: propagators, and scalar products in terms of them."""

import re
from dataclasses import dataclass
from pathlib import Path

from casbridge.ibp.coefficients import Coefficient, row_reduce
from casbridge.ibp.families.kinematics import Kinematics
from casbridge.ibp.families.momenta import Form, MomentumReader, add_to, dot
from casbridge.ibp.kira_files.keys import BILINEAR, FAMILIES_FILE, FAMILY
from casbridge.ibp.kira_files.yaml_files import Keys, Node, load

MOST_PROPAGATORS = 32
# Kira's names for sums that are masters, for amplitudes, and for unknowns that are only numbered.
SUMS, AMPLITUDES, NUMBERED = "BASISLC", "FORMFACTOR", "Tuserweight"

# A coefficient for each propagator, and then a constant.
Affine = list[Coefficient]


@dataclass(eq=False)
class Family:
    """Momenta are numbered loops first. `permutation` lists the propagators, simplest first."""

    name: str
    number: int
    kinematics: Kinematics
    loops: int
    propagators: list[Form]
    products: dict[tuple[int, ...], Affine]
    top_sectors: list[int]
    zero_sectors: list[int]
    cuts: int
    magic_relations: bool
    permutation: list[int]

    @property
    def size(self) -> int:
        return len(self.propagators)

    def in_propagators(self, form: Form) -> Affine:
        """A sum of scalar products, as a sum of propagators."""
        result = [self.kinematics.field.zero] * (self.size + 1)
        for key, value in _with_invariants(form, self.loops, self.kinematics).items():
            if not key:
                result[-1] += value
                continue
            for index, part in enumerate(self.products[key]):
                if part:
                    result[index] += value * part
        return result

    @property
    def is_formal(self) -> bool:
        return not self.loops

    @property
    def is_reserved(self) -> bool:
        return self.number < 0

    @property
    def names_sums(self) -> bool:
        return self.name == SUMS

    def is_below_top(self, sector: int) -> bool:
        return any(sector & top == sector for top in self.top_sectors)


def formal_family(name: str, number: int, size: int, kinematics: Kinematics) -> Family:
    """A name with `size` indices, and no integral behind it."""
    lines = list(range(size))
    return Family(name, number, kinematics, 0, [{}] * size, {}, [2**size - 1], [], 0, False, lines)


def reserved_family(name: str, kinematics: Kinematics) -> Family:
    """`SUMS`, `AMPLITUDES` or `NUMBERED`, which have one index."""
    return formal_family(name, -1, 1, kinematics)


def read_families(path: Path, kinematics: Kinematics) -> list[Family]:
    section = load(path).keys(FAMILIES_FILE)["integralfamilies"]
    families: dict[str, Family] = {}
    for entry in section.items():
        keys = entry.keys(FAMILY)
        if keys["name"].name() in families:
            keys["name"].fail(f"two families are called {keys['name'].name()}")
        families[keys["name"].name()] = _family(keys, len(families), kinematics)
    return list(families.values()) or section.fail("there is no family")


def read_sector(node: Node, size: int) -> int:
    """A number, or `b` and a digit for each propagator, from the first to the last."""
    if not re.fullmatch(r"b[01]+", node.text()):
        return node.integer(0, 2**size - 1)
    if "1" in node.text()[size + 1 :]:
        node.fail(f"{node.text()[:40]} has more digits than the family has propagators, {size}")
    return int(node.text()[size:0:-1], 2)


def _family(keys: Keys, number: int, kinematics: Kinematics) -> Family:
    name = keys["name"].name()
    if name in (SUMS, AMPLITUDES, NUMBERED):
        keys["name"].fail(f"{name} is reserved by Kira")
    loops = [node.name() for node in keys["loop_momenta"].items()]
    taken = {*kinematics.momenta, *kinematics.definitions, *kinematics.field.ring.names}
    if not loops or len(set(loops) - taken) < len(loops):
        keys["loop_momenta"].fail("expected distinct names that kinematics.yaml does not use")
    momenta = loops + kinematics.momenta
    if len(loops) * (len(momenta) + len(kinematics.momenta) + 1) > 2 * MOST_PROPAGATORS:
        keys["loop_momenta"].fail(f"{name} would need more than {MOST_PROPAGATORS} propagators")
    reader = MomentumReader(kinematics.field, momenta, kinematics.definitions)
    entries = [_propagator(node, reader) for node in keys["propagators"].items()]
    propagators = [_with_invariants(form, len(loops), kinematics) for form, _ in entries]
    products = _solve_products(keys["propagators"], name, propagators, len(loops), momenta, reader)
    size = len(propagators)
    tops = [read_sector(node, size) for node in keys.items("top_level_sectors")] or [2**size - 1]
    magic = keys.get("magic_relations")
    return Family(
        name,
        number,
        kinematics,
        len(loops),
        propagators,
        products,
        tops,
        [read_sector(node, size) for node in keys.listed("zero_sectors")],
        sum({1 << node.integer(1, size) - 1 for node in keys.listed("cut_propagators")}),
        magic is not None and magic.switch(),
        _permutation(keys, propagators, [massive for _, massive in entries], len(loops), tops),
    )


def _propagator(node: Node, reader: MomentumReader) -> tuple[Form, bool]:
    """The inverse propagator, and whether it was given a mass."""
    if isinstance(node.value, dict):
        usage = "[[momentum, momentum], mass term]"
        factors, mass = node.keys(BILINEAR)["bilinear"].row(2, usage)
        form = dot(*map(reader.momentum, factors.row(2, usage)))
    else:
        flow, mass = node.row(2, "[momentum, squared mass]")
        form = reader.form(flow, (0, 1, 2), "a momentum, or a sum of scalar products")
        if all(len(key) == 1 for key in form):
            form = dot(form, form)
        elif any(len(key) == 1 for key in form):
            flow.fail(f"{flow.text()[:60]!r} adds a momentum to a scalar")
    for key, value in reader.form(mass, (0, 2), "a scalar").items():
        add_to(form, key, -value)
    return form, mass.text() != "0"


def _with_invariants(form: Form, loops: int, kinematics: Kinematics) -> Form:
    """Replace the scalar products of external momenta."""
    result: Form = {}
    for key, value in form.items():
        if key and key[0] >= loops:
            add_to(result, (), value * kinematics.product(key[0] - loops, key[1] - loops))
        else:
            add_to(result, key, value)
    return result


def _solve_products(
    node: Node,
    name: str,
    propagators: list[Form],
    loops: int,
    momenta: list[str],
    reader: MomentumReader,
) -> dict[tuple[int, ...], Affine]:
    zero, one = reader.field.zero, reader.field.one
    pairs = [(a, b) for a in range(loops) for b in range(a, len(momenta))]
    if len(propagators) > 2 * MOST_PROPAGATORS:
        node.fail(f"{name} needs {len(pairs)} propagators, and has {len(propagators)}")
    rows = [
        [form.get(pair, zero) for pair in pairs]
        + [one if other is form else zero for other in propagators]
        + [-form.get((), zero)]
        for form in propagators
    ]
    solved = row_reduce(rows, len(pairs))
    if rows:
        numbers = [str(n + 1) for n, value in enumerate(rows[0][len(pairs) : -1]) if value]
        node.fail(
            f"the propagators of {name} are linearly dependent (numbers {', '.join(numbers)});"
            f" it needs {len(pairs)} independent ones"
        )
    if missing := [pair for column, pair in enumerate(pairs) if column not in solved]:
        names = ", ".join(f"{momenta[a]}*{momenta[b]}" for a, b in missing)
        node.fail(
            f"{name} is incomplete: it needs {len(pairs)} propagators, and has"
            f" {len(propagators)}; add some that contain {names}"
        )
    return {pair: solved[column][len(pairs) :] for column, pair in enumerate(pairs)}


def _permutation(
    keys: Keys, propagators: list[Form], massive: list[bool], loops: int, tops: list[int]
) -> list[int]:
    """Kira 3 ranks the lines by the length of their terms, unless it is told an order."""
    size = len(propagators)
    option_node = keys.get("permutation_option")
    if given := [node.integer(0, size) for node in keys.items("permutation")]:
        order = [index - min(given) for index in given]
        if option_node:
            option_node.fail("give either this or permutation")
        if sorted(order) != list(range(size)):
            keys["permutation"].fail(f"expected each of the numbers 1 to {size} once")
        return order
    option = option_node.integer(1, 4) if option_node else 1

    def rank(index: int) -> list[int]:
        lengths = [0, 0, 0]
        for key, value in propagators[index].items():
            external = 2 - sum(momentum < loops for momentum in key)
            lengths[external] += len(value.numerator) if external else 1
        ranks = [*lengths, massive[index]] if option % 2 else [massive[index], *lengths]
        return ranks if option <= 2 else [-value for value in ranks]

    lines = [index for index in range(size) if any(top >> index & 1 for top in tops)]
    return sorted(lines, key=rank) + [index for index in range(size) if index not in lines]
