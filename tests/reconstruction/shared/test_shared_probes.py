"""Many functions from shared probes. The box is FLINT's, and results are compared exactly."""

from math import prod

import numpy as np
import pytest
from flint import fmpq_mpoly, nmod_mpoly_ctx

from casbridge.algebra.ring import ordered_ring
from casbridge.errors import InputError
from casbridge.reconstruction.probing.seeded_random import SeededRandom
from casbridge.reconstruction.shared import planning
from casbridge.reconstruction.shared.driver import FunctionBlock, Resources, reconstruct_all
from casbridge.reconstruction.shared.probes import ProbeStore
from casbridge.reconstruction.shared.survey import WantedOrders


class Box:
    """Each function is a list of fractions, and a fraction is a pair of texts."""

    def __init__(self, names, functions):
        self.ring = ordered_ring(tuple(names))
        self.functions = [[[*map(self.read, pair)] for pair in one] for one in functions]
        self.fail_after = None

    def read(self, text):
        variables = dict(zip(self.ring.names, self.ring.context.gens(), strict=True))
        return fmpq_mpoly(0, self.ring.context) + eval(text.replace("^", "**"), variables)

    def __call__(self, points, functions, prime):
        if self.fail_after is not None:
            self.fail_after -= len(points)
            if self.fail_after < 0:
                raise KeyboardInterrupt
        context = nmod_mpoly_ctx.get(self.ring.names, modulus=prime)
        rows = np.zeros((len(functions), len(points)), object)
        for row, function in zip(rows, functions, strict=True):
            for pair in self.functions[function]:
                a, b = (
                    context.from_dict({k: int(x.p) % prime for k, x in one.terms()}) for one in pair
                )
                row += [a(*x) * pow(b(*x), -1, prime) for x in points.tolist()]
        return (rows % prime).astype(np.int64)

    def fraction(self, function):
        top, bottom = self.read("0"), self.read("1")
        for a, b in self.functions[function]:
            top, bottom = top * b + a * bottom, bottom * b
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    def convert(self, _, found):
        terms = zip(
            map(tuple, found.exponents.tolist()), found.coefficients.numerators, strict=True
        )
        factors = (factor**power for factor, power in found.factors)
        bottom = prod(factors, start=self.ring.constant(found.coefficients.denominator))
        return self.ring.context.from_dict(dict(terms)), bottom

    def results(self, store=None, expansion=None, blocks=None):
        self.store = store or ProbeStore(None, "")
        blocks = blocks or [FunctionBlock(range(n, n + 1)) for n in range(len(self.functions))]
        resources = Resources(self.store, jobs=1)
        return dict(
            reconstruct_all(
                self, blocks, self.ring, SeededRandom(0), resources, self.convert, expansion
            )
        )

    def probes_for_right_results(self, store=None):
        results = self.results(store)
        assert len(results) == len(self.functions)
        for function, (top, bottom) in results.items():
            expected_top, expected_bottom = self.fraction(function)
            assert top * expected_bottom == bottom * expected_top
            assert bottom.degrees() == expected_bottom.degrees()
        return self.store.made


AWKWARD = [
    [("7", "3")],
    [("d^9", "1")],
    [("1", "x^3*(2*d-7)^2*(d^2+1)")],
    [("3^200*x+y-5^90", "7^60*(x-y)")],
    [("x", "(x*y-d+4)^2*(x^2+y^3*d-1)"), ("y", "(1234567*x-7654321*y+3^30)*(d-4)")],
    [("x+d", "(5^40*x^2+3^50*y+1)*(29929*y-3)")],
]
IN_D = [
    ("(x+2*y+1)^20", "(d-4)^2"),
    ("3^70*(x-y)^9", "(d-3)*(x+1)^9"),
    ("x*d^3", "(2*d-5)*(y+2)^8"),
]
BY_POLES = [
    ("d*y", "(x-y)^7*(y+1)^3"),
    ("3^45", "(x+z)^8*(d-3)"),
    ("z^2+1", "(x*z-y)^6*(d-4)"),
    ("x^2", "(y-z)^9*(x^2+y)"),
    ("1", "(x+1)^8*z^7"),
]


