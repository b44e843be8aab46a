"""The one way in to all decomposition methods. Each is imported only when it is used."""

from casbridge.algebra.expression import Expression
from casbridge.decompose.engine_choice import choose_engine
from casbridge.decompose.multivariate import groebner
from casbridge.decompose.multivariate.nonlinear import linear_part
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed, Univariate
from casbridge.watch import watching


def decompose(expression: Expression, options: Options) -> Decomposed | Univariate:
    """Decompose by the method that the options name, within their time limit, and verify."""
    if options.variable is not None:
        from casbridge.decompose.univariate import method

        return method.decompose(expression, options.variable, options)
    if options.method == "leinartas":
        from casbridge.decompose.multivariate.leinartas import leinartas_form

        return groebner.decompose(expression, options, leinartas_form)
    return groebner.decompose(expression, options)


def prepare(options: Options) -> None:
    """Compute the basis that all expressions over shared denominators will need, if any."""
    ordering = options.shared
    if ordering is None:
        return
    if options.keep_nonlinear:
        ordering = linear_part(ordering)
    if options.method == "leinartas":
        from casbridge.decompose.multivariate.leinartas import lexicographic

        ordering = lexicographic(ordering)
    engine = choose_engine(ordering, options)
    if ordering.factors and not (engine.name == "flint" and ordering.is_linear):
        with watching(options.timeout):
            engine.basis(ordering)
