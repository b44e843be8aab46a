"""The selected equations, solved at a point: the check of a table, and a black box."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from random import SystemRandom
from typing import Any

from flint import fmpq, fmpz_mod_ctx, nmod

from casbridge.batch.progress import Progress
from casbridge.errors import InputError, VerificationError
from casbridge.ibp.equations.system import Rows
from casbridge.ibp.points import ModularPoint
from casbridge.ibp.solvers.elimination import SolvePlan, reachable
from casbridge.modular.primes import is_prime
from casbridge.watch import tick


def check(plan: SolvePlan, point: ModularPoint, columns: Mapping[int, Mapping[int, int]]) -> None:
    """`columns` has each master's coefficients at the point."""
    with Progress("equations checked", len(plan.equations)) as progress:
        solution = random_solution(plan, point, progress.advance)
    compare(plan, point, columns, solution)


def random_solution(
    plan: SolvePlan, point: ModularPoint, advance: Callable[[], None] = tick
) -> dict[int, int]:
    """Values of the targets and masters that fulfil the equations as they were generated.

    Integrals that no equation fixes get random values, and the rest are solved for.
    """
    random, zero = SystemRandom(), nmod(0, point.prime)
    values: dict[int, nmod] = {}

    def value_of(weight: int) -> nmod:
        if weight not in values:
            values[weight] = zero + random.randrange(point.prime)
        return values[weight]

    triangle, rows = plan.triangle(point.value), Rows(plan.system, point.value)
    for pivot in sorted(plan.equations):
        terms = triangle.row(pivot).items()
        values[pivot] = -sum((x * value_of(w) for w, x in terms if w != pivot), zero)
        advance()
    for equation in plan.equations.values():
        if sum((x * value_of(w) for w, x in rows(equation).items()), zero):
            raise VerificationError(f"elimination breaks an equation of the seed {equation.seed}")
    return {weight: int(value_of(weight)) for weight in (*plan.targets, *plan.masters)}


def compare(
    plan: SolvePlan,
    point: ModularPoint,
    columns: Mapping[int, Mapping[int, int]],
    solution: Mapping[int, int],
) -> None:
    """With the solution's masters, the table must give the solution's targets."""
    table = dict.fromkeys(plan.targets, 0)
    for master, column in columns.items():
        for target, coefficient in column.items():
            table[target] += solution[master] * coefficient
    for target, value in table.items():
        if (value - solution[target]) % point.prime:
            raise VerificationError(
                f"the rule of {plan.system.integrals[target]} fails the equations, and the table"
                " was discarded"
            )


def coefficients_at(
    plan: SolvePlan, pairs: Sequence[tuple[int, int]], point: Sequence[Any], modulus: int | None
) -> list[Any]:
    """The coefficient for each (integral, master): an int, or a Fraction without a modulus."""
    names = plan.system.field.ring.names
    if len(point) != len(names):
        raise InputError(f"expected a value for each of {', '.join(names)}")
    coordinates = [fmpq(Fraction(x).numerator, Fraction(x).denominator) for x in point]
    if modulus is not None and is_prime(modulus):
        return [int(x) for x in _solved(plan, pairs, coordinates, _residues(modulus))]
    # Modulo a prime power a pivot may have no inverse although the result has a value.
    exact = [Fraction(int(x.p), int(x.q)) for x in _solved(plan, pairs, coordinates, fmpq)]
    if modulus is None:
        return exact
    try:
        return [x.numerator * pow(x.denominator, -1, modulus) % modulus for x in exact]
    except ValueError:
        raise ZeroDivisionError("a coefficient has a pole at this point") from None


def _residues(prime: int) -> Callable[[fmpq], Any]:
    ring: Any = (lambda x: nmod(x, prime)) if prime < 2**64 else fmpz_mod_ctx(prime)
    return lambda x: ring(x.p) / ring(x.q)


def _solved(
    plan: SolvePlan,
    pairs: Sequence[tuple[int, int]],
    point: list[fmpq],
    scalar: Callable[[fmpq], Any],
) -> list[Any]:
    triangle = plan.triangle(plan.system.field.evaluator(point, scalar))
    zero, masters = scalar(fmpq(0)), {master for _, master in pairs}
    columns = {master: {master: scalar(fmpq(1))} for master in masters}
    steps = {pivot: own for pivot, own in plan.steps.items() if not masters.isdisjoint(own)}
    for pivot in reachable((integral for integral, _ in pairs), steps, triangle.row):
        row = triangle.row(pivot)
        for master in masters & steps[pivot]:
            known = columns[master]
            known[pivot] = -sum((x * known[w] for w, x in row.items() if w in known), zero)
    return [columns[master].get(integral, zero) for integral, master in pairs]
