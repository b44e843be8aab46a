"""Partial fractions of one expression or of nested lists."""

from __future__ import annotations

from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

from casbridge.algebra.expression import Expression, Polynomial
from casbridge.algebra.expression_text import unknown_names
from casbridge.api.decomposition import decomposition
from casbridge.api.denominator_set import DenominatorSet
from casbridge.api.plans import ApartChoices, options_for, plan_for
from casbridge.api.table import Table, as_table
from casbridge.decompose.multivariate.groebner import over_shared_factors
from casbridge.errors import InputError
from casbridge.formats.printing.fraction_text import sum_text
from casbridge.workflows.denominator_lists import (
    factors_in,
)
from casbridge.workflows.inputs import Reader, flattened, map_nested

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Unpack

    from casbridge.api.decomposition import Decomposition
    from casbridge.api.types import (
        ApartOptions,
        BasisAlgorithm,
        Coefficients,
        Engine,
        ExpressionLike,
        Expressions,
        FilePath,
        Method,
        Runner,
        Variables,
    )


@overload
def apart(  # type: ignore[overload-overlap]  # A str is a sequence too.
    expression: ExpressionLike, var: Variables | None = None, **options: Unpack[ApartOptions]
) -> Decomposition: ...
@overload
def apart(
    expression: PathLike[str] | Table, var: Variables | None = None, **options: Unpack[ApartOptions]
) -> Table: ...
@overload
def apart(  # type: ignore[overload-overlap]
    expression: Sequence[ExpressionLike],
    var: Variables | None = None,
    **options: Unpack[ApartOptions],
) -> list[Decomposition]: ...
@overload
def apart(
    expression: Sequence[Sequence[ExpressionLike]],
    var: Variables | None = None,
    **options: Unpack[ApartOptions],
) -> list[list[Decomposition]]: ...
@overload
def apart(
    expression: Expressions, var: Variables | None = None, **options: Unpack[ApartOptions]
) -> Any: ...
def apart(
    expression: Expressions | Table,
    var: Variables | None = None,
    *,
    method: Method = "groebner",
    keep_nonlinear: bool = False,
    as_written: bool = False,
    expand: bool = False,
    gaussian: bool = False,
    coefficients: Coefficients | Callable[[Any], Any] = "gather",
    denominators: DenominatorSet | Expressions | None = None,
    shared: bool = False,
    eliminate: Expressions = (),
    blocks: Expressions | None = None,
    basis: FilePath | None = None,
    engine: Engine = "auto",
    basis_algorithm: BasisAlgorithm = "std",
    runner: Runner = "local",
    image: str | None = None,
    memory: str | None = None,
    timeout: float | None = None,
    cache: bool = True,
    verify: bool = True,
) -> Any:
    """Decompose a rational function into partial fractions.

    The default method is that of Heller and von Manteuffel, "MultivariateApart: Generalized Partial
    Fractions". It brings in no new denominators, and its result does not depend on how the input
    is written, nor on the engine. Each coefficient of an amplitude is decomposed on its own. With
    the engine "auto", nonlinear denominators stay untouched if their Gröbner basis or the reduction
    is over budget; the result's `fell_back` tells. Name an engine to insist.

    Args:
        expression: text, a sympy expression, another result, or nested lists of them; or a
            `Table`, or the `Path` of a file. Calls such as `Log[x]` are treated as independent
            symbols.
        var: decompose in this variable alone, as sympy's `apart` does. The method is that of
            Chargeishvili, Fekésházy, Somogyi and Van Thurenhout, "LinApart". With a list of
            variables, decompose in those, and take all other symbols as constants.
        method: "groebner", or "leinartas" for terms that pass `leinartas_violations`.
        keep_nonlinear: leave untouched the denominators that are nonlinear (with `var`: in it).
        as_written: keep the sign and the scale that each denominator has in the input.
        expand: with `var`, give one fraction with an expanded numerator for each pole and power.
        gaussian: with `var`, factor the denominators over the Gaussian integers.
        coefficients: with `var`, what to do first to the collected coefficients of terms that
            depend on it alike: "gather" them by denominator, "factor" them, or apply a function
            that takes a sympy expression.
        denominators: a `DenominatorSet`, or polynomials, to use for all expressions.
        shared: use one set, of all the denominators that occur, for all expressions.
        eliminate: denominators known to be spurious, as for `DenominatorSet`.
        blocks: the ordering, as for `DenominatorSet`.
        basis: a file with the Gröbner basis of the `denominators`, such as an apartbasisout.m.
        engine: "auto", or one of `engine_versions()`.
        basis_algorithm: Singular's algorithm for Gröbner bases.
        runner: "local", or "container" to run Singular or FORM in one.
        image: the container's image.
        memory: the container's memory limit, such as "8g".
        timeout: seconds for each expression. One call into FLINT, such as factoring a huge
            denominator, runs to its end first; `Table.apart` can stop that too.
        cache: keep Gröbner bases on disk.
        verify: check each result at random points modulo large primes.

    Returns:
        A `Decomposition`, or nested lists of them for nested lists and matrices.
            `sympy.Matrix(result)` makes a matrix of those. A table or a file gives a `Table`.

    >>> print(apart("(2y-x)/(y(x+y)(y-x))"))
    -1/(2*(x-y)*y) + 3/(2*y*(x+y))
    >>> print(apart("x/((x+a)*(x+b))", "x"))
    a/((a-b)*(a+x)) - b/((a-b)*(b+x))
    >>> print(apart("1/(k2*(m2-k2-kp)*(m2-k2+kp))", ["k2", "kp"], as_written=True).factors)
    ('k2', 'm2', '-k2-kp+m2', '-k2+kp+m2')
    """
    given = {name: value for name, value in locals().items() if name != "expression"}
    if isinstance(expression, PathLike | Table):
        return as_table(expression).apart(**given)
    choices = ApartChoices(**given)
    reader = Reader()
    options = options_for(choices, reader)
    nested = reader.nested(expression)
    plan = plan_for(choices, options, reader, lambda: flattened(nested))
    return map_nested(partial(decomposition, plan), nested)


