"""From the options of `apart` to the plan of a decomposition."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from casbridge.algebra.expression import Expression
from casbridge.decompose.options import Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.engines.base import EngineSettings
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document
from casbridge.formats.parsing.calls import split_arguments
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.workflows.denominator_lists import read_factors
from casbridge.workflows.inputs import Reader
from casbridge.workflows.planning import plan_denominators, with_basis


class ApartChoices(NamedTuple):
    """The options of `apart`, as the user gave them."""

    var: Any = None
    method: str = "groebner"
    keep_nonlinear: bool = False
    as_written: bool = False
    expand: bool = False
    gaussian: bool = False
    coefficients: str | Callable[[Any], Any] = "gather"
    denominators: Any = None
    shared: bool = False
    eliminate: Any = ()
    blocks: Any = None
    basis: Any = None
    engine: str = "auto"
    basis_algorithm: str = "std"
    runner: str = "local"
    image: str | None = None
    memory: str | None = None
    timeout: float | None = None
    cache: bool = True
    verify: bool = True


def runner_settings(runner: str, image: str | None, memory: str | None) -> EngineSettings:
    if runner != "container" and (image or memory):
        raise InputError("--image and --memory need --runner container")
    default = EngineSettings()
    return EngineSettings(
        runner=runner, image=image or default.image, memory=memory or default.memory
    )


def options_for(choices: ApartChoices, reader: Reader, syntax: Syntax | None = None) -> Options:
    """`syntax` is that of the file, if the input is one."""
    settings = runner_settings(choices.runner, choices.image, choices.memory)
    coefficients = choices.coefficients
    variables = () if choices.var is None else _variables(choices.var, reader, syntax)
    # The closed formula for one variable has its own form for each factor.
    is_univariate = len(variables) == 1 and not choices.as_written
    if variables and choices.as_written and (choices.gaussian or coefficients != "gather"):
        raise InputError("as_written cannot be combined with gaussian or coefficients")
    return Options(
        choices.engine,
        settings._replace(cache=choices.cache, basis_algorithm=choices.basis_algorithm),
        timeout=choices.timeout,
        verify=choices.verify,
        method=choices.method,
        keep_nonlinear=choices.keep_nonlinear,
        variable=variables[0] if is_univariate else None,
        variables=() if is_univariate else variables,
        as_written=choices.as_written,
        expand=choices.expand,
        coefficients=_on_trees(coefficients, reader) if callable(coefficients) else coefficients,
        gaussian=choices.gaussian,
        imaginary_unit="i_" if syntax is Syntax.FORM else "I",
    )


def plan_for(
    choices: ApartChoices,
    options: Options,
    reader: Reader,
    expressions: Callable[[], Iterable[Expression]],
) -> DecompositionPlan:
    """Settle the denominators, for the options that `options_for` made."""
    given, eliminate, blocks = choices.denominators, choices.eliminate, choices.blocks
    if hasattr(given, "_ordering"):  # A DenominatorSet, whose module is slow to import.
        if blocks is not None or eliminate:
            raise InputError("a DenominatorSet has its ordering; give blocks or eliminate to it")
        own = given._plan
        originals = {**own.originals, **reader.originals}
        plan = DecompositionPlan(_merged(options, own.options), originals, own.shared_names)
    else:
        listed = None if given is None else read_factors(given, reader)
        plan = plan_denominators(
            options, reader, expressions, listed, choices.shared, eliminate, blocks
        )
    return with_basis(plan, choices.basis)


def plan_for_document(
    choices: ApartChoices, options: Options, document: Document
) -> DecompositionPlan:
    if choices.shared and choices.denominators is None and not options.chosen_variables:
        from casbridge.workflows.tables.shared_factors import factors_in_entries

        choices = choices._replace(
            denominators=factors_in_entries(document.entries(), options.timeout)
        )
    return plan_for(choices, options, Reader(), lambda: (x.parse() for x in document.entries()))


def _variables(given: Any, reader: Reader, syntax: Syntax | None) -> tuple[str, ...]:
    if isinstance(given, str):
        given = split_arguments(given) or [given]
    elif isinstance(given, set | frozenset):
        given = sorted(given, key=str)
    listed = given if isinstance(given, list | tuple) else [given]
    names = tuple(_variable(each, reader, syntax) for each in listed)
    if not names or len(set(names)) < len(names):
        raise InputError("var takes one or more variables, each of them once")
    return names


def _variable(given: Any, reader: Reader, syntax: Syntax | None) -> str:
    if syntax is None or not isinstance(given, str):
        return reader.variable(given)
    try:
        return reader.variable(parse(given, syntax))
    except InputError:
        raise InputError(f"--var takes the name of a variable, not {given!r}") from None


def _on_trees(function: Callable[[Any], Any], reader: Reader) -> Callable[[Expression], Expression]:
    from casbridge.formats.parsing.sympy_objects import to_sympy

    return lambda tree: reader.single(function(to_sympy(tree, reader.originals)))


def _merged(given: Options, of_set: Options) -> Options:
    """The set's options, except where the call departs from the defaults."""
    default = Options()
    changes = {
        name: value for name, value in given._asdict().items() if value != getattr(default, name)
    }
    return of_set.changed(**changes)
