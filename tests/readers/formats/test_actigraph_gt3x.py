"""ActiGraph's .gt3x files."""

from gaitbench.readers.read import Options, read_file
from tests.support.logger_files import assert_is_the_walk_with_a_gap, gt3x, gt3x_log
from tests.support.sensor_files import write


def test_idle_sleep_is_a_gap(tmp_path):
    reading = read_file(write(tmp_path, gt3x(gt3x_log())), Options())
    assert_is_the_walk_with_a_gap(reading.recording, 400, 600)
    assert "1 long gap" in " ".join(reading.notes)
