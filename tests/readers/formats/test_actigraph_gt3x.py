"""ActiGraph's .gt3x files."""

import numpy as np
import pytest

from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from gaitbench.recording import GRAVITY
from tests.support.logger_files import assert_is_the_walk_with_a_gap, gt3x, gt3x_log, gt3x_records, link_counts
from tests.support.paths import DATA
from tests.support.sensor_files import write

SCALE = "Acceleration Scale: 256.0"
REAL_LINK = DATA.parent / "cases/link.gt3x"


def test_idle_sleep_is_a_gap(tmp_path):
    reading = read_file(write(tmp_path, gt3x(gt3x_log())), Options())
    assert_is_the_walk_with_a_gap(reading.recording, 400, 600)
    assert "1 long gap" in " ".join(reading.notes)


@pytest.mark.parametrize("record_type", [0, 26])
@pytest.mark.parametrize("rate_hz", [60, 100])
def test_the_rate_and_the_scale_come_from_info_txt(record_type, rate_hz, tmp_path):
    content = gt3x(b"".join(gt3x_records(record_type, rate_hz)), rate_hz, SCALE)
    recording = read_file(write(tmp_path, content), Options()).recording
    assert recording.rate_hz == rate_hz
    assert recording.started.isoformat() == "2026-03-02T09:00:00-05:00"
    np.testing.assert_allclose(recording.signals, link_counts(rate_hz) / 256 * GRAVITY, atol=1e-3)


@pytest.mark.parametrize("order", [[0, 1, 2, 2, 3, 4, 5, 6, 7], [0, 1, 2, 3, 4, 2, 3, 4, 5, 6, 7]])
def test_records_that_come_twice_are_read_once(order, tmp_path):
    records = gt3x_records()
    reading = read_file(write(tmp_path, gt3x(b"".join(records[n] for n in order), scale=SCALE)), Options())
    np.testing.assert_allclose(reading.recording.signals, link_counts() / 256 * GRAVITY, atol=1e-3)
    assert "came twice" in " ".join(reading.notes)


def test_a_file_with_no_scale_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not state its scale"):
        read_file(write(tmp_path, gt3x(b"".join(gt3x_records()))), Options())


def test_a_loggers_clock_can_be_ignored_as_errors_advise(tmp_path):
    recording = read_file(write(tmp_path, gt3x(gt3x_log())), Options(time_column="none", rate_hz=100)).recording
    assert recording.n_samples == 600


@pytest.mark.skipif(not REAL_LINK.is_file(), reason="no real file of an ActiGraph Link beside $GAITBENCH_DATA")
def test_a_real_link_reads_as_actigraphs_own_library_reads_it():
    report = read_file(REAL_LINK, Options()).report
    assert report["rate_hz"] == 30
    assert report["n_samples"] == 2190
    assert report["started"] == "2021-03-19T15:57:00-05:00"
    assert len(report["timing"]["gaps"]) == 2
    assert list(report["first_sample"].values()) == pytest.approx([0.192, 0.153, 10.151], abs=1e-3)


@pytest.mark.parametrize(
    ("serial", "firmware", "turned"), [("MOS2", "1.6.0", True), ("MOS2", "1.6.1", False), ("TAS1", "1.6.0", False)]
)
def test_the_firmware_that_turns_the_axes_is_undone(serial, firmware, turned, tmp_path):
    info = f"{SCALE}\nSerial Number: {serial}\nFirmware: {firmware}"
    signals = read_file(write(tmp_path, gt3x(b"".join(gt3x_records(0)), scale=info)), Options()).recording.signals
    x, y, z = link_counts().T / 256 * GRAVITY
    np.testing.assert_allclose(signals.T, [y, -x, z] if turned else [x, y, z], atol=1e-3)


def test_signals_in_records_that_are_not_read_are_named(tmp_path):
    with pytest.raises(InputError, match="holds acceleration in records of type 27"):
        read_file(write(tmp_path, gt3x(b"".join(gt3x_records(27)), scale=SCALE)), Options())
    with_imu = gt3x(b"".join(gt3x_records() + gt3x_records(25)), scale=SCALE)
    assert "left out the gyroscope" in read_file(write(tmp_path, with_imu), Options()).notes[0]
