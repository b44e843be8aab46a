"""An external program as a black box, by the line protocol of docs/reconstruction.md."""

import os
import re
import select
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from typing import Self

from flint import fmpq, fmpz

from casbridge.errors import CasbridgeError, InputError
from casbridge.reconstruction.probing.answers import Coordinates
from casbridge.runners.base import POLL_SECONDS
from casbridge.system.children import guard_group, kill_group
from casbridge.watch import tick

_NUMBER = re.compile(r"-?[0-9]+(/-?[0-9]+)?")
_LONGEST_ANSWER = 1 << 28
_SECONDS_TO_END = 1.0


class ProgramBox:
    """Each process that probes starts a copy of its own, and keeps it."""

    def __init__(self, command: Sequence[str]) -> None:
        self._command = command
        self._copies: dict[int, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop(_SECONDS_TO_END)

    def __call__(self, point: Coordinates, modulus: int | None) -> list[fmpq] | fmpq:
        answer = self._exchange(" ".join(str(fmpz(number)) for number in (modulus or 0, *point)))
        words = answer.split()
        if words == ["pole"]:
            raise ZeroDivisionError
        if words == ["unsupported"] and modulus is None:
            raise NotImplementedError(f"{self._command[0]} answered `unsupported`")
        if not words or not all(map(_NUMBER.fullmatch, words)):
            raise CasbridgeError(
                f"{self._command[0]} answered {answer.strip()[:80]!r}, not with one line of"
                " integers or fractions, or `pole`"
            )
        values = [fmpq(*map(fmpz, word.split("/"))) for word in words]
        return values if len(values) > 1 else values[0]

    def _exchange(self, request: str) -> str:
        process = self._copies.get(os.getpid()) or self._start()
        assert process.stdin
        try:
            with suppress(BrokenPipeError):
                process.stdin.write(f"{request}\n".encode())
                process.stdin.flush()
            return self._read_line(process, request)
        except BaseException:
            # A worker that is told to stop never reaches `__exit__`.
            self._stop(0)
            raise

    def _read_line(self, process: "subprocess.Popen[bytes]", request: str) -> str:
        assert process.stdout
        name, answer = self._command[0], bytearray()
        while not answer.endswith(b"\n"):
            tick()
            if select.select([process.stdout], [], [], POLL_SECONDS)[0]:
                if not (chunk := os.read(process.stdout.fileno(), 1 << 16)):
                    raise CasbridgeError(f"{name} {_ending(process)} without answering `{request}`")
                answer += chunk
                if len(answer) > _LONGEST_ANSWER:
                    raise CasbridgeError(f"{name} answers with a line that never ends")
            elif process.poll():
                kill_group(process.pid)  # What a failed program started keeps its output open.
        if answer.count(b"\n") > 1:
            start = answer[:80].decode(errors="replace")
            raise CasbridgeError(f"{name} answered one request with several lines: {start!r}")
        return answer.decode(errors="replace")

    def _stop(self, grace_seconds: float) -> None:
        if process := self._copies.pop(os.getpid(), None):
            assert process.stdin
            assert process.stdout
            with suppress(subprocess.TimeoutExpired, OSError):
                process.stdin.close()
                process.wait(grace_seconds)
            kill_group(process.pid)
            process.wait()
            process.stdout.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        try:
            process = self._copies[os.getpid()] = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            raise InputError(f"{self._command[0]} could not be started: {error.strerror}") from None
        guard_group(process.pid)
        return process


def _ending(process: "subprocess.Popen[bytes]") -> str:
    try:
        status = process.wait(_SECONDS_TO_END)
    except subprocess.TimeoutExpired:
        return "closed its output"
    return f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
