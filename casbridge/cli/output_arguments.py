"""The arguments that say how a decomposed table is written."""

from argparse import ArgumentParser

from casbridge.formats.writing import OUTPUT_FORMATS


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
        "--local-names",
        action="store_true",
        help="abbreviate, with local definitions: loading the file sets no global name",
    )
    output.add_argument(
        "--keep-smaller", action="store_true", help="keep an entry as it was if it would grow"
    )
    output.add_argument("--report", metavar="FILE.json", help="write figures for each entry")
