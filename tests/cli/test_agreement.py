"""`gaitbench agreement`, and `gaitbench score --measures`."""

import json

import pandas as pd
import pytest

from tests.support.paths import needs
from tests.support.stepping import steps

SIMULATED = ("agreement", "foot", "data=synthetic", "data.people=3", "data.duration_s=12", "data.condition=fast")


def test_it_compares_every_person(cli):
    status, out, _ = cli(*SIMULATED, "--json", "-o", "pairs.csv")
    cadence = json.loads(out)["measures"]["cadence_spm"]
    assert status == 0
    assert cadence["n_people"] == 3
    assert cadence["error"] < 1
    assert pd.read_csv("pairs.csv")["subject"].nunique() == 3


@pytest.mark.slow
def test_its_table_marks_simulated_data(cli):
    _, out, _ = cli(*SIMULATED)
    assert "SIMULATED" in out
    assert "ICC" in out


@pytest.mark.slow
@needs("voisard2023")
def test_the_people_that_a_detector_learned_from_are_refused(cli):
    status, _, err = cli("agreement", "waist", "data=voisard2023")
    assert status == 1
    assert "would flatter it" in err


def write_events(path, stride_s_by_recording, start_s):
    tables = [
        pd.DataFrame(steps(start_s, [stride_s] * 12), columns=["time_s", "event", "side"]).assign(recording=name)
        for name, stride_s in stride_s_by_recording.items()
    ]
    pd.concat(tables).to_csv(path, index=False)


@pytest.mark.parametrize("start_s", [-3, 1.7e9])
def test_score_compares_the_measures_of_two_event_files_on_any_clock(cli, tmp_path, start_s):
    write_events(tmp_path / "true.csv", {"a": 1.0, "b": 1.2, "c": 1.4}, start_s)
    write_events(tmp_path / "found.csv", {"a": 1.01, "b": 1.21, "c": 1.41}, start_s)
    _, out, _ = cli("score", "true.csv", "found.csv", "--measures", "--json")
    stride = json.loads(out)["measures"]["stride_mean_s"]
    assert stride["n_people"] == 3
    assert stride["bias"] == pytest.approx(0.01, abs=1e-5)


def test_score_adds_no_key_unasked(cli, tmp_path):
    write_events(tmp_path / "true.csv", {"a": 1.0}, 0)
    assert "measures" not in json.loads(cli("score", "true.csv", "true.csv", "--json").out)
