"""The reservoir whose force readout is chosen by gait timing. Its last output is the force."""

import numpy as np
import pytest

from gaitbench.strides import Timing
from tests.support.fits import trained

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def detector_and_walk():
    detector, fold = trained("model=esn_kernel")
    return detector, fold.test[0]


def outputs_for_stride_time(detector, walk, cycle_s):
    inputs = detector.features(walk)[0].values
    (outputs,) = detector.model.predict_timed([inputs], lambda _: Timing(cycle_s, 0.6))
    return outputs


def test_the_timing_changes_the_force_and_leaves_the_events_alone(detector_and_walk):
    fast = outputs_for_stride_time(*detector_and_walk, cycle_s=0.7)
    slow = outputs_for_stride_time(*detector_and_walk, cycle_s=1.4)
    np.testing.assert_array_equal(fast[:, :-1], slow[:, :-1])
    assert np.abs(fast[:, -1] - slow[:, -1]).mean() > 0.02


def test_with_no_timing_the_standard_readout_is_used(detector_and_walk):
    detector, walk = detector_and_walk
    (standard,) = detector.model.predict([detector.features(walk)[0].values])
    np.testing.assert_array_equal(outputs_for_stride_time(detector, walk, cycle_s=np.nan), standard)


def test_the_timing_is_predicted_and_not_taken_from_the_reference(detector_and_walk):
    detector, walk = detector_and_walk
    assert detector.predict_signal(walk.without_reference()).equals(detector.predict_signal(walk))


def test_a_running_recording_that_is_taken_for_a_slow_walk_still_gets_a_believable_force():
    def largest_force(*overrides):
        detector, fold = trained("model=esn_kernel", "model.centres=[8]", "model.widths=[0.1]", *overrides)
        running = next(recording for recording in fold.train if recording.condition == "running")
        return np.abs(outputs_for_stride_time(detector, running, cycle_s=1.4)[:, -1]).max()

    assert largest_force() < 5  # body weights
    assert largest_force("model.least_weight=0") > 20
