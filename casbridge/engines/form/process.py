"""Running FORM programs with large enough buffers. Any unexpected output is an error."""

import os
import re
from collections.abc import Iterable, Iterator

from casbridge.engines.common.output import LINE_LENGTH, bounded_lines, check_length
from casbridge.errors import EngineError
from casbridge.runners.base import Runner, log_tail
from casbridge.system.full_disk import writing_to
from casbridge.system.scratch import scratch_folder
from casbridge.templating import render

RESULT_FILE = "result.txt"

# FORM's own files go into the job's folder, so that they go with it even if FORM is killed.
_ARGUMENTS = ("-q", "-t", ".", "-ts", ".")
_SCRIPT_FILE = "job.frm"
_FINISHED = "casbridge-finished"
_USUAL_TERM_SIZE = 40_000
_GROWTH = 4
_MOST_ATTEMPTS = 4
_LONG_NUMBER = re.compile(r"[0-9]{1000,}")
_OUT_OF_ROOM = re.compile(
    r"MaxTermSize|MaxNumberSize|WorkSpace|overflow|too (?:complex|large|long|big|small)", re.I
)


def run_form(runner: Runner, program: str) -> list[str]:
    """The expressions that the program wrote to `RESULT_FILE` with `%e`."""
    first_size = term_size(program)
    chosen = os.environ.get("FORMTMP", "")
    scratch = os.path.abspath(chosen) if os.path.isdir(chosen) else None
    for attempt in range(_MOST_ATTEMPTS):
        setup = render("form/setup.frm.j2", term_size=first_size * _GROWTH**attempt)
        with scratch_folder(scratch) as folder, writing_to(folder / _SCRIPT_FILE):
            (folder / RESULT_FILE).touch()
            (folder / _SCRIPT_FILE).write_text(f'{setup}{program}#write "{_FINISHED}"\n.end\n')
            status, log = runner.run("form", [*_ARGUMENTS, _SCRIPT_FILE], folder)
            if not status and log.strip() == _FINISHED:
                return list(statements(bounded_lines(folder / RESULT_FILE)))
        if not _OUT_OF_ROOM.search(log):
            break
    raise EngineError(f"FORM failed with status {status}; {log_tail(log)}")


def term_size(program: str) -> int:
    """A `MaxTermSize`, in words, with room for a product of a few of the longest numbers."""
    return max([_USUAL_TERM_SIZE, *(2 * len(number) for number in _LONG_NUMBER.findall(program))])


def statements(lines: Iterable[str]) -> Iterator[str]:
    """Join FORM's lines, which it breaks even inside a number, up to each semicolon."""
    longest = LINE_LENGTH.value
    pieces: list[str] = []
    length = 0
    for line in lines:
        pieces.append(line.replace(" ", "").removesuffix("\\"))
        length += len(pieces[-1])
        check_length(length, longest)
        if pieces[-1].endswith(";"):
            yield "".join(pieces)[:-1]
            pieces, length = [], 0
    if length:
        raise EngineError("FORM's output ends in the middle of an expression")
