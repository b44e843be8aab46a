import os
import signal
import sqlite3
import time

import pytest

from casbridge import CasbridgeError, InputError
from casbridge.batch import progress, worker_process
from casbridge.batch.progress import Progress
from casbridge.batch.store import Store
from casbridge.batch.workers import Workers
from casbridge.notices import notify_once

from support import is_running


def test_small_work_stays_in_this_process():
    with Workers(lambda _: os.getpid(), jobs=2) as workers:
        assert set(workers.map(range(20))) == {os.getpid()}


def test_large_work_is_shared_and_comes_back_in_order():
    def slow(number):
        time.sleep(0.1 if number < 6 else 0)
        return number, os.getpid()

    with Workers(slow, jobs=2) as workers:
        numbers, pids = zip(*workers.map(range(3000)), strict=True)
        assert [number for number, _ in workers.map([7, 8])] == [7, 8]
    assert numbers == tuple(range(3000))
    assert len(set(pids)) == 3
    assert not any(is_running(pid) for pid in set(pids) - {os.getpid()})


def test_an_abandoned_map_does_not_leak_into_the_next():
    with Workers(lambda n: n, jobs=2, large=True) as workers:
        assert next(workers.map(range(10**9))) == 0
        assert list(workers.map("ab")) == ["a", "b"]


def test_an_error_in_a_worker_is_raised_here():
    with Workers(lambda n: 1 / n, jobs=2, large=True) as workers, pytest.raises(ZeroDivisionError):
        list(workers.map([2, 1, 0]))


def test_a_killed_worker_costs_only_a_retry(tmp_path):
    def die_once(number):
        if number == 50 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number

    with Workers(die_once, jobs=2, large=True) as workers:
        assert list(workers.map(range(100))) == list(range(100))


def test_a_task_that_kills_or_hangs_its_workers_is_singled_out(monkeypatch):
    monkeypatch.setattr(worker_process, "_SECONDS_PAST_TIMEOUT", 0.5)

    def risky(task):
        if task == "crash":
            os.kill(os.getpid(), signal.SIGKILL)
        return time.sleep(60) if task == "hang" else task

    with Workers(risky, jobs=1, timeout=0.5, on_loss=lambda _, reason: reason) as workers:
        hang, crash, fine = workers.map(["hang", "crash", "fine"])
    assert (hang, fine) == ("timed out after 0.5 s", "fine")
    assert "SIGKILL" in crash


def test_workers_say_a_thing_once_between_them(caplog):
    with Workers(lambda _: notify_once("said by all workers"), jobs=2, large=True) as workers:
        list(workers.map(range(10)))
    assert caplog.text.count("said by all workers") == 1


def test_progress_in_a_log_is_plain_lines(caplog, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_LINE_SECONDS", 0)
    with Progress("entries", total=8) as shown:
        shown.advance(2)
    assert "2 entries in 0 s, 25%, about 0 s left" in caplog.text


@pytest.fixture
def stored(tmp_path):
    with Store(tmp_path / "store", "probes", 1, "job") as store:
        store.put("key", "a value")
    return tmp_path / "store"


def test_a_store_keeps_its_items_until_the_fingerprint_changes(stored, caplog):
    with Store(stored, "probes", 1, "job") as store:
        assert list(store.items()) == [("key", "a value")]
    with Store(stored, "probes", 1, "another job") as store:
        assert store.get("key") is None
    assert "starting afresh" in caplog.text


def test_a_store_takes_one_run_at_a_time(stored):
    with Store(stored, "probes", 1, "job"), pytest.raises(CasbridgeError, match="in use"):
        Store(stored, "probes", 1, "job")


def test_a_store_of_another_kind_or_version_is_refused(stored, tmp_path):
    with pytest.raises(InputError, match="not a casbridge checkpoint"):
        Store(stored, "checkpoint", 1, "job")
    with pytest.raises(InputError, match="format version 1"):
        Store(stored, "probes", 0, "job")
    sqlite3.connect(tmp_path / "foreign").execute("CREATE TABLE mine (x)").connection.close()
    with pytest.raises(InputError, match="not a casbridge probes"):
        Store(tmp_path / "foreign", "probes", 1, "job")


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data.replace(b"a value", b"a vAlue"),
        lambda data: data[:5000],
        lambda data: b"junk" + data,
    ],
)
def test_a_damaged_store_is_named(stored, damage):
    stored.write_bytes(damage(stored.read_bytes()))
    with (
        pytest.raises(InputError, match="store is damaged"),
        Store(stored, "probes", 1, "job") as s,
    ):
        s.get("key")
