"""Polynomial rings over the rationals whose variables may have any name."""

import re
from collections.abc import Iterable
from functools import lru_cache, reduce
from weakref import WeakValueDictionary

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from casbridge.patterns import lazy_pattern

_PLACEHOLDER = lazy_pattern(r"#(\d+)#")
_FLINT_NAME = lazy_pattern(r"#(\d+)#|[A-Za-z_]\w*")
_LARGEST_MAPPING = 2500
_rings: "WeakValueDictionary[tuple[tuple[str, ...], bool], Ring]" = WeakValueDictionary()


class Ring:
    """Named variables, greatest first, in lexicographic or (`graded`) degrevlex order.

    `ordered_ring` makes only one ring for the same names and order, so identity is equality.
    """

    __slots__ = ("__weakref__", "_all_names_plain", "context", "graded", "names", "position")

    def __init__(self, names: tuple[str, ...], graded: bool) -> None:
        self.names = names
        self.graded = graded
        self.position = {name: index for index, name in enumerate(names)}
        # FLINT takes ASCII names only, and a name with a sign in it would confuse its printer.
        flint_names = tuple(
            name if name.isascii() and name.isidentifier() else f"#{index}#"
            for index, name in enumerate(names)
        )
        self._all_names_plain = flint_names == names
        self.context = fmpq_mpoly_ctx.get(flint_names, "degrevlex" if graded else "lex")

    def __reduce__(self) -> tuple[object, ...]:
        return ordered_ring, (self.names, self.graded)

    def constant(self, value: int | fmpq) -> fmpq_mpoly:
        return self.context.constant(value)

    def variable(self, name: str) -> fmpq_mpoly:
        return self.context.gen(self.position[name])

    def convert(self, polynomial: fmpq_mpoly, source: "Ring") -> fmpq_mpoly:
        """Move a polynomial of `source` here. This ring must have every variable it uses."""
        if source is self:
            return polynomial
        if polynomial.is_constant():
            return self.constant(polynomial.leading_coefficient())
        if len(self.names) * len(source.names) > _LARGEST_MAPPING:
            return self._converted_as_text(polynomial, source)
        if source.context is self.context:
            # The rings differ only in their placeholders, and FLINT would ignore a mapping.
            zero = self.constant(0)
            images = (self.variable(n) if n in self.position else zero for n in source.names)
            return polynomial.compose(*images)
        return polynomial.project_to_context(self.context, _mapping(source, self))

    def _converted_as_text(self, polynomial: fmpq_mpoly, source: "Ring") -> fmpq_mpoly:
        """FLINT's own way multiplies each term's exponents by a square matrix."""
        own_names = self.context.names()

        def renamed(match: re.Match[str]) -> str:
            name = source.names[int(match[1])] if match[1] else match[0]
            return own_names[self.position[name]]

        return fmpq_mpoly(_FLINT_NAME.sub(renamed, polynomial.str()), self.context)

    def used_names(self, polynomial: fmpq_mpoly) -> list[str]:
        degrees = polynomial.degrees()
        return [name for name, degree in zip(self.names, degrees, strict=True) if degree > 0]

    def text(self, polynomial: fmpq_mpoly) -> str:
        text = polynomial.str().replace(" ", "")
        if self._all_names_plain:
            return text
        return _PLACEHOLDER.sub(lambda match: self.names[int(match[1])], text)


@lru_cache(maxsize=4096)
def _mapping(source: Ring, target: Ring) -> dict[str | int, str | int]:
    places = target.position
    return {index: places[name] for index, name in enumerate(source.names) if name in places}


@lru_cache(maxsize=4096)
def ordered_ring(names: tuple[str, ...], graded: bool = False) -> Ring:
    return _rings.get((names, graded)) or _rings.setdefault((names, graded), Ring(names, graded))


def sorted_ring(names: Iterable[str]) -> Ring:
    """The ring that values live in between steps: lexicographic, variables sorted by name."""
    return ordered_ring(tuple(sorted(set(names))))


def content(polynomial: fmpq_mpoly) -> fmpq:
    """The number whose removal leaves coprime integer coefficients, the leading one positive."""
    coefficients = polynomial.coeffs()
    if len(coefficients) == 1:
        return coefficients[0]
    size = reduce(fmpq.gcd, coefficients)
    return size if coefficients[0] > 0 else -size


def degree_bound(polynomial: fmpq_mpoly) -> int:
    """At least the total degree, which FLINT is slow to find for a long polynomial."""
    return int(polynomial.total_degree() if len(polynomial) < 100 else sum(polynomial.degrees()))
