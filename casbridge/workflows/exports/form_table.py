"""`export form --table`: a table of rules for FORM, with its coefficients in partial fractions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path

from casbridge.algebra.basis import Basis
from casbridge.algebra.collecting import Monomial, collect, is_function
from casbridge.algebra.expression import Expression, Polynomial, Power, Symbol
from casbridge.algebra.expression_text import expression_text, unknown_names
from casbridge.algebra.factor import Factor
from casbridge.algebra.fraction_sum import FractionSum
from casbridge.algebra.ordering import Ordering
from casbridge.algebra.together import irreducible_factors, together
from casbridge.batch.progress import Progress
from casbridge.batch.workers import Workers
from casbridge.decompose.multivariate.groebner import groebner_basis, over_shared_factors
from casbridge.decompose.multivariate.nonlinear import linear_part
from casbridge.decompose.plan import DecompositionPlan
from casbridge.decompose.verification import verify
from casbridge.engines.form.jobs import INCLUDE_FILE, FormJobs
from casbridge.engines.form.table import (
    FILL_FILE,
    ID_FILE,
    TABLE_FILE,
    FormTable,
    leading_inverse,
)
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document
from casbridge.formats.documents.files import atomic_output
from casbridge.formats.parsing.parser import parse
from casbridge.formats.printing.program_spellings import FormSpelling
from casbridge.workflows.exports.denominators import written_denominators
from casbridge.workflows.exports.export import announce, form_inverses
from casbridge.workflows.exports.folder import open_folder, write_files
from casbridge.workflows.substitution.compaction import linear_normal_form
from casbridge.workflows.substitution.documents import substituted
from casbridge.workflows.substitution.expressions import substitute_expression
from casbridge.workflows.substitution.remainders import is_truncation
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.tables import EntryParser, TableRule, rules_in

STATEMENTS = ("fill", "id")
_LONGEST_REMEMBERED = 2000


def export_form_table(
    path: str,
    document: Document,
    request: Substitution,
    statements: str,
    others: Sequence[Factor],
    plan_for: Callable[[list[Factor]], DecompositionPlan],
    prefix: str | None,
) -> str:
    """Write the include files, and return a line about them.

    The table gets the request's values, and its series becomes a procedure. `others` are the
    denominators that amplitudes may have besides. `plan_for` orders all denominators.
    """
    if statements not in STATEMENTS:
        raise InputError(f"a table for FORM has {' or '.join(STATEMENTS)} statements")
    spelled = FormSpelling(document.source_syntax()).text
    settings = [
        (spelled(_symbol(name)), spelled(expression_text(value)))
        for name, value in request.values.items()
    ]
    # Inserting the table into itself follows its chains, and finds its cycles.
    with substituted(document, Substitution([document], request.values)) as result:
        table = result.document
        names = _unknowns(table, request)
        plan = plan_for(_denominators(table, request, others))
        ordering = plan.options.shared
        assert ordering is not None
        names.update(ordering.variables)
        inverses = form_inverses(list(plan.shared_names), names.union(request.values), prefix)
        variables = sorted(name for name in names if not is_function(name))
        form = FormTable(ordering, inverses, variables, statements == "fill")
        announce(form.names)
        basis, normal_form = _reduction(ordering, plan)
        folder = open_folder(path, for_jobs=False)
        writer = _RightSides(form, ordering, normal_form, spelled)
        count = _write_statements(folder, table, form, writer)
    calls = map(spelled, sorted(filter(is_function, names)))
    files = {
        INCLUDE_FILE: FormJobs(inverses).include_file(basis),
        TABLE_FILE: form.include_file([*calls, *writer.left_sides], settings, request.series),
    }
    write_files(folder, files)
    rules = f"{count:,} rule{'s' * (count != 1)}"
    return f"wrote {TABLE_FILE} for {rules} and {len(inverses):,} denominators to {path}"


def _symbol(name: str) -> str:
    if is_function(name) or "." in name:
        raise InputError(f"FORM can set only symbols here, and not {name}")
    return name


def _unknowns(table: Document, request: Substitution) -> set[str]:
    parser, names = EntryParser(), set((request.series or ())[:1])
    for rule in rules_in(table):
        names |= unknown_names(parser.rule(rule))
    for name in filter(is_truncation, sorted(names)):
        raise InputError(
            f"FORM cannot keep track of {name}; leave the series out of the table, and insert them"
            " with id statements before apartexpand"
        )
    return names


def _denominators(table: Document, request: Substitution, others: Sequence[Factor]) -> list[Factor]:
    """Also those that setting and expanding bring in."""
    factors = set(written_denominators(table))
    for rule in rules_in(table):
        if rule.factor:
            factors.update(together(Power(parse(rule.factor), -1)).denominator)
    for other in others:
        polynomial = Polynomial(other.ring, other.polynomial)
        for tree in polynomial, Power(polynomial, -1):
            factors.update(
                together(substitute_expression(tree, Substitution((), request.values))).denominator
            )
    for value in request.values.values():
        factors.update(together(value).denominator)
    if request.series:
        variable = request.series[0]
        moving = [f for f in factors if variable in f.variables and f.text != variable]
        factors.update(pole for f in moving for pole in leading_inverse(f, variable).denominator)
        factors.update(irreducible_factors(Symbol(variable)) or ())
    for factor in sorted(factors):
        if any(map(is_function, factor.variables)):
            raise InputError(f"FORM cannot decompose a denominator with a function: {factor.text}")
    if not factors:
        raise InputError("the table has no denominators; `casbridge convert --to form` writes it")
    return sorted(factors)


def _reduction(
    ordering: Ordering, plan: DecompositionPlan
) -> tuple[Basis, Callable[[FractionSum], FractionSum]]:
    """A basis of many nonlinear denominators may be out of reach, so it must be asked for."""
    options = plan.options
    if not ordering.is_linear and (options.engine != "auto" or options.settings.basis):
        basis = groebner_basis(ordering, options)
        return basis, basis.normal_form
    elements = (
        FractionSum.of(element.ring, ordering.factors, element.fractions())
        for element in groebner_basis(linear_part(ordering), options).elements
    )
    return Basis(ordering, elements), lambda value: linear_normal_form(value, ordering)


class _RightSides:
    """Gives the checked text of a rule's right side, or None if it is the left side itself."""

    def __init__(
        self,
        form: FormTable,
        ordering: Ordering,
        normal_form: Callable[[FractionSum], FractionSum],
        spelled: Callable[[str], str],
    ) -> None:
        self._form = form
        self._ordering = ordering
        self._normal_form = normal_form
        self.spelled = spelled
        self._parser = EntryParser()
        # Equal short entries share their tree.
        self._remembered = lru_cache(maxsize=20_000)(self._coefficient)
        self.left_sides: dict[str, None] = {}

    def __call__(self, rule: TableRule) -> tuple[str, str | None]:
        coefficient = self._remembered if rule.size < _LONGEST_REMEMBERED else self._coefficient
        parts = collect(self._parser.rule(rule))
        if list(parts) == [((rule.left, 1),)] and _is_one(*parts.values()):
            return rule.left, None
        terms = (f"\n + {self._factors(key)}({coefficient(own)})" for key, own in parts.items())
        return rule.left, "".join(terms)

    def _factors(self, monomial: Monomial) -> str:
        if any(power < 0 for _, power in monomial):
            names = ", ".join(name for name, power in monomial if power < 0)
            raise InputError(f"FORM cannot decompose a denominator with a function: {names}")
        return "".join(f"{self.spelled(name)}{f'^{n}' * (n > 1)}*" for name, n in monomial)

    def _coefficient(self, expression: Expression) -> str:
        value = self._normal_form(over_shared_factors(expression, self._ordering))
        value = value.without_imaginary_squares()
        verify(expression, value, "flint")
        return self._form.coefficient(value)


def _is_one(expression: Expression) -> bool:
    fraction = together(expression)
    return fraction.numerator.is_one() and not fraction.denominator


def _write_statements(folder: Path, table: Document, form: FormTable, writer: _RightSides) -> int:
    def first_rules() -> Iterator[TableRule]:
        for rule in rules_in(table):
            progress.advance(1, rule.size)
            yield rule

    with ExitStack() as stack:
        progress = stack.enter_context(Progress("rules", table.size))
        workers = stack.enter_context(Workers(writer, weight=lambda rule: rule.size + 100))
        files = {}
        for name, right in workers.map(first_rules()):
            if right is not None and (left := writer.spelled(name)) not in writer.left_sides:
                writer.left_sides[left] = None
                file, text = form.statement(left, right)
                if file not in files:
                    files[file] = stack.enter_context(atomic_output(folder / file))
                files[file].write(text)
    for stale in {ID_FILE, FILL_FILE} - files.keys():
        (folder / stale).unlink(missing_ok=True)
    return len(writer.left_sides)
