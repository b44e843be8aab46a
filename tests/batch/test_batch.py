import os
import signal
import sqlite3
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from casbridge import CasbridgeError, InputError
from casbridge.batch import progress, worker_process
from casbridge.batch.postponing import Postponed, may_postpone
from casbridge.batch.progress import Progress
from casbridge.batch.store import Store
from casbridge.batch.workers import Workers
from casbridge.notices import WARNING, notify_once, showing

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


def test_a_worker_is_replaced_once_it_has_grown_after_its_first_chunk():
    kept = []

    def keep(megabytes):
        kept.append(b"x" * (megabytes * 10**6))
        return os.getpid()

    with Workers(keep, jobs=1, on_loss=lambda *_: None) as workers:
        pids = [pid for megabytes in (250, 0, 0, 250, 0) for pid in workers.map([megabytes])]
        assert pids[:4] == [pids[0]] * 4
        assert not is_running(pids[0])
        assert is_running(pids[4])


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


def test_with_a_plan_for_loss_even_small_work_cannot_end_this_process():
    def risky(task):
        if task == "memory":
            raise MemoryError
        return os.kill(os.getpid(), signal.SIGKILL) if task == "abort" else task

    tasks = [*range(300), "abort", *range(300), "memory", 0]
    with Workers(risky, jobs=1, on_loss=lambda task, _: task.upper()) as workers:
        assert list(workers.map(tasks)) == [*range(300), "ABORT", *range(300), "MEMORY", 0]


def test_workers_outlive_the_thread_that_started_them():
    with Workers(lambda _: os.getpid(), jobs=1, timeout=60) as workers:
        with ThreadPoolExecutor(1) as thread:
            first = thread.submit(lambda: list(workers.map([0]))).result()
        assert list(workers.map(range(3))) == first * 3


def test_slow_tasks_after_quick_ones_are_shared():
    def work(seconds):
        time.sleep(seconds)
        return os.getpid()

    with Workers(work, jobs=2, large=True) as workers:
        list(workers.map([0] * 200))
        assert len(set(list(workers.map([0] + [0.3] * 6))[1:])) == 2


def test_postponed_tasks_share_the_work_that_they_wait_for():
    wanted, answers = [], {}

    def catch_up():
        answers.update(dict.fromkeys(wanted, len(wanted)))
        wanted.clear()

    def work(task):
        if may_postpone():
            wanted.append(task)
            raise Postponed(catch_up)
        return task, answers[task]

    with Workers(work, jobs=2, large=True, may_postpone=True) as workers:
        tasks, shared_by = zip(*workers.map(range(2000)), strict=True)
    assert tasks == tuple(range(2000))
    assert max(shared_by) > 10


def test_workers_say_a_thing_once_between_them(caplog):
    with Workers(lambda _: notify_once("said by all workers"), jobs=2, large=True) as workers:
        list(workers.map(range(10)))
    assert caplog.text.count("said by all workers") == 1


def test_progress_in_a_log_is_plain_lines(caplog, monkeypatch):
    monkeypatch.setattr(progress, "FIRST_LINE_SECONDS", 0)
    with Progress("entries", total=8) as shown:
        shown.advance(2)
    assert "2 entries in 0 s, 25%, about 0 s left" in caplog.text
    assert [record.levelname for record in caplog.records] == ["INFO"]


def test_a_notebook_gets_a_bar_unless_it_is_quiet(capsys, monkeypatch):
    shell = SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "ipywidgets", None)
    monkeypatch.setattr(progress, "FIRST_BAR_SECONDS", 0)
    with showing(WARNING), Progress("entries", total=8) as shown:
        shown.advance(2)
    assert not capsys.readouterr().err
    with Progress("entries", total=8) as shown:
        shown.advance(2)
    assert " 25%|" in capsys.readouterr().err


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