def test_awkward_denominators_and_long_numbers():
    Box("xyd", AWKWARD).probes_for_right_results()


def test_one_variable():
    Box("d", [[("1", "1")], [("d^40+3", "(d-4)^3*(3*d^2-1)")]]).probes_for_right_results()


def test_many_variables():
    Box("abcefghd", [[("a*b-c^2*d+h", "(e+f-g)*(a*h-d)")]]).probes_for_right_results()


def test_the_split_in_d_saves_probes(monkeypatch):
    monkeypatch.setattr(planning, "pole_splits", lambda *_: {})
    split = Box("xyd", [IN_D]).probes_for_right_results()
    monkeypatch.setattr(planning.pieces, "is_worth_splitting", lambda *_: False)
    assert Box("xyd", [IN_D]).probes_for_right_results() > 3 * split


def test_functions_share_their_pieces(monkeypatch):
    monkeypatch.setattr(planning, "pole_splits", lambda *_: {})
    powers = ["(x+2*y+1)^30", "(x-y+3)^30", "(3*x+y)^30+x", "(x-5)^30+y^30"]
    functions = [
        [(power, f"d-{1 + (n + shift) % 4}") for n, power in enumerate(powers)]
        for shift in range(4)
    ]
    shared = Box("xyd", functions).probes_for_right_results()
    monkeypatch.setattr(planning, "_MOST_PIECES_TO_RELATE", 0)
    assert Box("xyd", functions).probes_for_right_results() > 1.3 * shared


def test_a_second_split_saves_probes(monkeypatch):
    probes = Box("xyzd", [BY_POLES, BY_POLES[1:]]).probes_for_right_results()
    box = Box("xyzd", [BY_POLES])
    assert 2 * probes < len(box.fraction(0)[0])


@pytest.mark.parametrize("order", [-3, -2, -1, 0, 9])
def test_an_expansion_is_right_through_its_order(order):
    box = Box("xyd", [IN_D, [("(d-4)*x", "y+d")], *AWKWARD[1:3]])
    results = box.results(expansion=WantedOrders(4, order))
    x, y, d = box.ring.context.gens()
    for function, found in results.items():
        (a, b), (top, bottom) = box.fraction(function), found or (0 * d, d**0)
        error, below = ((one.compose(x, y, d + 4)) for one in (a * bottom - b * top, b * bottom))
        lowest = [one.term_content().degrees()[-1] for one in (error, below)]
        assert not error or lowest[0] - lowest[1] > order
    assert (results[0] is None) == (order == -3)
    assert results[0] is None or results[0][0].degrees()[-1] <= order + 2


def test_an_expansion_may_need_nothing():
    assert Box("xyd", [IN_D]).results(expansion=WantedOrders(4, -9)) == {0: None}


def test_an_interrupted_run_repeats_no_probe(tmp_path):
    box, path = Box("xyd", [IN_D]), tmp_path / "probes"
    whole = box.probes_for_right_results(ProbeStore(tmp_path / "other", "box"))
    box.store.close()
    box.fail_after = whole // 2
    with pytest.raises(KeyboardInterrupt):
        box.results(ProbeStore(path, "box"))
    box.store.close()
    box.fail_after, before = None, box.store.made
    assert 0 < before == whole - box.probes_for_right_results(ProbeStore(path, "box"))
    box.store.close()


def test_functions_come_in_groups_that_fit_the_memory(monkeypatch):
    box = Box("xyd", [[(f"(x+y+d+{n})^5", "x")] for n in range(6)])
    monkeypatch.setenv("CASBRIDGE_MAX_TERMS_AT_ONCE", "300")
    blocks = [FunctionBlock(range(1), True), FunctionBlock(range(1, 5)), FunctionBlock(range(5, 6))]
    assert box.results(blocks=blocks) == {n: box.fraction(n) for n in range(1, 6)}
    monkeypatch.setenv("CASBRIDGE_MAX_TERMS_AT_ONCE", "100")
    with pytest.raises(InputError, match="CASBRIDGE_MAX_TERMS_AT_ONCE"):
        box.results()
