"""A person's tables do not depend on how the logger cut the recording into files."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from io import StringIO
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import gaitbench
from tests.support.dated_walks import STEPS, dated_walks
from tests.support.stepping import NOON, analysed, sensor, steps
from tests.support.studies import folder_of, gathered

HOUR = 3600
WALK = steps(10, [1] * 20)


def tables_of(*sensors, **options):
    return gathered([("ada", "", analysed(one, **options)) for one in sensors], **options)


def part(whole, first_s, end_s):
    """What a logger would have saved of a `sensor` between two whole seconds."""
    events = whole.events.query("@first_s <= time_s < @end_s").assign(time_s=lambda rows: rows["time_s"] - first_s)
    started = whole.recording.started + timedelta(seconds=int(first_s))
    recording = replace(whole.recording, signals=whole.recording.signals[first_s:end_s], started=started)
    return replace(whole, recording=recording, events=events.reset_index(drop=True), stretches=[(0, end_s - first_s)])


@pytest.mark.parametrize(
    ("seed", "overlap_s", "bout_rule"), [(0, 0, "steps"), (1, 0, "mobilise-d"), (2, 3, "steps"), (3, 7200, "steps")]
)
def test_a_recording_gives_the_same_tables_wherever_it_is_cut(seed, overlap_s, bout_rule):
    """Three days with five walks, of which one passes midnight, and three hours on a table."""
    random = np.random.default_rng(seed)
    starts_s = np.array([1, 11.995, 15, 30, 37]) * HOUR + random.random()
    rows = [row for start_s in starts_s for row in steps(start_s, [random.uniform(1, 1.4)] * 40)]
    whole = sensor(rows, 40 * HOUR, started=NOON, still_s=(20 * HOUR, 23 * HOUR))
    in_walks_s = random.choice(starts_s, 3, replace=False) + np.array([2, *random.uniform(3, 35, 2)])
    cuts_s = sorted(
        {0, 40 * HOUR, 21 * HOUR + 3, 22 * HOUR, *random.integers(40 * HOUR, size=1), *in_walks_s.astype(int)}
    )
    parts = [part(whole, max(first_s - overlap_s, 0), end_s) for first_s, end_s in pairwise(cuts_s)]
    random.shuffle(parts)

    cut, uncut = tables_of(*parts, bout_rule=bout_rule), tables_of(whole, bout_rule=bout_rule)
    exact = ["start_time", "steps", "walking_s", "blank_because"]
    of_days = [*exact, "day", "date", "bouts", "recorded_s", "wear_s", "valid", *uncut.days.filter(regex="__count")]
    pd.testing.assert_frame_equal(cut.days[of_days], uncut.days[of_days])
    pd.testing.assert_frame_equal(cut.bouts[[*exact, "bout"]], uncut.bouts[[*exact, "bout"]])
    # The two strides that a cut goes through are in neither file.
    assert 0 <= uncut.days["strides"].sum() - cut.days["strides"].sum() <= 2 * (len(parts) - 1) + 2
    for name in ("cadence_spm", "cadence_over_30s_spm", "left_stance_mean_s"):
        assert cut.days[name].tolist() == pytest.approx(uncut.days[name].tolist(), rel=0.01)
    assert cut.strides.query("measured").groupby("bout").size().tolist() == cut.bouts["strides"].tolist()


def test_eleven_still_files_of_an_hour_were_not_worn():
    files = [sensor([], HOUR, still_s=(0, HOUR), started=NOON + timedelta(hours=hour)) for hour in range(11)]
    (day,) = tables_of(*files).days.to_dict("records")
    assert (day["recorded_s"], day["wear_s"], day["valid"]) == (11 * HOUR, 0, False)
    assert pd.isna(day["steps"])


def test_files_of_12_and_23_hours_that_start_on_one_date_are_cut_at_midnight():
    days = tables_of(sensor(WALK, 12 * HOUR, started=NOON.replace(hour=0)), sensor(WALK, 23 * HOUR, started=NOON)).days
    assert days["wear_s"].tolist() == [24 * HOUR, 11 * HOUR]
    assert days["recording"].tolist() == ["0 + 1", "1"]


def test_a_spare_sensor_counts_while_the_other_records_on_a_table():
    main = sensor(WALK, 12 * HOUR, started=NOON, still_s=(2 * HOUR, 8 * HOUR))
    spare = sensor(WALK, 6 * HOUR, started=NOON.replace(hour=14))
    assert tables_of(main, spare).days[["steps", "wear_s"]].to_numpy().tolist() == [[80, 12 * HOUR]]


def test_a_change_of_offset_between_two_files_moves_midnight():
    winter, summer = (timezone(timedelta(hours=hours)) for hours in (1, 2))
    before = sensor(WALK, 14 * HOUR, started=datetime(2026, 3, 28, 12, tzinfo=winter))
    after = sensor(WALK, 30 * HOUR, started=datetime(2026, 3, 29, 3, tzinfo=summer))
    assert tables_of(before, after).days["recorded_s"].tolist() == [12 * HOUR, 23 * HOUR, 9 * HOUR]


def test_the_weeks_between_two_visits_have_no_rows():
    days = tables_of(sensor(WALK, started=NOON), sensor(WALK, started=NOON + timedelta(days=30))).days
    assert days["date"].tolist() == ["2026-03-24", "2026-04-23"]


def test_days_in_utc_are_flagged_though_each_file_is_short():
    first = NOON.replace(tzinfo=UTC)
    tables = tables_of(sensor(WALK, started=first), sensor(WALK, started=first + timedelta(days=2)))
    assert tables.people["checks"].tolist() == ["flagged"]


def walks(*starts):
    return dated_walks(*(f"2026-03-{start}:00" for start in starts))


@pytest.mark.slow
def test_split_files_a_spare_in_a_gap_and_two_periods_of_one_file(tmp_path):
    manifest = """file,subject,condition,from,to
