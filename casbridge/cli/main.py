"""Running a command, and turning errors into one line and an exit status."""

import gc
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import NoReturn

from casbridge.cli.commands import build_parser
from casbridge.cli.messages import complain, say
from casbridge.cli.several_inputs import runs_for
from casbridge.cli.usage import expression_hint, looks_like_expression
from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import DEBUG, showing

_FAILURES = (CasbridgeError, OSError, MemoryError, RecursionError)


def main(words: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: with several inputs, the highest."""
    words = list(sys.argv[1:] if words is None else words)
    try:
        arguments = build_parser(words).parse(words)
        with showing(arguments.level):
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
    complain(f"error: {error}{advice}")
    return 2 if isinstance(error, InputError) else 1


def _stand_in_for_closed_streams() -> None:
    """Else the next file to be opened would get the descriptor. Only messages may be lost."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:
            access = os.O_WRONLY if name == "stderr" else os.O_RDONLY
            setattr(sys, name, os.fdopen(os.open(os.devnull, access), mode))


def _let_a_second_interrupt_kill() -> None:
    """Python notices Ctrl-C only between calls into FLINT, and one call can take hours.

    A System V handler serves once, so the next Ctrl-C kills unless Python has noticed the first.
    """
    import ctypes

    def interrupt(*_: object) -> NoReturn:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        raise KeyboardInterrupt

    install = getattr(ctypes.CDLL(None), "sysv_signal", None)
    if install is not None:
        install.argtypes, install.restype = (ctypes.c_int, ctypes.c_void_p), ctypes.c_void_p
        signal.signal(signal.SIGINT, interrupt)
        pythons_handler = install(signal.SIGINT, int(signal.SIG_IGN))
        install(signal.SIGINT, pythons_handler)


def run() -> NoReturn:
    """The console script. A request to terminate unwinds the stack, so that clean-up runs."""
    if "_ARGCOMPLETE" in os.environ:
        from casbridge.cli.completion import complete

        complete()
    for request in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(request) is not signal.SIG_IGN:
            signal.signal(request, lambda number, _: sys.exit(128 + number))
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        _let_a_second_interrupt_kill()
    # Values hold no cycles, so the collector's default pace only costs time.
    gc.freeze()
    gc.set_threshold(100_000)
    _stand_in_for_closed_streams()
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    status = main()
    try:
        sys.stdout.flush()
    except OSError:  # `main` has reported it, and Python would again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
