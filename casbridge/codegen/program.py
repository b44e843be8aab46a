"""A document as a straight-line program over a small workspace, in no particular language."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from casbridge.algebra.imaginary import IMAGINARY_UNIT_NAMES, ORDINARY_I
from casbridge.codegen.constants import Constant
from casbridge.codegen.results import named_results
from casbridge.codegen.steps import Step, Steps
from casbridge.errors import InputError
from casbridge.formats.documents.document import Document


class Assignment(NamedTuple):
    """Stores a step, whose terms name cells of the workspace, in a cell or in a result."""

    target: int
    step: Step
    is_result: bool = False


class OperationCount(NamedTuple):
    """A power counts as the multiplications that it takes, and a factor of 1 or -1 as none."""

    additions: int
    multiplications: int
    divisions: int

    @property
    def total(self) -> int:
        return sum(self)


class Program(NamedTuple):
    """`constants` are the unknowns that the evaluator computes itself, to any precision."""

    variables: list[str]
    results: list[str]
    assignments: list[Assignment]
    cells: int
    is_complex: bool
    constants: dict[str, Constant]

    def operations(self) -> OperationCount:
        steps = [assignment.step for assignment in self.assignments]
        return OperationCount(
            sum(len(step.terms) - 1 for step in steps if step.terms),
            sum(len(cells) - (abs(c) == 1) for step in steps for cells, c in step.terms if cells),
            sum(step.inverted for step in steps),
        )


def count_operations(document: Document) -> OperationCount:
    """The arithmetic that the document's evaluator does at one point, for all its entries."""
    return build_program(document).operations()


def build_program(
    document: Document,
    order: Sequence[str] | None = None,
    masters: str | None = None,
    is_exact: bool = False,
) -> Program:
    """Unless it `is_exact`, the program has rational approximations of pi and of roots."""
    steps = Steps(is_exact)
    names, results = [], []
    for name, place, expression in named_results(document, masters):
        names.append(name)
        try:
            results.append(Step((steps.term(expression),)))
        except InputError as error:
            raise type(error)(f"{place}: {error}") from None
    if not results:
        raise InputError(f"{document.name}: there is nothing to evaluate")
    assignments = list(_allocated(_scheduled(list(steps.numbers), results)))
    cells = 1 + max((each.target for each in assignments if not each.is_result), default=0)
    unknowns = {step.unknown for step in steps.numbers if step.unknown}
    variables = _variables(unknowns.difference(IMAGINARY_UNIT_NAMES, steps.constants), order)
    is_complex = not unknowns.isdisjoint(IMAGINARY_UNIT_NAMES)
    return Program(variables, names, assignments, cells, is_complex, steps.constants)


def variable_name(unknown: str) -> str:
    return "I" if unknown == ORDINARY_I else unknown


def _variables(unknowns: set[str], order: Sequence[str] | None) -> list[str]:
    found = sorted(map(variable_name, unknowns), key=lambda name: (_natural(name), name))
    if order is None:
        return found
    if len(set(order)) < len(order) or not all(order):
        raise InputError("--variables needs distinct names between its commas")
    if missing := [name for name in found if name not in order]:
        raise InputError(f"--variables lacks {', '.join(missing)}")
    return list(order)


def _natural(name: str) -> str:
    """Sorts x2 before x10."""
    return re.sub(r"[0-9]+", lambda digits: digits[0].zfill(20), name)


def _scheduled(steps: list[Step], results: list[Step]) -> list[Assignment]:
    """Each result comes as early as it can, and steps that nothing needs are left out."""
    needed = {operand for result in results for operand in result.operands()}
    for number in reversed(range(len(steps))):
        if number in needed:
            needed |= steps[number].operands()
    schedule, done = [], 0
    for number, result in enumerate(results):
        ready = max(result.operands(), default=-1) + 1
        schedule += [Assignment(at, steps[at]) for at in range(done, ready) if at in needed]
        schedule.append(Assignment(number, result, is_result=True))
        done = max(done, ready)
    return schedule


def _allocated(schedule: list[Assignment]) -> Iterator[Assignment]:
    """Reuse a cell after its last reader: with NumPy, every cell holds a whole array."""
    last_reader = {
        operand: at for at, each in enumerate(schedule) for operand in each.step.operands()
    }
    cell_of: dict[int, int] = {}
    free: list[int] = []
    for at, (target, step, is_result) in enumerate(schedule):
        terms = tuple((tuple(cell_of[n] for n in factors), c) for factors, c in step.terms)
        free += [cell_of.pop(n) for n in sorted(step.operands()) if last_reader[n] == at]
        if not is_result:
            cell = free.pop() if free else len(cell_of)
            cell_of[target], target = cell, cell
        yield Assignment(target, step._replace(terms=terms), is_result)
