"""`casbridge completion`, and the answers that its script asks for."""

import os
from argparse import ArgumentParser, Namespace


def configure(parser: ArgumentParser) -> None:
    parser.epilog = (
        "examples, for ~/.bashrc and ~/.zshrc (there after compinit):\n"
        '  eval "$(casbridge completion bash)"\n'
        '  eval "$(casbridge completion zsh)"'
    )
    parser.add_argument("shell", choices=("bash", "zsh"))


def run(arguments: Namespace) -> int:
    from argcomplete.shell_integration import shellcode

    print(shellcode(["casbridge"], shell=arguments.shell))
    return 0


def complete() -> None:
    """Give the shell the completions of the line in its variables, and exit."""
    import argcomplete

    from casbridge.cli.commands import build_parser

    line = os.environ["COMP_LINE"][: int(os.environ["COMP_POINT"])]
    finished = line.split()[1:] if line[-1:].isspace() else line.split()[1:-1]
    argcomplete.autocomplete(build_parser(finished), always_complete_options=False)
