"""One run of a program in a container, through the Docker SDK, which Podman serves too."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from time import monotonic, sleep
from typing import Any

from casbridge.errors import EngineError, InputError
from casbridge.runners.base import Exit
from casbridge.system.stopping import uninterrupted
from casbridge.watch import tick

LABEL = "casbridge.job"

_JOB_FOLDER = "/job"
_LOG, _STATUS = "container.log", "container.status"
_POLL_SECONDS = 0.01
_SECONDS_BETWEEN_INSPECTIONS = 1.0
_MOST_PROCESSES = 256
_KILLED = 137
# The container lives until its standard input closes. So it ends, and the daemon removes it,
# even if this process is killed outright. Without the log, the folder is not really shared.
_SUPERVISOR = (
    f'[ -e {_LOG} ] || exit; {{ "$@" >{_LOG} 2>&1; echo $? >{_STATUS}; }} & exec cat >/dev/null'
)


class ContainerRunner:
    """The container has no network, and can write only to the job's folder, as the user."""

    def __init__(self, image: str, memory: str) -> None:
        if not re.fullmatch(r"[1-9][0-9]*[mMgG]", memory):
            raise InputError(f"the memory limit must be like 500m or 8g, not {memory!r}")
        self._image = image
        self._memory = memory
        self._user: str | None = None

    def place(self, program: str) -> str:
        return f"in the image {self._image}"

    def run(self, program: str, arguments: Sequence[str], folder: Path) -> Exit:
        (folder / _LOG).touch()
        name = f"casbridge-{os.urandom(8).hex()}"
        with closing(_connect()) as client, ExitStack() as lifeline:
            try:
                # A container that is still being created could not be removed.
                with uninterrupted():
                    self._create(client, name, [program, *arguments], folder)
                    stdin = client.attach_socket(
                        name, params={"stdin": 1, "stdout": 1, "stream": 1}
                    )
                    lifeline.enter_context(closing(stdin))
                    client.start(name)
                status = _wait(client, name, folder / _STATUS)
            except OSError as error:
                reason = " ".join(str(getattr(error, "explanation", error)).split())
                raise EngineError(f"the container failed: {reason}") from None
            finally:
                # The SDK's errors are OSErrors. If this fails, the lifeline ends the container.
                with suppress(OSError), uninterrupted():
                    client.remove_container(name, force=True)
        if status == _KILLED:
            raise EngineError(
                f"{program} was killed, most likely at the container's memory limit of"
                f" {self._memory}; raise it with --memory"
            )
        return Exit(status, (folder / _LOG).read_text(errors="replace"))

    def _create(self, client: Any, name: str, command: list[str], folder: Path) -> None:
        if self._user is None:
            self._require_image(client)
            # Under a rootless daemon, the container's root is the user.
            rootless = "name=rootless" in (client.info().get("SecurityOptions") or ())
            self._user = "0:0" if rootless else f"{os.getuid()}:{os.getgid()}"
        client.create_container(
            self._image,
            command,
            entrypoint=["sh", "-c", _SUPERVISOR, "sh"],
            name=name,
            user=self._user,
            working_dir=_JOB_FOLDER,
            stdin_open=True,
            labels={LABEL: str(os.getpid())},
            host_config=client.create_host_config(
                # Z relabels the folder where SELinux is on.
                binds=[f"{folder.resolve()}:{_JOB_FOLDER}:rw,Z"],
                network_mode="none",
                read_only=True,
                cap_drop=["ALL"],
                security_opt=["no-new-privileges"],
                mem_limit=self._memory,
                memswap_limit=self._memory,
                pids_limit=_MOST_PROCESSES,
                auto_remove=True,
            ),
        )

    def _require_image(self, client: Any) -> None:
        from docker.errors import NotFound

        try:
            client.inspect_image(self._image)
        except NotFound:
            raise InputError(
                f"there is no image {self._image}; in casbridge's source folder, run `docker build"
                f" -t {self._image} -f containers/engines.Dockerfile containers` (or podman build)"
            ) from None


def _connect() -> Any:
    try:
        import docker
    except ImportError:
        raise InputError("the container runner needs the Docker SDK: pip install docker") from None
    try:
        return docker.from_env().api
    except docker.errors.DockerException:
        address = os.environ.get("DOCKER_HOST") or "Docker's default socket"
        raise InputError(
            f"no container daemon answers at {address}; start Docker, or run `podman system"
            " service --time 0 unix://$HOME/podman.sock` and set DOCKER_HOST to that address"
        ) from None


def _wait(client: Any, name: str, status_file: Path) -> int:
    next_inspection = monotonic() + _SECONDS_BETWEEN_INSPECTIONS
    while not (status_file.exists() and (status := status_file.read_text())):
        tick()
        sleep(_POLL_SECONDS)
        if monotonic() > next_inspection:
            if not client.containers(quiet=True, filters={"name": name}):
                raise EngineError(
                    "the container ended before its job did: it was stopped, it ran out of memory,"
                    f" or the daemon cannot see {status_file.parent} (then set TMPDIR)"
                )
            next_inspection = monotonic() + _SECONDS_BETWEEN_INSPECTIONS
    return int(status)
