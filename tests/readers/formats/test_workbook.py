"""Spreadsheets, and the limits on their size."""

import pandas as pd
import pytest

import gaitbench
from gaitbench.errors import InputError
from gaitbench.readers import limits
from tests.support.sensor_files import NATIVE, assert_is_the_walk, write, zipped

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


@pytest.fixture
def workbook_with_far_off_cell(tmp_path):
    content = zipped({"xl/worksheets/sheet1.xml": '<c r="A1"/><c r="XFD1048576"/>'})
    return write(tmp_path, content, "far.xlsx")


def test_the_sheet_with_data_is_found_beside_one_of_notes(tmp_path):
    path = tmp_path / "walk.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"note": ["hello"]}).to_excel(book, sheet_name="about")
        NATIVE.to_excel(book, sheet_name="data", index=False, startrow=2, startcol=1)
    assert_is_the_walk(path)


def test_a_sheet_that_spans_too_many_cells_is_refused(workbook_with_far_off_cell):
    with pytest.raises(InputError, match="1,048,576 rows by 16,384 columns"):
        gaitbench.read(workbook_with_far_off_cell)


@pytest.mark.parametrize(
    ("limit", "message"), [("WORKBOOK_BYTES", "unpacks to"), ("FILE_BYTES", "GB, over the limit of 0 GB. Split it")]
)
def test_a_workbook_of_too_many_bytes_is_refused(limit, message, workbook_with_far_off_cell, monkeypatch):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match=message):
        gaitbench.read(workbook_with_far_off_cell)
