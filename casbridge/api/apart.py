"""Partial fractions of one expression or of nested lists."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from casbridge.algebra.expression import Expression, Polynomial
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.api.decomposition import decomposition
from casbridge.api.denominator_set import DenominatorSet
from casbridge.decompose.multivariate.groebner import over_shared_factors
from casbridge.decompose.options import NO_ORDERING_IN_ONE_VARIABLE, Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.engines.base import EngineSettings
from casbridge.errors import InputError
from casbridge.formats.parsing.calls import mentions
from casbridge.formats.printing.fraction_text import sum_text
from casbridge.notices import notify
from casbridge.workflows.denominator_lists import (
    default_names,
    factors_in,
    read_factors,
    shared_ordering,
)
from casbridge.workflows.inputs import Reader, flattened, map_nested


def apart(
    expression: Any,
    *,
    method: str = "groebner",
    var: Any = None,
    keep_nonlinear: bool = False,
    expand: bool = False,
    gaussian: bool = False,
    coefficients: str | Callable[[Any], Any] = "gather",
    denominators: Any = None,
    shared: bool = False,
    eliminate: Any = (),
    blocks: Any = None,
    engine: str = "auto",
    runner: str = "local",
    timeout: float | None = None,
    cache: bool = True,
    verify: bool = True,
) -> Any:
    """Decompose a rational function into partial fractions.

    The default method is that of Heller and von Manteuffel, "MultivariateApart: Generalized Partial
    Fractions". It brings in no new denominators, and its result does not depend on how the input
    is written, nor on the engine. With many nonlinear denominators the Gröbner basis may be out
    of reach; set a `timeout`, or `keep_nonlinear`. Where it is hopeless, the engine `auto` keeps
    them by itself, with a note.

    Args:
        expression: text in plain, Mathematica or FORM syntax, a sympy expression, or nested
            lists of them. Calls such as `Log[x]` are unknowns that ride along.
        method: "groebner", or "leinartas" for terms that pass `leinartas_violations`.
        var: decompose in this one variable instead, as Chargeishvili, Fekésházy, Somogyi and Van
            Thurenhout do in "LinApart". Coefficients stay products of root differences.
        keep_nonlinear: leave untouched the denominators that are nonlinear (with `var`: in it).
        expand: with `var`, give one fraction with an expanded numerator for each pole and power.
        gaussian: with `var`, factor the denominators over the Gaussian integers.
        coefficients: with `var`, what to do first to the collected coefficients of terms that
            depend on it alike: "gather" them by denominator, "factor" them, or apply a function
            that takes a sympy expression.
        denominators: a `DenominatorSet`, or polynomials, to use for all expressions.
        shared: use one set, of all the denominators that occur, for all expressions.
        eliminate, blocks: as for `DenominatorSet`.
        engine: "auto", or a name that `casbridge engines` lists.
        runner: "local", or "container" to run Singular or FORM in one.
        timeout: seconds for each expression. One call into FLINT, such as factoring a huge
            denominator, runs to its end first; the command line can stop that too.
        cache: keep Gröbner bases on disk.
        verify: check each result at random points modulo large primes.

    Returns:
        A `Decomposition`, or nested lists of them for nested lists.

    >>> print(apart("(2y-x)/(y(x+y)(y-x))"))
    -1/(2*(x-y)*y) + 3/(2*y*(x+y))
    >>> print(apart("x/((x+a)*(x+b))", var="x"))
    a/((a-b)*(a+x)) - b/((a-b)*(b+x))
    """
    reader = Reader()
    options = Options(
        engine,
        EngineSettings(cache, runner=runner),
        timeout=timeout,
        verify=verify,
        method=method,
        keep_nonlinear=keep_nonlinear,
        variable=None if var is None else reader.variable(var),
        expand=expand,
        coefficients=_on_trees(coefficients, reader) if callable(coefficients) else coefficients,
        gaussian=gaussian,
    )
    nested = reader.nested(expression)
    if isinstance(denominators, DenominatorSet):
        if blocks is not None or eliminate:
            raise InputError("a DenominatorSet has its ordering; give blocks or eliminate to it")
        own = denominators._plan
        options = _merged(options, own.options)
        plan = DecompositionPlan(options, {**own.originals, **reader.originals}, own.shared_names)
    else:
        listed = None if denominators is None else read_factors(denominators, reader)
        plan = plan_denominators(
            options, reader, lambda: flattened(nested), listed, shared, eliminate, blocks
        )
    return map_nested(partial(decomposition, plan), nested)


def _on_trees(function: Callable[[Any], Any], reader: Reader) -> Callable[[Expression], Expression]:
    from casbridge.formats.parsing.sympy_objects import to_sympy

    return lambda tree: reader.single(function(to_sympy(tree, reader.originals)))


def _merged(given: Options, of_set: Options) -> Options:
    """The set's options, except where the call departs from the defaults."""
    default = Options()
    changes = {
        name: value for name, value in vars(given).items() if value != getattr(default, name)
    }
    return replace(of_set, **changes)


def plan_denominators(
    options: Options,
    reader: Reader,
    expressions: Callable[[], Iterable[Expression]],
    listed: Sequence[Factor] | None,
    shared: bool,
    eliminate: Any,
    blocks: Any,
) -> DecompositionPlan:
    """Settle which denominators and which ordering the expressions are decomposed over."""
    spurious = read_factors(eliminate, reader)
    if options.variable is not None:
        if listed is not None or shared or spurious or blocks is not None:
            raise InputError(NO_ORDERING_IN_ONE_VARIABLE)
        variable = options.variable
        names_used = (name for each in expressions() for name in unknown_names(each))
        if not any(name == variable or mentions(name, variable) for name in names_used):
            notify(f"{variable} is not a variable of the input; nothing is decomposed")
    if listed is None and shared:
        listed = factors_in(expressions())
    elif listed is None and blocks is not None:
        listed = read_factors(blocks, reader)
    if listed is None:
        return DecompositionPlan(replace(options, eliminate=tuple(spurious)), reader.originals, {})
    names = default_names(listed)
    ordering = shared_ordering(names, spurious, blocks, reader)
    return DecompositionPlan(replace(options, shared=ordering), reader.originals, names)


def abbreviate_denominators(
    expression: Any, denominators: Any = None
) -> tuple[Any, DenominatorSet]:
    """Cancel, factor, and write the expression as a polynomial in inverse denominators.

    Returns its text, or nested lists of texts, and the `DenominatorSet` that defines the
    names. Give `denominators`, a set or polynomials, to keep one list across expressions.

    >>> abbreviate_denominators("(2y-x)/(y(x+y)(y-x))")[0]
    '(x-2*y)*q1*q2*q3'
    """
    reader = Reader()
    nested = reader.nested(expression)
    if denominators is None:
        denominators = [Polynomial(f.ring, f.polynomial) for f in factors_in(flattened(nested))]
    if not isinstance(denominators, DenominatorSet):
        taken = set().union(*map(unknown_names, flattened(nested)))
        denominators = DenominatorSet(denominators)._avoiding(taken, reader.originals)
    names, ordering = denominators._names, denominators._ordering

    def abbreviated(each: Expression) -> str:
        if clash := unknown_names(each).intersection(names.values()):
            raise InputError(f"{min(clash)} is both a variable and the name of a denominator")
        return sum_text(over_shared_factors(each, ordering), names=names)

    return map_nested(abbreviated, nested), denominators
