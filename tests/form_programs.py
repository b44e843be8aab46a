"""Running real FORM on a program, to see what the files that it includes are worth."""

import re
import subprocess

from casbridge.runners.programs import find_program

from support import need_engine


def run_form(folder, program):
    need_engine("form")
    (folder / "run.frm").write_text(program)
    command = [find_program("form"), "run.frm"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def printed(folder, statements):
    """The text of each expression after the statements."""
    log = run_form(folder, f"#-\nOff statistics;\n{statements}\nPrint;\n.end\n")
    found = re.findall(r"^   (\w+) =(.*?);", log, re.S | re.M)
    return {name: "".join(text.replace("\\", "").split()) for name, text in found}
