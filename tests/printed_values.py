"""Comparing printed results that hold calls, with no code of casbridge."""

import re
from hashlib import sha1

from support import same_value, value

_INNERMOST_CALL = re.compile(
    r"(?<![\w])(?!den\(|num\()([A-Za-z]\w*)(?:\[([^][]*)\]|\(((?:[^()]|(?<!\w)\([^()]*\))*)\))"
)


def with_plain_calls(text):
    """Each call becomes a name that depends on its head and on the values of its arguments."""

    def name(call):
        parts = re.split(r'([,{}]|"[^"]*")', call[2] or call[3])
        values = [value(part) if part.strip(",{} ") and part[0] != '"' else part for part in parts]
        return f"{call[1]}{sha1(str(values).encode()).hexdigest()}"

    while (shorter := _INNERMOST_CALL.sub(name, text)) != text:
        text = shorter
    return text


def right_side(run):
    assert run.status == 0, run.err
    return run.out.rpartition("=")[2].strip().removesuffix(";")


def same(run, expected):
    """Whether a run printed this value, perhaps as the right side of an assignment."""
    return same_value(with_plain_calls(right_side(run)), with_plain_calls(expected))
