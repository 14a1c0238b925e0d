"""Stretches of rest in a manifest, and which samples are then scored."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.datasets import synthetic
from gaitbench.reference.force import force_events
from tests.support.manifests import load_folder, load_rows
from tests.support.sensor_files import NATIVE, csv_of, write

# 20 s of lying still, with gravity across the sensor.
LYING = pd.DataFrame(
    np.random.default_rng(0).normal([0, -3, 0, -9.3, 0, 0, 0], 0.02, (2000, 7)), columns=NATIVE.columns
)
LEFT_EVENTS = {("HS", "left"), ("TO", "left")}


def csv_at_100_hz(*parts):
    table = pd.concat(parts)
    return table.assign(time_s=np.arange(len(table)) / 100).to_csv(index=False)


@pytest.fixture(scope="module")
def recordings(tmp_path_factory):
    """One folder, in which lying down must not count as wearing the sensor differently from the plain walk."""
    loaded = load_rows(
        tmp_path_factory.mktemp("rest"),
        "events,end_s,rest",
        "walk_then_lying.csv,events.csv,8,Lying down 9-20; 21.5 - 99",
        "all_rest.csv,,,all",
        "some_rest.csv,,,lying 1-3",
        "walk.csv,events.csv,,",
        walk_then_lying=csv_at_100_hz(NATIVE, LYING),
        all_rest=csv_at_100_hz(LYING),
        some_rest=csv_at_100_hz(LYING[1:]),
    )
    assert len(loaded) == 4
    return {recording.name: recording for recording in loaded}


def test_rest_is_named_and_cut_to_the_recording(recordings):
    rest = recordings["walk_then_lying.csv"].rest
    assert set(rest) == {"lying down", "rest"}
    assert rest["lying down"].tolist() == [[9, 20]]
    assert rest["rest"].tolist() == [[21.5, 28]]


def test_rest_is_scored_even_after_the_labelled_stretch(recordings):
    trusted = recordings["walk_then_lying.csv"].trusted(np.array([4, 8.5, 10, 21, 25]))
    assert trusted.tolist() == [True, False, True, False, True]


def test_a_recording_that_is_all_rest_is_scored_throughout_as_having_no_events(recordings):
    lying = recordings["all_rest.csv"]
    assert lying.only_rest
    assert lying.mask.all()
    assert set(lying.events) == LEFT_EVENTS


def test_with_no_other_reference_only_the_rest_is_scored(recordings):
    assert np.flatnonzero(recordings["some_rest.csv"].mask).tolist() == list(range(100, 300))


def test_a_folder_of_rest_alone_labels_heel_strikes_and_toe_offs(tmp_path):
    (lying,) = load_rows(tmp_path, "rest", "lying.csv,sitting all", lying=csv_at_100_hz(LYING))
    assert set(lying.events) == LEFT_EVENTS


@pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
@pytest.mark.parametrize(
    ("share", "row"),
    [
        (0, "waist,,fl,fr"),
        (0.4, "waist,,fl,fr"),
        (1, "waist,,fl,fr"),
        (0.4, "shank,left,fl,"),
        (1, "shank,right,,fr"),
    ],
)
def test_a_stance_that_lands_on_the_other_plate_is_not_scored(share, row, tmp_path):
    walk = synthetic.load(site="waist", people=1, duration_s=20)[0]
    left, right = (walk.force[side][:, -1].copy() for side in ("left", "right"))
    start_s = walk.events["HS", "right"][2]
    end_s = next(time_s for time_s in walk.events["TO", "right"] if time_s > start_s)
    crossed = share * right * walk.covered(np.array([[start_s - 0.05, end_s + 0.05]]))
    table = csv_of(["time_s", *walk.channels, "fl", "fr"], walk.times_s, walk.signals, left + crossed, right - crossed)
    write(tmp_path, table)
    write(tmp_path, f"file,subject,force_unit,site,side,force_left,force_right\nwalk.csv,p,BW,{row}", "recordings.csv")

    (recording,) = load_folder(tmp_path)

    assert recording.trusted(np.linspace(start_s, end_s, 20)).tolist() == [share == 0] * 20
    assert recording.mask[600:].all()  # The walker stands for a while there, which is no crossover.
    for (event, side), found_s in recording.events.items():
        if event in ("HS", "TO"):
            true_s = force_events(walk.force[side][:, -1], walk.rate_hz)[event]
            assert recording.trusted(found_s).sum() == recording.trusted(true_s).sum()
