"""A Gröbner basis that was computed elsewhere."""

from collections.abc import Mapping

from casbridge.algebra.basis import Basis
from casbridge.algebra.buchberger import is_groebner_basis
from casbridge.algebra.expression import total
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.algebra.ring import ordered_ring
from casbridge.algebra.together import together
from casbridge.decompose.multivariate.leinartas import lexicographic
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.verification import agree
from casbridge.engines.common.basis_cache import basis_text
from casbridge.engines.common.renaming import Renaming
from casbridge.errors import InputError
from casbridge.formats.documents.document import Entry
from casbridge.formats.reading import open_document

_ADVICE = "give the --denominators, in the same order, and the --blocks that it was computed for"


def with_loaded_basis(plan: DecompositionPlan, path: str) -> DecompositionPlan:
    """Make the engines use the basis in a file, where q1, q2, ... are the shared denominators."""
    options = plan.options
    if options.shared is None:
        raise InputError("a basis belongs to one set of denominators; give --denominators too")
    if options.keep_nonlinear:
        raise InputError("a basis is of no use with --keep-nonlinear")
    ordering = lexicographic(options.shared) if options.method == "leinartas" else options.shared
    basis = load_basis(path, ordering, plan.shared_names)
    settings = options.settings._replace(basis=basis_text(basis))
    return plan._replace(options=options.changed(settings=settings))


def load_basis(path: str, ordering: Ordering, names: Mapping[Factor, str]) -> Basis:
    entries = open_document(path).nested(lambda entry: entry)
    if not isinstance(entries, list) or not all(isinstance(each, Entry) for each in entries):
        raise InputError(f"{path} is not one list of polynomials; export with --global to get one")
    renaming = Renaming(ordering)
    ring = ordered_ring((*(names[factor] for factor in ordering.factors), *ordering.variables))
    elements = []
    for entry in entries:
        fraction = together(entry.parse())
        if fraction.denominator or not set(fraction.ring.names) <= set(ring.names):
            raise InputError(f"{entry.place}: no polynomial in these q's and variables; {_ADVICE}")
        terms = ring.convert(fraction.numerator, fraction.ring).terms()
        element = renaming.from_monomials((tuple(map(int, powers)), c) for powers, c in terms)
        if not _vanishes(element):
            raise InputError(f"{entry.place}: this is no relation of the denominators; {_ADVICE}")
        if element.terms:
            elements.append(element)
    basis = Basis(ordering, elements)
    if not is_groebner_basis(basis):
        raise InputError(f"{path} is incomplete, or a basis for another ordering; {_ADVICE}")
    return basis


def _vanishes(element: FractionSum) -> bool:
    return agree(lambda at: at.expression(total([])), lambda at: at.fraction_sum(element))
