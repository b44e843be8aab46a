import sys

import platformdirs
import pytest

from casbridge.system.cache import cache_folder


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.delenv("CASBRIDGE_CACHE_DIR", raising=False)


def test_the_folder_is_the_platforms():
    assert cache_folder() == platformdirs.user_cache_dir("casbridge", appauthor=False)


def test_an_existing_cache_is_still_found_on_macos(tmp_path, monkeypatch):
    from platformdirs.macos import MacOS

    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setattr(platformdirs, "PlatformDirs", MacOS)
    assert cache_folder() == f"{tmp_path}/Library/Caches/casbridge"
    (tmp_path / ".cache/casbridge").mkdir(parents=True)
    assert cache_folder() == f"{tmp_path}/.cache/casbridge"
