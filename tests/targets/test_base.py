"""What holds for every target."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.features import Stretch
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS
from gaitbench.targets.force import EventsAndForce, Force
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.percent import Percent
from gaitbench.targets.stance import Stance
from tests.support.decoding import score_on_waist_walk, waist_walk


def perfect_signal_scores(target):
    walk = waist_walk()
    target = target.prepared([walk])
    output = Stretch(np.nan_to_num(target.encode(walk, walk.times_s)), 0.0, walk.rate_hz)
    return target.signal_scores(walk, [output])


@pytest.mark.parametrize(
    ("target", "most_mae_ms"),
    [
        (Peaks(), 5),
        (Peaks(width_s=0.025), 5),
        (Stance(), 10),
        (Percent(), 15),
        (Percent(coding="sawtooth"), 15),
        (Force(), 25),
    ],
)
def test_decoding_undoes_encoding(target, most_mae_ms):
    walk = waist_walk()
    target = target.prepared([walk])
    if target.has_floors:
        target = replace(target, floors=(0.05,) * len(target.slots))
    scores = score_on_waist_walk(target, np.nan_to_num(target.encode(walk, walk.times_s)))
    for event in target.events:
        assert scores[event]["f1"] == 1, event
        assert scores[event]["mae_ms"] < most_mae_ms, event


def test_tau_is_the_mean_fifth_percentile_of_stride_time():
    walk = waist_walk()
    quick_strides_s = [np.percentile(np.diff(walk.events["HS", side]), 5) for side in ("left", "right")]
    assert Peaks().prepared([walk]).cycle_s == pytest.approx(np.mean(quick_strides_s))


@pytest.mark.parametrize(
    ("target", "keys_of_one_leg"),
    [
        (Peaks(), []),
        (Stance(), []),
        (Percent(), ["percent"]),
        (Force(axes=("ap", "ml", "v")), ["force_ap", "force_ml", "force"]),
        (EventsAndForce(), ["force"]),
    ],
)
def test_a_target_scores_its_signal_once_for_each_leg(target, keys_of_one_leg):
    assert [key for key, _ in perfect_signal_scores(target)] == 2 * keys_of_one_leg


@pytest.mark.parametrize(("name", "target"), [("force", Force(axes=("ap", "ml", "v"))), ("percent", Percent())])
def test_a_target_gives_every_score_that_its_signal_kind_shows(name, target):
    kind = SIGNAL_KINDS[name]
    scores = dict(perfect_signal_scores(target))
    assert set(scores) == set(kind.titles)
    for measure in (*kind.measures, kind.headline):
        assert measure.key in scores[kind.key]
    for value in kind.board_values:
        assert value.measure_key in scores[value.scores_key]


@pytest.mark.parametrize(("target", "expected"), [(Peaks(), 0.75), (EventsAndForce(), 0.75), (Force(), 0.9)])
def test_only_a_target_of_force_alone_is_tuned_for_r2(target, expected):
    scores = {"HS": {"f1_area": 1.0}, "TO": {"f1_area": 0.5}, "force": {"r2": 0.9}}
    assert target.validation_score(scores) == expected
