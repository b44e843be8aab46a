"""The argument that loads a Gröbner basis."""

from argparse import ArgumentParser, Namespace

from casbridge.decompose.plan import DecompositionPlan


def add_basis_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--basis",
        metavar="FILE",
        help="use this Gröbner basis of the --denominators, such as an apartbasisout.m",
    )


def with_basis(arguments: Namespace, plan: DecompositionPlan) -> DecompositionPlan:
    if arguments.basis is None:
        return plan
    from casbridge.workflows.loaded_basis import with_loaded_basis

    return with_loaded_basis(plan, arguments.basis)
