"""Group the terms by how they depend on the variable, decompose each group once, and verify."""

from collections.abc import Iterator
from itertools import chain

from casbridge.algebra.expression import Expression, Product, total
from casbridge.algebra.expression_text import unknown_names
from casbridge.algebra.factor import Factor
from casbridge.algebra.factored import Factored, gathered
from casbridge.algebra.factored_sum import Bracketed, FactoredSum
from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES
from casbridge.algebra.main_variable import coefficients, degree
from casbridge.algebra.rational import RationalFunction, add_fractions
from casbridge.algebra.ring import ordered_ring
from casbridge.algebra.root_relations import root_relations
from casbridge.algebra.roots import ring_of, with_radicands
from casbridge.decompose.options import Options
from casbridge.decompose.result import Univariate
from casbridge.decompose.univariate.exponents import is_power_of, with_exponents_split
from casbridge.decompose.univariate.polynomial_part import polynomial_part
from casbridge.decompose.univariate.remainders import expanded_pole
from casbridge.decompose.univariate.residues import LinearPoles, Pole
from casbridge.decompose.univariate.structures import Structure, structures
from casbridge.decompose.verification import agree
from casbridge.errors import DivisionByZeroError, VerificationError
from casbridge.watch import activity, watching


def decompose(expression: Expression, options: Options) -> Univariate:
    variable = options.variable
    assert variable is not None
    with watching(options.timeout), activity(f"the decomposition in {variable}"):
        names = unknown_names(expression)
        if any(is_power_of(name, variable) for name in names):
            expression = _with_exponents_split(expression, variable, options)
            names = unknown_names(expression)
        if options.gaussian and names.isdisjoint(IMAGINARY_UNIT_NAMES):
            names.add(options.imaginary_unit)
        ring = ordered_ring((variable, *sorted(with_radicands(names) - {variable})))
        collected = structures(expression, ring, options)
        if callable(options.coefficients):
            expression = _with_coefficients_replaced(collected, options)
            ring = ordered_ring(
                (variable, *sorted({*ring_of(expression, names).names} - {variable}))
            )
            collected = structures(expression, ring, options)
        collected = [_with_coefficients_added(each, options) for each in collected]
        terms = FactoredSum(ring, lambda: _all_terms(collected, options.expand))
        if root_relations(ring):
            terms = _with_roots_squared(terms, variable)
        if options.verify and not agree(lambda at: at.expression(expression), terms.value_at):
            raise VerificationError(
                f"the decomposition in {variable} differs from the input at a random point and was"
                " discarded; please report this input"
            )
        # The work is lazy, and belongs inside the time limit.
        denominators = terms.used_factors()
        if not all(map(str.isidentifier, ring.names)):
            from casbridge.decompose.univariate.numerical import refuse_hidden_zero

            refuse_hidden_zero(denominators, variable)
    as_it_came = variable not in names and options.coefficients == "gather" and not options.expand
    return Univariate(terms, expression if as_it_came and terms.fraction_count() else None)


def _with_exponents_split(expression: Expression, variable: str, options: Options) -> Expression:
    from casbridge.decompose.univariate.numerical import differ

    split = with_exponents_split(expression, variable)
    if options.verify and differ(expression, split):
        raise VerificationError("splitting the exponents changed the value; please report this")
    return split


def _with_roots_squared(terms: FactoredSum, variable: str) -> FactoredSum:
    def squared(term: Bracketed) -> Bracketed:
        brackets = [gathered(map(Factored.with_roots_squared, each)) for each in term.brackets]
        return Bracketed(term.common.with_roots_squared().cancelled(), brackets)

    result = FactoredSum(terms.ring, lambda: map(squared, terms))
    try:
        result.used_factors()
    except DivisionByZeroError:
        from casbridge.decompose.univariate.numerical import division_by_hidden_zero

        raise division_by_hidden_zero("zero", variable) from None
    return result


def partial_fractions(fraction: Factored, expand: bool) -> Iterator[Bracketed]:
    """The polynomial part, then each pole, for factors that have no roots in common."""
    ring = fraction.ring
    yield from polynomial_part(fraction, expand)
    poles = LinearPoles(ring, fraction.powers)
    numerator = coefficients(fraction.polynomial)
    for factor in sorted(fraction.denominator()):
        if not expand and degree(factor.in_ring(ring)) == 1:
            pole = Pole(poles, factor, numerator)
            if not pole.is_shorter_expanded():
                yield from pole.terms()
                continue
        yield from map(Bracketed, expanded_pole(fraction, factor))


def _all_terms(collected: list[Structure], expand: bool) -> Iterator[Bracketed]:
    terms = _distributed(collected, expand)
    if not expand:
        return terms
    by_pole: dict[frozenset[tuple[Factor, int]], list[Factored]] = {}
    for term in chain.from_iterable(map(Bracketed.distributed, terms)):
        variable = term.ring.names[0]
        pole = frozenset(
            item for item in term.denominator().items() if variable in item[0].variables
        )
        by_pole.setdefault(pole, []).append(term)
    return (Bracketed(_one_fraction(group)) for group in by_pole.values())


def _distributed(collected: list[Structure], expand: bool) -> Iterator[Bracketed]:
    for own_coefficients, kept, fraction in collected:
        multipliers = [coefficient.times(kept) for coefficient in own_coefficients]
        for common, brackets in partial_fractions(fraction, expand) if multipliers else ():
            for multiplier in multipliers:
                term = common.times(multiplier)
                yield Bracketed(term.cancelled() if multiplier.denominator() else term, brackets)


def _one_fraction(terms: list[Factored]) -> Factored:
    expanded = [term.expanded() for term in terms]
    ring, numerator, denominator = add_fractions(
        [RationalFunction(term.ring, term.polynomial, term.denominator()) for term in expanded]
    )
    below = Factored(ring, ring.constant(1), {f: -power for f, power in denominator.items()})
    return below.scaled(numerator).cancelled()


def _with_coefficients_added(structure: Structure, options: Options) -> Structure:
    terms = gathered(structure.coefficients)
    if options.coefficients == "factor" and terms:
        whole = _one_fraction(terms)
        factors = Factored.of(whole.ring, whole.polynomial)
        terms = [factors.times(whole._replace(polynomial=whole.ring.constant(1)))]
    return structure._replace(coefficients=terms)


def _with_coefficients_replaced(collected: list[Structure], options: Options) -> Expression:
    """The user's function may change the value, so its outcome counts as the input."""
    assert callable(options.coefficients)
    terms = []
    for own_coefficients, kept, fraction in collected:
        coefficient = options.coefficients(total([c.expression() for c in own_coefficients]))
        terms.append(Product((coefficient, kept.expression(), fraction.expression())))
    return total(terms)
