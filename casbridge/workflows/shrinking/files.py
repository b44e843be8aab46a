"""The input or the output of `shrink`, as text to measure and to copy."""

from functools import cached_property
from typing import TextIO

from casbridge.formats.documents.document import Document
from casbridge.formats.parsing.text_source import TextSource
from casbridge.workflows.shrinking.tasks import visible_length


class Files:
    """A main file, and its file of definitions if it has one."""

    def __init__(self, main: TextSource, rules: TextSource | None = None) -> None:
        self.main = main
        self.rules = rules

    @classmethod
    def of(cls, document: Document) -> "Files | None":
        """None if the document was computed and not read."""
        if document.pair:
            return cls(*document.pair)
        return cls(document.source) if document.source else None

    @cached_property
    def lengths(self) -> tuple[int, int]:
        """Of both files together: without white space, and with it."""
        visible = total = 0
        for source in filter(None, (self.main, self.rules)):
            for block in source.blocks():
                visible += visible_length(block)
                total += len(block)
        return visible, total

    def copy_to(self, main: TextIO, rules: TextIO | None) -> None:
        for source, output in (self.main, main), (self.rules, rules):
            if source and output:
                for block in source.blocks():
                    output.write(block)
                output.flush()
