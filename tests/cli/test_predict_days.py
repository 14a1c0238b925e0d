"""`predict` over several days: time zones, daylight saving, and the time that is kept."""

import pandas as pd
import pytest

from tests.support.dated_walks import dated_walks
from tests.support.sensor_files import write

MORNINGS_AND_EVENINGS = [f"2026-06-0{day}T{hour}:00-07:00" for day in (1, 2) for hour in ("09", "18")]


@pytest.fixture
def summary_of(cli, tmp_path):
    def run(text, *flags):
        status, _, err = cli("predict", "foot", write(tmp_path, text), "--summary", "summary.csv", *flags)
        assert status == 0, err
        return pd.read_csv(tmp_path / "summary.csv")

    return run


@pytest.mark.slow
def test_unix_times_are_summed_up_by_the_wearers_days(summary_of):
    summary = summary_of(dated_walks(*MORNINGS_AND_EVENINGS, unix=True), "--timezone", "America/Los_Angeles")
    assert summary["steps"].tolist() == [64, 64]
    assert summary["start_time"][1] == "2026-06-02T00:00:00.000-07:00"
    assert set(summary["timezone"]) == {"America/Los_Angeles"}


@pytest.mark.slow
def test_a_files_own_change_of_offset_moves_midnight(summary_of):
    starts = ["2026-03-28T23:30+01:00", "2026-03-29T23:30+02:00", "2026-03-30T00:30+02:00", "2026-03-30T09:00+02:00"]
    summary = summary_of(dated_walks(*starts))
    assert summary["steps"].tolist() == [32, 32, 64]
    assert summary["start_time"][1:].tolist() == ["2026-03-29T00:00:00.000+01:00", "2026-03-30T00:00:00.000+02:00"]


@pytest.mark.slow
def test_a_day_with_no_samples_has_blank_steps(summary_of):
    summary = summary_of(dated_walks("2026-06-01T23:00", "2026-06-03T01:00"))
    assert summary["steps"].isna().tolist() == [False, True, False]
    assert summary["recorded_s"][1] == 0


@pytest.mark.parametrize(
    ("flags", "steps"),
    [
        (["--from", "2026-06-01T09:00:30"], 64),
        (["--to", "09:01:30"], 64),
        (["--from", "30s", "--to", "1.5min"], 32),
        (["--to", "2026-06-01"], 96),
        (["--from", "2026-06-01T07:01:30Z", "--timezone", "Europe/Berlin"], 32),
    ],
)
def test_from_and_to_cut_the_recording(flags, steps, summary_of):
    text = dated_walks("2026-06-01T09:00", "2026-06-01T09:01", "2026-06-01T09:02")
    assert summary_of(text, *flags)["steps"].sum() == steps


def test_times_still_count_from_the_files_first_sample(cli, tmp_path):
    path = write(tmp_path, dated_walks("2026-06-01T09:00", "2026-06-01T09:01"))
    cli("predict", "foot", path, "--from", "09:00:30", "-o", "events.csv")
    assert pd.read_csv(tmp_path / "events.csv")["time_s"].between(60, 75).all()


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--timezone", "Berlin"], "Europe/Berlin"),
        (["--from", "soon"], "such as 2026-06-01T09:00"),
        (["--from", "2026-07-01"], "within 2026-06-01T09:00:00 to"),
        (["--from", "2026-06-01T09:00Z"], "Pass --timezone"),
    ],
)
def test_a_time_that_cannot_be_used_is_refused_with_advice(flags, advice, cli, tmp_path):
    status, _, err = cli("predict", "foot", write(tmp_path, dated_walks("2026-06-01T09:00")), *flags)
    assert status == 1
    assert advice in err
