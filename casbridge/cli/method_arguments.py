"""The arguments that choose the method and its denominators."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

from casbridge.decompose.options import COEFFICIENT_FORMS, METHODS, Options
from casbridge.decompose.plan import DecompositionPlan
from casbridge.errors import InputError
from casbridge.formats.dialects.lists import read_polynomial_list
from casbridge.formats.documents.document import Document
from casbridge.formats.documents.files import read_text
from casbridge.formats.parsing.parser import parse
from casbridge.formats.parsing.source import Syntax
from casbridge.workflows.denominator_lists import listed_factors
from casbridge.workflows.inputs import Reader
from casbridge.workflows.planning import plan_denominators
from casbridge.workflows.tables.shared_factors import factors_in_entries


def add_method_options(parser: ArgumentParser) -> None:
    _add_methods(parser)
    add_denominator_options(parser)


def _add_methods(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("method")
    group.add_argument("--method", choices=METHODS, default=METHODS[0], help="default: %(default)s")
    group.add_argument("--var", metavar="X", help="decompose in this one variable instead")
    group.add_argument(
        "--keep-nonlinear",
        action="store_true",
        help="leave denominators untouched that are nonlinear (with --var: in X)",
    )
    group = parser.add_argument_group("with --var")
    group.add_argument(
        "--expand",
        action="store_true",
        help="one fraction with an expanded numerator for each pole and power",
    )
    group.add_argument(
        "--gaussian", action="store_true", help="factor denominators over the Gaussian integers"
    )
    group.add_argument(
        "--coefficients",
        choices=COEFFICIENT_FORMS,
        default=COEFFICIENT_FORMS[0],
        help="first gather by denominator (default), or factor, the coefficients of like terms",
    )


def add_denominator_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("denominators")
    shared = group.add_mutually_exclusive_group()
    shared.add_argument(
        "--denominators", metavar="FILE", help="use this list of polynomials for all entries"
    )
    shared.add_argument(
        "--global",
        dest="shared",
        action="store_true",
        help="use one set, of all denominators in the input, for all entries",
    )
    group.add_argument(
        "--eliminate",
        metavar="POLY",
        action="append",
        default=[],
        help="remove a denominator known to be spurious; may be repeated",
    )
    group.add_argument(
        "--blocks", metavar="LISTS", help="the ordering outright, such as '{{x+y, x-y}, {y}}'"
    )


def make_plan(arguments: Namespace, options: Options, document: Document) -> DecompositionPlan:
    """Apply the method and denominator options to the document."""
    in_form = document.syntax is Syntax.FORM
    options = replace(
        options,
        method=arguments.method,
        keep_nonlinear=arguments.keep_nonlinear,
        variable=None if arguments.var is None else _variable(arguments.var, document.syntax),
        expand=arguments.expand,
        coefficients=arguments.coefficients,
        gaussian=arguments.gaussian,
        imaginary_unit="i_" if in_form else "I",
    )
    listed = None
    if path := arguments.denominators:
        entries = read_polynomial_list(read_text(path), path)
        listed = listed_factors(entry.parse() for entry in entries)
    elif arguments.shared and options.variable is None:
        listed = factors_in_entries(document.entries(), options.timeout)
    return plan_denominators(
        options,
        Reader(),
        lambda: (entry.parse() for entry in document.entries()),
        listed,
        arguments.shared,
        arguments.eliminate,
        arguments.blocks,
    )


def _variable(text: str, syntax: Syntax) -> str:
    try:
        return Reader().variable(parse(text, syntax))
    except InputError:
        raise InputError(f"--var takes the name of a variable, not {text!r}") from None
