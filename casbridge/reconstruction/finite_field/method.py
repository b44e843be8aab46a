"""The method finite-field: with the denominator known, the numerator is a sparse polynomial."""

from collections.abc import Sequence

from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.rational import multiply_out
from casbridge.reconstruction.denominators.survey import DenominatorSurvey, anchors
from casbridge.reconstruction.finite_field.exponents import Exponents
from casbridge.reconstruction.finite_field.lifting import Lifter, primes
from casbridge.reconstruction.probing.modular import ModularFunction, modular_context


def one_fraction(survey: DenominatorSurvey, order: Sequence[int]) -> FractionSum:
    """The function in lowest terms. `order` is that in which variables are interpolated."""
    target, ring = survey.target, survey.target.ring
    gradings = survey.gradings(survey.multiplier)
    exponents = Exponents(order, survey.degrees, survey.total_degree, gradings)
    lifter = Lifter()
    for used, prime in enumerate(primes(target.random)):
        function = ModularFunction(target, prime, survey.multiplier)
        point = anchors(target, prime)
        if used:
            guess = modular_context(len(point), prime).from_dict(lifter.image(prime))
            if function.values([point]) == [int(guess(*point))]:
                break
        image = lifter.learn(function.values, point, exponents, prime)
        target.prober.found = f"{survey.describe()}; {len(image):,} terms modulo {used + 1} primes"
    powers = [(factor.in_ring(ring), -n) for factor, n in survey.multiplier.items() if n < 0]
    numerator = multiply_out(ring, [(ring.context.from_dict(lifter.coefficients()), 1), *powers])
    denominator = survey.denominator
    return FractionSum(ring, tuple(denominator), {tuple(denominator.values()): numerator})
