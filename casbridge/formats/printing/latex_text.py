"""An expression in LaTeX, for files and for notebooks."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from casbridge.algebra.expression import (
    Expression,
    Leaf,
    Number,
    Polynomial,
    Product,
    Sum,
    Symbol,
    fold,
)
from casbridge.formats.parsing.source import Syntax
from casbridge.formats.printing.fraction_text import join_terms
from casbridge.formats.printing.latex_names import LatexSpelling


def latex_text(expression: Expression, names: Mapping[str, str] | None = None) -> str:
    """`names` has the LaTeX of unknowns that bring their own, as sympy's symbols do."""
    return join_terms(LatexWriter(Syntax.PLAIN, names).terms(expression))


def bracketed(factor: str, terms: list[str]) -> list[str]:
    """With brackets that may span lines."""
    terms = [f"{factor} \\Bigl({terms[0]}", *terms[1:]]
    return [*terms[:-1], f"{terms[-1]}\\Bigr)"]


class _LatexTerm(NamedTuple):
    """A signed fraction of factors. A lone sum keeps its brackets until it is placed."""

    above: list[str]
    below: list[str]
    negative: bool = False


_OPEN, _CLOSE = r"\left(", r"\right)"


class _Bracketed(str):
    """A sum in brackets."""


class LatexWriter:
    def __init__(self, syntax: Syntax, names: Mapping[str, str] | None = None) -> None:
        self._spelling = LatexSpelling(syntax)
        self._names = names or {}

    def unknown(self, name: str) -> str:
        return self._names.get(name) or self._spelling.unknown(name)

    def terms(self, expression: Expression) -> list[str]:
        texts = []
        for term in expression.terms if isinstance(expression, Sum) else [expression]:
            match term:
                case Product([Symbol(name), Sum() as coefficient]) if name[-1] in ")]":
                    texts += bracketed(self.unknown(name), self.terms(coefficient))
                case Polynomial():
                    texts += map(_text, self._monomials(term))
                case _:
                    texts.append(_text(self._term(term), is_alone=term is expression))
        return texts or ["0"]

    def _term(self, expression: Expression) -> _LatexTerm:
        return fold(expression, self._leaf, _add, _multiply, _raise_to)

    def _leaf(self, leaf: Leaf) -> _LatexTerm:
        if isinstance(leaf, Number):
            parts = ([] if n == 1 else [str(n)] for n in (abs(leaf.value.p), leaf.value.q))
            return _LatexTerm(next(parts), next(parts), leaf.value < 0)
        if isinstance(leaf, Symbol):
            return _LatexTerm([self.unknown(leaf.name)], [])
        if isinstance(leaf, Polynomial):
            return _add(list(self._monomials(leaf)))
        base, exponent = (_text(self._term(part), True) for part in (leaf.base, leaf.exponent))
        return _LatexTerm([f"{_OPEN}{base}{_CLOSE}^{{{exponent}}}"], [])

    def _monomials(self, polynomial: Polynomial) -> Iterator[_LatexTerm]:
        variables = [_LatexTerm([self.unknown(name)], []) for name in polynomial.ring.names]
        for powers, number in polynomial.value.terms():
            factors = (_raise_to(x, int(n)) for x, n in zip(variables, powers, strict=True) if n)
            yield _multiply([self._leaf(Number(number)), *factors])


def _text(term: _LatexTerm, is_alone: bool = False) -> str:
    above = _factors(term.above, bool(term.below) or (is_alone and not term.negative))
    text = f"\\frac{{{above}}}{{{_factors(term.below, True)}}}" if term.below else above
    return "-" * term.negative + text


def _factors(factors: list[str], is_enclosed: bool) -> str:
    if is_enclosed and len(factors) == 1 and isinstance(factors[0], _Bracketed):
        return factors[0][len(_OPEN) : -len(_CLOSE)]
    dotted = (
        f"\\cdot {text}" if at and text[0].isdigit() else text for at, text in enumerate(factors)
    )
    return " ".join(dotted) or "1"


def _add(terms: list[_LatexTerm]) -> _LatexTerm:
    if len(terms) == 1:
        return terms[0]
    text = "".join(text if text[0] == "-" else f"+{text}" for text in map(_text, terms))
    return _LatexTerm([_Bracketed(f"{_OPEN}{text.removeprefix('+') or 0}{_CLOSE}")], [])


def _multiply(factors: list[_LatexTerm]) -> _LatexTerm:
    return _LatexTerm(
        [text for factor in factors for text in factor.above],
        [text for factor in factors for text in factor.below],
        sum(factor.negative for factor in factors) % 2 == 1,
    )


def _raise_to(base: _LatexTerm, exponent: int) -> _LatexTerm:
    def raised(factors: list[str]) -> list[str]:
        if abs(exponent) == 1:
            return factors
        bases = (f"{{{text}}}" if "^" in text else text for text in factors)
        return [f"{text}^{{{abs(exponent)}}}" for text in bases]

    above, below = raised(base.above), raised(base.below)
    negative = base.negative and exponent % 2 == 1
    return (
        _LatexTerm(below, above, negative) if exponent < 0 else _LatexTerm(above, below, negative)
    )
