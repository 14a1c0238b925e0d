"""Small dataset folders around the simulated walk, with a manifest that a test spells out."""

from gaitbench.datasets import folder
from gaitbench.datasets.example import event_csv
from tests.support.sensor_files import TEXT, WALK, write


def load_folder(root):
    """Load a folder that has one site."""
    return folder.load(root=str(root), site=None)


def load_rows(root, columns, *rows, **files):
    """Write a folder and load it. Each row is another person's left foot.

    A row gives the cells of `file` and then of `columns`. The folder holds walk.csv and events.csv, and each keyword
    argument adds or replaces the CSV file of that name.
    """
    contents = {"walk": TEXT, "events": event_csv(WALK)} | files
    for name, content in contents.items():
        write(root, content, f"{name}.csv")
    lines = [f"subject,site,side,file,{columns}"]
    for number, row in enumerate(rows):
        lines.append(f"p{number},foot,left,{row}")
    write(root, "\n".join(lines), "recordings.csv")
    return load_folder(root)
