"""A substitution in one expression that is held in memory."""

from contextlib import closing

from casbridge.algebra.expression import Expression
from casbridge.algebra.expression_text import unknown_names
from casbridge.formats.parsing.source import Syntax, detect_syntax
from casbridge.workflows.substitution.names import Reading
from casbridge.workflows.substitution.request import Substitution
from casbridge.workflows.substitution.resolver import Resolver
from casbridge.workflows.substitution.results import result_text
from casbridge.workflows.substitution.shares import truncated_input
from casbridge.workflows.substitution.splitting import split
from casbridge.workflows.substitution.summary import note_unexpanded
from casbridge.workflows.substitution.tasks import ResultTerm, additions


def substitute_expression(
    expression: Expression, request: Substitution, syntax: Syntax | None = None
) -> Expression:
    """The checked result, collected by functions. `syntax` is that of the expression's names.

    >>> from casbridge.algebra.expression_text import expression_text
    >>> from casbridge.formats.parsing.parser import parse
    >>> request = Substitution(values={"d": parse("4-2*eps")}, series=("eps", 0))
    >>> expression_text(substitute_expression(parse("x/((d-4)*(d-3))"), request))
    '-1/2*x/eps-x'
    """
    reading = Reading(syntax or detect_syntax(" + ".join(sorted(unknown_names(expression)))))
    with closing(Resolver(request, reading)) as resolver:
        terms: list[ResultTerm] = []
        remaining: set[str] = set()
        for share in split(truncated_input(expression, "the input", resolver), resolver):
            remaining |= resolver.remaining(share.closure)
            terms += resolver.part(share.expression, share.closure).run()
            terms = [term for addition in additions(terms, reading) for term in addition.run()]
        note_unexpanded(remaining, resolver.series)
        return reading.parse(result_text(terms, resolver.series))
