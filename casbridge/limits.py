"""Bounds that turn an absurd input into a quick refusal. Each has an environment variable."""

import os

from casbridge.errors import InputError


class Limit:
    def __init__(self, variable: str, default: int) -> None:
        self.variable = variable
        self.default = default

    @property
    def value(self) -> int:
        setting = os.environ.get(self.variable)
        if setting is None:
            return self.default
        if not (setting.isascii() and setting.isdigit()):
            raise InputError(f"{self.variable} must be a whole number, not {setting!r}")
        return int(setting)

    def refusal(self, subject: str) -> str:
        return f"{subject} is past the limit of {self.value:,}; set {self.variable} to raise it"

    def check(self, amount: float, subject: str) -> None:
        if amount > self.value:
            raise InputError(self.refusal(subject))


DEPTH = Limit("CASBRIDGE_MAX_DEPTH", 20_000)
EXPONENT = Limit("CASBRIDGE_MAX_EXPONENT", 1_000_000)
EXPANSION_BYTES = Limit("CASBRIDGE_MAX_EXPANSION_BYTES", 4_000_000_000)
BLANK_BYTES = Limit("CASBRIDGE_MAX_BLANK_BYTES", 50_000_000)
FACTOR_DEGREE = Limit("CASBRIDGE_MAX_FACTOR_DEGREE", 2_000)
POLE_ORDER = Limit("CASBRIDGE_MAX_POLE_ORDER", 50_000)
# Millions of operations on terms, for an entry's Gröbner basis and again for its reduction.
BUDGET = Limit("CASBRIDGE_BUDGET", 50)
