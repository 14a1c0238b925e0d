"""The decoder that needs no stride time."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench.targets.base import OWN
from gaitbench.targets.steps import Steps

BOTH_LEGS = ("left", "right")
ONE_LEG = (OWN,)
OFFLINE = {"bout_steps": 4}
LIVE = {"confirm_s": 0, "smooth_s": 0.02}


def steps(legs=BOTH_LEGS, **settings):
    return Steps(events=("HS",), legs=legs, floors=(0.3,) * len(legs), **settings)


def decode_strikes(target, strikes_s, duration_s=60, cuts=(), heights=(0.9, 0.0)):
    """Decode a bump at each strike, pushed in parts that are cut at `cuts`. Returns (seconds, leg) of each event.

    With two legs the strikes alternate, and each raises its own leg's output and the other's by `heights`.
    """
    times_s = np.arange(duration_s * 100) / 100
    outputs = np.zeros((len(times_s), len(target.legs)), np.float32)
    for number, strike_s in enumerate(strikes_s):
        bump = np.exp(-0.5 * ((times_s - strike_s) / 0.035) ** 2)
        leg_heights = np.roll(heights, number) if len(target.legs) > 1 else 1
        outputs += bump[:, None] * leg_heights
    decoder = target.decoder(100)
    decoded = []
    for part in np.split(outputs, sorted(cuts)):
        decoded += decoder.push(part)
    decoded += decoder.finish()
    return [(found.index / 100, found.leg) for found in decoded]


@pytest.mark.parametrize("stride_s", [0.6, 1.1, 3.5])
@pytest.mark.parametrize("settings", [OFFLINE, LIVE], ids=["offline", "live"])
def test_one_decoder_serves_running_and_shuffling(stride_s, settings):
    strikes_s = (10 + stride_s / 2 * np.arange(12)).round(2)
    assert decode_strikes(steps(**settings), strikes_s) == list(zip(strikes_s, BOTH_LEGS * 6, strict=True))
    one_leg_s = strikes_s[::2]
    assert decode_strikes(steps(ONE_LEG, **settings), one_leg_s) == [(time_s, OWN) for time_s in one_leg_s]


@given(cuts=st.lists(st.integers(0, 1000), max_size=30))
def test_doubt_about_the_side_loses_no_step_wherever_the_signal_is_cut(cuts):
    decoded = decode_strikes(steps(smooth_s=0.02), [2, 2.5, 3], duration_s=10, cuts=cuts, heights=(0.25, 0.2))
    assert decoded == [(2, "left"), (2.5, "right"), (3, "left")]


def test_only_bouts_count():
    too_few_s = [10, 20, 20.5, 21]
    bout_s = [30, 30.5, 32.9, 33.4]
    decoded = decode_strikes(steps(**OFFLINE), [0.5, *too_few_s, *bout_s, 36, 59.5])
    assert [time_s for time_s, _ in decoded] == bout_s


def test_a_signal_too_short_for_a_bout_keeps_its_lone_step():
    assert decode_strikes(steps(**OFFLINE), [1], duration_s=3) == [(1, "left")]


def test_the_bout_rule_needs_the_whole_recording():
    assert steps(**OFFLINE).look_ahead(100) is None


def test_a_live_decoder_looks_ahead_by_its_smoothing_and_one_sample():
    assert steps(**LIVE).look_ahead(100) == 3


@pytest.mark.parametrize(("smooth_s", "index", "known"), [(0, 43, 44), (0.02, 50, 53)])
def test_smoothing_keeps_a_live_decoder_from_firing_on_a_ripple(smooth_s, index, known):
    outputs = np.exp(-0.5 * ((np.arange(100) - 50) / 5) ** 2).astype(np.float32)[:, None]
    outputs[43] += 0.15
    first = steps(ONE_LEG, confirm_s=0, smooth_s=smooth_s).decoder(100).push(outputs)[0]
    assert first.index == index
    assert first.known == known


def test_a_weak_step_counts_live_only_soon_after_another():
    outputs = np.zeros((1500, 1), np.float32)
    outputs[[100, 300, 400, 840, 1400], 0] = [0.4, 0.7, 0.4, 0.4, 0.4]
    decoded = steps(ONE_LEG, confirm_s=0, opening=2).decoder(100).push(outputs)
    assert [found.index for found in decoded] == [300, 400, 840]


def slow_strikes(echo, extra):
    """The left strikes that are decoded from strides of 2 s, with one more peak at `extra`: a sample and a height."""
    outputs = np.zeros((2000, 2), np.float32)
    outputs[100::200, 0] = outputs[200::200, 1] = 0.7
    outputs[extra[0], 0] = extra[1]
    decoder = steps(**OFFLINE, echo=echo).decoder(100)
    decoder.push(outputs[:777])
    decoder.push(outputs[777:])
    return [found.index for found in decoder.finish() if found.leg == "left"]


@pytest.mark.parametrize(("extra", "kept"), [((950, 0.5), [900]), ((850, 0.5), [900]), ((950, 0.9), [950])])
def test_of_a_legs_two_quick_strikes_only_the_higher_is_kept(extra, kept):
    assert [index for index in slow_strikes(0.4, extra) if 800 < index < 1000] == kept
    assert len(slow_strikes(0.4, extra)) == len(slow_strikes(0, extra)) - 1 == 10


def test_a_step_that_is_put_on_the_wrong_leg_is_no_echo():
    assert slow_strikes(0.4, (1000, 0.9)) == sorted([*range(100, 2000, 200), 1000])


@pytest.mark.parametrize(("height", "is_found"), [(0.12, True), (0.05, False)])
def test_a_leg_that_missed_its_turn_gets_its_faint_step(height, is_found):
    outputs = np.zeros((2000, 2), np.float32)
    outputs[100::200, 0] = outputs[200::200, 1] = 0.7
    outputs[1000, 1] = height
    decoder = steps(**OFFLINE, faint=0.3).decoder(100)
    decoder.push(outputs)
    rights = [found.index for found in decoder.finish() if found.leg == "right"]
    assert rights == [index for index in range(200, 2000, 200) if is_found or index != 1000]
