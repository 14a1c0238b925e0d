"""One mounting for as long as the sensor stays on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.axes import turned
from gaitbench.data.retime import at_rate
from gaitbench.detector.finder import Walking
from gaitbench.detector.mounting import heading_of
from gaitbench.detector.movement import Block
from gaitbench.detector.rotations import STRAIGHT_UP, axes_text
from gaitbench.detector.wearings import Wearing, find_wearings
from gaitbench.recording import GRAVITY
from tests.support.paths import DATA, needs
from tests.support.walks import (
    BACK_TO_FRONT,
    RATE_HZ,
    UPSIDE_DOWN,
    XYZ,
    assert_same_steps,
    load,
    noise,
    on_both_walkers,
    ready,
    walk_of,
    with_signals,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
AHEAD = (1, 0, 0)
BEHIND = (-1, 0, 0)
DOWNSTAIRS = {"forward": (-0.4, 0, 0), "seconds": 12}
UPRIGHTS = np.array([STRAIGHT_UP])


def walked(minute, forward=AHEAD, *, seconds=25, gravity=(0, 0, 9.8)):
    span = (6000 * minute, 6000 * minute + 3000)
    block = Block(span=span, probe=span, gravity=np.array(gravity, float), shake=3)
    return Walking(block, [span], seconds, seconds * np.array(forward, float))


def sizes(*walks):
    return [len(wearing.walks) for wearing in find_wearings(walks)]


def test_stairs_that_look_a_little_like_walking_backward_start_no_wearing():
    assert sizes(walked(0), walked(1), walked(2, **DOWNSTAIRS), walked(3, **DOWNSTAIRS), walked(4)) == [5]


def test_clear_walking_that_faces_the_other_way_starts_one():
    assert sizes(walked(0), walked(1), walked(2, BEHIND), walked(3, BEHIND), walked(4, BEHIND), walked(5)) == [2, 3, 1]


def test_walking_in_another_posture_starts_one():
    assert sizes(walked(0), walked(1, gravity=(0, 0, -9.8))) == [1, 1]


@pytest.mark.parametrize("seconds", [1, 4])
def test_a_step_or_two_in_bed_starts_none(seconds):
    assert sizes(walked(0), walked(1, (0, 1, 0), seconds=seconds, gravity=(9.8, 0, 0)), walked(2)) == [2]


def test_a_slow_walkers_few_steps_add_up_to_a_wearing():
    assert sizes(walked(0), *(walked(minute, seconds=3, gravity=(0, 0, -9.8)) for minute in (1, 2, 3))) == [1, 3]


@pytest.mark.parametrize(
    ("forward", "axes"), [((0, 1, 0), "ap=y,ml=-x,v=z"), ((-1, 0.2, 0), "ap=-x,ml=-y,v=z"), ((0.7, 0.7, 0), "askew")]
)
def test_the_heading_faces_the_pooled_walking(forward, axes):
    _, rotation = heading_of(Wearing([walked(0, forward)]), UPRIGHTS, stated=False)
    assert axes in axes_text(rotation)
    assert rotation[0] @ forward > 0.95 * np.linalg.norm(forward)


@pytest.mark.parametrize(
    ("walk", "verdict"),
    [
        (walked(0, (0.6, 0.8, 0)), "stated"),
        (walked(0, (-0.3, 0, 0)), "stated"),
        (walked(0, BEHIND, seconds=3), "stated"),
        (walked(0, BEHIND), "corrected"),
    ],
)
def test_stated_axes_yield_only_to_strong_evidence(walk, verdict):
    assert heading_of(Wearing([walk]), UPRIGHTS, stated=True)[0] == verdict


def strikes_of(analysis):
    return analysis.events[analysis.events["event"] == "HS"]


@pytest.mark.parametrize("turn", [UPSIDE_DOWN, BACK_TO_FRONT], ids=["upside down", "back to front"])
def test_a_sensor_that_is_put_on_another_way_is_followed(turn):
    walk = walk_of("simulated", seconds=20)
    as_before = with_signals(walk, walk.signals, noise(10), noise(10), walk.signals, channels=XYZ)
    put_on_again = with_signals(walk, walk.signals, noise(10), noise(10) * turn, walk.signals * turn, channels=XYZ)
    assert_same_steps(ready("waist").predict(put_on_again), ready("waist").predict(as_before))


def test_a_sensor_that_faces_backward_for_two_walks_of_many_is_followed():
    walk = walk_of("simulated", seconds=20)
    bout = np.vstack([walk.signals, noise(15)])
    signals = [*[bout] * 8, *[bout * BACK_TO_FRONT] * 2, *[bout] * 8]
    strikes = strikes_of(ready("waist").analyse(with_signals(walk, *signals, channels=XYZ)))
    sides = strikes[(strikes["time_s"] % 35).between(2, 18)].groupby(strikes["time_s"] // 35)["side"].agg(tuple)
    assert len(sides) == 18
    assert sides.nunique() == 1


def test_rolling_over_in_bed_changes_no_mounting_and_gives_no_step():
    walk = walk_of("simulated", seconds=20)
    roll = 0.7 * np.sin(np.arange(20 * RATE_HZ) / RATE_HZ)
    in_bed = np.column_stack([9.8 * np.cos(roll), 9.8 * np.sin(roll), np.zeros((len(roll), 4))])
    analysis = ready("waist").analyse(with_signals(walk, walk.signals, noise(20), in_bed, noise(20), walk.signals))
    assert {mounting.verdict for mounting in analysis.sensors[0].mountings} == {"stated"}
    assert not analysis.events["time_s"].between(25, 75).any()


@on_both_walkers
@pytest.mark.parametrize("stated", [True, False], ids=["stated", "unstated"])
@pytest.mark.parametrize("size", [0.6, 1])
def test_a_roll_that_shakes_like_a_few_steps_is_no_walk_under_other_axes(walker, stated, size):
    walk = walk_of(walker)
    in_bed = noise(24, gravity=(0, 0, 0))
    roll = np.pi / 2 * np.clip((np.arange(len(in_bed)) / RATE_HZ - 10) / 3.5, 0, 1)
    in_bed[:, [0, 1, 5]] += np.column_stack([9.8 * np.cos(roll), -9.8 * np.sin(roll), np.gradient(roll) * RATE_HZ])
    steps = walk.signals[: round(2.3 * RATE_HZ)]
    up_to_forward = np.array([[0, 0, 1], [0, 1, 0], [-1, 0, 0]])
    in_bed[10 * RATE_HZ :][: len(steps)] += size * turned(steps - steps.mean(axis=0), walk.channels, up_to_forward)
    detection = ready("waist").detect(with_signals(walk, in_bed, channels=walk.channels if stated else XYZ))
    assert detection.events.empty
    assert {mounting.verdict for mounting in detection.mountings} == {"stated" if stated else "undecided"}


@pytest.mark.slow
@needs("sle2")
@pytest.mark.parametrize("name", ["person08_slow", "person10_slow"])
def test_a_slow_walk_with_a_phone_on_one_hip_keeps_its_axes_and_every_step(name):
    (walk,) = [walk for walk in load("data=sle2") if walk.name == name]
    analysis = ready("waist").analyse(walk.without_reference())
    assert {mounting.verdict for mounting in analysis.sensors[0].mountings} == {"stated"}
    assert analysis.summary["steps"].item() == pytest.approx(walk.n_steps, abs=2)
    assert analysis.summary["stride_cv_pct"].item() < 4.5


def hapt_file(path):
    return pd.read_csv(path, sep=r"\s+", header=None).to_numpy()


@pytest.mark.slow
@needs("hapt")
@pytest.mark.parametrize(("name", "span_s"), [("exp08_user04", (227.8, 239.8)), ("exp29_user14", (271.5, 285.7))])
def test_stairs_take_the_mounting_of_the_walking_about_them(name, span_s):
    acc, gyr = (hapt_file(DATA / f"hapt/RawData/{sensor}_{name}.txt") for sensor in ("acc", "gyro"))
    analysis = ready("waist").analyse(Recording(signals=np.hstack([GRAVITY * acc, gyr]), rate_hz=50, channels=XYZ))
    sides = strikes_of(analysis).loc[strikes_of(analysis)["time_s"].between(*span_s), "side"]
    assert 60 * len(sides) / np.ptp(span_s) == pytest.approx(100, abs=12)  # the usual cadence on hapt's stairs
    assert (sides != sides.shift()).mean() > 0.9
    assert len(analysis.sensors[0].rotations) == 1


@pytest.mark.slow
@needs("hapt")
def test_few_bouts_are_flagged_in_hours_at_25_hz_with_no_gyroscope_and_no_axes():
    files = [hapt_file(path) for path in sorted(DATA.glob("hapt/RawData/acc_*"))]
    recording = at_rate(Recording(signals=GRAVITY * np.vstack(files), rate_hz=50, channels=XYZ[:3]), 25)
    analysis = ready("waist").analyse(replace(recording, name="all"))
    assert (analysis.bouts["flag"] != "").mean() < 0.15
    # The phone really is turned where one person's file gives way to another's.
    joins_s = np.cumsum([len(rows) for rows in files]) / 50
    assert (np.abs(analysis.sensors[0].turned_s[:, :1] - joins_s).min(axis=1) > 60).sum() <= 2
