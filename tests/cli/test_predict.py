"""`gaitbench predict` with a detector that `fit` made."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.datasets.example import signal_csv
from tests.support.fits import trained
from tests.support.paths import needs
from tests.support.sensor_files import NATIVE, SAME_WALK, TEXT, WALK, write
from tests.support.walks import load

AXES = ("--axes", "ap=x,ml=y,v=z")
EVENT_COLUMNS = ["time_s", "event", "side"]


@pytest.fixture
def predict(cli, tmp_path):
    """Takes a file's content and more flags. Returns the events, or None if it failed, and the errors."""
    detector, _ = trained("model=esn", "features.gyroscope=true")
    detector.save(tmp_path / "d.safetensors")

    def run(content, *flags):
        path = write(tmp_path, content)
        status, _, err = cli("predict", "d.safetensors", path, "-o", "e.csv", "--overwrite", "--side", "left", *flags)
        events = pd.read_csv("e.csv") if status == 0 else None
        return events, err

    return run


@pytest.fixture
def plain_events(predict):
    return predict(TEXT)[0]


def test_the_event_file_has_its_columns_and_the_walks_events(plain_events):
    assert list(plain_events) == EVENT_COLUMNS
    assert len(plain_events) > 30


@pytest.mark.parametrize("way", ["units in headings", "iso", "ns", "decimal comma", "utf-16 tabs"])
def test_units_clocks_and_spellings_give_the_same_events(predict, plain_events, way):
    events, _ = predict(SAME_WALK[way], *AXES)
    assert events.equals(plain_events)


def test_unmapped_axes_are_asked_for(predict):
    _, err = predict(SAME_WALK["units in headings"])
    assert "--axes" in err


def test_an_upside_down_sensor_is_refused_until_its_axes_are_given(predict, plain_events):
    flipped = (NATIVE * [1, 1, -1, -1, 1, -1, -1]).to_csv(index=False)
    events, err = predict(flipped)
    assert events is None
    assert "upside down" in err
    events, _ = predict(flipped, "--axes", "ap=x,ml=-y,v=-z")
    assert events.equals(plain_events)


def test_the_side_is_asked_for_where_it_matters(predict):
    _, err = predict(TEXT, "--side", "unknown")
    assert "--side left or --side right" in err


@pytest.mark.slow
def test_the_side_is_not_asked_for_where_mirroring_changes_nothing():
    sagittal, _ = trained("data.channels=[acc_ap,acc_v]")
    assert set(sagittal.predict(replace(WALK, side="unknown"))["side"]) == {"unknown"}


def test_25_hz_works_with_a_warning(predict, plain_events):
    events, err = predict(NATIVE[::4].to_csv(index=False))
    assert "less precise" in err
    assert gaitbench.score(reference=plain_events, detected=events)["HS"]["f1"] > 0.8


@pytest.mark.parametrize(("gap_s", "with_blank_rows"), [(60, False), (60, True), (0.5, False)])
def test_each_part_around_a_gap_gives_what_it_gives_alone(predict, plain_events, gap_s, with_blank_rows):
    later_s = 8 + gap_s
    parts = [NATIVE, NATIVE.assign(time_s=NATIVE["time_s"] + later_s)]
    if with_blank_rows:
        parts.insert(1, pd.DataFrame({"time_s": np.arange(800, later_s * 100) / 100}))
    events, err = predict(pd.concat(parts).to_csv(index=False), "--strides", "s.csv")
    np.testing.assert_allclose(events["time_s"], [*plain_events["time_s"], *(plain_events["time_s"] + later_s)])
    assert "1 long gap" in err
    strides_in_one_part = (plain_events["event"] == "HS").sum() - 1
    assert len(pd.read_csv("s.csv")) == 2 * strides_in_one_part


@pytest.mark.slow
def test_standing_still_is_an_empty_table_and_no_error(predict):
    noise = np.random.default_rng(0).normal([0, 0, 0, 9.8, 0, 0, 0], [0, *[0.02] * 6], (800, 7))
    still = NATIVE * [1, 0, 0, 0, 0, 0, 0] + noise
    events, _ = predict(still.to_csv(index=False), "--strides", "s.csv", "--signal", "o.csv", "--plot", "p.png")
    assert list(events) == EVENT_COLUMNS
    assert events.empty
    assert pd.read_csv("s.csv").empty
    assert len(pd.read_csv("o.csv")) == 1600


@pytest.mark.usefixtures("predict")
def test_a_bad_file_in_a_batch_is_named_and_the_others_finish(cli, tmp_path):
    write(tmp_path, NATIVE[:5].to_csv(index=False), "tiny.csv")
    write(tmp_path, TEXT, "=a,b.csv")
    write(tmp_path, TEXT, "b.csv")
    status, _, err = cli("predict", "d.safetensors", "tiny.csv", "=a,b.csv", "b.csv", "-o", "all.csv", "--side", "left")
    assert status == 1
    assert "tiny.csv: its 5 samples" in err
    events = pd.read_csv("all.csv")
    assert events["recording"].value_counts().to_dict() == {"'=a,b": len(events) / 2, "b": len(events) / 2}


@pytest.mark.usefixtures("predict")
@pytest.mark.parametrize(
    ("output", "reason"), [(["old.csv"], "already exists"), (["b.csv", "--overwrite"], "also an input")]
)
def test_no_file_is_lost_to_an_output(cli, tmp_path, output, reason):
    write(tmp_path, TEXT, "b.csv")
    write(tmp_path, "kept", "old.csv")
    _, _, err = cli("predict", "d.safetensors", "b.csv", "-o", *output)
    assert reason in err


def test_a_truncated_detector_is_named(predict, tmp_path):
    write(tmp_path, (tmp_path / "d.safetensors").read_bytes()[:-100], "d.safetensors")
    _, err = predict(TEXT)
    assert err.startswith("d.safetensors: cannot be read")


@pytest.mark.slow
@needs("voisard2023", "mobilised")
def test_a_waist_detector_works_on_another_labs_sensor(cli, tmp_path):
    fit = ("fit", "model=esn_bi", "data=voisard2023", "data.site=waist", "split=all", "wandb.mode=disabled", "out=run")
    status, _, err = cli(*fit)
    assert status == 0, err
    errors_s = []
    for walk in load("data=mobilised", "data.condition=Test5"):
        path = write(tmp_path, signal_csv(walk))
        status, _, err = cli("predict", "run/detector.safetensors", path, "-o", "e.csv", "--overwrite")
        assert status == 0, err
        strikes = pd.read_csv("e.csv").query("event == 'HS'")
        for side in ("left", "right"):
            found_s = strikes["time_s"][strikes["side"] == side].to_numpy()
            errors_s += [np.abs(found_s - true_s).min() for true_s in walk.events["HS", side]]
    assert np.mean(np.array(errors_s) <= 0.065) >= 0.95
