import subprocess
import sys

import pytest


def run_after(prelude, *words):
    script = f"{prelude}\nfrom casbridge.cli.main import run\nrun()"
    return subprocess.run(
        [sys.executable, "-c", script, *words], capture_output=True, text=True, timeout=60
    )


@pytest.mark.parametrize(("expression", "status"), [("1/x", 0), ("1/(", 2)])
def test_exit_handlers_run_and_their_output_arrives(expression, status):
    done = run_after("import atexit; atexit.register(print, 'handled')", "apart", "-e", expression)
    assert done.returncode == status
    assert done.stdout.endswith("handled\n")


def test_threads_are_waited_for():
    prelude = (
        "import threading\n"
        "def last(): threading.main_thread().join(); print('waited')\n"
        "threading.Thread(target=last).start()"
    )
    assert run_after(prelude, "convert", "-e", "1/x").stdout.endswith("waited\n")


def test_a_small_run_leaves_slow_modules_alone():
    prelude = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    # Since Python 3.14, any parser brings dataclasses with it.
    prelude += "; import argparse; argparse.ArgumentParser()"
    done = run_after(f"{prelude}; before = set(sys.modules); print(*before)", "apart", "-e", "1/x")
    before, result, after = (set(line.split()) for line in done.stdout.splitlines())
    assert result == {"1/x"}
    assert (after - before).isdisjoint({"dataclasses", "hashlib", "json", "random", "threading"})
