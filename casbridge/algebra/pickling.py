"""Importing this module lets `pickle` and `copy` take FLINT's polynomials."""

import copyreg
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx


def _reduced(polynomial: fmpq_mpoly) -> tuple[Any, ...]:
    context = polynomial.context()
    terms = {tuple(map(int, powers)): number for powers, number in polynomial.terms()}
    return _restored, (context.names(), context.ordering().value, terms)


def _restored(names: tuple[str, ...], order: str, terms: dict[tuple[int, ...], fmpq]) -> fmpq_mpoly:
    return fmpq_mpoly_ctx.get(names, order).from_dict(terms)


copyreg.pickle(fmpq_mpoly, _reduced)
