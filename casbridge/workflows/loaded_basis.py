"""A Gröbner basis that was computed elsewhere."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain
from operator import add, sub

from casbridge.algebra.basis import Basis
from casbridge.algebra.expression import total
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum, Terms, shifted
from casbridge.algebra.ordering import Ordering, Powers
from casbridge.algebra.ring import Ring, ordered_ring
from casbridge.algebra.together import together
from casbridge.decompose.multivariate.leinartas import lexicographic
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.verification import agree
from casbridge.engines.basis_cache import basis_text
from casbridge.engines.renaming import Renaming
from casbridge.errors import InputError
from casbridge.formats.documents.document import Entry
from casbridge.formats.reading import open_document
from casbridge.watch import tick

# A reduction costs in proportion to the basis, so this bounds pairs times elements.
_MOST_WORK = 100_000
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
    return plan._replace(options=replace(options, settings=settings))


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
    if not _is_complete(basis):
        raise InputError(f"{path} is incomplete, or a basis for another ordering; {_ADVICE}")
    return basis


def _vanishes(element: FractionSum) -> bool:
    return agree(lambda at: at.expression(total([])), lambda at: at.fraction_sum(element))


def _is_complete(basis: Basis) -> bool:
    """Buchberger's criterion: the relations q*d = 1, and the S-polynomials, reduce to zero."""
    factors, ring = basis.ordering.factors, basis.ordering.ring(graded=True)
    none = (0,) * len(factors)
    relations = (
        FractionSum(ring, factors, {shifted(none, n, 1): d.in_ring(ring), none: ring.constant(-1)})
        for n, d in enumerate(factors)
    )
    members = chain(relations, _s_polynomials(basis, ring))
    return not any(basis.normal_form(member).terms for member in members)


def _s_polynomials(basis: Basis, ring: Ring) -> Iterator[FractionSum]:
    """Only the lowest of a large basis: all of them can cost more than the basis did."""
    factors = basis.ordering.factors
    leads: list[Powers] = []
    monic = []
    for element in basis.elements:
        powers, terms = basis.leading_powers(element), element.in_ring(ring).terms
        leads.append((*powers, *map(int, terms[powers].monomial(0))))
        monic.append({key: top / terms[powers].leading_coefficient() for key, top in terms.items()})
    for pair in _critical_pairs(leads)[: _MOST_WORK // max(len(leads), 1)]:
        tick()
        multiple = tuple(map(max, leads[pair[0]], leads[pair[1]]))
        difference: Terms = {}
        for sign, index in zip((1, -1), pair, strict=True):
            missing = tuple(map(sub, multiple, leads[index]))
            monomial = ring.context.from_dict({missing[len(factors) :]: sign})
            for powers, top in monic[index].items():
                key = tuple(map(add, powers, missing))
                difference[key] = monomial * top + difference.get(key, 0)
        yield FractionSum(ring, factors, {key: top for key, top in difference.items() if top})


def _critical_pairs(leads: list[Powers]) -> list[tuple[int, int]]:
    """The pairs that the chain and product criteria leave, by the degree of their multiple."""
    # With exponents in unary, `|` is the least common multiple, and `&` the common divisor.
    width = max(map(max, leads), default=0)
    masks = [sum((2**power - 1) << width * n for n, power in enumerate(lead)) for lead in leads]
    ranked = []
    for last, mask in enumerate(masks):
        tick()
        partners = {mask | other: n for n, other in enumerate(masks[:last])}
        minimal: list[int] = []
        for multiple in sorted(partners, key=int.bit_count):
            if not any(lower & multiple == lower for lower in minimal):
                minimal.append(multiple)
                if mask & masks[partners[multiple]]:
                    ranked.append((multiple.bit_count(), partners[multiple], last))
    return [(first, last) for _, first, last in sorted(ranked)]
