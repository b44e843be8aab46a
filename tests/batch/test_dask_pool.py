"""A real Dask scheduler on the loopback address, with one worker that must not stop beating."""

import ctypes
import json
import os
import signal
import subprocess
import sys
from contextlib import ExitStack

import distributed
import pytest

from casbridge.batch.workers import Workers

from support import COMMAND, descendants, is_running, run_process, wait_until

pytestmark = pytest.mark.slow

ENDLESS = "1/((x+y)^360-(x*y+1)^360)"
SECONDS_TO_LIVE = 5


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    contact = folder / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    variables = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL": f"{SECONDS_TO_LIVE}s"}
    with ExitStack() as running:

        def start(*words):
            command = [sys.executable, "-m", "dask", *words, *local]
            running.callback(
                running.enter_context(subprocess.Popen(command, cwd=folder, env=variables)).kill
            )

        start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        start("worker", address, "--no-nanny", "--nthreads", "1")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            yield client


def worker_pid(client):
    (pid,) = client.run(os.getpid).values()
    return pid


def test_a_client_serves_and_stays_open(client):
    offset = 10
    with Workers(lambda n: n + offset, scheduler=client) as workers:
        assert list(workers.map(range(500))) == list(range(10, 510))
    assert client.submit(abs, -1).result() == 1


def test_a_task_that_holds_the_gil_does_not_cost_the_worker_its_life(client):
    def hold_the_gil(seconds):
        return ctypes.PyDLL(None).sleep(seconds)

    before = worker_pid(client)
    with Workers(hold_the_gil, scheduler=client) as workers:
        assert list(workers.map([3 * SECONDS_TO_LIVE])) == [0]
    assert worker_pid(client) == before


def test_a_child_that_has_grown_is_replaced(client):
    with Workers(lambda n: len(b"x" * n) and os.getpid(), scheduler=client) as workers:
        first, grown, new = (pid for size in (1, 500_000_000, 1) for pid in workers.map([size]))
    assert first == grown != new


def test_a_task_that_aborts_fails_alone(client):
    before = worker_pid(client)
    with Workers(
        lambda n: n or os.abort(), scheduler=client, on_loss=lambda _, why: why
    ) as workers:
        one, lost, two = workers.map([1, 0, 2])
    assert (one, "SIGABRT" in lost, two, worker_pid(client)) == (1, True, 2, before)


def test_the_time_limit_ends_a_call_into_flint(client):
    words = ["apart", "-e", f"{{{ENDLESS}, x/(x+1)}}", "--keep-nonlinear", "--timeout", 2]
    status, out, err = run_process(*words, "--scheduler", client.scheduler.address)
    assert (status, out) == (1, f"{{{ENDLESS}, 1 - 1/(x+1)}}\n")
    assert "timed out after 2 s" in err


def test_the_work_of_a_stopped_run_ends(client):
    def children():
        listed = subprocess.run(["pgrep", "-f", "serve_spawned"], capture_output=True).stdout
        return set(map(int, listed.split())) & set(descendants(worker))

    worker = worker_pid(client)
    idle = children()
    words = ["apart", "-e", ENDLESS, "--scheduler", client.scheduler.address]
    with subprocess.Popen([*COMMAND, *words]) as run:
        wait_until(lambda: children() - idle)
        (busy,) = children() - idle
        run.send_signal(signal.SIGTERM)
        assert run.wait(20) != 0
    wait_until(lambda: not is_running(busy), 15)
