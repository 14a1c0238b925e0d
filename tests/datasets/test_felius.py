"""felius: its frozen labels against its signals, and its fixed parts."""

import json
import shutil
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

from gaitbench.data import splits
from gaitbench.datasets import felius
from gaitbench.datasets.catalogue import fixed_parts, pool
from gaitbench.datasets.location import checksums
from gaitbench.errors import InputError
from gaitbench.recording import Recording
from tests.support.loaded_datasets import load
from tests.support.paths import DATA, needs

WALKS = json.loads(files("gaitbench.datasets").joinpath("felius_labels.json").read_text())
PARTS = fixed_parts("felius")
# They walk at 0.28, 0.07 and 0.72 m/s.
PATIENTS = "data.subjects=[S006H,S2439P,S3377P]"


def people(dataset, subjects):
    return [Recording(signals=np.zeros((1, 6)), rate_hz=100, dataset=dataset, subject=name) for name in subjects]


def mean_around(recording, signal, times_s, lags_s):
    times_s = times_s[recording.trusted(times_s)]
    return np.interp(times_s[:, None] + lags_s, recording.times_s, signal).mean(axis=0)


def test_the_download_is_the_three_files_of_each_labelled_walk():
    sensors = ("lowback", "leftfoot", "rightfoot")
    assert set(checksums("felius")) == {f"{walk['walk']}_{sensor}.csv" for walk in WALKS.values() for sensor in sensors}


def test_each_person_is_in_exactly_one_part():
    assert sorted(PARTS["train"] + PARTS["validation"] + PARTS["test"]) == sorted(set(WALKS) - {"H38"})
    assert [len(PARTS[part]) for part in ("train", "validation", "test")] == [65, 20, 22]


def test_the_fixed_split_follows_the_parts_and_never_tests_a_pooled_datasets_people():
    everyone = [name for part in PARTS.values() for name in part]
    # Another dataset's person may have the name of one of felius's test people.
    (fold,) = splits.fixed(pool([people("other", PARTS["test"][:5]), people("felius", everyone)]))
    for part, subjects in fold.subjects().items():
        assert [name for name in subjects if name.startswith("felius/")] == [f"felius/{name}" for name in PARTS[part]]
    assert [len(fold.train), len(fold.validation), len(fold.test)] == [65 + 4, 20 + 1, 22]


@pytest.mark.parametrize(
    ("recordings", "message"),
    [
        (people("other", "ABC"), "needs a dataset with fixed parts"),
        (people("felius", PARTS["train"]), "to validate on"),
    ],
)
def test_the_fixed_split_says_what_it_lacks(recordings, message):
    with pytest.raises(InputError, match=message):
        splits.fixed(recordings)


@needs("felius")
def test_choosing_parts_opens_no_other_persons_file(monkeypatch):
    opened = []
    read_csv = pd.read_csv

    def noting(path, **options):
        opened.append(path.name.split("_")[0])
        return read_csv(path, **options)

    monkeypatch.setattr(pd, "read_csv", noting)
    subjects = {recording.subject for recording in load.__wrapped__("felius", "data.subjects=train")}
    assert {"S006H", "S3377P"} <= subjects <= set(PARTS["train"])
    assert set(opened) - {"H38"} == subjects


@needs("felius")
def test_a_mistyped_person_is_told_who_there_is():
    with pytest.raises(InputError, match=r"no subject 'S6H'.*S006H"):
        load("felius", "data.subjects=S6H")


@needs("felius")
def test_the_waist_falls_towards_the_swinging_leg():
    for walk in load("felius", PATIENTS):
        in_left_swing, in_right_swing = (
            mean_around(walk, walk.signals[:, 1], walk.events["TO", leg], np.linspace(0, 0.3, 30)).mean()
            for leg in ("left", "right")
        )
        assert in_left_swing > in_right_swing + 0.2


@needs("felius")
@pytest.mark.parametrize("leg", ["left", "right"])
def test_the_waist_brakes_just_after_each_heel_strike(leg):
    (walk,) = load("felius", "data.subjects=S3377P")
    lags_s = np.arange(-0.3, 0.3, 0.01)
    forward = mean_around(walk, walk.signals[:, 0], walk.events["HS", leg], lags_s)
    assert 0 < lags_s[np.gradient(forward).argmin()] < 0.12


@needs("felius")
def test_the_slowest_walkers_waist_is_jolted_by_the_left_strikes_from_first_to_last():
    (walk,) = load("felius", "data.subjects=S2439P")
    jolt = np.linalg.norm(np.gradient(walk.signals[:, :3], axis=0), axis=1)
    lags_s = np.arange(-1.5, 1.5, 0.01)
    for strikes_s in np.array_split(walk.events["HS", "left"], 3):
        assert 0 <= lags_s[mean_around(walk, jolt, strikes_s, lags_s).argmax()] < 0.1


@needs("felius")
def test_the_waist_is_quiet_where_the_feet_stand_and_no_step_is_labelled_there():
    for walk in load("felius", PATIENTS):
        standing = walk.covered(walk.rest["standing"])
        assert walk.mask[standing].all()
        assert walk.signals[standing, 2].std() < walk.signals[~standing, 2].std() / 2
        assert not standing[np.rint(np.concatenate(list(walk.events.values())) * walk.rate_hz).astype(int)].any()


@needs("felius")
def test_a_walks_speed_is_that_of_each_foot_and_only_the_feet_are_circular():
    speed_of = {walk.subject: walk.speed_mps for walk in load("felius", PATIENTS) if not walk.circular}
    assert speed_of["S2439P"] == pytest.approx(0.07, abs=0.01)
    feet = load("felius", PATIENTS, "data.site=foot")
    assert len(feet) == 6
    for foot in feet:
        assert (foot.circular, foot.group) == (True, "stroke")
        assert foot.speed_mps == pytest.approx(speed_of[foot.subject], abs=0.03)
        assert np.median(foot.signals[:, :3], axis=0) == pytest.approx([0, 0, 9.8], abs=0.6)


@needs("felius")
def test_a_file_that_was_cut_short_is_refused(tmp_path):
    path = f"{WALKS['S006H']['walk']}_lowback.csv"
    (tmp_path / path).parent.mkdir(parents=True)
    shutil.copyfile(DATA / "felius" / path, tmp_path / path)
    (tmp_path / path).write_text("".join((tmp_path / path).read_text().splitlines(keepends=True)[:5000]))
    with pytest.raises(InputError, match="S006H_lowback ends before its labels do"):
        felius.load(root=str(tmp_path), url="", site="waist")
