"""MAREA's loader, on files built to the layout that public loaders describe."""

import numpy as np
import pytest
from scipy.io import savemat

from tests.support.loaded_datasets import load

WALKS = ["treadWalk", "treadIncline", "indoorWalk", "outdoorWalk"]
RUNS = ["treadWalknRun", "indoorWalknRun", "outdoorWalknRun"]
LABEL_NAMES = ["LF_HS", "LF_TO", "RF_HS", "RF_TO"]


def write_signals(folder):
    """The left ankle of one indoor and one outdoor person. X counts the samples from 1, and Y points down."""
    folder.mkdir()
    rows = np.column_stack([np.arange(1, 2001), np.full(2000, -9.8), np.zeros(2000)])
    for person in (1, 12):
        np.savetxt(folder / f"Sub{person}_LF.txt", rows, delimiter=",", header="accX,accY,accZ", comments="")


def write_timings(folder):
    folder.mkdir()
    indoor = [11, 300, 600, 701, 1000, 1101, 1400, 1700]
    outdoor = [101, 400, 800]
    savemat(folder / "Indoor Experiment Timings.mat", {"indoorTime": [indoor] * 11})
    savemat(folder / "Outdoor Experiment Timings.mat", {"outdoorTime": [outdoor] * 9})


def write_labels(path):
    """Every event falls at sample 129 of its activity, and in a run at sample 385 too."""
    labels = {walk: {name: [129] for name in LABEL_NAMES} for walk in WALKS}
    labels |= {run: {name: [129, 385] for name in LABEL_NAMES} for run in RUNS}
    one_person = tuple(labels.values())
    structs = np.array([one_person] * 11, dtype=[(activity, object) for activity in labels])
    savemat(path, {"GroundTruth": structs})


@pytest.fixture(scope="module")
def by_name(tmp_path_factory):
    root = tmp_path_factory.mktemp("marea")
    write_signals(root / "Subject Data_txt format")
    write_timings(root / "Activity Timings")
    write_labels(root / "GroundTruth.mat")
    return {recording.name: recording for recording in load("marea", f"data.root={root}")}


def test_there_are_five_indoor_and_two_outdoor_activities(by_name):
    assert len(by_name) == 7


def test_a_walk_is_cut_at_its_timings_with_its_events_timed_from_its_start(by_name):
    walk = by_name["Sub12_outdoor_walk_LF"]
    assert walk.signals[[0, -1], 0].tolist() == [101, 400]
    assert walk.events["HS", "left"].tolist() == [1.0]


def test_a_run_loses_the_walk_that_it_repeats(by_name):
    run = by_name["Sub12_outdoor_run_LF"]
    assert run.signals[[0, -1], 0].tolist() == [401, 800]
    assert run.events["HS", "left"].tolist() == [84 / 128]


def test_gravity_is_up(by_name):
    assert by_name["Sub12_outdoor_walk_LF"].signals[0, 2] == pytest.approx(9.8)
