"""Reading the expanded polynomials that engines print."""

import re
from collections.abc import Sequence
from functools import lru_cache
from struct import Struct

from flint import fmpq, fmpz

_POWER = re.compile(r"\s*(\w+)\s*(?:\^\s*([0-9]{1,10})\s*)?")
_NUMBER = re.compile(r"([0-9]+)\s*(?:/\s*(0*[1-9][0-9]*)\s*)?")


class MonomialReader(dict[str, int]):
    """Reads an engine's expanded polynomials, coefficient first, into exponents and numbers.

    It maps a factor such as `x^2` to its exponent, shifted into the field of its variable, so
    that one integer sum gives all the exponents of a term.
    """

    def __init__(self, names: Sequence[str]) -> None:
        self._shifts = {name: 64 * field for field, name in enumerate(names)}
        self._layout = Struct(f"<{len(names)}Q")

    def __missing__(self, factor: str) -> int:
        match = _POWER.fullmatch(factor)
        if not match or match[1] not in self._shifts:
            raise ValueError(factor)
        packed = self[factor] = int(match[2] or 1) << self._shifts[match[1]]
        return packed

    def read(self, text: str) -> dict[tuple[int, ...], fmpq]:
        """Raises ValueError if the text is anything else."""
        unpack, size, packed = self._layout.unpack, self._layout.size, self.__getitem__
        terms = text.replace("-", "+-").removeprefix("+").split("+")
        monomials = {}
        for term in terms:
            factors = term.removeprefix("-").split("*")
            number = _number(factors.pop(0)) if factors[0][:1].isdigit() else _ONE
            exponents = unpack(sum(map(packed, factors)).to_bytes(size, "little"))
            monomials[exponents] = -number if term[0] == "-" else number
        if len(monomials) != len(terms):
            raise ValueError("a monomial stands twice")
        return monomials


_ONE = fmpq(1)


@lru_cache(maxsize=4096)
def _number(text: str) -> fmpq:
    match = _NUMBER.fullmatch(text)
    if not match:
        raise ValueError(text)
    return fmpq(fmpz(match[1]), fmpz(match[2] or 1))
