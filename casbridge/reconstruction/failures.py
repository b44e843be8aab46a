"""How a reconstruction fails, and the limits that stop a hopeless one."""

from casbridge.errors import CasbridgeError, InputError
from casbridge.limits import Limit

LINE_DEGREE = Limit("CASBRIDGE_MAX_DEGREE", 2_000)
PRIMES = Limit("CASBRIDGE_MAX_PRIMES", 500)
TERMS = Limit("CASBRIDGE_MAX_TERMS_AT_ONCE", 50_000_000)


class ReconstructionError(CasbridgeError):
    """No function was found that agrees with the black box.

    `probes` counts the calls that were made, and `found` says what was known by then.
    """

    probes: int = 0
    found: str = ""


class OnlyPolesError(ReconstructionError):
    """No probe has a value, as when the prime divides the denominator of a coefficient."""


class NoExactValuesError(InputError):
    """The black box works modulo primes only."""


class MismatchError(Exception):
    """Probes contradict each other. Other random choices help, if the black box is sound."""


def past_limit(limit: Limit, subject: str) -> ReconstructionError:
    return ReconstructionError(
        f"the black box does not look like a rational function: {limit.refusal(subject)}"
    )
