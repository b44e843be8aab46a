"""Requests to stop: Ctrl-C, SIGTERM, which Slurm sends first, and SIGHUP."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from casbridge.system.helper import Helper

_REQUESTS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_SECONDS_TO_CLEAN_UP = 1.7
# Python writes each signal's number to the pipe at once, even while FLINT holds the GIL.
_KILL_IF_LATE = f"""
while number=$(od -An -N1 -tu1) && [ -n "$number" ]; do
  case $(($number)) in
    {"|".join(str(int(request)) for request in _REQUESTS)})
      {{ sleep {_SECONDS_TO_CLEAN_UP} && kill -s KILL $PPID; }} & ;;
  esac
done
kill -s KILL 0
"""


def stop_promptly() -> None:
    """Make a request to stop unwind the stack, so that checkpoints are saved.

    Python notices a signal only between calls into FLINT, and one call can take hours. So a
    process that is still there shortly after the request is killed.
    """
    sys.unraisablehook = _keep_request
    for request in _REQUESTS:
        if signal.getsignal(request) is not signal.SIG_IGN:
            signal.signal(request, _leave)
    with suppress(OSError):
        pipe = Helper(_KILL_IF_LATE).pipe
        os.set_blocking(pipe, False)
        signal.set_wakeup_fd(pipe, warn_on_full_buffer=False)
        os.register_at_fork(after_in_child=lambda: signal.set_wakeup_fd(-1))


def stop_only_for_the_parent() -> None:
    """For a worker. Ctrl-C reaches a whole group, and is the main process's business."""
    sys.unraisablehook = _keep_request
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, _leave)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _REQUESTS)


def _leave(number: int, _: object) -> None:
    if number in signal.pthread_sigmask(signal.SIG_BLOCK, ()):
        # Another thread got it during `uninterrupted`. Sent to this one, it waits for the end.
        signal.raise_signal(number)
        return
    if number == signal.SIGINT:
        raise KeyboardInterrupt
    # A second request must not cut the clean-up short.
    signal.signal(number, signal.SIG_IGN)
    sys.exit(128 + number)


def _keep_request(unraisable: "sys.UnraisableHookArgs") -> None:
    """Python prints and drops what a finalizer raises, and every import runs a finalizer.

    A new signal would be handled in this hook, and be dropped too. So a profile function raises
    the request again, at the first call or return outside the hook. Python then removes it.
    """
    request = unraisable.exc_value
    if not isinstance(request, KeyboardInterrupt | SystemExit):
        sys.__unraisablehook__(unraisable)
        return

    def raise_again(frame: FrameType, *_: object) -> None:
        if frame.f_code is not _keep_request.__code__:
            raise request

    sys.setprofile(raise_again)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold requests to stop back until the block has ended."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _REQUESTS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
