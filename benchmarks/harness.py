"""Measuring whole processes, and reporting figures beside their targets."""

import compileall
import io
import os
import signal
import subprocess
import sys
import tarfile
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import median_low
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
DATA = Path(os.environ.get("CASBRIDGE_DATA", ROOT.parent / "shared" / "data"))
CASBRIDGE = [sys.executable, "-m", "casbridge"]
RELEASED_COMMIT = "a368037"


class MissingInputError(Exception):
    pass


class Measurement(NamedTuple):
    """`megabytes` is the peak of the largest process. A `capped` run was ended at `seconds`.

    `cpu_seconds` is user and system time, with that of the child processes that were waited for.
    """

    seconds: float
    megabytes: float
    output: str
    capped: bool
    cpu_seconds: float = 0.0

    def __str__(self) -> str:
        if self.capped:
            return f"not finished in {self.seconds:.0f} s"
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def real_input(relative: str) -> Path:
    if not (DATA / relative).exists():
        raise MissingInputError(f"{relative} is not in the folder that CASBRIDGE_DATA names")
    return DATA / relative


def in_turns(runs: Sequence[Callable[[], Measurement]], rounds: int) -> list[Measurement]:
    """The median of each run. Taking turns lets a slow spell of the machine hit all alike."""
    measured = [[run() for run in runs] for _ in range(rounds)]
    return [median_low(column) for column in zip(*measured, strict=True)]


class Bench:
    """One suite's scratch folder and table."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.missed = 0

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def released(self) -> list[str]:
        """What `CASBRIDGE` is for the working tree: the command that runs the released commit."""
        return [*self.released_python(), "-m", "casbridge"]

    def released_python(self) -> list[str]:
        """A Python in which `import casbridge` finds the released commit."""
        tree = self.folder / RELEASED_COMMIT
        if not tree.exists():
            command = ["git", "-C", str(ROOT), "archive", RELEASED_COMMIT, "casbridge", "templates"]
            archive = subprocess.run(command, capture_output=True)
            if archive.returncode:
                raise MissingInputError(f"the git history here lacks commit {RELEASED_COMMIT}")
            with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
                files.extractall(tree, filter="data")
            compileall.compile_dir(tree / "casbridge", quiet=1)
        return ["env", f"PYTHONPATH={tree}", sys.executable]

    def measure(
        self,
        command: Sequence[object],
        *,
        repeat: int = 1,
        cap: float = 3600,
        cores: int = 1,
        environment: Mapping[str, str] | None = None,
    ) -> Measurement:
        """The median of `repeat` runs in the scratch folder, with no basis cache."""
        variables = {**os.environ, "CASBRIDGE_NO_CACHE": "1", **(environment or {})}
        words = [str(word) for word in command]
        return median_low(self._run(words, variables, cap, cores) for _ in range(repeat))

    def _run(
        self, words: list[str], variables: dict[str, str], cap: float, cores: int
    ) -> Measurement:
        allowed = sorted(os.sched_getaffinity(0))[-cores:]
        out, err = self.folder / "stdout", self.folder / "stderr"
        with out.open("w") as stdout, err.open("w") as stderr:
            started = time.perf_counter()
            process = subprocess.Popen(
                words,
                cwd=self.folder,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
                preexec_fn=lambda: os.sched_setaffinity(0, allowed),
            )
            timer = threading.Timer(cap, os.killpg, (process.pid, signal.SIGKILL))
            timer.start()
            try:
                _, status, usage = os.wait4(process.pid, 0)
            except KeyboardInterrupt:
                os.killpg(process.pid, signal.SIGKILL)
                raise
            finally:
                timer.cancel()
            seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode and seconds < cap:
            raise RuntimeError(f"{' '.join(words)[:300]} failed:\n{err.read_text()[-2000:]}")
        megabytes, cpu_seconds = usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime
        return Measurement(seconds, megabytes, out.read_text(), seconds >= cap, cpu_seconds)

    def report(self, what: str, figure: object, target: str = "", met: bool = True) -> None:
        self.missed += not met
        verdict = f"{target}: {'met' if met else 'MISSED'}" if target else ""
        print(f"| {what} | {figure} | {verdict} |", flush=True)

    def at_least(self, what: str, figure: float, target: float, unit: str = "times") -> None:
        self.report(what, _figure(figure, unit), f"at least {target:,}", figure >= target)

    def at_most(self, what: str, figure: float, target: float, unit: str = "times") -> None:
        self.report(what, _figure(figure, unit), f"at most {target:,}", figure <= target)


def _figure(figure: float, unit: str) -> str:
    return f"{figure:,.0f} {unit}" if figure >= 100 else f"{figure:.3g} {unit}"
