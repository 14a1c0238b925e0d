"""A value is right or blank, alike in every table and in the report, and every blank has its reason."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gaitbench
from gaitbench.data.retime import at_rate
from gaitbench.gait.report.findings import findings_of
from tests.support.paths import DATA, needs
from tests.support.stepping import analysed, sensor, steps
from tests.support.walks import RATE_HZ, XYZ, load, noise, ready, simulated_feet, walk_of, with_signals

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")


def measures_of(table):
    return table.filter(regex="(_mean_s|_mean_m|_length_m|_pct|_spm|_mps)$")


def where_shown(analysis, stride_column, measure):
    """Whether the strides, the bouts, the summary and the report each hold a value."""
    tables = [analysis.strides[stride_column], analysis.bouts[measure], analysis.summary[measure]]
    return [*(values.notna().any() for values in tables), measure in findings_of(analysis).means]


@settings(max_examples=15)
@given(st.lists(st.integers(2, 14), max_size=3), st.sampled_from([["left"], ["left", "right"]]), st.booleans())
def test_a_row_has_a_reason_if_and_only_if_it_has_a_blank(bout_strides, sides, with_toe_offs):
    rows = [row for bout, n in enumerate(bout_strides) for row in steps(5 + 30 * bout, [1] * n, sides)]
    rows = [row for row in rows if with_toe_offs or row[1] == "HS"]
    analysis = analysed(sensor(rows), site="waist" if len(sides) == 2 else "foot")
    strides = analysis.strides
    assert (strides["blank_because"] != "")[strides.filter(regex="_(s|m|mps)$").isna().any(axis=1)].all()
    for table in (analysis.bouts, analysis.summary):
        assert measures_of(table).isna().any(axis=1).tolist() == (table["blank_because"] != "").tolist()


def test_a_sound_walk_has_no_blank():
    analysis = ready("waist").analyse(walk_of("simulated", seconds=20))
    assert measures_of(analysis.summary).notna().all(axis=None)
    assert analysis.summary["blank_because"].item() == analysis.bouts["blank_because"].item() == ""


def test_a_bout_of_four_steps_has_no_asymmetry_or_variability():
    bouts = analysed(sensor([*steps(5, [1] * 2), *steps(30, [1] * 6)])).bouts
    assert bouts["steps"].tolist() == [4, 12]
    assert bouts.filter(regex="_pct$").iloc[0].isna().all()
    assert "too few strides" in bouts["blank_because"][0]
    assert bouts["step_asymmetry_pct"][1] == pytest.approx(20)


def test_each_legs_means_are_given():
    day = analysed(sensor(steps(5, [1] * 12))).summary.iloc[0]
    names = ["left_stance_mean_s", "right_stance_mean_s", "left_step_mean_s", "right_step_mean_s"]
    assert day[names].tolist() == pytest.approx([0.6, 0.7, 0.55, 0.45])


def test_a_blank_speed_is_not_counted_as_nought_in_a_days_mean():
    def stride_speeds(strides_s):
        return np.where(strides_s[:, 0] < 30, 1.2, np.nan)

    analysis = analysed(sensor([*steps(5, [1] * 10), *steps(40, [1] * 30)]), stride_speeds=stride_speeds)
    assert analysis.bouts["speed_mps"].isna().tolist() == [False, True]
    assert analysis.summary[["speed_mps", "steady_speed_mps"]].iloc[0].tolist() == pytest.approx([1.2, 1.2])


def assert_slow_toe_offs_are_blank_everywhere(analysis):
    assert where_shown(analysis, "swing_s", "swing_mean_s") == [False] * 4
    assert where_shown(analysis, "cadence_spm", "cadence_spm") == [True] * 4
    assert "very slow gait" in analysis.summary["blank_because"].item()


def test_a_very_slow_waists_toe_offs_are_blank_everywhere():
    walk = walk_of("simulated", seconds=20)
    slow = with_signals(walk, walk.signals * [1, 1, 1, 0.4, 0.4, 0.4], rate_hz=46)
    assert_slow_toe_offs_are_blank_everywhere(ready("waist").analyse(slow))


@needs("semiogram")
def test_a_real_slow_patients_swing_is_right_and_shown_everywhere():
    (path,) = DATA.glob("semiogram/**/M0_edss_6_lb.txt")
    analysis = ready("waist").analyse(gaitbench.read(path))
    assert analysis.summary["steps"].item() == pytest.approx(64, abs=2)
    assert analysis.summary["swing_mean_s"].item() == pytest.approx(0.595, abs=0.04)
    assert where_shown(analysis, "swing_s", "swing_mean_s") == [True] * 4


def test_a_foot_with_no_gyroscope_has_no_stance():
    foot = simulated_feet()[0]
    analysis = ready("foot").analyse(replace(foot, signals=foot.signals[:, :3], channels=XYZ[:3]))
    assert where_shown(analysis, "stance_s", "stance_mean_s") == [False] * 4
    assert "contacts need a gyroscope" in analysis.bouts["blank_because"].item()


def test_a_foot_at_30_hz_says_why_it_has_no_speed():
    analysis = ready("foot").analyse(at_rate(simulated_feet()[0], 30))
    assert where_shown(analysis, "speed_mps", "speed_mps") == [False] * 4
    assert "40 Hz" in analysis.summary["blank_because"].item()


def test_a_stretch_at_5_hz_counts_its_steps_and_enters_no_mean():
    walk = walk_of("simulated", seconds=20).without_reference()
    thinned = pd.DataFrame(walk.signals[:: RATE_HZ // 5], range(0, walk.n_samples, RATE_HZ // 5))
    thinned = thinned.reindex(range(walk.n_samples)).interpolate()
    both = with_signals(walk, walk.signals, noise(10), thinned, slow_stretches=[(30, 50, 5)])
    alone = ready("waist").analyse(with_signals(walk, walk.signals, noise(10))).summary.iloc[0]
    analysis = ready("waist").analyse(both)
    assert analysis.summary["speed_mps"].item() == pytest.approx(alone["speed_mps"])
    assert analysis.summary["steps"].item() == pytest.approx(2 * alone["steps"], rel=0.1)
    assert "under 12 Hz" in analysis.bouts["blank_because"].iloc[-1]


def swaying(seconds):
    """A rhythm in which no detector finds a step."""
    wave = np.sin(2 * np.pi * 0.6 * np.arange(seconds * RATE_HZ) / RATE_HZ)
    return noise(seconds) + np.outer(wave, [0, 2, 0, 0.3, 0, 0])


def test_rhythmic_movement_with_no_steps_is_no_valid_day_of_nought(tmp_path):
    analysis = ready("waist").analyse(gaitbench.Recording(signals=swaying(60), rate_hz=RATE_HZ), valid_hours=0)
    day = analysis.summary.iloc[0]
    assert pd.isna(day["steps"])
    assert not day["valid"]
    assert "could not be found" in day["blank_because"]
    analysis.report(tmp_path / "r.html")
    assert "could not be counted" in (tmp_path / "r.html").read_text("utf-8")


def test_a_sure_walk_keeps_its_steps_beside_a_long_rhythm_that_has_none():
    walk = walk_of("simulated", seconds=15)
    analysis = ready("waist").analyse(with_signals(walk, walk.signals, noise(10), swaying(120)))
    assert analysis.summary["steps"].item() == pytest.approx(30, abs=2)
    assert any("rhythmic movement" in flag for flag in analysis.flags)


def test_standing_still_is_nought_steps():
    day = ready("waist").analyse(gaitbench.Recording(signals=noise(60), rate_hz=RATE_HZ), valid_hours=0).summary.iloc[0]
    assert (day["steps"], day["valid"], day["blank_because"]) == (0, True, "no walking")


@pytest.mark.parametrize(("unread_s", "is_counted"), [(15, True), (300, False)])
def test_a_few_steps_are_no_count_of_a_long_walk_that_was_not_read(unread_s, is_counted):
    found = replace(sensor(steps(5, [1] * 10), seconds=400), unread_s=np.array([[20.0, 20 + unread_s]]))
    assert analysed(found).summary["steps"].notna().item() == is_counted


@pytest.mark.slow
@needs("voisard2023")
def test_hardly_any_value_of_real_sound_walks_is_blank():
    days = pd.concat(ready("waist").analyse(walk).summary for walk in load("data=voisard2023", "data.site=waist")[::8])
    assert measures_of(days).isna().mean(axis=None) < 0.02


def test_stray_strikes_that_make_no_bout_are_no_count_of_a_long_walk():
    walk = replace(walk_of("simulated", "waist", seconds=50), site="unknown", side="left")
    assert ready("shank").analyse(walk).summary["steps"].isna().item()
