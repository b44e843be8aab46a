"""Compares the generated evaluator with the closed form, order by order in eps."""

from math import log

import evaluator
import mpmath
import numpy
from mpmath import euler, exp, gamma, pi, zeta

mpmath.mp.dps = 40
Q = 3
ORDERS = range(-2, 2)


def bubble(a, b, eps):
    """The one-loop integral with powers a and b of its propagators, at Q = 1."""
    h = 2 - eps
    ratio = gamma(h - a) * gamma(h - b) / (gamma(a) * gamma(b) * gamma(2 * h - a - b))
    return exp(euler * eps) * gamma(a + b - h) * ratio


def closed_form(eps):
    """The kite's own series is exact through the order that is compared."""
    kite = 6 * zeta(3) + (pi**4 / 10 + 12 * zeta(3)) * eps
    return Q ** (-1 - 2 * eps) * (kite + bubble(1, 1, eps) * bubble(2 + eps, 1, eps)) / 2


def laurent_coefficient(order, points=32):
    """By Cauchy's formula, on a small circle."""
    circle = [mpmath.expjpi(mpmath.mpf(2 * n) / points) / 100 for n in range(points)]
    return float(sum(closed_form(eps) / eps**order for eps in circle).real / points)


# The result is a sum of four powers of eps, so four values give its coefficients.
eps = numpy.array([-2.0, -1.0, 1.0, 2.0])
(values,) = evaluator.evaluate(eps, Q, log(Q), float(zeta(3)))
found = numpy.linalg.solve(eps[:, None] ** numpy.array(ORDERS), values)
for order, ours in zip(ORDERS, found, strict=True):
    known = laurent_coefficient(order)
    print(f"eps^{order}: {ours:.9f}, closed form {known:.9f}")
    if abs(ours - known) > 1e-11:
        raise SystemExit("they differ")
