"""The one way in to all decomposition methods.

A method is a module with a function `decompose(expression, options)` that verifies its result.
To add one, list it in `_MODULES`, and let `Options` name it.
"""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from casbridge.algebra.expression import Expression
from casbridge.decompose.engine_choice import choose_engine
from casbridge.decompose.multivariate.nonlinear import linear_part
from casbridge.decompose.options import Options
from casbridge.decompose.result import Decomposed, Univariate, joined
from casbridge.decompose.verification import verify
from casbridge.watch import watching

_MODULES = {
    "groebner": "multivariate.groebner",
    "leinartas": "multivariate.leinartas",
    "one variable": "univariate.method",
    "chosen variables": "parametric.method",
}


def decompose(expression: Expression, options: Options) -> Decomposed | Univariate:
    """Decompose by the method that the options name, within their time limit, and verify."""
    if options.as_written:
        return _as_written(expression, options)
    return _method(options.method_name)(expression, options)


@cache
def _method(name: str) -> Callable[[Expression, Options], Decomposed | Univariate]:
    """Imported on first use, because start-up time counts."""
    return import_module(f"casbridge.decompose.{_MODULES[name]}").decompose  # type: ignore[no-any-return]


def _as_written(expression: Expression, options: Options) -> Decomposed:
    from casbridge.decompose.written_factors import consistent_parts, rescaled

    results = []
    for part in consistent_parts(expression, options.variables):
        result = _method(options.method_name)(part.expression(), options.changed(verify=False))
        assert isinstance(result, Decomposed)
        results.append(result._replace(value=rescaled(result.value, part.forms)))
    whole = joined(results)
    if options.verify:
        verify(expression, whole.value, whole.engine)
    return whole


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
