"""A phyphox recording that was paused."""

import pytest

from gaitbench.readers.read import Options, read_file
from tests.support.phone_exports import phyphox_files
from tests.support.sensor_files import write, zipped

# It starts at 09:00 in Berlin, and after 4 s is paused for ten minutes.
TIMES = """"event","experiment time","system time","system time text"
"START",0.0E0,1780297200.000,"2026-06-01 09:00:00.000 UTC+02:00"
"PAUSE",4.005E0,1780297204.005,"2026-06-01 09:00:04.005 UTC+02:00"
"START",4.005E0,1780297804.005,"2026-06-01 09:10:04.005 UTC+02:00"
"""


@pytest.mark.parametrize("is_zip", [True, False])
def test_the_pause_is_a_gap_and_the_start_is_known(is_zip, tmp_path):
    files = phyphox_files() | {"meta/time.csv": TIMES}
    (tmp_path / "export/meta").mkdir(parents=True)
    for name, text in files.items():
        write(tmp_path / "export", text, name)
    path = write(tmp_path, zipped(files), "export.zip") if is_zip else tmp_path / "export"

    report = read_file(path, Options()).report
    (gap,) = report["timing"]["gaps"]
    assert report["started"] == "2026-06-01T09:00:00.030000+02:00"
    assert gap["start_s"] == pytest.approx(3.97, abs=0.02)
    assert report["duration_s"] == pytest.approx(607.99, abs=0.02)
