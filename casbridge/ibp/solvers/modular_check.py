"""The check of a reconstructed table: its stored text is read back at a fresh point."""

from collections.abc import Iterable
from functools import cache
from math import prod
from random import SystemRandom

from flint import fmpq, nmod, nmod_poly

from casbridge.batch.workers import Workers
from casbridge.errors import VerificationError
from casbridge.ibp.coefficients import split_text
from casbridge.ibp.database import column_items
from casbridge.ibp.points import ModularPoint, modular_point
from casbridge.ibp.solvers.elimination import SolvePlan
from casbridge.ibp.solvers.numerical import check
from casbridge.ibp.solvers.variables import ReducedBox
from casbridge.modular.kernels.compiling import Array
from casbridge.modular.kernels.polynomial_text import TextEvaluator
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.reconstruction.shared.lines import Nodes, fractions_on_line

# The value of d at which epsilon is 0.
CENTRE = 4

# By master and target: the value of the numerator, and the factors below it with their powers.
_Table = dict[int, dict[int, tuple[int, list[tuple[str, int]]]]]


def check_stored(
    plan: SolvePlan,
    columns: Iterable[bytes],
    jobs: int | None,
    series: int | None,
    box: ReducedBox,
    pairs: list[tuple[int, int]],
) -> None:
    """Put the columns of the masters into the original equations.

    A series solves no equation. So it is compared with the expansion of the box's functions, and
    those are put into the equations.
    """
    field = plan.system.field
    point = modular_point(field, SystemRandom())
    value = TextEvaluator(field.ring.names, [int(x.p) for x in point.coordinates], point.prime)
    weights = {str(plan.system.integrals[target]): target for target in plan.targets}

    def read(column: bytes) -> dict[int, tuple[int, list[tuple[str, int]]]]:
        split = ((name, *split_text(stored)) for name, stored in column_items(column))
        return {weights[name]: (value(numerator), factors) for name, numerator, factors in split}

    with Workers(read, jobs) as workers:
        table = dict(zip(plan.masters, workers.map(columns), strict=True))
    if series is not None:
        check(plan, point, _whole_values(plan, table, point, series, box, pairs))
        return
    inverse = cache(lambda text: 1 / nmod(value(text), point.prime))
    values = {
        master: {
            target: int(prod((inverse(text) ** n for text, n in factors), start=numerator))
            for target, (numerator, factors) in column.items()
        }
        for master, column in table.items()
    }
    check(plan, point, values)


def _whole_values(
    plan: SolvePlan,
    table: _Table,
    point: ModularPoint,
    order: int,
    box: ReducedBox,
    pairs: list[tuple[int, int]],
) -> dict[int, dict[int, int]]:
    """Each function is found anew as a fraction in t = d - 4, at the point's other coordinates."""
    field, prime = plan.system.field, point.prime
    *fixed, d = (int(x.p) for x in point.coordinates)
    at_fixed: dict[str | int, fmpq] = dict(
        zip(field.ring.names[:-1], point.coordinates, strict=False)
    )
    one, shift = nmod_poly([1], prime), nmod_poly([CENTRE, 1], prime)

    def probe(steps: Array, functions: Array) -> Array:
        return box.at([(*fixed, CENTRE + step) for step in steps.tolist()], functions, prime)

    @cache
    def in_t(factor: str) -> nmod_poly:
        terms = field.polynomial(factor).subs(at_fixed).terms()
        return sum((int(x.p) % prime * shift ** int(powers[-1]) for powers, x in terms), one * 0)

    fractions = fractions_on_line(probe, len(pairs), Nodes(SeededRandom(d), "check"), prime)
    values = {master: {master: 1} if master in plan.targets else {} for master in table}
    for (target, master), *rows in zip(pairs, *fractions, strict=True):
        top, bottom = (nmod_poly(row.tolist(), prime) for row in rows)
        if target in table[master]:
            numerator, factors = table[master].pop(target)
            denominator = prod((in_t(text) ** n for text, n in factors), start=one)
            whole, rest = divmod(top * denominator, bottom)
            needed = whole.truncate(max(order + _lowest(denominator) + 1, 0))
            is_right = rest.is_zero() and int(needed(d - CENTRE)) == numerator
        else:
            is_right = _lowest(top) - _lowest(bottom) > order
        if not is_right:
            name = plan.system.integrals[target]
            raise VerificationError(f"the series of {name} fails its check, and was discarded")
        values[master][target] = int(top(d - CENTRE) / bottom(d - CENTRE))
    for master, column in table.items():
        if column != {target: (1, []) for target in values[master].keys() & {master}}:
            raise VerificationError("the series has a term too many, and was discarded")
    return values


def _lowest(polynomial: nmod_poly) -> int:
    return next(power for power, coefficient in enumerate(polynomial.coeffs()) if coefficient)
