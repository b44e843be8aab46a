"""The arguments that name the input."""

from argparse import ArgumentParser, Namespace

from casbridge.formats.documents.document import Document
from casbridge.formats.reading import open_document, text_document


def add_input(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="the input; - is standard input")
    source.add_argument("-e", "--expression", metavar="EXPR", help="the input itself")


def read_input(arguments: Namespace) -> Document:
    if arguments.file is None:
        return text_document(arguments.expression)
    return open_document(arguments.file)
