"""A waist's heel strikes whose sides fail to alternate."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.gait.stride_table import in_runs_of_unreliable_sides
from tests.support.stepping import analysed, sensor


def strikes(wrong=(), missed=()):
    """Forty even steps, of which some have the wrong side and some are not found."""
    sides = [("left", "right")[(step + (step in wrong)) % 2] for step in range(40)]
    return [(1 + 0.6 * step, "HS", side) for step, side in enumerate(sides) if step not in missed]


@pytest.mark.parametrize("wrong", [[10], [10, 11], range(10, 20), range(20, 40)])
def test_wrong_sides_cost_no_stride_and_add_no_variability(wrong):
    summary = analysed(sensor(strikes(wrong))).summary
    assert summary["strides"].item() == 38
    assert summary["stride_cv_pct"].item() == pytest.approx(0, abs=1e-6)


def test_only_the_strides_about_a_wrong_side_lose_theirs():
    strides = analysed(sensor(strikes([10]))).strides
    assert np.flatnonzero(strides["side"] == "unknown").tolist() == [7, 8, 9, 10, 11]


def test_a_missed_step_is_no_wrong_side():
    analysis = analysed(sensor(strikes(missed=[10])))
    assert "unknown" not in analysis.strides["side"].tolist()
    assert analysis.summary["stride_mean_s"].item() == pytest.approx(1.2)


def test_a_limp_of_unknown_side_is_no_step_variability():
    rows = [(1 + stride + after_s, "HS", "unknown") for stride in range(20) for after_s in (0, 0.4)]
    summary = analysed(sensor(rows)).summary
    assert summary["stride_cv_pct"].item() == pytest.approx(0, abs=1e-6)
    assert summary[["step_cv_pct", "step_asymmetry_pct"]].isna().all(axis=None)


@pytest.mark.parametrize(("wrong", "unreliable"), [([10, 20], False), (range(0, 40, 4), True)])
def test_a_walk_loses_all_its_sides_only_if_many_are_wrong(wrong, unreliable):
    events = pd.DataFrame(strikes(wrong), columns=["time_s", "event", "side"])
    assert set(in_runs_of_unreliable_sides(events)) == {unreliable}
