"""GENEActiv's .bin files."""

from gaitbench.readers.read import Options, read_file
from tests.support.logger_files import assert_is_the_walk_with_a_gap, geneactiv
from tests.support.sensor_files import write


def test_a_damaged_page_is_a_gap(tmp_path):
    content = geneactiv().replace(b"09:00:03:000\r\n", b"09:00:03:000\xff\r\n")
    reading = read_file(write(tmp_path, content), Options())
    assert_is_the_walk_with_a_gap(reading.recording, 300, 600)
    assert "1 damaged" in " ".join(reading.notes)
