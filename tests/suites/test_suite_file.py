"""The built-in suites."""

import pytest

from gaitbench.experiment.config import options, resolve
from gaitbench.suites.suite_file import cells_of

DATASETS_WITH_NO_LIST_OF_PEOPLE = ("synthetic", "tripod", "folder")


@pytest.mark.slow  # each suite is quick, but together they take several seconds
@pytest.mark.parametrize("suite", options("suite"))
def test_every_suite_composes_and_names_its_people(suite):
    cells = cells_of(suite, [])
    for cell in (cells[0], cells[len(cells) // 2], cells[-1]):
        data = resolve(cell)["data"]
        if data["name"] not in DATASETS_WITH_NO_LIST_OF_PEOPLE:
            assert data["subjects"], cell
