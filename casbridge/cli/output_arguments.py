"""The arguments that say how a decomposed table is written, and the lines that sum it up."""

from argparse import ArgumentParser, Namespace

from casbridge.cli.messages import complain, say
from casbridge.formats.writing import OUTPUT_FORMATS
from casbridge.notices import notify
from casbridge.workflows.tables.report import Summary
from casbridge.workflows.tables.run import TableSettings


def add_output_options(parser: ArgumentParser) -> None:
    output = parser.add_argument_group("output")
    output.add_argument("-o", "--output", metavar="OUT", help="default: standard output")
    output.add_argument(
        "--to", choices=OUTPUT_FORMATS, metavar="FORMAT", help="convert to one of: %(choices)s"
    )
    output.add_argument(
        "--abbreviate",
        action="store_true",
        help="write inverse denominators as q1, q2, ..., with their definitions",
    )
    output.add_argument(
        "--keep-smaller", action="store_true", help="keep an entry as it was if it would grow"
    )
    output.add_argument("--report", metavar="FILE.json", help="write figures for each entry")


def output_settings(arguments: Namespace) -> TableSettings:
    return TableSettings(
        destination=None if arguments.output == "-" else arguments.output,
        to=arguments.to,
        abbreviate=arguments.abbreviate,
        keep_smaller=arguments.keep_smaller,
        report=arguments.report,
    )


def conclude(summary: Summary, verified: bool, seconds: float, from_file: bool = True) -> int:
    """Name the entries that failed, sum up, and return the exit status."""
    for failure in summary.failures:
        complain(f"kept as it was: {failure}")
    if summary.fallbacks:
        notify(summary.fallback_line())
    line = summary.line(verified, seconds)
    if from_file and summary.characters_out > summary.characters_in:
        line += "; it grew: `casbridge shrink` would make it smaller"
    say(line)
    return 1 if summary.failures else 0