@overload
def abbreviate_denominators(
    expression: ExpressionLike, denominators: DenominatorSet | Expressions | None = None
) -> tuple[str, DenominatorSet]: ...
@overload
def abbreviate_denominators(
    expression: Expressions, denominators: DenominatorSet | Expressions | None = None
) -> tuple[Any, DenominatorSet]: ...
def abbreviate_denominators(
    expression: Expressions, denominators: DenominatorSet | Expressions | None = None
) -> tuple[Any, DenominatorSet]:
    """Cancel, factor, and write the expression as a polynomial in inverse denominators.

    Returns its text, or nested lists of texts, and the `DenominatorSet` that defines the
    names. Give `denominators`, a set or polynomials, to keep one list across expressions.

    >>> abbreviate_denominators("(2y-x)/(y(x+y)(y-x))")[0]
    '(x-2*y)*q1*q2*q3'
    """
    reader = Reader()
    nested = reader.nested(expression)
    if not isinstance(denominators, DenominatorSet):
        listed: Any = denominators
        if listed is None:
            listed = [Polynomial(f.ring, f.polynomial) for f in factors_in(flattened(nested))]
        taken = set().union(*map(unknown_names, flattened(nested)))
        denominators = DenominatorSet(listed)._avoiding(taken, reader.originals)
    names, ordering = denominators._names, denominators._ordering

    def abbreviated(each: Expression) -> str:
        if clash := unknown_names(each).intersection(names.values()):
            raise InputError(f"{min(clash)} is both a variable and the name of a denominator")
        return sum_text(over_shared_factors(each, ordering), names=names)

    return map_nested(abbreviated, nested), denominators
