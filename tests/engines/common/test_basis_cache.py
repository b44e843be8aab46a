import pytest

from casbridge.algebra.ordering import block_ordering
from casbridge.engines.base import EngineSettings
from casbridge.engines.common.basis_cache import BasisCache
from casbridge.engines.flint.engine import FlintEngine
from casbridge.workflows.denominator_lists import read_factors
from casbridge.workflows.inputs import Reader


@pytest.fixture
def computations(tmp_path, monkeypatch):
    """Asks a new cache for a basis, and returns how many have been computed so far."""
    monkeypatch.setenv("CASBRIDGE_CACHE_DIR", str(tmp_path / "cache"))
    computed = []

    def compute(ordering):
        computed.append(ordering)
        return FlintEngine(EngineSettings()).basis(ordering)

    def ask(denominators="{x, y, x+y}", use_disk=True):
        ordering = block_ordering(read_factors(denominators, Reader()))
        basis = BasisCache(compute, EngineSettings(cache=use_disk)).get(ordering)
        assert basis.elements == FlintEngine(EngineSettings()).basis(ordering).elements
        return len(computed)

    return ask


def test_a_basis_is_found_again_by_content(computations):
    assert computations() == 1
    assert computations("{-b-a, b, 2*a}") == 1
    assert computations("{x, y, x-y}") == 2


def test_the_cache_can_be_turned_off(computations, tmp_path, monkeypatch):
    assert computations(use_disk=False) == 1
    monkeypatch.setenv("CASBRIDGE_NO_CACHE", "1")
    assert computations() == 2
    assert not (tmp_path / "cache").exists()


@pytest.mark.parametrize("damage", [lambda data: data[:-90], lambda data: b"\xff" + data])
def test_a_damaged_file_is_recomputed(computations, tmp_path, damage):
    computations()
    (path,) = tmp_path.rglob("*.txt")
    path.write_bytes(damage(path.read_bytes()))
    assert computations() == 2
    assert computations() == 2


def test_an_unwritable_folder_does_no_harm(computations, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    assert computations() == 1
