"""Fuzz target for the readers and writers of tables.

pip install atheris
python tests/fuzz/tables.py CORPUS_FOLDER -max_total_time=600 -max_len=2000
"""

import io
import logging
import os
import sys
from contextlib import suppress
from pathlib import Path

# Absurd numbers are the parser's business, and would take all the time.
LIMITS = {"CASBRIDGE_MAX_EXPONENT": "30", "CASBRIDGE_MAX_EXPANSION_BYTES": "20000"}
TARGETS = (None, "json", "mathematica", "form", "maple", "pfd", "latex")


def written(document, to):
    from casbridge.formats.writing import write_document

    output = io.StringIO()
    write_document(document, [None for _ in document.entries()], output, to)
    return output.getvalue()


def check_one(data):
    """A text is refused, or else each conversion is refused or reads back with the same value."""
    from casbridge.errors import InputError
    from casbridge.formats.reading import text_document
    from casbridge.workflows.comparison import Comparison

    try:
        document = text_document(data.decode(errors="replace"))
        assert not list(Comparison(document, document, jobs=1).differences())
    except InputError:
        return
    to = TARGETS[len(data) % len(TARGETS)]
    text = None
    with suppress(InputError):
        text = written(document, to)
    if text is not None and to != "latex":
        # A short text may show no sign of Maple; a file's extension does.
        again = text_document(text, "maple" if to == "maple" else None)
        differences = list(Comparison(document, again, jobs=1).differences())
        assert not differences, (text, differences)


def main():
    import atheris

    with atheris.instrument_imports(include=["casbridge"]):
        pass

    sys.path.insert(0, str(Path(__file__).parent.parent))
    from table_samples import SAMPLES

    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for name, text in SAMPLES.items():
        (corpus / name).write_text(text)
    os.environ.update(LIMITS)
    logging.disable()
    atheris.Setup(sys.argv, check_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
