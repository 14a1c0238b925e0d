"""The times of single strides."""

import pandas as pd
import pytest

from gaitbench.gait.stride_table import stride_table
from tests.support.stepping import analysed, sensor, steps


def test_stride_times_by_hand():
    rows = [(0, "HS", "left"), (0.1, "TO", "right"), (0.5, "HS", "right"), (0.65, "TO", "left"), (1.0, "HS", "left")]
    (stride,) = stride_table(pd.DataFrame(rows, columns=["time_s", "event", "side"])).to_numpy()
    assert list(stride[1:]) == pytest.approx([0, 1, 0.65, 0.35, 120, 0.25, 0.5])


def test_a_shuffle_has_strides():
    assert analysed(sensor(steps(1, [3.5] * 8))).summary["stride_mean_s"].item() == pytest.approx(3.5)


def test_heel_strikes_with_no_side_at_the_waist_are_steps_not_strides():
    summary = analysed(sensor([(1 + step / 2, "HS", "unknown") for step in range(20)])).summary
    assert summary["steps"].item() == 20
    assert summary["cadence_spm"].item() == 120
    assert summary["step_mean_s"].item() == 0.5


def test_one_leg_of_unknown_side_has_no_step_time():
    rows = [(0, "HS", "unknown"), (0.6, "TO", "unknown"), (1.0, "HS", "unknown")]
    strides = stride_table(pd.DataFrame(rows, columns=["time_s", "event", "side"]))
    assert strides["stride_s"].tolist() == [1.0]
    assert strides["step_s"].isna().all()
