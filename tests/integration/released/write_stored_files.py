"""Writes `stored/` with commit a368037, and works with no other. Do not write it again to make a
test pass: users have files like these.

    git worktree add ../released a368037
    PYTHONPATH="$PWD/../released" python tests/integration/released/write_stored_files.py
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import cases

import casbridge
from casbridge.cli.main import main

HERE = Path(__file__).parent.resolve()
FUNCTIONS = (
    *("apart", "abbreviate_denominators", "guess_denominator", "leinartas_violations"),
    *("reconstruct", "reduce_integrals", "DenominatorSet", "DenominatorSet.reduce", "Term"),
    *("Decomposition.text", "Decomposition.evaluate", "Decomposition.derivative"),
    *("Reduction.rule", "Reduction.black_box"),
)


def run(*words):
    assert main([str(word) for word in words]) == 0


@contextlib.contextmanager
def interrupted(owner, method, after):
    """Ctrl-C, once the method has been called so often."""
    original, calls = getattr(owner, method), iter(range(after))

    def counted(*arguments):
        if next(calls, None) is None:
            raise KeyboardInterrupt
        return original(*arguments)

    with mock.patch.object(owner, method, counted), contextlib.suppress(KeyboardInterrupt):
        yield


def write_tables():
    from casbridge.api.tables import checkpoint, task

    checkpoint.SECONDS_IN_MEMORY = 0
    for name, options in cases.CHECKPOINT_OPTIONS.items():
        command = ["apart", "../inputs/table.m", "--jobs", "1", "-o", f"{name}.out", *options]
        run(*command)
        with interrupted(task.EntryTask, "__call__", after=4):
            main(command)
    run("apart", "../inputs/table.m", "--to", "json", "-o", "table.json", "--report", "report.json")
    run("apart", "../inputs/table.m", "--to", "json", "--abbreviate", "-o", "abbreviated.json")


def write_reductions():
    from casbridge.ibp.database import Run

    stops = {"finished": None, "rows": ("put_column", 0), "columns": ("put_column", 2)}
    for name, stop in stops.items():
        shutil.copytree("../inputs/box", "box")
        with interrupted(Run, *stop) if stop else contextlib.nullcontext():
            casbridge.reduce_integrals("box/jobs.yaml", jobs=1)
        shutil.copyfile("box/results/casbridge.db", f"reduction-{name}.db")
        if not stop:
            shutil.copyfile("box/results/box/kira_targets.m", "kira_targets.m")
        shutil.rmtree("box")


def write_probes():
    for method in cases.PROBE_METHODS:
        arguments = cases.black_box, ["x", "y"], cases.CANDIDATES, method
        whole = casbridge.reconstruct(*arguments, store=f"{method}.probes")
        with contextlib.suppress(casbridge.ReconstructionError):
            store = f"{method}-unfinished.probes"
            casbridge.reconstruct(*arguments, store=store, max_probes=whole.probes // 2)
    main(["reconstruct", "../inputs/functions.m", "-o", "functions.m", "--max-probes", "12"])


def write_job_folder():
    run("export", "singular", "../inputs/table.m", "--chunks", "2", "-o", "jobs")
    subprocess.run(["sh", "jobs/run.sh"], check=True)
    run("collect", "jobs", "-o", "collected.m")
    shutil.rmtree("jobs/logs")


def write_interface():
    interface = {
        **{command: cases.flags(command) for command in cases.COMMANDS},
        **{f"casbridge.{name}": cases.parameters(name) for name in FUNCTIONS},
        "__all__": casbridge.__all__,
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in interface.items())
    Path("interface.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write_program_output():
    with tempfile.TemporaryDirectory() as folder, open("program.out", "w") as output:
        shutil.copytree("../inputs", folder, dirs_exist_ok=True)
        subprocess.run([sys.executable, HERE / "program.py"], cwd=folder, stdout=output, check=True)


if __name__ == "__main__":
    (HERE / "stored").mkdir()
    os.chdir(HERE / "stored")
    write_tables()
    write_reductions()
    write_probes()
    write_job_folder()
    write_interface()
    write_program_output()
