"""Choosing the command, and turning errors into one line and an exit status."""

import argparse
import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

import casbridge
from casbridge.errors import CasbridgeError, InputError
from casbridge.notices import INFO, showing

# Each is a module here with `configure(parser)` and `run(arguments) -> int`. Only the one that
# is called is imported, because start-up time counts.
COMMANDS = {
    "apart": "decompose rational functions into partial fractions",
    "check": "say whether two files are equal in value",
    "codegen": "write a numerical evaluator in C or Python",
    "export": "write files for FORM, or a folder of Singular jobs for a cluster",
    "collect": "read and verify the results of exported Singular jobs",
    "reconstruct": "find a rational function from its values",
    "reduce": "reduce Feynman integrals to master integrals, from Kira's job files",
    "engines": "list the engines that were found, with their versions",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _parse(words: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="casbridge",
        description="Fast, verified partial fractions of large rational functions.",
        epilog="exit status: 0 done, 1 the computation or a check failed, 2 bad input or usage",
    )
    parser.add_argument("--version", action="version", version=f"casbridge {casbridge.__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        if words[:1] == [name]:
            module = import_module(f"casbridge.cli.{name}")
            module.configure(command)
            command.set_defaults(run=module.run)
    return parser.parse_args(_with_expressions_attached(words))


def _with_expressions_attached(words: list[str]) -> list[str]:
    """argparse would take an expression with a leading minus for an option."""
    attached: list[str] = []
    for word in words:
        if attached and attached[-1] in ("-e", "--expression", "--eliminate") and word[:1] == "-":
            attached[-1] += f"={word}"
        else:
            attached.append(word)
    return attached


def main(words: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    try:
        arguments = _parse(list(sys.argv[1:] if words is None else words))
        with showing(INFO):
            status = int(arguments.run(arguments))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
    except (CasbridgeError, OSError) as error:
        print(f"casbridge: error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except MemoryError:
        print("casbridge: error: out of memory", file=sys.stderr)
        return 1
    except RecursionError:
        print("casbridge: error: the input is nested too deeply", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("casbridge: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT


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
