"""The kernels, against Python's integers and FLINT."""

from itertools import product as tuples
from math import prod
from random import Random

import numpy as np
import pytest
from flint import fmpq, fmpz, fmpz_mpoly_ctx, nmod_mat, nmod_poly

from casbridge.modular.kernels import dense, univariate
from casbridge.modular.kernels.compiling import integers
from casbridge.modular.kernels.grids import LowerSet
from casbridge.modular.kernels.linear_solve import record_solution
from casbridge.modular.kernels.polynomial_text import TextEvaluator, polynomial_text
from casbridge.modular.kernels.recording import Recorder
from casbridge.modular.kernels.replay import Tape
from casbridge.modular.kernels.sparse import NO_PIVOT, GaussJordan, SparseRows
from casbridge.modular.primes import prime_below, random_prime

P = random_prime(Random(0))


def residues(random, *shape):
    return integers([random.randrange(P) for _ in range(prod(shape))]).reshape(shape)


def test_random_primes_have_the_form_that_the_kernels_need():
    for prime in (random_prime(Random(seed)) for seed in range(50)):
        assert fmpz(prime).is_prime() and prime % 4 == 1 and 0 < 2**63 - prime < 2**30


@pytest.mark.parametrize("prime", [2**63 - 25, P, prime_below(2**63 - 2**30 + 10**4)])
def test_arithmetic_at_the_edges(prime):
    edges = [1, 2, 2**31, 2**32 + 1, 2**62, prime // 2, prime - 2, prime - 1]
    a, b = integers(list(tuples([0, *edges], repeat=2))).T
    assert dense.scaled(a, b, prime).tolist() == [
        int(x) * int(y) % prime for x, y in zip(a, b, strict=True)
    ]
    assert dense.inverses(integers(edges), prime).tolist() == [pow(x, -1, prime) for x in edges]
    long = np.full((1, 1000), prime - 1)
    assert dense.product(long, long.T, prime).tolist() == [[1000]]


def test_sparse_elimination_gives_the_reduced_echelon_form():
    random, width = Random(1), 60
    rows = [{n: random.randrange(1, 4) for n in random.sample(range(width), 3)} for _ in range(55)]
    rules = GaussJordan(P)
    pivots = rules.insert(SparseRows.of(rows * 2), np.arange(width, dtype=np.uint64)[:, None])
    matrix, rank = nmod_mat([[row.get(n, 0) for n in range(width)][::-1] for row in rows], P).rref()
    assert (pivots != NO_PIVOT).sum() == rank
    for row in matrix.tolist()[:rank]:
        (pivot, _), *rest = ((width - 1 - n, int(-x)) for n, x in enumerate(row) if x)
        found = rules.reduced(integers([pivot]), width)
        assert dict(zip(found.columns.tolist(), found.values.tolist(), strict=True)) == dict(rest)


@pytest.mark.parametrize("wanted", [[39], [5, 20, 39], list(range(40))])
def test_a_recorded_solve_holds_at_other_points_and_primes(wanted):
    random, size, masters = Random(2), 40, 3
    entries = [
        {
            column: (random.randrange(1, 9), random.randrange(-5, 5), random.randrange(3))
            for column in {row, *random.sample(range(min(row + 3, size)), 2), size + row % masters}
        }
        for row in range(size)
    ]
    recorder = Recorder([12345678901234567], P)
    x = [recorder.one, recorder.power(0, 1), recorder.power(0, 2)]
    rows = [
        {n: (recorder.constant(fmpq(a, 7)) + x[k] * b).node for n, (a, b, k) in row.items()}
        for row in entries
    ]
    solution = record_solution(recorder.graph(), SparseRows.of(rows), masters, integers(wanted), P)
    tape, prime = Tape(recorder, solution.graph, solution.nodes), random_prime(random)
    points = integers([[random.randrange(prime)] for _ in range(19)])
    values = tape.replay(points, np.arange(len(tape)), prime)
    for (at,), own in zip(points.tolist(), values.T, strict=True):
        matrix = [[0] * (size + masters) for _ in entries]
        for line, row in zip(matrix, entries, strict=True):
            for n, (a, b, k) in row.items():
                line[n] = (a * pow(7, -1, prime) + b * at**k) % prime
        solved = nmod_mat(matrix, prime).rref()[0].tolist()
        found = np.zeros((len(wanted), masters), np.int64)
        found[solution.wanted, solution.masters] = own
        assert found.tolist() == [[int(-x) for x in solved[n][size:]] for n in wanted]
    assert (tape.replay(points, integers([1]), prime) == values[1]).all()


def test_interpolation_on_a_lower_set():
    random, subsets, bounds = Random(3), integers([[1, 0, 0], [0, 1, 1], [1, 1, 1]]), [3, 4, 5]
    grid = LowerSet(subsets, integers(bounds))
    monomials = [*map(tuple, grid.exponents.tolist())]
    assert sorted(monomials) == [
        a for a in tuples(range(6), repeat=3) if (subsets @ a <= bounds).all()
    ]
    coefficients, nodes = residues(random, 1, len(grid)), residues(random, 3, 6)
    polynomial = fmpz_mpoly_ctx.get(("x", 3)).from_dict(
        dict(zip(monomials, coefficients[0].tolist(), strict=True))
    )
    values = integers([[int(polynomial(*nodes[[0, 1, 2], a].tolist()) % P) for a in monomials]])
    newton, rows = [univariate.newton_matrices(row, P) for row in nodes], values.copy()
    for steps, expected in (
        ((univariate.TO_NEWTON, univariate.TO_MONOMIALS), coefficients),
        ((univariate.FROM_MONOMIALS, univariate.FROM_NEWTON), values),
    ):
        for step in steps:
            grid.transform(rows, newton, step, P)
        assert (rows == expected).all()


@pytest.mark.parametrize(("top", "bottom"), [(0, 0), (8, 0), (0, 8), (5, 3), (5, 4), (9, 0)])
def test_a_fraction_counts_only_with_a_value_to_spare(top, bottom):
    random = Random(4)
    numerator = nmod_poly(residues(random, top + 1).tolist(), P)
    denominator = nmod_poly([*residues(random, bottom).tolist(), 1], P)
    nodes = residues(random, 11)
    newton = univariate.newton_matrices(nodes, P)
    values = integers([[int(numerator(t) / denominator(t)) for t in nodes[:10].tolist()]])
    interpolant = dense.product(values, univariate.interpolation_matrix(newton, 10, P).T, P)
    vanishing = integers(newton[univariate.TO_MONOMIALS, :, 10])
    found = [
        nmod_poly(x[0].tolist(), P) for x in univariate.fit_fractions(interpolant, vanishing, P)
    ]
    assert found == ([numerator, denominator] if top + bottom < 9 else [0, 0])


@pytest.mark.parametrize("seed", range(20))
def test_text_is_what_flint_prints(seed):
    random, names = Random(seed), ("s12", "m", "a_long_name_of_a_mass", "d")
    numbers = [1, -1, 11, -21, 10, 10**30 + 1, -(10**5000)]
    terms = {
        tuple(random.choice([0, 0, 0, 1, 2, 10, 101]) for _ in names): random.choice(numbers)
        for _ in range(1 + seed)
    }
    polynomial = fmpz_mpoly_ctx.get(names, "lex").from_dict(terms)
    text = polynomial_text(integers(list(terms)), list(terms.values()), names)
    assert text == polynomial.str().replace(" ", "")
    point = residues(random, 4).tolist()
    assert TextEvaluator(names, point, P)(text) == polynomial(*point) % P


@pytest.mark.parametrize("text", ["y", "1/2*x", "(x)"])
def test_other_text_has_no_value(text):
    with pytest.raises(ValueError, match="not a polynomial"):
        TextEvaluator(["x"], [2], P)(text)
