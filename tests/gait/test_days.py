"""The summary of a recording that lasts over a day."""

from tests.support.stepping import three_days


def test_a_long_recording_is_summed_up_by_calendar_day():
    summary = three_days().summary
    assert summary["steps"].tolist() == [10, 40, 0]
    assert summary["recorded_s"].tolist() == [43_200, 86_400, 14_400]


def test_days_and_bouts_have_clock_times():
    analysis = three_days()
    assert analysis.summary["start_time"][1] == "2026-03-25T00:00:00.000"
    assert analysis.bouts["start_time"][0] == "2026-03-24T13:00:00.000"
