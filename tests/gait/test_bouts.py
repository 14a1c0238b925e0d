"""What makes a bout."""

from tests.support.stepping import analysed, sensor, steps


def test_a_gap_ends_a_bout():
    analysis = analysed(sensor(steps(1, [1] * 20), stretches=[(0, 10), (11, 100)]))
    assert len(analysis.bouts) == 2


def test_events_that_make_no_bout_say_so():
    assert "no walking bout" in analysed(sensor(steps(1, [1]))).flags[0]
