"""The arguments that choose the method and its denominators."""

from argparse import ArgumentParser

from casbridge.cli.calling import file_path
from casbridge.decompose.options import COEFFICIENT_FORMS, METHODS


def add_method_options(parser: ArgumentParser) -> None:
    _add_methods(parser)
    add_denominator_options(parser)


def _add_methods(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("method")
    group.add_argument("--method", choices=METHODS, default=METHODS[0], help="default: %(default)s")
    group.add_argument(
        "--var", metavar="X,Y,...", help="decompose in these variables; other symbols are constants"
    )
    group.add_argument(
        "--as-written", action="store_true", help="keep each denominator's sign and scale"
    )
    group.add_argument(
        "--keep-nonlinear",
        action="store_true",
        help="leave denominators untouched that are nonlinear (with --var: in those)",
    )
    group = parser.add_argument_group("with --var X")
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
        "--denominators",
        type=file_path,
        metavar="FILE",
        help="use this list of polynomials for all entries",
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


def add_basis_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--basis",
        metavar="FILE",
        help="use this Gröbner basis of the --denominators, such as an apartbasisout.m",
    )
