import numpy as np
import pytest

from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.reference.clock import clock_offset_s
from gaitbench.reference.force import body_weights, force_events
from gaitbench.reference.switches import switch_events
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_table
from gaitbench.strides import phase_of
from gaitbench.targets.force import Force
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.percent import Percent
from gaitbench.targets.stance import Stance

WALK = synthetic.load(site="waist", people=1, duration_s=15)[1]


def decoded(target, outputs):
    decoder = target.decoder(100.0)
    return sorted(decoder.push(np.asarray(outputs, np.float32).reshape(len(outputs), -1)) + decoder.finish())


def scores(target, outputs):
    marks = decoded(target, outputs)
    found = {slot: np.array([m.index / 100 for m in marks if m[2:] == slot]) for slot in target.slots}
    table = match_table(
        reference=WALK.events, detected=found, events=target.events, trusted=lambda t: (t > 1.5) & (t < 13)
    )
    return event_scores(table, target.events)


@pytest.mark.parametrize(
    ("target", "mae_ms"),
    [
        (Peaks(), 5),
        (Peaks(width_s=0.025), 5),
        (Stance(), 10),
        (Percent(), 15),
        (Percent(coding="sawtooth"), 15),
        (Force(), 25),
    ],
)
def test_decoding_undoes_encoding(target, mae_ms):
    target = target.prepared([WALK])
    target = (
        target.__class__(**vars(target) | {"floors": (0.05,) * len(target.slots)})
        if hasattr(target, "floors")
        else target
    )
    found = scores(target, np.nan_to_num(target.encode(WALK, WALK.times_s)))
    assert {event: (found[event]["f1"], found[event]["mae_ms"] < mae_ms) for event in target.events} == dict.fromkeys(
        target.events, (1, True)
    )


def test_peaks_keep_the_highest_within_the_distance_and_over_the_floor():
    signal = np.zeros(400)
    signal[[10, 40, 110, 150, 300]] = [0.5, 0.9, 0.8, 0.7, 0.2]
    target = Peaks(events=("HS",), cycle_s=1.0, floors=(0.3,))
    assert [(mark.index, mark.known) for mark in decoded(target, signal)] == [(40, 105), (110, 175)]
    hasty = Peaks(events=("HS",), cycle_s=1.0, floors=(0.3,), confirm_s=0.05)
    assert [(mark.index, mark.known) for mark in decoded(hasty, signal)] == [(10, 16), (110, 116)]
    assert decoded(target, 0.6 + 0.01 * np.sin(np.arange(400))) == []


def test_tau_is_the_mean_fifth_percentile_of_stride_time():
    expected = np.mean([np.percentile(np.diff(WALK.events["HS", side]), 5) for side in ("left", "right")])
    assert Peaks().prepared([WALK]).cycle_s == pytest.approx(expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_pulse_filter_treats_both_signs_alike(sign):
    # Between good pulses: one too narrow, one too low, one with too low a mean, and then one that counts.
    pieces = [[1] * 20, [-1] * 3, [1] * 20, [-0.45] * 10, [1] * 20, [-0.9] + [-0.4] * 9, [1] * 20, [-0.8] * 4, [1] * 20]
    marks = decoded(Stance(events=("HS", "TO")), sign * np.concatenate(pieces))
    assert [(mark.index, mark.event) for mark in marks] == list(zip((103, 107), ("TO", "HS")[::sign], strict=True))


def test_the_eight_phases():
    assert phase_of(np.array([0, 0.079, 0.08, 0.35, 0.45, 0.55, 0.7, 0.8, 0.99])).tolist() == [
        0,
        0,
        1,
        2,
        3,
        4,
        5,
        6,
        7,
    ]


def test_the_sturdy_decoder_survives_swing_jitter_that_defeats_the_threshold():
    sturdy, paper = (Force(events=("HS", "TO"), contacts=rule).prepared([WALK]) for rule in ("sturdy", "threshold"))
    force = sturdy.encode(WALK, WALK.times_s)
    force += (force < 1e-6) * 0.38 * np.sin(2 * np.pi * 4 * WALK.times_s[:, None]).clip(0)
    assert min(scores(sturdy, force)[event]["f1"] for event in ("HS", "TO")) == 1
    assert scores(paper, force)["HS"]["f1"] < 0.7


def test_a_right_legs_force_is_mirrored_for_the_model_and_back_for_the_user():
    right = synthetic.load(site="foot", people=1, duration_s=8)[3]
    target = Force(axes=("ap", "ml", "v")).prepared([right])
    encoded = target.encode(right, right.times_s)
    np.testing.assert_allclose(encoded[:, 1], -right.force["right"][:, 1])
    np.testing.assert_allclose(target.signals(encoded, "right")["force_ml_own"], right.force["right"][:, 1])


def contact(knots, loads):
    return np.interp(np.arange(2000) % 1000, [100, *knots], [0, *loads])


def test_five_events_from_walking_force():
    events = force_events(contact([220, 400, 580, 700], [800, 500, 800, 0]), 1000)
    first = {event: times_s[0] for event, times_s in events.items()}
    assert first == pytest.approx({"HS": 0.113, "HP": 0.238, "FF": 0.4, "TP": 0.562, "TO": 0.687}, abs=0.003)


def test_foot_flat_is_the_midpoint_without_a_minimum_and_absent_in_running():
    slow = force_events(contact([220, 680, 800], [700, 800, 0]), 1000)
    assert slow["FF"] == pytest.approx((slow["HP"] + slow["TP"]) / 2)
    running = force_events(contact([220, 340], [1800, 0]), 1000)
    assert (len(running["FF"]), running["HP"].tolist()) == (0, [0.22, 1.22])


@pytest.mark.parametrize(
    ("force", "message"),
    [
        (-contact([220, 700], [800, 0]), "negative under load"),
        (np.zeros(2000), "no foot contact"),
        (700 + np.random.default_rng(0).normal(0, 5, 2000), "no foot contact"),
    ],
)
def test_bad_force_is_named(force, message):
    with pytest.raises(InputError, match=message):
        force_events(force, 1000)


def test_newtons_need_a_body_mass():
    assert body_weights(np.array([980.665]), 100) == pytest.approx(1)
    with pytest.raises(InputError, match="body mass"):
        body_weights(np.ones(3), None)


def test_four_events_from_bouncing_switches():
    heel, toe = np.zeros((2, 200))
    heel[20:60], heel[23], heel[150] = 1, 0, 1
    toe[40:90], toe[75] = 0.8, 1
    assert {e: t.tolist() for e, t in switch_events(heel, toe, 100).items()} == {
        "HS": [0.2],
        "HO": [0.6],
        "TP": [0.75],
        "TO": [0.9],
    }


def test_cross_correlation_recovers_a_clock_offset():
    force = WALK.force["left"][:, 2] + WALK.force["right"][:, 2]
    assert clock_offset_s(force[137:] * 9.8, force, 100, near_s=1.3, within_s=0.2) == pytest.approx(1.37)
