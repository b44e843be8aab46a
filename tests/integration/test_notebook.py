"""The example notebook runs in a real kernel."""

import re
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from support import EXAMPLES


@pytest.mark.slow
def test_the_notebook_goes_from_a_table_to_plots(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "double-box.m", tmp_path)
    for variable in "JUPYTER_DATA_DIR", "IPYTHONDIR":  # No kernel or setting of the user's.
        monkeypatch.setenv(variable, str(tmp_path / variable))
    notebook = nbformat.read(EXAMPLES / "from-table-to-numbers.ipynb", 4)
    resources = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, timeout=300, startup_timeout=300, resources=resources).execute()
    nbformat.write(notebook, tmp_path / "executed.ipynb")

    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    kinds = [kind for output in outputs for kind in output.get("data", ())]
    assert (kinds.count("image/png"), kinds.count("text/latex")) == (2, 2)
    assert "28 items" in outputs[0].data["text/html"]
    printed = "".join(output.get("text", "") for output in outputs)
    assert "equal: 28 entries compared" in printed
    ball, exact = (re.search(rf"{name}: +\[?(\S+)", printed)[1] for name in ("ball", "exact"))
    assert float(ball) == pytest.approx(float(exact), rel=1e-15, abs=0)
