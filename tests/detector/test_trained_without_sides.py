"""A detector whose training recordings had no side."""

from dataclasses import replace

import pytest

from tests.support.fits import trained


@pytest.mark.slow
def test_a_detector_that_never_saw_sides_does_not_mirror():
    detector, fold = trained("data.site=waist")
    recording = fold.test[0]
    events_as_right = detector.predict(replace(recording, side="right"))
    assert events_as_right.equals(detector.predict(recording))
