"""One process that runs chunks, and that can be ended whatever FLINT is doing in it."""

import gc
import mmap
import os
import pickle
import resource
import signal
import sys
from contextlib import suppress
from struct import Struct
from time import monotonic, sleep
from typing import BinaryIO, NoReturn, Self

from casbridge.batch.chunks import ChunkRunner, Done, Lost
from casbridge.errors import CasbridgeError
from casbridge.system.children import end_children, guard_process, release_process
from casbridge.system.helper import close_helpers
from casbridge.system.scratch import clear_temporary_folders
from casbridge.system.stopping import stop_only_for_the_parent, uninterrupted

# Time for a task to notice its own limit, which gives a better message.
_SECONDS_PAST_TIMEOUT = 2.0
SECONDS_TO_STOP = 0.5
# python-flint 0.9 never frees the text of a polynomial that it prints. Only a new process gets
# that memory back. The first chunk does not count, because it fills the caches.
_MOST_GROWTH_BYTES = 200_000_000

_LENGTH = Struct("Q")
# In shared memory: when the running task started (0 if none runs), its position or -1, and
# whether the process has grown too much.
_STATUS = Struct("dq?")
_SPAWNED = (
    "import sys; sys.path[:] = sys.argv[4:]; from casbridge.batch.worker_process import"
    " serve_spawned; serve_spawned(*map(int, sys.argv[1:4]))"
)


class WorkerProcess:
    """Takes a pickled list of tasks, and answers with a pickled `Done`."""

    def __init__(self, pid: int, requests: int, answers: int, status: mmap.mmap) -> None:
        self._pid = pid
        self._requests = os.fdopen(requests, "wb")
        self._answers = os.fdopen(answers, "rb")
        self._status = status
        self._exit_code: int | None = None
        guard_process(pid)

    @classmethod
    def forked(cls, runner: ChunkRunner) -> Self:
        (request_out, request_in), (answer_out, answer_in) = os.pipe(), os.pipe()
        status = mmap.mmap(-1, _STATUS.size)
        sys.stdout.flush()
        # A signal in the new process would unwind its copy of this stack.
        with uninterrupted():
            pid = os.fork()
            if not pid:
                os.close(request_in)
                os.close(answer_out)
                _serve(runner, request_out, answer_in, status)
            os.close(request_out)
            os.close(answer_in)
            return cls(pid, request_in, answer_out, status)

    @classmethod
    def spawned(cls, pickled_runner: bytes) -> Self:
        """A new interpreter, for a parent with threads, whose locks a fork would copy."""
        import subprocess
        import tempfile

        (request_out, request_in), (answer_out, answer_in) = os.pipe(), os.pipe()
        with tempfile.TemporaryFile() as file:
            file.truncate(_STATUS.size)
            status = mmap.mmap(file.fileno(), _STATUS.size)
            passed = request_out, answer_in, file.fileno()
            command = [sys.executable, "-c", _SPAWNED, *map(str, [*passed, *sys.path])]
            child = subprocess.Popen(command, stdin=subprocess.DEVNULL, pass_fds=passed)
        child.returncode = 0  # `reap` waits for it, and Popen must not.
        os.close(request_out)
        os.close(answer_in)
        worker = cls(child.pid, request_in, answer_out, status)
        worker.send(pickled_runner)
        return worker

    def fileno(self) -> int:
        """Readable once `receive` has something to return."""
        return self._answers.fileno()

    def send(self, message: bytes) -> None:
        with suppress(BrokenPipeError):  # `receive` finds that the worker is dead.
            _write(self._requests, message)

    def receive(self) -> bytes | Lost:
        with suppress(EOFError):
            return _read(self._answers)
        code = self.reap(monotonic() + SECONDS_TO_STOP)
        cause = signal.Signals(-code).name if code < 0 else f"status {code}"
        reason = f"its worker process ended with {cause}, perhaps for lack of memory"
        return Lost(reason, True, self._position())

    def end_if_overdue(self, timeout: float | None) -> Lost | None:
        started, _, _ = _STATUS.unpack_from(self._status)
        if timeout is None or not started:
            return None
        if monotonic() < started + timeout + _SECONDS_PAST_TIMEOUT:
            return None
        self.reap(0)
        return Lost(f"timed out after {timeout:g} s", False, self._position())

    def _position(self) -> int | None:
        started, position, _ = _STATUS.unpack_from(self._status)
        return position if started and position >= 0 else None

    @property
    def has_grown(self) -> bool:
        """Whether, after its last answer, a new process should take its place."""
        return bool(_STATUS.unpack_from(self._status)[2])

    def end(self) -> None:
        self.ask_to_stop()
        self.reap(monotonic() + SECONDS_TO_STOP)
        clear_temporary_folders()

    def ask_to_stop(self) -> None:
        if self._exit_code is None:
            with suppress(ProcessLookupError):
                os.kill(self._pid, signal.SIGTERM)

    def reap(self, deadline: float) -> int:
        """Wait for the process until the deadline, then kill it. Returns its exit code."""
        pause = 0.0002
        while self._exit_code is None:
            try:
                ended, status = os.waitpid(self._pid, os.WNOHANG)
            except ChildProcessError:  # The program ignores SIGCHLD.
                ended, status = self._pid, 0
            if ended:
                self._exit_code = os.waitstatus_to_exitcode(status)
                break
            if monotonic() > deadline:
                os.kill(self._pid, signal.SIGKILL)
            sleep(pause := min(1.5 * pause, 0.01))
        release_process(self._pid)
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()
        return self._exit_code


