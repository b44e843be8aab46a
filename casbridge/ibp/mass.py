"""`reconstruct_mass`: the symbol that was set to one, put back by dimensional analysis."""

from collections.abc import Sequence
from functools import cache
from operator import mul, sub

from flint import fmpq, fmpq_mat, fmpq_mpoly

from casbridge.errors import InputError
from casbridge.ibp.coefficients import Coefficient, split_text
from casbridge.ibp.equations.basis import MasterChoice, PreferredMasters
from casbridge.ibp.families.family import Family
from casbridge.ibp.families.integrals import Integral
from casbridge.ibp.families.momenta import Form
from casbridge.ibp.kira_files.config import Config
from casbridge.notices import notify


class Mass:
    """Reads the config folder again, with the symbol in place, for the dimensions."""

    def __init__(self, config: Config) -> None:
        self._config = config.folder
        self._reduced = reduced = config.kinematics.field
        kinematics, self._families = config.read_again(replace_unit=False)
        assert kinematics.unit is not None
        self.field, self._unit = kinematics.field, kinematics.unit
        names = self.field.ring.names
        self._position = names.index(self._unit)
        self._weights = [kinematics.mass_dimensions.get(name, 0) for name in names]
        self._step = self._weights[self._position]
        if not self._step:
            raise self._refusal(f"{self._unit} has mass dimension 0")
        try:
            self._lines = self._line_dimensions(self._families)
        except InputError:
            if not self._fits_with_powers_of_the_unit():
                raise
            notify(
                f"reconstruct_mass takes the numbers in {config.folder} to be in units of"
                f" {self._unit}"
            )
            self._lines = {one.name: [fmpq(2)] * one.size for one in self._families}
        self.of_sums = cache(self._of_sums)
        self._factor = cache(lambda text: self._homogeneous(reduced.polynomial(text)))

    def check_variables(self, names: Sequence[str]) -> None:
        if tuple(names) != self._reduced.ring.names:
            raise self._refusal(f"the table has other variables: {', '.join(names)}")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self._config}: reconstruct_mass cannot be done: {reason}")

    def _dimension(self, value: Coefficient, subject: str) -> int:
        def of(polynomial: fmpq_mpoly) -> int:
            found = {
                sum(map(mul, self._weights, map(int, powers))) for powers in polynomial.monoms()
            }
            if len(found) > 1:
                raise self._refusal(f"the terms of {subject} differ in mass dimension")
            return found.pop()

        powers = self.field.powers(value.denominator)
        return of(value.numerator) - sum(n * of(self.field.factors[i]) for i, n in powers)

    def _line_dimensions(self, families: list[Family]) -> dict[str, list[fmpq]]:
        """External momenta have dimension 1 unless the files say otherwise, as for a velocity."""
        kinematics = families[0].kinematics
        count = len(kinematics.momenta)

        def terms(form: Form, loops: int, subject: str) -> list[list[int]]:
            """For each term, how often it has each external momentum, and its usual dimension."""
            return [
                [
                    *(key.count(loops + e) for e in range(count)),
                    len(key) + self._dimension(x, subject),
                ]
                for key, x in form.items()
            ]

        lines = {
            family.name: [
                terms(form, family.loops, f"a propagator of {family.name}")
                for form in family.propagators
            ]
            for family in families
        }
        sums = [line for own in lines.values() for line in own]
        for key, value in kinematics.products.items():
            if value:
                sums.append(terms({key: self.field.one, (): value}, 0, "a scalar product"))
        rows = [list(map(sub, term, each[0])) for each in sums for term in each]
        excess = [*[fmpq(0)] * count, fmpq(1)]
        echelon, rank = fmpq_mat(rows).rref()
        for row in echelon.tolist()[:rank]:
            if not any(row[:count]):
                raise self._refusal("kinematic_invariants has dimensions that do not fit the terms")
            excess[row.index(fmpq(1))] = -row[-1]
        return {
            name: [sum(map(mul, line[0], excess), fmpq(0)) for line in own]
            for name, own in lines.items()
        }

    def _fits_with_powers_of_the_unit(self) -> bool:
        """As for a mass of 3/14. With linear propagators, a 1 could also be a velocity's square."""
        forms: list[Form] = [{(): x} for x in self._families[0].kinematics.products.values()]
        for family in self._families:
            for form in family.propagators:
                if not any(key and key[-1] < family.loops for key in form):
                    return False
                forms.append(form)
        for key, value in (term for form in forms for term in form.items()):
            inverse = Coefficient(self.field, self.field.one.numerator, value.denominator)
            excess = len(key) + self._dimension(inverse, "a denominator") - 2
            sizes = (sum(map(mul, self._weights, powers)) for powers in value.numerator.monoms())
            if any((excess + size) % self._step for size in sizes):
                return False
        return True

    def of_integral(self, integral: Integral) -> fmpq:
        """The dimension of the integrand."""
        if integral.family.is_formal:
            raise self._refusal(f"the mass dimension of {integral} is not known")
        return -sum(map(mul, self._lines[integral.family.name], integral.indices), fmpq(0))

    def _of_sums(self, preferred: str) -> dict[str, fmpq]:
        """The dimension of each sum in a file of preferred masters, by its name."""
        dimensions = {}
        for name, terms in PreferredMasters(
            MasterChoice(preferred=preferred), self._families
        ).sums.items():
            found = {self.of_integral(one) + self._dimension(x, str(name)) for one, x in terms if x}
            if len(found) > 1:
                raise self._refusal(f"the terms of {name} differ in mass dimension")
            dimensions[str(name)] = next(iter(found), fmpq(0))
        return dimensions

    def _homogeneous(self, polynomial: fmpq_mpoly) -> tuple[fmpq_mpoly, int] | None:
        """The polynomial and its dimension, if whole powers of the symbol make it homogeneous."""
        at = self._position
        weights = self._weights[:at] + self._weights[at + 1 :]
        monomials = polynomial.monoms()
        sizes = [int(sum(map(mul, weights, powers))) for powers in monomials]
        top = max(sizes) if self._step > 0 else min(sizes)
        if any((top - size) % self._step for size in sizes):
            return None
        terms = {
            (*powers[:at], (top - size) // self._step, *powers[at:]): value
            for powers, size, value in zip(monomials, sizes, polynomial.coeffs(), strict=True)
        }
        return self.field.ring.context.from_dict(terms), top

    def restored(self, stored: str, integral: Integral, of_master: fmpq) -> tuple[str, str]:
        """The coefficient in stored form, and the text of a root of the symbol to multiply it."""
        numerator, factors = split_text(stored)
        parts = [(self._homogeneous(self._reduced.polynomial(numerator)), -1)]
        # With s = 1, the factors m - 1 and m + 1 of m^2 - s have a dimension only together.
        together = self._reduced.one.numerator
        for text, power in factors:
            if factor := self._factor(text):
                parts.append((factor, power))
            else:
                together = together * self._reduced.polynomial(text) ** power
        if not together.is_one():
            parts.append((self._homogeneous(together), 1))
        missing = self.of_integral(integral) - of_master
        polynomials = []
        for part, power in parts:
            if part is None:
                raise self._refusal(f"a coefficient of {integral} has no mass dimension")
            polynomials.append((part[0], power))
            missing += part[1] * power
        exponent = fmpq(missing) / self._step
        whole = int(exponent.floor())
        root = exponent - whole
        ring = self.field.ring
        top = polynomials[0][0] * ring.variable(self._unit) ** max(whole, 0)
        below = [(self._unit, -whole)] if whole < 0 else []
        below += [(ring.text(polynomial), power) for polynomial, power in polynomials[1:]]
        text = ring.text(top) + "".join(f";{factor}:{power}" for factor, power in below)
        return text, f"*{self._unit}^({root})" if root else ""