a.csv,split,,,\nb.csv,split,,,\nmain.csv,spare,,,\nspare.csv,spare,,,
a.csv,periods,before,2026-03-02,2026-03-02\na.csv,periods,after,2026-03-03,2026-03-03"""
    files = {
        "Recordings.csv": manifest,
        "a.csv": walks("02T23", "03T00", "03T01"),
        "b.csv": walks("03T23", "04T00"),
        "main.csv": walks("02T23", "04T00"),
        "spare.csv": walks("03T09", "03T10"),
    }
    study = gaitbench.run_study(folder_of(tmp_path, files), tmp_path / "out", site="foot")
    n_walks = (study.days["steps"] // STEPS).groupby(study.days["subject"]).agg(list).to_dict()
    assert n_walks == {"split": [1, 3, 1], "spare": [1, 2, 1], "periods": [1, 2]}
    assert study.problems.empty


@pytest.mark.slow
def test_a_quiet_hours_file_beside_a_walk_raises_no_flag(tmp_path):
    still = pd.read_csv(StringIO(walks("02T11")))
    still.iloc[:, 1:] = np.random.default_rng(0).normal([0, 0, 9.81, 0, 0, 0], 0.01, (len(still), 6))
    files = {
        "recordings.csv": "file,subject\na.csv,ann\nb.csv,ann",
        "a.csv": walks("02T10"),
        "b.csv": still.to_csv(index=False),
    }
    study = gaitbench.run_study(folder_of(tmp_path, files), tmp_path / "out", site="foot")
    assert study.people[["files", "flags"]].to_numpy().tolist() == [[2, 0]]


@pytest.mark.slow
def test_a_real_detector_loses_no_step_at_a_cut_in_mid_walk(tmp_path):
    header, *lines = dated_walks("2026-03-02T10:00").splitlines(keepends=True)
    parts = {"whole.csv": lines, "a.csv": lines[:730], "b.csv": lines[730:], "c.csv": lines[:900], "d.csv": lines[500:]}
    files = {name: "".join([header, *rows]) for name, rows in parts.items()}
    files["recordings.csv"] = "file,subject\nwhole.csv,whole\na.csv,cut\nb.csv,cut\nc.csv,overlap\nd.csv,overlap"
    people = gaitbench.run_study(folder_of(tmp_path, files), tmp_path / "out", site="foot").people
    assert people[["steps", "bouts", "wear_s"]].to_numpy().tolist() == [[STEPS, 1, 15]] * 3
    assert people["speed_mps"].tolist() == pytest.approx([people["speed_mps"][0]] * 3, rel=0.02)
