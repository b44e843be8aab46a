"""Any document as equations for LaTeX's amsmath."""

from collections.abc import Iterator

from casbridge.formats.documents.rewrite import Rewrite
from casbridge.formats.documents.values import path_name, values
from casbridge.formats.parsing.parser import parse
from casbridge.formats.printing.latex_text import LatexWriter, bracketed

_LINE = 140


def latex_chunks(rewrite: Rewrite) -> Iterator[str]:
    syntax = rewrite.document.source_syntax()
    writer = LatexWriter(syntax)
    yield "% Needs \\usepackage{amsmath}; \\allowdisplaybreaks lets long equations break.\n"
    for factor, name in rewrite.names.items():
        inverse = writer.terms(parse(f"1/({factor.text})", syntax))
        yield from _equation(writer.unknown(name), inverse)
    for name, text in rewrite.definitions:
        yield from _equation(writer.unknown(name), writer.terms(parse(text, syntax)))
    for value in values(rewrite.document):
        terms: list[str] = []
        for entry in value.terms:
            coefficient = writer.terms(rewrite.expression(entry))
            if entry.master:
                coefficient = bracketed(writer.unknown(entry.master), coefficient)
            terms += coefficient
        if value.string is not None:
            terms = [writer.unknown(value.string)]
        yield from _equation(writer.unknown(path_name(value.path)), terms or ["0"])


def _equation(left: str, terms: list[str]) -> Iterator[str]:
    yield f"\\begin{{align*}}\n{left} ={{}}& {terms[0]}"
    width = len(left) + len(terms[0])
    for term in terms[1:]:
        width += len(term)
        if width > _LINE:
            yield " \\\\\n&"
            width = len(term)
        yield f" - {term[1:]}" if term[0] == "-" else f" + {term}"
    yield "\n\\end{align*}\n"
