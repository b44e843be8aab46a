"""`casbridge export`."""

from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter

from casbridge.cli.calling import keywords
from casbridge.cli.engine_arguments import add_basis_algorithm, add_engine_options
from casbridge.cli.input_arguments import add_input, read_input
from casbridge.cli.messages import say
from casbridge.cli.method_arguments import add_basis_option, add_denominator_options
from casbridge.cli.substitution_arguments import add_series_option, add_set_option
from casbridge.decompose.options import METHODS

_TARGETS = {
    "form": (
        "write apartreduce.h for your FORM programs, and FORM jobs for the entries",
        "  casbridge export form denominators.m -o apart\n"
        "  casbridge export form -e '{x-y, y, x+y}' --prefix inv -o apart\n"
        "  casbridge export form table.m --table fill --set 'd=4-2*ep' --series ep:0 -o apart",
    ),
    "singular": (
        "write a folder of jobs that needs only Singular",
        "  casbridge export singular table.m --chunks 100 -o jobs\n"
        "  sh jobs/run.sh && casbridge collect jobs -o table-apart.m",
    ),
}


def configure(parser: ArgumentParser) -> None:
    parser.epilog = "examples:\n" + "\n".join(examples for _, examples in _TARGETS.values())
    targets = parser.add_subparsers(dest="target", metavar="form|singular", required=True)
    for name, (summary, examples) in _TARGETS.items():
        target = targets.add_parser(
            name,
            help=summary,
            description=f"From expressions or a list of denominators, {summary}.",
            epilog=f"examples:\n{examples}",
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        add_input(target)
        target.add_argument("-o", "--output", metavar="DIR", required=True, help="the folder")
        target.add_argument(
            "--chunks", type=int, default=32, metavar="N", help="at most (default: %(default)s)"
        )
        add_basis_option(target)
        target.add_argument(
            "--method", choices=METHODS, default=METHODS[0], help="default: %(default)s"
        )
        add_denominator_options(target)
        target.set_defaults(output_suffix=lambda _: "")
        if name == "form":
            target.add_argument("--var", metavar="X", help="write linapart.h, for this variable")
            target.add_argument("--prefix", metavar="NAME", help="of the inverses (default: q)")
            _add_table_options(target)
            add_engine_options(target)
        else:
            add_basis_algorithm(target)


def _add_table_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a table of rules")
    group.add_argument(
        "--table",
        choices=("fill", "id"),
        help="write aparttable.h, which inserts the rules as decomposed Fill or id statements",
    )
    add_set_option(group)
    add_series_option(group)


def run(arguments: Namespace) -> int:
    say(read_input(arguments).export(**keywords(arguments)))
    return 0
