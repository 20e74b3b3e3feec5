"""Runs the notebooks, and the Python of the manual."""

import re

import nbformat
import pytest
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient

from conftest import PATIENCE, ROOT, script


def complaints(stderr):
    """All but the bars of progress, which a call shows only where it is slow."""
    return re.sub(r"\d+% \|.{24}\| [^\r\n]*, \S+ left", "", stderr).strip()


@pytest.mark.parametrize("name, pictures, check", [
    ("froude_number", 2, "assert abs(from_exact[400] - 1.2) < 1e-3\n"
                         "assert abs(froude - 1.2) < 3 * error < 0.02"),
    ("windkessel", 1, "assert max(abs(fitted[name] / true[name] - 1) for name in true) < 0.01"),
])
def test_a_notebook_recovers_its_parameters(name, pictures, check, tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "notebooks" / f"{name}.ipynb", as_version=4)
    assert "synthetic" in notebook.cells[0].source
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    # This Python, whatever kernels the machine has, and on sockets that are files.
    manager = AsyncKernelManager(transport="ipc", ip="kernel")
    manager.kernel_spec_manager.kernel_dirs = []
    NotebookClient(notebook, km=manager, timeout=PATIENCE).execute(cleanup_kc=True)
    outputs = [one for cell in notebook.cells for one in cell.get("outputs", [])]
    assert sum("image/png" in one.get("data", {}) for one in outputs) == pictures
    assert complaints("".join(one.text for one in outputs if one.get("name") == "stderr")) == ""


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/sweeps.md",
                                  "docs/adaptive.md"])
def test_the_python_of_a_page_runs(page, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)
    assert blocks
    assert complaints(script("\n".join(blocks)).stderr) == ""
