"""The notebooks run from start to end, and are stored with their outputs."""

import re

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.util import run_sync

import gaitbench
from tests.support.paths import ROOT, needs

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def values_shown(notebook):
    """The text of each cell's last value. Figures are left out, since their pixels depend on the machine."""
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    return [output.data["text/plain"] for output in outputs if output.output_type == "execute_result"]


@pytest.fixture(scope="module")
def kernel():
    """One for all the notebooks, since loading torch takes longer than any of them."""
    manager = AsyncKernelManager()
    yield manager
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [pytest.param(path, marks=[needs("voisard2023")] if path.stem == "your_own_model" else []) for path in NOTEBOOKS],
    ids=lambda path: path.stem,
)
def test_the_notebooks_run(path, tmp_path, kernel):
    notebook = nbformat.read(path, as_version=4)
    # The kernel is shared, so each notebook starts in a folder of its own, with no names left from the last.
    folder = tmp_path / "notebooks"
    folder.mkdir()
    (tmp_path / "results").symlink_to(ROOT / "results")
    fresh_start = f"import os\nos.chdir({str(folder)!r})\n%reset -f"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(fresh_start))
    client = NotebookClient(notebook, kernel, timeout=300)
    client.execute()
    client.kc.stop_channels()

    expected = "image/png" if path.stem == "quick_start" else "HS"
    assert expected in str(code_cells(notebook)[-1].outputs)
    if path.stem == "reservoir_against_networks":
        stored = nbformat.read(path, as_version=4)
        assert values_shown(notebook) == values_shown(stored), "The results have changed. Run make notebooks."
    if path.stem == "your_own_model":
        table = code_cells(notebook)[-1].outputs[0].text
        areas = dict(re.findall(r"^\d+ +(\w+).*? (0\.\d+) ", table, re.MULTILINE))
        assert {"tcn", "esn"} <= areas.keys()
        assert min(float(areas["Pooled"]), float(areas["RandomFeatures"])) > 0.7
        source = "".join(cell.source for cell in code_cells(notebook))
        assert set(re.findall(r"gaitbench\.(\w+)", source)) <= set(gaitbench.__all__)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_cell_is_stored_with_its_output(path):
    for cell in code_cells(nbformat.read(path, as_version=4)):
        assert cell.outputs, cell.source
