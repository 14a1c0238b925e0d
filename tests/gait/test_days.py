"""The summary of a recording that lasts over a day."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

from gaitbench.errors import InputError
from gaitbench.gait.mobilised import MOBILISED_OUTCOMES
from tests.support.stepping import NOON, analysed, sensor, steps, three_days

HOUR = 3600


def test_a_long_recording_is_summed_up_by_calendar_day():
    summary = three_days().summary
    assert summary["steps"].tolist() == [10, 40, 0]
    assert summary["recorded_s"].tolist() == [43_200, 86_400, 14_400]


def test_days_and_bouts_have_clock_times():
    analysis = three_days()
    assert analysis.summary["start_time"][1] == "2026-03-25T00:00:00.000"
    assert analysis.bouts["start_time"][0] == "2026-03-24T13:00:00.000"


def test_a_day_is_valid_from_ten_hours_of_wear():
    assert three_days().summary["valid"].tolist() == [True, True, False]


def test_the_hours_of_a_valid_day_can_be_set():
    summary = analysed(sensor([], 40 * HOUR, started=NOON), valid_hours=12.5).summary
    assert summary["valid"].tolist() == [False, True, False]


def test_more_hours_than_a_day_has_are_refused():
    with pytest.raises(InputError, match="--valid-hours"):
        analysed(sensor([]), valid_hours=25)


@pytest.mark.parametrize(
    "second_day",
    [{"still_s": (12 * HOUR, 36 * HOUR)}, {"stretches": [(0, 12 * HOUR), (36 * HOUR, 48 * HOUR)]}],
    ids=["on a table", "no samples"],
)
def test_a_day_with_no_wear_has_blank_steps(second_day):
    summary = analysed(sensor(steps(HOUR, [1] * 5), 48 * HOUR, started=NOON, **second_day)).summary
    assert summary["wear_s"].tolist() == [12 * HOUR, 0, 12 * HOUR]
    assert summary["steps"].isna().tolist() == [False, True, False]
    assert summary["steps"].dropna().tolist() == [10, 0]
    assert summary["valid"].tolist() == [True, False, True]


def test_a_day_with_no_wear_is_not_valid_however_little_is_asked():
    on_a_table = sensor([], 48 * HOUR, started=NOON, still_s=(12 * HOUR, 36 * HOUR))
    assert not analysed(on_a_table, valid_hours=0).summary["valid"][1]


def test_a_bout_across_midnight_is_shared_out():
    """The recording starts 10 s before midnight, and the walk 6 s before it."""
    walk = steps(4, [1] * 6 + [1.25] * 16)
    summary = analysed(sensor(walk, 25 * HOUR, started=datetime(2026, 3, 24, 23, 59, 50))).summary
    assert summary["steps"].tolist() == [12, 32, 0]
    assert summary["bouts"].tolist() == [1, 0, 0]
    assert summary["walking_s"].tolist() == pytest.approx([6, 15 * 1.25 + 0.45 * 1.25, 0])
    assert summary["cadence_spm"][1] == pytest.approx(96)


@pytest.mark.parametrize(("start", "hours"), [(datetime(2026, 3, 28, 12), 23), (datetime(2026, 10, 24, 12), 25)])
def test_the_day_on_which_the_clocks_change_has_its_true_length(start, hours):
    summary = analysed(sensor([], 48 * HOUR, started=start.replace(tzinfo=ZoneInfo("Europe/Berlin")))).summary
    assert summary["recorded_s"][1] == hours * HOUR
    assert summary["start_time"][2][11:16] == "00:00"
    assert set(summary["timezone"]) == {"Europe/Berlin"}


def test_days_in_utc_are_flagged():
    (flag,) = analysed(sensor([], 40 * HOUR, started=NOON.replace(tzinfo=UTC))).flags
    assert "--timezone" in flag


def test_a_short_recording_in_utc_says_so():
    analysis = analysed(sensor([], started=NOON.replace(tzinfo=UTC)))
    assert any("in UTC" in note for note in analysis.notes)
    assert analysis.summary["timezone"][0] == "UTC"


@pytest.mark.slow
def test_mobilised_outcomes_are_those_of_mobgaps_aggregator():
    aggregation = pytest.importorskip("mobgap.aggregation")
    random = np.random.default_rng(0)
    starts_s = [*np.arange(30) * 1000 + 100, *np.arange(4) * 1000 + 13 * HOUR]
    rows = [row for start_s in starts_s for row in steps(start_s, [random.uniform(1, 1.6)] * random.integers(4, 60))]
    analysis = analysed(
        sensor(rows, 70 * HOUR, started=NOON, still_s=(60 * HOUR, 70 * HOUR)),
        bout_rule="mobilise-d",
        stride_speeds=lambda strides_s: 1 + np.sin(strides_s[:, 0] / 700) / 2,
    )
    names = {
        "bout": "wb_id",
        "walking_s": "duration_s",
        "steps": "n_raw_initial_contacts",
        "speed_mps": "walking_speed_mps",
        "stride_length_mean_m": "stride_length_m",
        "cadence_spm": "cadence_spm",
        "stride_mean_s": "stride_duration_s",
    }
    bouts = analysis.bouts[list(names)].astype(float).rename(columns=names)
    bouts["day"] = (analysis.bouts["start_s"] > 12 * HOUR).astype(int)
    theirs = aggregation.MobilisedAggregator(groupby=["day"]).aggregate(bouts).aggregated_data_.astype(float)
    ours = analysis.summary[list(MOBILISED_OUTCOMES)].astype(float)
    assert ours.iloc[0].notna().all()
    pd.testing.assert_frame_equal(ours[:2], theirs, check_like=True, check_names=False, check_index_type=False)
    assert ours["wb_all__count"][2:].tolist() == pytest.approx([0, np.nan], nan_ok=True)


def test_the_report_names_the_zone_and_the_time_not_worn(tmp_path):
    started = NOON.replace(tzinfo=ZoneInfo("Europe/Berlin"))
    unworn = sensor(steps(HOUR, [1] * 5), 48 * HOUR, started=started, still_s=(12 * HOUR, 36 * HOUR))
    analysed(unworn).report(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Times are in Europe/Berlin" in page
    assert "unworn for 24 h 00 min" in page
