"""Presses the tab key in real shells."""

import os
import shutil
import sys
from pathlib import Path

import pexpect
import pytest

SHELLS = {
    "bash": (["--norc", "--noprofile"], "true"),
    "zsh": (["-f"], "autoload -U compinit; compinit -u -D"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", SHELLS)
def test_tab_completes_commands_flags_choices_and_files(name, tmp_path):
    if not shutil.which(name) and not os.environ.get("CI"):
        pytest.skip(f"{name} is not installed")
    (tmp_path / "pentabox.m").touch()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "TERM": "vt100", "HOME": str(tmp_path)}
    options, setup = SHELLS[name]
    with pexpect.spawn(name, options, cwd=tmp_path, env=environment, timeout=120) as shell:
        shell.sendline(f'{setup}; eval "$(casbridge completion {name})"; echo $((6*7))ready')
        shell.expect("42ready")
        for typed, completed in [
            ("recon\t", "reconstruct"),
            ("apart --abbr\t", "apart --abbreviate"),
            ("apart --method lein\t", "apart --method leinartas"),
            ("export sing\t--chu\t", "export singular --chunks"),
            ("apart penta\t", "apart pentabox.m"),
        ]:
            # Ctrl-A goes to the start of the line, so that the line is printed and not run.
            shell.sendline(f"casbridge {typed}\x01echo $((6*7)) ")
            shell.expect_exact(f"42 casbridge {completed}")
