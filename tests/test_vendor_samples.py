"""Real vendor exports against their model-labelled expected readings."""

import json
import shlex

import numpy as np
import pytest

from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from tests.support.paths import DATA

FORMATS = DATA.parent / "formats"
EXPECTED = json.loads((FORMATS / "expected.json").read_text())["files"] if FORMATS.is_dir() else {}
REFUSALS = {
    "LTibia": "gravity removed",
    "uncalibrated": "raw counts",
    "ActiGraph13": "activity counts",
    "analogs": "no accelerometer",
}
NEEDS = {
    "MT_012000E0": ("--rate", Options(rate_hz=100)),
    "MT2022": ("--rate", Options(rate_hz=100)),
    "trigno": ("--sensor", Options(sensor="10")),
    "imuData01": ("--sensor", Options(sensor="Static")),
}

pytestmark = pytest.mark.skipif(not EXPECTED, reason="no formats folder of vendor samples beside $GAITBENCH_DATA")


def check_values(reading, expected):
    for start, kind, key in ((0, "acc", "first_m_s2"), (3, "gyr", "first_rad_s")):
        if expected[kind] is None:
            assert f"{kind}_x" not in reading.recording.channels
            continue
        first = [reading.report["first_sample"][f"{kind}_{axis}"] for axis in "xyz"]
        np.testing.assert_allclose(np.array(first, float), np.array(expected[kind][key], float), rtol=1e-5, atol=1e-7)
        size = np.nanmedian(np.linalg.norm(reading.recording.signals[:, start : start + 3], axis=1))
        assert size == pytest.approx(expected[kind]["median_norm_si"], rel=0.03, abs=0.003)


@pytest.mark.parametrize("name", EXPECTED or ["absent"])
def test_sample_is_read_or_refused_as_expected(name):
    expected, path = EXPECTED[name], FORMATS / name
    if expected["verdict"].startswith("refuse"):
        with pytest.raises(InputError, match=next(text for key, text in REFUSALS.items() if key in name)):
            read_file(path, Options())
        return
    flag, options = next((need for key, need in NEEDS.items() if key in name), (None, Options()))
    if flag:
        with pytest.raises(InputError, match=flag):
            read_file(path, Options())
    reading = read_file(path, options)
    report = reading.report
    assert report["format"] == expected["format"]
    assert report["n_samples"] == expected["n_samples"]
    assert report["rate_hz"] == pytest.approx(expected["rate_hz"] or 100, rel=1e-3)
    if timing := expected.get("timing"):
        assert report["duration_s"] == pytest.approx(timing["duration_s"], abs=1e-3)
        assert report["timing"]["dropped_samples"] == timing["steps_over_1p5x"]
    check_values(reading, expected)
    for sensor, other in expected.get("other_sensors", {}).items():
        check_values(read_file(path, Options(sensor=sensor)), other)


EXPORTS = DATA.parent / "exports"
ANSWERS = json.loads((EXPORTS / "expected.json").read_text())["files"] if EXPORTS.is_dir() else {}
EXPORT_REFUSALS = {
    "two_devices": "--sensor",
    "nilspod": "--acc-unit and --gyr-unit",
    "ax6": "not gravity",
    "no_acceleration": "no acceleration",
}


@pytest.mark.skipif(not ANSWERS, reason="no exports folder beside $GAITBENCH_DATA")
@pytest.mark.parametrize("name", ANSWERS or ["absent"])
def test_export_gives_its_answer(name, cli, monkeypatch):
    expected, path = ANSWERS[name], EXPORTS / name
    monkeypatch.chdir(path.parent)
    flags = shlex.split(expected.get("flags", ""))
    status, out, err = cli("inspect", path, "--json", *flags)
    if refusal := next((text for key, text in EXPORT_REFUSALS.items() if key in name), None):
        assert (status, refusal in err) == (1, True)
        if "two_devices" not in name:
            return
        out = cli("inspect", path, "--json", "--sensor", "00:00:00:00:00:02")[1]
    report = json.loads(out)
    first = expected.get("first_acc_m_s2", []) + expected.get("first_gyr_rad_s", [])
    assert list(report["first_sample"].values())[: len(first)] == pytest.approx(first, abs=1e-3)
    assert len(report["channels"]) == len(first) or not first
    assert report["rate_hz"] == pytest.approx(expected.get("rate_hz", report["rate_hz"]), rel=0.02)
