"""The notebooks run from start to end."""

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.util import run_sync

from tests.support.paths import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


@pytest.fixture(scope="module")
def kernel():
    """One for all the notebooks, since loading torch takes longer than any of them."""
    manager = AsyncKernelManager()
    yield manager
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_notebooks_run(path, tmp_path, kernel):
    notebook = nbformat.read(path, as_version=4)
    # The kernel is shared, so each notebook starts in a folder of its own, with no names left from the last.
    fresh_start = f"import os\nos.chdir({str(tmp_path)!r})\n%reset -f"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(fresh_start))
    client = NotebookClient(notebook, kernel, timeout=300)
    client.execute()
    client.kc.stop_channels()

    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    expected = "image/png" if path.stem == "quick_start" else "HS"
    assert expected in str(code_cells[-1].outputs)
