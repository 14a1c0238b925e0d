"""What holds for every target."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.data.features import Stretch
from gaitbench.datasets import synthetic
from gaitbench.scoring.matching import count_rows, match_rows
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
        (Percent(learn_toe_off=True), 10),
        (Percent(coding="sawtooth", learn_toe_off=True), 10),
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


def test_percent_finds_the_toe_offs_of_both_gaits_where_people_walk_and_run():
    *walks, run = synthetic.load(site="waist", people=1, duration_s=10)
    assert Percent(learn_toe_off=None).prepared(walks).learn_toe_off is False

    def toe_off_f1(learn_toe_off, recording):
        target = Percent(learn_toe_off=learn_toe_off).prepared([walks[1], run])
        decoder = target.decoder(recording.rate_hz)
        found = decoder.push(np.nan_to_num(target.encode(recording, recording.times_s))) + decoder.finish()
        detected_s = np.array([event.index / 100 for event in found if (event.event, event.leg) == ("TO", "left")])
        rows = match_rows(reference_s=recording.events["TO", "left"], detected_s=detected_s, trusted=recording.trusted)
        n_reference, n_detected, n_hits = count_rows(rows, 65)
        return 2 * n_hits / (n_reference + n_detected)

    for recording in (walks[1], run):
        assert toe_off_f1(None, recording) > 0.85
        assert toe_off_f1(False, recording) < 0.2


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
