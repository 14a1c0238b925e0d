"""What `benchmarks/frontier.py` leaves beside each result. The emulator is replaced, so its tools are not needed."""

import json
import runpy
import shutil

import pytest

from gaitbench.detector.ready import path_of
from tests.support.paths import ROOT

EVENTS_AGREE = {"python": 50, "c": 50, "within_a_sample": 50}
ONE_EVENT_MOVED = {**EVENTS_AGREE, "within_a_sample": 49}


@pytest.fixture
def measure_folder(monkeypatch):
    """Runs the script on a folder, as if the emulator had counted these events, and gives its exit status."""
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    monkeypatch.setattr("cortex_m4.refuse_missing_tools", lambda: None)
    monkeypatch.setattr("cortex_m4.tool_versions", dict)

    def run(folder, events):
        monkeypatch.setattr("device.measure", lambda detector: {"instructions_per_sample": 123, "events": events})
        return runpy.run_path(str(ROOT / "benchmarks/frontier.py"))["main"](folder)

    return run


def finished_fit(folder, *, with_detector):
    folder.mkdir()
    (folder / "result.json").write_text("{}")
    if with_detector:
        shutil.copy(path_of("waist-live"), folder / "detector.safetensors")
    return folder


def test_a_result_that_lost_its_detector_fails_and_the_next_is_still_measured(measure_folder, tmp_path, capsys):
    lost = finished_fit(tmp_path / "a", with_detector=False)
    whole = finished_fit(tmp_path / "b", with_detector=True)
    assert measure_folder(tmp_path, EVENTS_AGREE) == 1
    assert f"{lost}: no detector to measure" in capsys.readouterr().err
    assert not (lost / "device.json").exists()
    assert json.loads((whole / "device.json").read_text())["instructions_per_sample"] == 123


def test_a_measured_result_keeps_its_measurement_and_needs_no_detector(measure_folder, tmp_path):
    measured = finished_fit(tmp_path / "a", with_detector=False)
    earlier = json.dumps({"instructions_per_sample": 7, "flash_bytes": 7, "ram_bytes": 7})
    (measured / "device.json").write_text(earlier)
    assert measure_folder(tmp_path, EVENTS_AGREE) == 0
    assert (measured / "device.json").read_text() == earlier


def test_another_device_json_is_kept_and_named(measure_folder, tmp_path, capsys):
    path = finished_fit(tmp_path / "a", with_detector=True) / "device.json"
    path.write_text("mine")
    assert measure_folder(tmp_path, EVENTS_AGREE) == 1
    assert f"{path}: is damaged, or no measurement" in capsys.readouterr().err
    assert path.read_text() == "mine"


def test_a_detector_whose_c_gives_other_events_gets_no_cost(measure_folder, tmp_path, capsys):
    fit = finished_fit(tmp_path / "a", with_detector=True)
    assert measure_folder(tmp_path, ONE_EVENT_MOVED) == 1
    assert "the events differ" in capsys.readouterr().err
    assert not (fit / "device.json").exists()
