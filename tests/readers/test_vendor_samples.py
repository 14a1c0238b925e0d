"""Real vendor exports against their model-labelled expected readings.

The samples are in two folders beside $GAITBENCH_DATA, `formats` and `exports`. Each has an expected.json.
"""

import json
import shlex

import numpy as np
import pytest

from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from tests.support.paths import DATA

FORMATS = DATA.parent / "formats"
EXPORTS = DATA.parent / "exports"


def expected_readings(folder):
    """What is expected of each file in a folder, by its name. It is empty if the folder is absent."""
    if not folder.is_dir():
        return {}
    return json.loads((folder / "expected.json").read_text())["files"]


EXPECTED_OF_FORMATS = expected_readings(FORMATS)
EXPECTED_OF_EXPORTS = expected_readings(EXPORTS)

pytestmark = pytest.mark.skipif(
    not EXPECTED_OF_FORMATS, reason="no formats folder of vendor samples beside $GAITBENCH_DATA"
)

# These three tables are keyed by a part of a sample's name.
FORMAT_REFUSALS = {
    "LTibia": "gravity removed",
    "uncalibrated": "raw counts",
    "ActiGraph13": "activity counts",
    "analogs": "no accelerometer",
}
# The flag that a sample is refused without, and the options that supply it.
NEEDED_FLAGS = {
    "MT2022": ("--rate", Options(rate_hz=100)),
    "trigno": ("--sensor", Options(sensor="10")),
    "imuData01": ("--sensor", Options(sensor="Static")),
}
EXPORT_REFUSALS = {
    "two_devices": "--sensor",
    "nilspod": "--acc-unit and --gyr-unit",
    "ax6": "not gravity",
}


def entry_for(name, table):
    """The entry whose key is a part of a sample's name, or None."""
    for key, entry in table.items():
        if key in name:
            return entry
    return None


def cases(names):
    """Samples' names as parameters. Those that take over a second to read are marked as slow."""
    return [pytest.param(name, marks=pytest.mark.slow) if "imuData01" in name else name for name in names]


REFUSED_FORMATS = [name for name, expected in EXPECTED_OF_FORMATS.items() if expected["verdict"].startswith("refuse")]
READ_FORMATS = [name for name in EXPECTED_OF_FORMATS if name not in REFUSED_FORMATS]
REFUSED_EXPORTS = [name for name in EXPECTED_OF_EXPORTS if entry_for(name, EXPORT_REFUSALS)]
# The file with two devices is read too, once one of them is chosen.
READ_EXPORTS = [name for name in EXPECTED_OF_EXPORTS if name not in REFUSED_EXPORTS or "two_devices" in name]


def assert_has_values(reading, expected):
    """Check the first sample and the median size of the accelerometer, and of the gyroscope if there should be one."""
    for first_channel, kind, first_sample_key in ((0, "acc", "first_m_s2"), (3, "gyr", "first_rad_s")):
        if expected[kind] is None:
            assert f"{kind}_x" not in reading.recording.channels
            continue
        first_sample = np.array([reading.report["first_sample"][f"{kind}_{axis}"] for axis in "xyz"], float)
        expected_first_sample = np.array(expected[kind][first_sample_key], float)
        np.testing.assert_allclose(first_sample, expected_first_sample, rtol=1e-5, atol=1e-7)
        trio = reading.recording.signals[:, first_channel : first_channel + 3]
        median_size = np.nanmedian(np.linalg.norm(trio, axis=1))
        assert median_size == pytest.approx(expected[kind]["median_norm_si"], rel=0.03, abs=0.003)


@pytest.mark.parametrize("name", REFUSED_FORMATS)
def test_an_unusable_sample_is_refused(name):
    message = entry_for(name, FORMAT_REFUSALS)
    assert message is not None
    with pytest.raises(InputError, match=message):
        read_file(FORMATS / name, Options())


@pytest.mark.parametrize("name", [name for name in READ_FORMATS if entry_for(name, NEEDED_FLAGS)])
def test_an_ambiguous_sample_asks_for_its_flag(name):
    flag, _ = entry_for(name, NEEDED_FLAGS)
    with pytest.raises(InputError, match=flag):
        read_file(FORMATS / name, Options())


@pytest.mark.parametrize("name", cases(READ_FORMATS))
def test_a_sample_is_read_as_expected(name):
    expected = EXPECTED_OF_FORMATS[name]
    _, options = entry_for(name, NEEDED_FLAGS) or (None, Options())
    reading = read_file(FORMATS / name, options)
    report = reading.report
    assert report["format"] == expected["format"]
    assert report["n_samples"] == expected["n_samples"]
    assert report["rate_hz"] == pytest.approx(expected["rate_hz"] or 100, rel=1e-3)
    if timing := expected.get("timing"):
        assert report["duration_s"] == pytest.approx(timing["duration_s"], abs=1e-3)
        assert report["timing"]["dropped_samples"] == timing["steps_over_1p5x"]
    assert_has_values(reading, expected)
    for sensor, expected_of_sensor in expected.get("other_sensors", {}).items():
        assert_has_values(read_file(FORMATS / name, Options(sensor=sensor)), expected_of_sensor)


@pytest.fixture
def inspect_export(cli, monkeypatch):
    """Runs `inspect --json` on an export from its folder, since the flags may name a file beside it."""

    def run(name, flags):
        path = EXPORTS / name
        monkeypatch.chdir(path.parent)
        return cli("inspect", path, "--json", *shlex.split(flags))

    return run


@pytest.mark.parametrize("name", REFUSED_EXPORTS)
def test_an_export_is_refused_as_expected(name, inspect_export):
    status, _, err = inspect_export(name, EXPECTED_OF_EXPORTS[name].get("flags", ""))
    assert status == 1
    assert entry_for(name, EXPORT_REFUSALS) in err


@pytest.mark.parametrize("name", READ_EXPORTS)
def test_an_export_is_read_as_expected(name, inspect_export):
    expected = EXPECTED_OF_EXPORTS[name]
    flags = "--sensor 00:00:00:00:00:02" if "two_devices" in name else expected.get("flags", "")
    _, out, _ = inspect_export(name, flags)
    report = json.loads(out)
    first_sample = expected.get("first_acc_m_s2", []) + expected.get("first_gyr_rad_s", [])
    if first_sample:
        assert list(report["first_sample"].values()) == pytest.approx(first_sample, abs=1e-3)
        assert len(report["channels"]) == len(first_sample)
    assert report["rate_hz"] == pytest.approx(expected.get("rate_hz", report["rate_hz"]), rel=0.02)
