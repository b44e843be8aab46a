"""The denominators of an input as they are written, before anything cancels."""

from collections.abc import Iterator

from casbridge.algebra.expression import Power, children
from casbridge.algebra.expression_text import expression_text
from casbridge.algebra.factor import Factor
from casbridge.algebra.together import together
from casbridge.formats.documents.document import Document
from casbridge.watch import tick
from casbridge.workflows.denominator_lists import listed_factors


def written_denominators(document: Document) -> Iterator[Factor]:
    """Those that cancel count too, since FORM meets them term by term. They may repeat."""
    seen = set()
    for entry in document.entries():
        tick()
        pending = [entry.parse()]
        while pending:
            node = pending.pop()
            if not isinstance(node, Power) or node.exponent >= 0:
                pending.extend(children(node))
            elif (text := expression_text(node.base)) not in seen:
                seen.add(text)
                yield from together(Power(node.base, -1)).denominator
                pending.append(node.base)


def as_denominator_list(document: Document) -> list[Factor] | None:
    """The factors of the entries, if they are all polynomials."""
    if next(written_denominators(document), None) is not None:
        return None
    return listed_factors(entry.parse() for entry in document.entries())
