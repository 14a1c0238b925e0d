"""Event files."""

import pytest

from gaitbench.readers.labels.events import read_events
from tests.support.sensor_files import write


@pytest.fixture
def from_a_spreadsheet(tmp_path):
    """The first name has its accent apart, and a non-breaking space."""
    content = "time_s\tevent\trecording\n0.5 s\tHS\tJose\u0301\u00a01\n1.5\tTO\tJos\u00e9 1\n"
    return read_events(write(tmp_path, content))


def test_a_time_may_repeat_its_unit(from_a_spreadsheet):
    assert from_a_spreadsheet["time_s"].tolist() == [0.5, 1.5]


def test_names_that_look_the_same_are_one_recording(from_a_spreadsheet):
    assert set(from_a_spreadsheet["recording"]) == {"Jos\u00e9 1"}
