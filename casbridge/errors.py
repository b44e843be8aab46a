"""The exceptions that casbridge raises on purpose."""


class CasbridgeError(Exception):
    """The root of all casbridge errors."""


class InputError(CasbridgeError, ValueError):
    """The input or an option cannot be used. The command line exits with status 2."""


class DivisionByZeroError(InputError, ZeroDivisionError):
    """A denominator of the input is identically zero."""


class EngineError(CasbridgeError):
    """An engine crashed or printed something unexpected."""


class TimeLimitError(CasbridgeError):
    """A computation ran past its time limit."""


class VerificationError(CasbridgeError):
    """A result differs in value from its input, and was discarded."""


class FailedEntriesWarning(UserWarning):
    """Some entries of a table could not be computed, and were kept as they were."""
