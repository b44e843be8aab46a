"""The change of momenta behind a symmetry, which carries it over to numerators.

Candidates for l -> M l + N p, p -> R p are found with numbers. One is accepted only if it turns
each line into its partner exactly.
"""

from collections.abc import Iterator, Mapping
from itertools import islice, permutations, product
from math import isqrt
from random import Random

from flint import fmpq, fmpq_mat

from casbridge.ibp.families.family import Affine, Family
from casbridge.ibp.families.kinematics import Kinematics
from casbridge.ibp.families.momenta import Form, add_to, dot

_MOST_CROSSINGS = 200
_MOST_LOOPS_TO_PERMUTE = 3


class Shifts:
    def __init__(self, kinematics: Kinematics, random: Random) -> None:
        self._kinematics = kinematics
        self._random = random
        point = [fmpq(random.getrandbits(40)) for _ in kinematics.field.ring.names]
        self._value = kinematics.field.evaluator(point, fmpq)
        self._crossings = list(islice(self._isometries([]), _MOST_CROSSINGS))
        self._matrices: dict[Family, list[tuple[fmpq_mat, fmpq_mat]]] = {}

    def _isometries(self, rows: list[Form]) -> Iterator[fmpq_mat]:
        """Signed permutations of the legs that keep all scalar products. The identity is first."""
        kinematics, done = self._kinematics, len(rows)
        size, zero = len(kinematics.momenta), kinematics.field.zero
        if done == size:
            entries = [self._value(row.get((n,), zero)) for row in rows for n in range(size)]
            if not size or fmpq_mat(size, size, entries).det():
                yield fmpq_mat(size, size, entries)
            return
        for leg in kinematics.legs[done:] + kinematics.legs[:done]:
            for image in (leg, {key: -value for key, value in leg.items()}):
                if image not in rows and all(
                    sum(
                        (x * kinematics.product(*key) for key, x in dot(image, other).items()), zero
                    )
                    == kinematics.product(done, n)
                    for n, other in enumerate([*rows, image])
                ):
                    yield from self._isometries([*rows, image])

    def _parts(self, family: Family) -> list[tuple[fmpq_mat, fmpq_mat]]:
        """A and B of each propagator l.A.l + 2 l.B.p + C."""
        if family not in self._matrices:
            loops, zero = family.loops, self._kinematics.field.zero

            def block(form: Form, first: int, width: int) -> fmpq_mat:
                entries = [
                    self._value(form.get((min(a, b), max(a, b)), zero)) / (1 if a == b else 2)
                    for a in range(loops)
                    for b in range(first, first + width)
                ]
                return fmpq_mat(loops, width, entries)

            self._matrices[family] = [
                (block(form, 0, loops), block(form, loops, len(self._kinematics.momenta)))
                for form in family.propagators
            ]
        return self._matrices[family]

    def images(
        self, source: Family, target: Family, lines: Mapping[int, int]
    ) -> list[Affine] | None:
        """Every propagator of `source` in those of `target`, if a shift pairs the lines so."""
        pairs = [(self._parts(source)[i], self._parts(target)[j]) for i, j in lines.items()]
        loops, externals = source.loops, len(self._kinematics.momenta)
        a, b, new_b = fmpq_mat(loops, loops), fmpq_mat(loops, externals), fmpq_mat(loops, externals)
        for (line_a, line_b), (_, partner_b) in pairs:
            z = self._random.getrandbits(30) + 1
            a, b, new_b = a + line_a * z, b + line_b * z, new_b + partner_b * z
        if not a.det():
            return None
        inverse = a.inv()
        for m in _loop_changes([(old[0], new[0]) for old, new in pairs], loops):
            transposed = m.transpose()
            if any(transposed * old[0] * m != new[0] for old, new in pairs):
                continue
            for r in self._crossings:
                n = inverse * (transposed.inv() * new_b - b * r)
                if all(transposed * (old[0] * n + old[1] * r) == new[1] for old, new in pairs):
                    images = self._substituted(source, target, m, n, r)
                    if all(_is_propagator(images[i], j) for i, j in lines.items()):
                        return images
        return None

    def _substituted(
        self, source: Family, target: Family, m: fmpq_mat, n: fmpq_mat, r: fmpq_mat
    ) -> list[Affine]:
        number = self._kinematics.field.number
        rows = [left + right for left, right in zip(m.tolist(), n.tolist(), strict=True)]
        rows += [[fmpq(0)] * source.loops + row for row in r.tolist()]
        momenta: list[Form] = [{(k,): number(x) for k, x in enumerate(row) if x} for row in rows]
        images = []
        for propagator in source.propagators:
            image: Form = {}
            for key, value in propagator.items():
                new = dot(momenta[key[0]], momenta[key[1]]) if key else {(): number(1)}
                for new_key, factor in new.items():
                    add_to(image, new_key, value * factor)
            images.append(target.in_propagators(image))
        return images


def _is_propagator(image: Affine, line: int) -> bool:
    return image[line] == image[line].field.one and sum(map(bool, image)) == 1


def _loop_changes(pairs: list[tuple[fmpq_mat, fmpq_mat]], loops: int) -> Iterator[fmpq_mat]:
    """Candidates for M, with determinant 1 or -1: each line keeps its momentum up to a sign."""
    old: list[list[fmpq]] = []
    new: list[list[fmpq]] = []
    for before, after in pairs:
        flow, partner = _flow(before), _flow(after)
        if flow and partner and fmpq_mat([*old, flow]).rank() > len(old):
            old.append(flow)
            new.append(partner)
    arrangements = [new]
    if len(old) < loops:  # Too few lines are squares of a momentum.
        old = [[fmpq(int(i == j)) for j in range(loops)] for i in range(loops)]
        arrangements = [*map(list, permutations(old))] if loops <= _MOST_LOOPS_TO_PERMUTE else [old]
    inverse = fmpq_mat(old).inv()
    for rows, signs in product(arrangements, product((1, -1), repeat=loops)):
        signed = [[sign * x for x in row] for sign, row in zip(signs, rows, strict=True)]
        change = inverse * fmpq_mat(signed)
        if abs(change.det()) == 1:
            yield change


def _flow(matrix: fmpq_mat) -> list[fmpq] | None:
    """The v for which the matrix is plus or minus v v^T, if there is a rational one."""
    if matrix.rank() != 1:
        return None
    row, square = next((row, abs(row[n])) for n, row in enumerate(matrix.tolist()) if row[n])
    root = fmpq(isqrt(int(square.p)), isqrt(int(square.q)))
    return [x / root for x in row] if root * root == square else None
