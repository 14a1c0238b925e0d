"""Stretches of rest in a manifest, and which samples are then scored."""

import numpy as np
import pandas as pd
import pytest

from tests.support.manifests import load_rows
from tests.support.sensor_files import NATIVE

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
