"""Running a command, and turning errors into one line and an exit status."""

import atexit
import gc
import os
import signal
import sys
import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from casbridge.cli.commands import build_parser
from casbridge.cli.messages import complain, say
from casbridge.cli.several_inputs import runs_for
from casbridge.cli.usage import expression_hint, looks_like_expression
from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import DEBUG, showing
from casbridge.system.full_disk import named_standard_output, writing_to
from casbridge.system.stopping import stop_promptly

_FAILURES = (CasbridgeError, OSError, MemoryError, RecursionError)


def main(words: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: with several inputs, the highest."""
    words = list(sys.argv[1:] if words is None else words)
    try:
        arguments = build_parser(words).parse(words)
        # These are worded for Python. The commands name each failed entry themselves.
        ignoring = warnings.catch_warnings(action="ignore", category=UserWarning)
        with showing(arguments.level), ignoring:
            return max(_run_once(each) for each in runs_for(arguments))
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except _FAILURES as error:
        return _reported(error)
    except KeyboardInterrupt:
        complain("interrupted")
        return 128 + signal.SIGINT


def _run_once(arguments: Namespace) -> int:
    try:
        if arguments.more_files:
            say(f"{arguments.file} -> {arguments.output}")
        # Output files name themselves.
        with writing_to(f"a scratch file in {os.environ.get('TMPDIR') or '/tmp'}"):
            status = int(arguments.run(arguments))
            sys.stdout.flush()
        return status
    except BrokenPipeError:
        raise
    except _FAILURES as error:
        if arguments.level == DEBUG:
            import traceback

            traceback.print_exc()
        file = getattr(arguments, "file", None) if hasattr(arguments, "expression") else None
        is_mistaken = file and str(error).startswith(file) and looks_like_expression(file)
        return _reported(error, expression_hint(arguments.file) if is_mistaken else "")


def _reported(error: Exception, advice: str = "") -> int:
    if isinstance(error, MemoryError):
        error = CasbridgeError("out of memory")
    elif isinstance(error, RecursionError):
        error = InputError("the input is nested too deeply")
    for note in getattr(error, "__notes__", ()):
        complain(note)
    complain(f"error: {error}{advice}")
    return 2 if isinstance(error, InputError) else 1


def _stand_in_for_closed_streams() -> None:
    """Else the next file to be opened would get the descriptor. Only messages may be lost."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            access = os.O_WRONLY if name == "stderr" else os.O_RDONLY
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode, closefd=False))


def run() -> NoReturn:
    """The console script. A request to terminate unwinds the stack, so that clean-up runs."""
    if "_ARGCOMPLETE" in os.environ:
        from casbridge.cli.completion import complete

        complete()
    # Values hold no cycles, so the collector's default pace only costs time.
    gc.freeze()
    gc.set_threshold(100_000)
    _stand_in_for_closed_streams()
    stop_promptly()
    sys.stdout = named_standard_output()
    status = main()
    try:
        sys.stdout.flush()
    except OSError:  # `main` has reported it, and Python would again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    _leave(status)


def _leave(status: int) -> NoReturn:
    """Python would free every module and object first, which takes longer than a small job."""
    if "threading" in sys.modules or sys.getprofile() or sys.gettrace():
        # Threads must be waited for, and a profiler has yet to report.
        gc.freeze()
        sys.exit(status)
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(status)
