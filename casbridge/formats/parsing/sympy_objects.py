"""sympy objects to expression trees and back. Importing this module imports sympy."""

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy
from flint import fmpq

from casbridge.algebra import expression as tree
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES, ORDINARY_I
from casbridge.algebra.known_functions import constant_named, known_call
from casbridge.errors import DivisionByZeroError, InputError
from casbridge.formats.parsing import calls
from casbridge.formats.parsing.parser import parse_name

Originals = dict[str, Any]
"""The sympy objects behind the names of unknowns, so that they come back as they were given."""

_NO_SYMPY_FORM = re.compile(r'["{]')
_CALL = re.compile(r"([^\W\d]\w*)[(\[](.*)[)\]]", re.S)


def from_sympy(
    value: Any, originals: Originals, definitions: Mapping[str, tree.Expression]
) -> tree.Expression:
    if isinstance(value, sympy.Poly):
        value = value.as_expr()
    if not isinstance(value, sympy.Expr):
        raise InputError(f"cannot read a {type(value).__name__} as an expression")
    if value.is_Rational:
        return tree.Number(fmpq(int(value.p), int(value.q)))
    if value.is_Float:
        return tree.Number(fmpq(*Fraction(str(value)).as_integer_ratio()))
    if value in (sympy.zoo, sympy.nan, sympy.oo, -sympy.oo):
        raise DivisionByZeroError(f"division by zero: the expression contains {value}")
    if value.is_Add or value.is_Mul or value.is_Pow:
        if not value.is_commutative:
            raise InputError("non-commutative symbols cannot be decomposed")
        parts = [from_sympy(part, originals, definitions) for part in value.args]
        if value.is_Pow:
            return tree.power(*parts)
        return tree.total(parts) if value.is_Add else tree.product(parts)
    name = calls.normalised_arguments(str(value))
    if value.is_Symbol and name in IMAGINARY_UNIT_NAMES:
        name = f"({name})"  # As ORDINARY_I is: only sympy's own I squares to -1.
    elif value.is_Symbol and re.search(r"[-+*/^]", name):
        name = f"({name})"  # Or `a/Symbol("x+y")` would print as `a/x+y`.
    if name in definitions:
        return definitions[name]
    if originals.setdefault(name, value) != value:
        raise InputError(f"two different sympy objects are both called {name}")
    return tree.Symbol(name)


def to_sympy(expression: tree.Expression, originals: Originals) -> Any:
    known = dict(originals)

    def unknown(name: str) -> Any:
        if name not in known:
            known[name] = _unknown(name, originals)
        return known[name]

    def leaf(node: tree.Leaf) -> Any:
        if isinstance(node, tree.Number):
            return _rational(node.value)
        if isinstance(node, tree.Symbol):
            return unknown(node.name)
        if isinstance(node, tree.SymbolicPower):
            return sympy.Pow(to_sympy(node.base, originals), to_sympy(node.exponent, originals))
        terms = []
        for powers, coefficient in node.value.terms():
            pairs = zip(node.ring.names, powers, strict=True)
            factors = [unknown(name) ** int(power) for name, power in pairs if power]
            terms.append(sympy.Mul(_rational(coefficient), *factors))
        return sympy.Add(*terms)

    return tree.fold(
        expression, leaf, lambda terms: sympy.Add(*terms), lambda xs: sympy.Mul(*xs), sympy.Pow
    )


def latex_names(originals: Originals) -> dict[str, str]:
    """sympy's objects know how they are to be printed, as `Symbol(r"\\alpha_s")` does."""
    return {
        name: text if len(text := sympy.latex(value)) == 1 else f"{{{text}}}"
        for name, value in originals.items()
        if name not in IMAGINARY_UNIT_NAMES
    }


def _rational(value: fmpq) -> Any:
    return sympy.Rational(int(value.p), int(value.q))


def _unknown(name: str, originals: Originals) -> Any:
    """A symbol, or the call or power that the name spells."""
    if name in IMAGINARY_UNIT_NAMES:
        return sympy.I
    if name == ORDINARY_I:
        return sympy.Symbol("I")
    if constant := constant_named("Pi" if name == "pi" else name):
        return getattr(sympy, constant.sympy)
    call, known = _CALL.fullmatch(name), known_call(name)
    try:
        if name.startswith("(") and not isinstance(inner := parse_name(name), tree.Symbol):
            return to_sympy(inner, originals)
        if call and not _NO_SYMPY_FORM.search(name):
            texts = calls.split_arguments(call[2])
            arguments = [to_sympy(parse_name(text), originals) for text in texts]
            function = getattr(sympy, known[0].sympy) if known else sympy.Function(call[1])
            return function(*arguments)
    except InputError:
        pass  # Like strings and lists, `f[1][2]` has no sympy form.
    return sympy.Symbol(name)
