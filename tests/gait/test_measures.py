"""Gait measures, from events worked out by hand."""

import numpy as np
import pytest

from tests.support.stepping import analysed, sensor, steps


@pytest.fixture(scope="module")
def two_bouts():
    """A brisk bout, a lone heel strike, and a slow bout."""
    return analysed(sensor([*steps(10, [1] * 6), (30, "HS", "left"), *steps(50, [2] * 6)]))


def test_each_bout_has_its_times_steps_and_cadence(two_bouts):
    bouts = two_bouts.bouts[["start_s", "end_s", "steps", "cadence_spm"]]
    np.testing.assert_allclose(bouts, [[10, 15.45, 12, 120], [50, 60.9, 12, 60]])


@pytest.mark.parametrize(
    ("column", "expected"),
    [
        ("steps", 24),
        ("bouts", 2),
        ("flagged_bouts", 0),
        ("walking_s", 16.35),
        ("stride_mean_s", 1.5),
        ("stride_cv_pct", 0),  # neither the change of pace between bouts nor the limp is unsteadiness
        ("stance_cv_pct", 0),
        ("stance_asymmetry_pct", 100 * (0.6 - 0.7) / 0.65),
        ("swing_mean_s", 1.5 * 0.35),
        ("step_asymmetry_pct", 100 * (0.55 - 0.45) / 0.5),
        ("double_support_mean_s", 1.5 * 0.3),
    ],
)
def test_the_summary_by_hand(two_bouts, column, expected):
    assert two_bouts.summary[column].item() == pytest.approx(expected, abs=1e-6)


def test_variability_is_the_sample_deviation_and_a_missed_step_is_no_stride():
    strides_s = [1.0, 1.1, 0.9, 1.0, 2.0, 1.05, 0.95, 1.02, 0.98, 1]
    summary = analysed(sensor(steps(1, strides_s, ["left"]), side="left"), site="foot").summary
    kept_s = [1.0, 1.1, 0.9, 1.0, 1.05, 0.95, 1.02, 0.98]
    assert summary["steps"].item() == 20
    assert summary["stride_cv_pct"].item() == pytest.approx(100 * np.std(kept_s, ddof=1))


def test_one_leg_has_no_asymmetry():
    summary = analysed(sensor(steps(1, [1] * 8, ["left"]), side="left"), site="foot").summary
    assert np.isnan(summary["stride_asymmetry_pct"].item())
