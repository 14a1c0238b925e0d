"""Encoding force, and finding events in a predicted one."""

import numpy as np

from gaitbench.datasets import synthetic
from gaitbench.targets.force import Force
from tests.support.decoding import score_on_waist_walk, waist_walk


def test_the_sturdy_decoder_survives_swing_jitter_that_defeats_the_threshold():
    walk = waist_walk()
    sturdy = Force(events=("HS", "TO"), contacts="sturdy").prepared([walk])
    threshold = Force(events=("HS", "TO"), contacts="threshold").prepared([walk])
    force = sturdy.encode(walk, walk.times_s)
    jitter = 0.38 * np.sin(2 * np.pi * 4 * walk.times_s[:, None]).clip(0)
    force += np.where(force < 1e-6, jitter, 0)
    sturdy_scores = score_on_waist_walk(sturdy, force)
    assert sturdy_scores["HS"]["f1"] == 1
    assert sturdy_scores["TO"]["f1"] == 1
    assert score_on_waist_walk(threshold, force)["HS"]["f1"] < 0.7


def test_a_right_legs_force_is_mirrored_for_the_model_and_back_for_the_user():
    right_foot = synthetic.load(site="foot", people=1, duration_s=8)[3]
    sideways_force = right_foot.force["right"][:, 1]
    target = Force(axes=("ap", "ml", "v")).prepared([right_foot])
    encoded = target.encode(right_foot, right_foot.times_s)
    np.testing.assert_allclose(encoded[:, 1], -sideways_force)
    np.testing.assert_allclose(target.signals(encoded, "right")["force_ml_own"], sideways_force)
