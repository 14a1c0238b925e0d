"""Run each notebook, and store it with its outputs, so that it can be read without running it.

python tools/run_notebooks.py
"""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

from gaitbench.files import write_text

FOLDER = Path(__file__).parent.parent / "notebooks"


def main() -> None:
    """Leave out the times of running and all that went to standard error, which differ from machine to machine."""
    for path in sorted(FOLDER.glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        NotebookClient(notebook, record_timing=False).execute(cwd=FOLDER)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
        write_text(path, nbformat.writes(notebook) + "\n")


if __name__ == "__main__":
    main()
