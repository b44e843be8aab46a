"""The container runner on a real daemon. `make test-containers` starts one, and builds the images.

The conformance suite runs there too, through the `route` fixtures.
"""

import os
import signal
import subprocess
from contextlib import closing

import docker
import pytest

from casbridge import EngineError, TimeLimitError
from casbridge.runners.container import LABEL, ContainerRunner
from casbridge.watch import watching

from support import COMMAND, EXAMPLES, run_process, wait_until

pytestmark = pytest.mark.container

HOPELESS = ["apart", "-e", "1/s", "--denominators", str(EXAMPLES / "denominators-15.m")]
NO_ENGINES = {"CASBRIDGE_SINGULAR": "none", "CASBRIDGE_FORM": "none"}


@pytest.fixture(autouse=True)
def daemon(docker_host):
    """Whatever a test does, it must leave no container."""
    with closing(docker.DockerClient(docker_host)) as client:
        yield client
        assert containers(client) == []


def containers(client, running=False):
    return client.api.containers(all=not running, filters={"label": LABEL})


def shell(script, folder, memory="1g"):
    return ContainerRunner("casbridge-engines", memory).run("sh", ["-c", script], folder)


def test_no_network_and_only_the_jobs_folder(tmp_path):
    (tmp_path / "job").mkdir()
    (tmp_path / "private").touch()
    script = f"ls /sys/class/net; ls {tmp_path} || echo hidden; touch /tmp/../x || echo read-only"
    status, log = shell(f"({script}) 2>/dev/null; exit 3", tmp_path / "job")
    assert (status, log.split()) == (3, ["lo", "hidden", "read-only"])


def test_files_belong_to_the_user(tmp_path, monkeypatch):
    user = os.getuid() or 4321
    os.chown(tmp_path, user, -1)
    (tmp_path / "container.log").touch()
    os.chown(tmp_path / "container.log", user, -1)
    monkeypatch.setattr(os, "getuid", lambda: user)
    assert shell("touch made", tmp_path).status == 0
    assert (tmp_path / "made").stat().st_uid == user


def test_the_memory_limit(tmp_path):
    hog = "head -c 300000000 /dev/zero | tail -c 300000000 | wc -c"
    assert shell(hog, tmp_path).log == "300000000\n"
    (tmp_path / "small").mkdir()
    with pytest.raises(EngineError, match="memory"):
        shell("x=$(head -c 300000000 /dev/zero | tr '\\0' a)", tmp_path / "small", "64m")


def test_the_time_limit(tmp_path):
    with pytest.raises(TimeLimitError), watching(2):
        shell("sleep 600", tmp_path)


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interruption_leaves_no_container(daemon, tmp_path, interruption):
    running = subprocess.Popen(
        [*COMMAND, *HOPELESS, "--runner", "container"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    wait_until(lambda: containers(daemon, running=True))
    running.send_signal(interruption)
    assert b"Traceback" not in running.communicate(timeout=60)[1]
    # A run that cannot remove it in time is killed, and then the container ends by itself.
    wait_until(lambda: not containers(daemon))


@pytest.mark.parametrize("moment", ["create_container", "start"])
def test_ctrl_c_while_a_container_is_being_made(tmp_path, monkeypatch, moment):
    request = getattr(docker.APIClient, moment)
    finished = []

    def interrupted(*arguments, **options):
        signal.raise_signal(signal.SIGINT)
        finished.append(request(*arguments, **options))

    monkeypatch.setattr(docker.APIClient, moment, interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        shell("sleep 600", tmp_path)
    signal.signal(signal.SIGINT, handler)
    assert finished


@pytest.mark.parametrize(("engine", "used"), [("auto", "singular"), ("form", "form")])
def test_no_engine_is_needed_on_the_host(engine, used):
    words = ["apart", "-e", "{x/(x+1), x^2/(x^2+y)}", "--no-cache", "--runner", "container"]
    status, out, err = run_process(*words, "--engine", engine, **NO_ENGINES)
    assert (status, out) == (0, "{1 - 1/(x+1), 1 - y/(x^2+y)}\n")
    assert f"engine {used}," in err


def test_a_missing_image_is_one_line_that_says_what_to_run(cli):
    status, _, err = cli("engines", "--runner", "container", "--image", "localhost/absent")
    assert (status, err.count("\n")) == (2, 1)
    assert "docker build -t localhost/absent -f containers/engines.Dockerfile" in err


@pytest.mark.parametrize("image", ["casbridge-engines", "casbridge"])
def test_the_images_do_not_run_as_root(daemon, image):
    assert run_image(daemon, image, ["-u"], entrypoint="id") == "1000\n"


@pytest.mark.parametrize("engine", ["singular", "form"])
def test_casbridge_in_its_own_image(daemon, engine):
    out = run_image(daemon, "casbridge", ["apart", "-e", "x^2/(x^2+y)", "--engine", engine])
    assert out == "1 - y/(x^2+y)\n"


def run_image(daemon, image, command, **options):
    container = daemon.containers.run(image, command, network_mode="none", detach=True, **options)
    try:
        assert container.wait(timeout=120)["StatusCode"] == 0, container.logs()
        return container.logs(stderr=False).decode()
    finally:
        container.remove(force=True)
