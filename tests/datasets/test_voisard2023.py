"""voisard2023's loader copes with lost packets, bad trials and damaged files."""

import json
import shutil

import numpy as np
import pytest

from gaitbench.errors import InputError
from tests.support.loaded_datasets import load
from tests.support.paths import DATA, needs

pytestmark = needs("voisard2023")
FILES = DATA / "voisard2023/GaitData"


@pytest.fixture
def waist_by_trial():
    return {recording.trial: recording for recording in load("voisard2023", "data.site=waist")}


@pytest.fixture
def labels():
    """Of trial 1-1."""
    return json.loads((FILES / "1-1.json").read_text())


def received_packets(trial):
    """The packet numbers in a trial's waist file, and the first row that has each."""
    rows = np.loadtxt(FILES / f"{trial}_lb.txt", skiprows=2)
    packets, first_rows = np.unique(rows[:, 0].astype(int), return_index=True)
    return packets, rows[first_rows]


def delete(path):
    path.unlink()


def truncate(path):
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(lines[:900]))


def garble(path):
    path.write_bytes(b"\xff\x00junk")


@pytest.mark.parametrize("damage", [delete, truncate, garble])
def test_a_corrupt_or_missing_file_is_named(damage, tmp_path):
    (tmp_path / "GaitData").mkdir()
    for path in FILES.glob("1-1*"):
        shutil.copyfile(path, tmp_path / "GaitData" / path.name)
    damage(tmp_path / "GaitData/1-1_lb.txt")
    with pytest.raises(InputError, match=r"1-1_lb\.txt"):
        load("voisard2023", f"data.root={tmp_path}")


def test_the_copied_and_the_reversed_trials_are_dropped(waist_by_trial):
    assert {"9-3", "4-1", "4-2"}.isdisjoint(waist_by_trial)


@pytest.mark.parametrize("trial", ["11-1", "7-3"], ids=["repeated packet", "long gap"])
def test_each_row_lands_on_its_packet_number(waist_by_trial, trial):
    packets, rows = received_packets(trial)
    acc_in_body_axes = rows[:, [3, 2, 1]] * [-1, 1, 1]
    np.testing.assert_allclose(waist_by_trial[trial].signals[packets, :3], acc_in_body_axes, atol=1e-5)


def test_a_long_gap_is_masked(waist_by_trial):
    packets, _ = received_packets("7-3")
    gap = np.diff(packets).argmax()
    assert not waist_by_trial["7-3"].mask[packets[gap] + 1 : packets[gap + 1]].any()


def test_the_mask_is_the_trial_less_its_u_turn(waist_by_trial, labels):
    first, last = labels["TrialBoundaries"]
    turn_first, turn_last = labels["UTurnBoundaries"]
    trusted = np.flatnonzero(waist_by_trial["1-1"].mask).tolist()
    assert trusted == [*range(first, turn_first), *range(turn_last + 1, last + 1)]


def test_the_second_of_each_labelled_pair_is_the_heel_strike(waist_by_trial, labels):
    _, first_strike = labels["LeftFootEvents"][0]
    assert waist_by_trial["1-1"].events["HS", "left"][0] == first_strike / 100


@pytest.mark.slow
def test_only_the_feet_are_circular(waist_by_trial):
    assert waist_by_trial["1-1"].circular is False
    assert load("voisard2023", "data.site=foot")[0].circular is True
