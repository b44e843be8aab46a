"""Values modulo a prime that hold square roots.

A radicand need not be a square modulo the prime, and a root's sign is not known. So a root r of a
is adjoined as a symbol with r^2 = a, and two values are equal if they are for every choice of
signs.
"""

from typing import Any

from flint import nmod

from casbridge.errors import CasbridgeError

# An inverse with n roots has 2^n terms.
_MOST_PRODUCTS = 1 << 17

_Terms = dict[int, nmod]
"""Coefficients by product of roots, with a bit for each root."""


class TooManyRootsError(CasbridgeError):
    """A value has too many different products of roots."""


class AdjoinedRoots:
    """The roots of one point. A radicand may hold roots that were adjoined before it."""

    def __init__(self, prime: int) -> None:
        self.one = nmod(1, prime)
        self.imaginary_unit = nmod(-1, prime).sqrt()
        self._roots: dict[int, RootValue] = {}
        self._squares: list[_Terms] = []
        self._weights: list[int] = []

    def root(self, radicand: "nmod | RootValue") -> "nmod | RootValue":
        if not radicand:
            return radicand
        key = int(radicand)
        if key not in self._roots:
            self._roots[key] = RootValue(self, {1 << len(self._squares): self.one})
            self._squares.append(self.terms(radicand))
            from hashlib import blake2b  # Slow to import, and few inputs have roots.

            self._weights.append(int.from_bytes(blake2b(key.to_bytes(8), digest_size=8).digest()))
        return self._roots[key]

    def terms(self, value: Any) -> _Terms:
        if isinstance(value, RootValue):
            return value.terms
        return {0: number} if (number := self.one * value) else {}

    def digest(self, terms: _Terms) -> int:
        """A linear function of the value, which is the same in whatever order roots were met."""
        total = 0 * self.one
        for roots, coefficient in terms.items():
            for position in _positions(roots):
                coefficient *= self._weights[position]
            total += coefficient
        return int(total)

    def product(self, first: _Terms, second: _Terms) -> _Terms:
        if len(first) * len(second) > _MOST_PRODUCTS:
            raise TooManyRootsError("too many different square roots meet in one product")
        result: _Terms = {}
        for left, a in first.items():
            for right, b in second.items():
                part = {left ^ right: a * b}
                for position in _positions(left & right):
                    part = self.product(part, self._squares[position])
                for roots, value in part.items():
                    result[roots] = result[roots] + value if roots in result else value
        return {roots: value for roots, value in result.items() if value}

    def inverse(self, terms: _Terms) -> _Terms:
        """1/(a+b*r) is (a-b*r)/(a^2-b^2*r^2). It is 0 for the signs where a+b*r is 0."""
        if not any(terms):
            return {0: 1 / terms[0]} if terms else {}
        last = 1 << max(terms).bit_length() - 1
        conjugate = {roots: -value if roots & last else value for roots, value in terms.items()}
        norm = self.product(terms, conjugate)
        inverse_norm = self.inverse(norm)
        inverse = self.product(conjugate, inverse_norm)
        if missed := _added({0: self.one}, self.product(norm, inverse_norm), -1):
            # Where only the conjugate is 0, a+b*r is 2*a.
            half = self.inverse(_added(terms, conjugate))
            rest = self.product(self.product(missed, terms), self.product(half, half))
            inverse = _added(inverse, rest)
        return inverse


class RootValue:
    """It takes part in arithmetic as an `nmod` does, and becomes one when its roots cancel.

    A denominator such as x+sqrt(x^2) is zero for some signs only. Then `domain` is 1 for the signs
    where the value exists and 0 for the others, which do not count in comparisons.
    """

    __slots__ = ("_roots", "domain", "terms")

    def __init__(self, roots: AdjoinedRoots, terms: _Terms, domain: _Terms | None = None) -> None:
        self._roots = roots
        self.terms = terms
        self.domain = domain

    def _result(self, terms: _Terms, other_domain: _Terms | None) -> Any:
        roots, domain = self._roots, self.domain or other_domain
        if domain is None:
            return RootValue(roots, terms) if any(terms) else terms.get(0, 0 * roots.one)
        if not (domain := roots.product(domain, other_domain or domain)):
            raise ZeroDivisionError("division by zero")
        return RootValue(roots, roots.product(terms, domain), domain)

    def __add__(self, other: Any) -> Any:
        terms = _added(self.terms, self._roots.terms(other))
        return self._result(terms, getattr(other, "domain", None))

    def __mul__(self, other: Any) -> Any:
        terms = self._roots.product(self.terms, self._roots.terms(other))
        return self._result(terms, getattr(other, "domain", None))

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (self._roots.one / other)

    def __rtruediv__(self, other: Any) -> Any:
        roots = self._roots
        inverse = roots.inverse(self.terms)
        if not (domain := roots.product(inverse, self.terms)):
            raise ZeroDivisionError("division by zero")
        return self._result(inverse, domain if any(domain) else None) * other

    def __pow__(self, exponent: int) -> Any:
        base = self if exponent >= 0 else 1 / self
        result: Any = self._roots.one
        for bit in bin(abs(exponent))[2:]:
            result = result * result * base if bit == "1" else result * result
        return result

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __eq__(self, other: object) -> bool:
        return not self - other

    def __int__(self) -> int:
        return self._roots.digest(self.terms)

    def __repr__(self) -> str:
        return str(int(self))


def _added(first: _Terms, second: _Terms, sign: int = 1) -> _Terms:
    result = dict(first)
    for roots, value in second.items():
        if total := result.pop(roots, 0) + sign * value:
            result[roots] = total
    return result


def _positions(bits: int) -> list[int]:
    positions = []
    while bits:
        positions.append(bits.bit_length() - 1)
        bits ^= 1 << positions[-1]
    return positions
