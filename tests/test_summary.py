"""Bouts, gait measures and days, from events worked out by hand."""

from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from gaitbench import Recording
from gaitbench.errors import InputError
from gaitbench.gait.analysis import Analysis
from gaitbench.gait.tracing import Tracing
from gaitbench.gait.walks import Maker, walks_of

NOON = datetime(2026, 3, 24, 12)


def walk(start_s, strides_s, sides=("left", "right")):
    """Right heel strikes come at 45 % of each left stride. Stance is 60 % on the left, and 70 % on the right."""
    rows, time_s = [], start_s
    for stride_s in strides_s:
        shares = {("HS", "left"): 0, ("TO", "right"): 0.15, ("HS", "right"): 0.45, ("TO", "left"): 0.6}
        rows += [(time_s + share * stride_s, *key) for key, share in shares.items() if key[1] in sides]
        time_s += stride_s
    return rows


def tracing(rows, seconds=100, stretches=None, **about):
    recording = Recording(signals=np.zeros((seconds, 6)), rate_hz=1, **about)
    events = pd.DataFrame(rows, columns=["time_s", "event", "side"]).astype({"time_s": float})
    misfit = np.ones((2, seconds + 4)) * [[0.1], [1]]
    return Tracing(
        recording=recording, events=events, stretches=stretches or [(0, seconds)], placements=[], misfit=misfit
    )


def analysed(*tracings, site="waist"):
    maker = Maker(name="d", site=site, channels=("acc_v",), ranges={}, confidence=0.95, simulated=False)
    return Analysis(**vars(walks_of(tracings, maker)))


def test_measures_by_hand():
    analysis = analysed(tracing([*walk(10, [1] * 6), (30, "HS", "left"), *walk(50, [2] * 6)]))
    bouts, (summary,) = analysis.bouts, analysis.summary.to_dict("records")
    np.testing.assert_allclose(
        bouts[["start_s", "end_s", "steps", "cadence_spm"]], [[10, 15.45, 12, 120], [50, 60.9, 12, 60]]
    )
    assert (summary["steps"], summary["bouts"], summary["flagged_bouts"]) == (24, 2, 0)
    expected = {
        "walking_s": 16.35,
        "stride_mean_s": 1.5,
        "stride_cv_pct": 0,  # neither the change of pace between bouts nor the limp is unsteadiness
        "stance_cv_pct": 0,
        "stance_asymmetry_pct": 100 * (0.6 - 0.7) / 0.65,
        "swing_mean_s": 1.5 * 0.35,
        "step_asymmetry_pct": 100 * (0.55 - 0.45) / 0.5,
        "double_support_mean_s": 1.5 * 0.3,
    }
    assert {key: summary[key] for key in expected} == pytest.approx(expected, abs=1e-6)
    assert bouts["confidence"].tolist() == pytest.approx([0.9, 0.9])


def test_variability_is_the_sample_deviation_and_a_missed_step_is_no_stride():
    strides_s = [1.0, 1.1, 0.9, 1.0, 2.0, 1.05, 0.95, 1]
    (row,) = analysed(tracing(walk(1, strides_s, ["left"]), side="left"), site="foot").summary.to_dict("records")
    kept = [1.0, 1.1, 0.9, 1.0, 1.05, 0.95]
    assert (row["steps"], row["stride_cv_pct"]) == (16, pytest.approx(100 * np.std(kept, ddof=1)))
    assert np.isnan(row["stride_asymmetry_pct"])


def test_a_shuffle_has_strides_but_a_gap_ends_a_bout():
    assert analysed(tracing(walk(1, [3.5] * 8))).summary["stride_mean_s"][0] == pytest.approx(3.5)
    assert len(analysed(tracing(walk(1, [1] * 20), stretches=[(0, 10), (11, 100)])).bouts) == 2


def test_a_long_recording_is_summed_up_by_calendar_day_with_clock_times(tmp_path):
    rows = [*walk(3600, [1] * 5), *walk(13 * 3600, [1] * 10), *walk(14 * 3600, [1] * 10)]
    analysis = analysed(tracing(rows, 40 * 3600, started=NOON, name="<script>x</script>"))
    assert analysis.summary[["steps", "recorded_s"]].to_numpy().tolist() == [[10, 43_200], [40, 86_400], [0, 14_400]]
    assert analysis.summary["start_time"][1] == "2026-03-25T00:00:00.000"
    assert analysis.bouts["start_time"][0] == "2026-03-24T13:00:00.000"
    analysis.report(tmp_path / "week.html")
    page = (tmp_path / "week.html").read_text("utf-8")
    assert ("Wed 25 Mar" in page, "<script" in page, "://" in page) == (True, False, False)
    with pytest.raises(InputError, match="already exists"):
        analysis.report(tmp_path / "week.html")


def test_two_feet_are_joined_on_their_clocks():
    def together(late_s, stated_s):
        right = tracing(walk(5 - late_s, [1] * 12, ["right"]), side="right", started=NOON + timedelta(seconds=stated_s))
        return analysed(tracing(walk(5, [1] * 12, ["left"]), side="left", started=NOON), right, site="foot")

    assert (together(2.3, 2.3).summary["double_support_mean_s"][0], together(2.3, 2.3).flags) == (
        pytest.approx(0.3),
        [],
    )
    assert "clocks may differ" in together(2.3, 0).flags[0]
    with pytest.raises(InputError, match="not worn together"):
        together(0, 500)


def test_heel_strikes_with_no_side_at_the_waist_are_steps_not_strides():
    analysis = analysed(tracing([(1 + step / 2, "HS", "unknown") for step in range(20)]))
    assert analysis.summary[["steps", "cadence_spm", "step_mean_s"]].to_numpy().tolist() == [[20, 120, 0.5]]


def test_time_that_one_of_two_feet_did_not_record_is_left_out_and_named():
    left, right = (tracing(walk(5, [1] * n, [side]), n + 5, side=side) for side, n in (("left", 30), ("right", 20)))
    analysis = analysed(left, right, site="foot")
    assert analysis.summary[["steps", "recorded_s"]].to_numpy().tolist() == [[40, 25]]
    assert analysis.flags == ["left out 10 heel strike(s) from times that only one of the sensors recorded"]


def test_events_that_make_no_bout_say_so():
    assert "no walking bout" in analysed(tracing(walk(1, [1]))).flags[0]