def serve_spawned(requests: int, answers: int, status: int) -> NoReturn:
    for descriptor in (requests, answers, status):
        os.set_inheritable(descriptor, False)
    _serve(None, requests, answers, mmap.mmap(status, _STATUS.size))


def _serve(runner: ChunkRunner | None, requests: int, answers: int, status: mmap.mmap) -> NoReturn:
    """Without a `runner`, the first message is one."""

    def announce(position: int | None) -> None:
        _STATUS.pack_into(status, 0, monotonic(), -1 if position is None else position, False)

    try:
        try:
            stop_only_for_the_parent()
            gc.freeze()  # A search for cycles would copy every page shared with the parent.
            # Out of memory, FLINT prints to standard output, which may be the table, and aborts.
            os.dup2(2, 1)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            source, sink = os.fdopen(requests, "rb"), os.fdopen(answers, "wb")
            runner = runner or pickle.loads(_read(source))
            first_peak = 0
            while True:
                answer = _pickled(runner.run(pickle.loads(_read(source)), announce))
                first_peak = first_peak or _peak_bytes()
                _STATUS.pack_into(status, 0, 0, -1, _peak_bytes() > first_peak + _MOST_GROWTH_BYTES)
                _write(sink, answer)
        except (EOFError, BrokenPipeError, MemoryError):
            pass
        except Exception:
            sys.excepthook(*sys.exc_info())
        finally:
            signal.signal(signal.SIGTERM, signal.SIG_IGN)
            end_children()
            close_helpers()
    finally:
        os._exit(1)  # The parent's exit handlers and buffers are not ours to run or flush.


def _peak_bytes() -> int:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def _pickled(done: Done) -> bytes:
    if done.error is not None:
        try:
            pickle.loads(pickle.dumps(done.error))
        except Exception:
            done = done._replace(error=CasbridgeError(repr(done.error)))
    try:
        return pickle.dumps(done)
    except MemoryError:
        raise
    except Exception as error:
        problem = CasbridgeError(f"a worker cannot send its result: {error}")
        return pickle.dumps(done._replace(results={}, error=problem))


def _write(pipe: BinaryIO, message: bytes) -> None:
    pipe.write(_LENGTH.pack(len(message)))
    pipe.write(message)
    pipe.flush()


def _read(pipe: BinaryIO) -> bytes:
    def exactly(count: int) -> bytes:
        data = pipe.read(count)
        if len(data) < count:
            raise EOFError
        return data

    return exactly(*_LENGTH.unpack(exactly(_LENGTH.size)))
