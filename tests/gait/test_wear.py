"""The time that a sensor was not worn."""

import numpy as np
import pytest

from gaitbench import Recording
from gaitbench.gait.spans import NO_SPANS, without_s
from gaitbench.gait.wear import moving_s, worn_s
from gaitbench.recording import GRAVITY
from tests.support.stepping import analysed, sensor

RATE_HZ = 20
MINUTE = 60


def noise(minutes, deviation_mg):
    """A sensor that lies flat, with noise along one axis."""
    signals = np.tile([0, 0, GRAVITY, 0, 0, 0], (minutes * MINUTE * RATE_HZ, 1))
    signals[:, 1] = np.random.default_rng(0).normal(0, deviation_mg * GRAVITY / 1000, len(signals))
    return signals


def minutes_not_worn(*parts, stepping_s=NO_SPANS):
    recording = Recording(signals=np.vstack(parts), rate_hz=RATE_HZ)
    whole_s = np.array([[0, recording.duration_s]])
    return (without_s(whole_s, worn_s(whole_s, moving_s(recording), stepping_s)) / MINUTE).tolist()


WORN = noise(10, 50)


@pytest.mark.parametrize(("minutes", "expected"), [(90, []), (91, [[10, 101]])])
def test_stillness_counts_once_it_lasts_over_ninety_minutes(minutes, expected):
    assert minutes_not_worn(WORN, noise(minutes, 5), WORN) == expected


@pytest.mark.parametrize(("deviation_mg", "expected"), [(11, [[0, 120]]), (19, [])])
def test_one_axis_that_varies_by_15_mg_is_a_wearer(deviation_mg, expected):
    assert minutes_not_worn(noise(120, deviation_mg)) == expected


def test_a_sleeper_who_turns_over_once_an_hour_wears_it():
    assert minutes_not_worn(*[noise(59, 5), noise(1, 200)] * 9) == []


def test_a_day_in_the_post_with_a_jolt_each_hour_is_not_worn():
    in_the_post = [noise(59, 5), noise(1, 200)] * 12 + [noise(30, 5)]
    assert minutes_not_worn(WORN, *in_the_post, WORN) == [[10, 760]]
    assert minutes_not_worn(WORN, *in_the_post, WORN, stepping_s=np.array([[369.0, 370.0]]) * MINUTE) == []


def test_someone_who_rests_all_day_but_stirs_often_wears_it():
    assert minutes_not_worn(*[noise(11, 5), noise(1, 200)] * 60) == []


def test_a_gap_does_not_end_the_stillness():
    assert minutes_not_worn(noise(60, 5), np.full((777, 6), np.nan), noise(60, 5)[777:]) == [[0, 120]]


def test_a_pair_is_worn_while_either_sensor_is():
    left = sensor([], 4 * 3600, still_s=(0, 3 * 3600), side="left")
    right = sensor([], 4 * 3600, still_s=(3600, 4 * 3600), side="right")
    assert analysed(left, right, site="foot").summary["wear_s"][0] == 2 * 3600


def test_a_loggers_short_sleep_is_worn_but_not_recorded():
    summary = analysed(sensor([], 3600, stretches=[(0, 1000), (2000, 3600)], idle_sleep=True)).summary
    assert summary["recorded_s"][0] == 2600
    assert summary["wear_s"][0] == 3600


def test_a_fidgeting_evening_neither_hides_the_post_that_follows_nor_is_taken_for_it():
    evening = [noise(4, 5), noise(1, 200)] * 60
    in_the_post = [noise(59, 5), noise(1, 200)] * 12 + [noise(30, 5)]
    assert minutes_not_worn(*evening, *in_the_post) == [[300, 1050]]
    seated_day = [noise(9, 5), noise(1, 200)] * 36
    assert minutes_not_worn(*seated_day, *[noise(79, 5), noise(1, 200)] * 6) == []
